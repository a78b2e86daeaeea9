// Compressed replies and requests.
#pragma once

#include "server/json/text.h"

// By the header Accept-Encoding, which may be NULL.
bool accepts_gzip(const char *encodings);

// A stream that compresses into `sink`. Closing it ends the data, and leaves the sink open.
FILE *gzip_open(FILE *sink);

// Replaces the text by its compressed form.
bool gzip_text(Pool *pool, Text *text, Fault *fault);

// By its first bytes.
bool is_gzip(Text text);

// Hands the inflated bytes to `take` in pieces, which no NUL follows. It stops when that is false.
bool gzip_inflate(Text packed, bool (*take)(void *context, Text piece), void *context,
                  Fault *fault);
