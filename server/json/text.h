// Bytes with a length, a way to print into them, and their encodings.
#pragma once

#include "core/base/pool.h"
#include "server/fault.h"

#include <stdio.h>

// Unless `bytes` is NULL, a NUL follows them.
typedef struct {
    const char *bytes;
    size_t size;
} Text;

Text text_copy(Pool *pool, const void *bytes, size_t size);

// A stream that prints into memory of the pool.
typedef struct {
    FILE *stream;
    char *bytes;
    size_t size;
} Printer;

Printer *printer_create(Pool *pool, Fault *fault);

// All that was printed, until more is.
bool printer_text(Printer *printer, Text *text, Fault *fault);

// The bytes of the valid UTF-8 character at the start of a string, or 0.
int utf8_length(const char *text);

// From UTF-8, UTF-16 or UTF-32, with a byte-order mark or without, or else from Windows-1252.
// The result has no mark. False, with no fault recorded, if it is none of them or holds a NUL.
bool text_to_utf8(Pool *pool, Text raw, Text *utf8);

// White space is skipped. False if it is not base64.
bool text_from_base64(Pool *pool, const char *base64, Text *decoded);
Text text_to_base64(Pool *pool, Text bytes);
