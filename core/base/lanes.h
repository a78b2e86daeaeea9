// For kernels that work on eight doubles at once.
#pragma once

#include "core/base/pool.h"

#include <stdint.h>

enum { LANES = 8 };

// The function is compiled for each instruction set, and the loader picks one.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define VECTORIZED
#endif

// For the helpers of such a function, which would else keep to the oldest set.
#define INLINED static inline __attribute__((always_inline))

// The doubles in a register of the set that the loader picks.
INLINED int register_width(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("avx512f") ? 8 : __builtin_cpu_supports("fma") ? 4 : 2;
#else
    return 2;
#endif
}

static inline int round_up(int count, int multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

// Zeroed, and starting on a cache line; or NULL.
static inline double *aligned_doubles(Pool *pool, int count) {
    double *block = NEW(pool, double, count + LANES);
    return block ? block + -((uintptr_t)block / sizeof *block) % LANES : NULL;
}
