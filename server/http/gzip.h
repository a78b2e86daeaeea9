// Compressed replies.
#pragma once

#include "server/json/text.h"

// By the header Accept-Encoding, which may be NULL.
bool accepts_gzip(const char *encodings);

// A stream that compresses into `sink`. Closing it ends the data, and leaves the sink open.
FILE *gzip_open(FILE *sink);

// Replaces the text by its compressed form.
bool gzip_text(Pool *pool, Text *text, Fault *fault);
