// A batch's request: one spec, and lists of values to put into it in every combination.
#pragma once

#include "server/spec/spec.h"

#include <cjson/cJSON.h>

enum { MAX_BATCH_JOBS = 200, MAX_BATCH_BYTES = 64 << 20, MAX_SWEPT_KEYS = 8, MAX_COLUMNS = 64 };

typedef struct {
    const cJSON *lists;   // by path into the spec
    const cJSON *columns; // paths into a result; or NULL
    Spec *specs;          // without their problems; the last list varies fastest
    int count;
} Sweep;

// A fault in one combination names it, and has its place below /spec.
bool sweep_read(Pool *pool, Text json, Sweep *sweep, Fault *fault);

// The value that one of the lists gives to a combination.
const cJSON *sweep_value(const cJSON *list, int combination);
