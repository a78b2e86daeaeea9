// A path into a document is "probes.0.u", or the JSON pointer "/probes/0/u".
#pragma once

#include "core/base/fault.h"

#include <cjson/cJSON.h>

// NULL if nothing is there.
const cJSON *json_at(const cJSON *root, const char *path);

// Puts a copy there. Objects on the way are made if need be; false if the path leads nowhere.
bool json_set_at(cJSON *root, const char *path, const cJSON *value);

typedef struct {
    char text[MESSAGE_SIZE];
} DeadEnd;

// For a path with nothing at it: where it stops, and what is there instead.
DeadEnd json_dead_end(const cJSON *root, const char *path);
