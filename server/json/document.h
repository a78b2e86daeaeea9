// Parses JSON as people save it, within limits, and says where and why it is broken.
#pragma once

#include "server/json/text.h"

#include <cjson/cJSON.h>

enum {
    MAX_BODY_BYTES = 32 << 20,
    MAX_JSON_NESTING = 32,
    MAX_JSON_VALUES = 5000000,
    MAX_JSON_KEYS = 500, // of one object
};

// The tree lives as long as the pool. It has no key twice, and its strings are UTF-8 with no NUL.
const cJSON *json_parse(Pool *pool, Text raw, Fault *fault);

// Appends "/key" to a JSON pointer.
void pointer_append(Place *pointer, const char *key);
