#include "server/json/tree.h"

#include <string.h>

void put_tree(Writer *w, const char *key, const cJSON *node) {
    bool object = cJSON_IsObject(node);
    if (object || cJSON_IsArray(node)) {
        (object ? open_object : open_array)(w, key);
        for (const cJSON *child = node->child; child; child = child->next)
            put_tree(w, object ? child->string : NULL, child);
        (object ? close_object : close_array)(w);
    } else if (cJSON_IsString(node)) {
        put_string(w, key, node->valuestring);
    } else if (cJSON_IsNumber(node)) {
        put_number(w, key, node->valuedouble);
    } else {
        put_json(w, key, cJSON_IsTrue(node) ? "true" : cJSON_IsFalse(node) ? "false" : NULL);
    }
}

static void put_csv_text(FILE *stream, const char *text) {
    char first = text[strspn(text, " \t\r\n")];
    bool quoted = text[strcspn(text, ",;\"\t\r\n")] != '\0';
    fprintf(stream, "%s%s", quoted ? "\"" : "", first && strchr("=+-@", first) ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            putc('"', stream);
        putc(*text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

bool put_csv_field(FILE *stream, const cJSON *node, Fault *fault) {
    if (cJSON_IsString(node)) {
        put_csv_text(stream, node->valuestring);
    } else if (cJSON_IsObject(node) || cJSON_IsArray(node)) {
        SCOPED Pool scratch = {0};
        Text json;
        Printer *printer = printer_create(&scratch, fault);
        if (printer)
            put_tree(&(Writer){printer->stream, false}, NULL, node);
        if (!printer || !printer_text(printer, &json, fault))
            return false;
        put_csv_text(stream, json.bytes);
    } else if (node && !cJSON_IsNull(node)) {
        put_tree(&(Writer){stream, false}, NULL, node);
    }
    return true;
}
