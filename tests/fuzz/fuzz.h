// What the harnesses share. Each is one function, which libFuzzer calls with every input.
#pragma once

#include "core/base/pool.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define CHECK(property) ((property) ? (void)0 : violated(#property, __FILE__, __LINE__))

_Noreturn static inline void violated(const char *property, const char *file, int line) {
    fprintf(stderr, "%s:%d: violated: %s\n", file, line, property);
    abort();
}

// With one NUL after it and no spare room, so that ASan sees a read past the end.
static inline char *terminated(Pool *pool, const uint8_t *data, size_t size) {
    char *copy = NEW(pool, char, size + 1);
    CHECK(copy);
    return memcpy(copy, data, size);
}

// A refusal blames the input, says why, and has a JSON pointer for its place.
static inline void check_refusal(const Fault *fault) {
    CHECK(fault->kind != FAULT_NONE && fault->kind != FAULT_INTERNAL);
    CHECK(fault->detail[0] != '\0');
    CHECK(fault->place[0] == '\0' || fault->place[0] == '/');
}
