#include "server/json/text.h"

#include <iconv.h>
#include <nettle/base64.h>
#include <stdint.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>

Text text_copy(Pool *pool, const void *bytes, size_t size) {
    char *copy = NEW(pool, char, size + 1);
    if (copy && size > 0)
        memcpy(copy, bytes, size);
    return (Text){copy, copy ? size : 0};
}

static void release_printer(void *object) {
    Printer *printer = object;
    if (printer->stream)
        fclose(printer->stream);
    free(printer->bytes);
}

Printer *printer_create(Pool *pool, Fault *fault) {
    Printer *printer = pool_object(pool, sizeof *printer, release_printer);
    if (printer)
        printer->stream = open_memstream(&printer->bytes, &printer->size);
    if (!printer || !printer->stream) {
        out_of_memory(fault);
        return NULL;
    }
    __fsetlocking(printer->stream, FSETLOCKING_BYCALLER);
    return printer;
}

bool printer_text(Printer *printer, Text *text, Fault *fault) {
    if (fflush(printer->stream) != 0 || ferror(printer->stream))
        return out_of_memory(fault);
    *text = (Text){printer->bytes, printer->size};
    return true;
}

int utf8_length(const char *text) {
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < 0x80)
        return byte[0] != 0;
    int length = byte[0] >= 0xF0 ? 4 : byte[0] >= 0xE0 ? 3 : 2;
    uint32_t code = byte[0] & (0xFFU >> length);
    for (int i = 1; i < length; i++) {
        if ((byte[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (byte[i] & 0x3FU);
    }
    const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    bool valid = byte[0] >= 0xC2 && code >= least[length] && code <= 0x10FFFF &&
                 (code < 0xD800 || code > 0xDFFF);
    return valid ? length : 0;
}

static bool is_utf8(Text text) {
    size_t at = 0;
    for (int length; (length = utf8_length(text.bytes + at)) > 0;)
        at += (size_t)length;
    return at == text.size;
}

// Without a mark, by where the zeros of the first character are: it is ASCII.
static const char *wide_encoding(Text raw) {
    if (raw.size < 4)
        return NULL;
    const char *b = raw.bytes;
    if (!b[0] && !b[1])
        return "UTF-32BE";
    if (!b[2] && !b[3])
        return "UTF-32LE";
    if (!b[0] || memcmp(b, "\xFE\xFF", 2) == 0)
        return "UTF-16BE";
    return !b[1] || memcmp(b, "\xFF\xFE", 2) == 0 ? "UTF-16LE" : NULL;
}

static bool convert(Pool *pool, const char *encoding, Text raw, Text *utf8) {
    size_t left = raw.size, room = 3 * raw.size;
    char *converted = NEW(pool, char, room + 1), *from = (char *)raw.bytes, *to = converted;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    bool ok = converted && iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *utf8 = (Text){converted, 3 * raw.size - room};
    return ok && is_utf8(*utf8);
}

static Text without_mark(Text text) {
    while (strncmp(text.bytes, "\uFEFF", 3) == 0)
        text = (Text){text.bytes + 3, text.size - 3};
    return text;
}

bool text_to_utf8(Pool *pool, Text raw, Text *utf8) {
    const char *encoding = wide_encoding(raw);
    *utf8 = raw = without_mark(raw);
    if (!is_utf8(raw) && !convert(pool, encoding ? encoding : "WINDOWS-1252", raw, utf8))
        return false;
    *utf8 = without_mark(*utf8);
    return true;
}

bool text_from_base64(Pool *pool, const char *base64, Text *decoded) {
    size_t length = strlen(base64), size = 0;
    uint8_t *bytes = NEW(pool, uint8_t, BASE64_DECODE_LENGTH(length) + 1);
    struct base64_decode_ctx context;
    base64_decode_init(&context);
    bool ok = bytes && base64_decode_update(&context, &size, bytes, length, base64);
    *decoded = (Text){(const char *)bytes, size};
    return ok;
}

Text text_to_base64(Pool *pool, Text bytes) {
    size_t size = BASE64_ENCODE_RAW_LENGTH(bytes.size);
    char *base64 = NEW(pool, char, size + 1);
    if (base64)
        base64_encode_raw(base64, bytes.size, (const uint8_t *)bytes.bytes);
    return (Text){base64, size};
}
