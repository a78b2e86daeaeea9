// Files that the command line names.
#pragma once

#include "server/json/text.h"

// Records "Cannot <verb> <path>" with errno's reason. False.
bool cannot(const char *verb, const char *path, Fault *fault);

// "-" is standard input.
bool read_file(Pool *pool, const char *path, Text *text, Fault *fault);
