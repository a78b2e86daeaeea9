#include "server/http/gzip.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_WINDOW_BITS = 15 + 16, MEMORY_LEVEL = 8, OUTPUT_BYTES = 1 << 15 };

typedef struct {
    z_stream state;
    FILE *sink;
} Packer;

bool accepts_gzip(const char *encodings) {
    const char *gzip = encodings ? strcasestr(encodings, "gzip") : NULL;
    const char *weight = gzip ? strpbrk(gzip, "=,") : NULL;
    return gzip && (!weight || *weight == ',' || strtod(weight + 1, NULL) > 0);
}

static bool pack(Packer *packer, int flush) {
    do {
        uint8_t output[OUTPUT_BYTES];
        packer->state.next_out = output;
        packer->state.avail_out = sizeof output;
        deflate(&packer->state, flush);
        size_t size = sizeof output - packer->state.avail_out;
        if (fwrite(output, 1, size, packer->sink) != size)
            return false;
    } while (packer->state.avail_out == 0);
    return true;
}

static ssize_t write_packed(void *cookie, const char *bytes, size_t size) {
    Packer *packer = cookie;
    packer->state.next_in = (const uint8_t *)bytes;
    packer->state.avail_in = (uInt)size;
    return pack(packer, Z_NO_FLUSH) ? (ssize_t)size : 0;
}

static int close_packed(void *cookie) {
    Packer *packer = cookie;
    packer->state.avail_in = 0;
    bool ok = pack(packer, Z_FINISH);
    deflateEnd(&packer->state);
    free(packer);
    return ok ? 0 : EOF;
}

FILE *gzip_open(FILE *sink) {
    Packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return NULL;
    packer->sink = sink;
    FILE *stream =
        deflateInit2(&packer->state, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW_BITS, MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) == Z_OK
            ? fopencookie(packer, "w",
                          (cookie_io_functions_t){.write = write_packed, .close = close_packed})
            : NULL;
    if (!stream) {
        deflateEnd(&packer->state);
        free(packer);
    }
    return stream;
}

bool gzip_text(Pool *pool, Text *text, Fault *fault) {
    Printer *printer = printer_create(pool, fault);
    FILE *stream = printer ? gzip_open(printer->stream) : NULL;
    if (!stream)
        return out_of_memory(fault);
    bool written = fwrite(text->bytes, 1, text->size, stream) == text->size;
    return fclose(stream) == 0 && written ? printer_text(printer, text, fault)
                                          : out_of_memory(fault);
}

bool is_gzip(Text text) {
    return text.size >= 2 && memcmp(text.bytes, "\x1f\x8b", 2) == 0;
}

static bool inflate_members(z_stream *state, bool (*take)(void *context, Text piece), void *context,
                            Fault *fault) {
    for (;;) {
        char output[OUTPUT_BYTES];
        state->next_out = (uint8_t *)output;
        state->avail_out = sizeof output;
        int status = inflate(state, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR)
            return out_of_memory(fault);
        if (status != Z_OK && status != Z_STREAM_END)
            return FAIL(fault, FAULT_BAD_REQUEST, "",
                        "The body's gzip data is damaged (%s). With curl, send it by "
                        "--data-binary, since -d drops bytes.",
                        state->msg ? state->msg : "it is cut short");
        if (!take(context, (Text){output, sizeof output - state->avail_out}))
            return false;
        if (status == Z_STREAM_END && state->avail_in == 0)
            return true;
        if (status == Z_STREAM_END) // files that were joined are one
            inflateReset(state);
    }
}

bool gzip_inflate(Text packed, bool (*take)(void *context, Text piece), void *context,
                  Fault *fault) {
    z_stream state = {.next_in = (const uint8_t *)packed.bytes, .avail_in = (uInt)packed.size};
    if (inflateInit2(&state, GZIP_WINDOW_BITS) != Z_OK)
        return out_of_memory(fault);
    bool ok = inflate_members(&state, take, context, fault);
    inflateEnd(&state);
    return ok;
}
