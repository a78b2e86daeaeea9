#include "server/json/writer.h"

#include <stdlib.h>

static void print_string(FILE *stream, const char *text) {
    putc('"', stream);
    while (*text) {
        unsigned char first = (unsigned char)*text;
        int length = utf8_length(text);
        if (length == 0)
            fputs("\uFFFD", stream);
        else if (first == '"' || first == '\\' || first == '\n')
            fprintf(stream, "\\%c", first == '\n' ? 'n' : first);
        else if (first < 0x20)
            fprintf(stream, "\\u%04x", first);
        else
            for (int i = 0; i < length; i++)
                putc(text[i], stream);
        text += max_int(length, 1);
    }
    putc('"', stream);
}

static void begin_value(Writer *w, const char *key) {
    if (w->after_value)
        putc(',', w->stream);
    if (key) {
        print_string(w->stream, key);
        putc(':', w->stream);
    }
    w->after_value = true;
}

void open_object(Writer *w, const char *key) {
    put_json(w, key, "{");
    w->after_value = false;
}

void close_object(Writer *w) {
    putc('}', w->stream);
    w->after_value = true;
}

void open_array(Writer *w, const char *key) {
    put_json(w, key, "[");
    w->after_value = false;
}

void close_array(Writer *w) {
    putc(']', w->stream);
    w->after_value = true;
}

void put_string(Writer *w, const char *key, const char *text) {
    begin_value(w, key);
    print_string(w->stream, text);
}

void put_number(Writer *w, const char *key, double number) {
    char text[32] = "null";
    for (int digits = 15; isfinite(number) && digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number == 0 ? 0 : number);
        if (strtod(text, NULL) == number)
            break;
    }
    put_json(w, key, text);
}

void put_integer(Writer *w, const char *key, long long number) {
    begin_value(w, key);
    fprintf(w->stream, "%lld", number);
}

void put_bool(Writer *w, const char *key, bool value) {
    put_json(w, key, value ? "true" : "false");
}

void put_json(Writer *w, const char *key, const char *json) {
    begin_value(w, key);
    fputs(json ? json : "null", w->stream);
}

void put_numbers(Writer *w, const char *key, const double *numbers, int count) {
    open_array(w, key);
    for (int i = 0; i < count; i++)
        put_number(w, NULL, numbers[i]);
    close_array(w);
}

void put_point(Writer *w, const char *key, Point point) {
    put_numbers(w, key, (double[]){point.x, point.y}, 2);
}

void put_tensor(Writer *w, const char *key, Tensor tensor) {
    put_numbers(w, key, (double[]){tensor.xx, tensor.xy, tensor.yy}, 3);
}
