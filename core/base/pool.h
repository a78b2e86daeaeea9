// Memory with one owner. Results live in the caller's pool, so nothing has a destructor, and a
// function keeps its temporaries in a `SCOPED Pool`, which is freed on every way out.
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

typedef struct {
    struct PoolBlock *blocks;
    bool failed; // some allocation returned NULL: allocate several, then check once
} Pool;

#define SCOPED __attribute__((cleanup(pool_free)))
#define NEW(pool, type, count) ((type *)pool_alloc(pool, (size_t)(count), sizeof(type)))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

// Zeroed memory, or NULL.
void *pool_alloc(Pool *pool, size_t count, size_t size);

// The block with room for `wanted` items, moved if need be; NULL leaves the old block in the pool.
// `items` may be NULL with a `*capacity` of 0. Added room is not zeroed.
void *pool_reserve(Pool *pool, void *items, int *capacity, size_t wanted, size_t size);

void *pool_copy(Pool *pool, const void *items, size_t count, size_t size);

// Like pool_alloc, and calls `release` on the object before it is freed.
void *pool_object(Pool *pool, size_t size, void (*release)(void *));

// Gives all that `from` holds to `pool`.
void pool_adopt(Pool *pool, Pool *from);

void pool_free(Pool *pool);

// Records the fault and is false.
bool out_of_memory(Fault *fault);

// True, with the fault recorded, if an allocation failed.
static inline bool pool_exhausted(const Pool *pool, Fault *fault) {
    if (pool->failed)
        out_of_memory(fault);
    return pool->failed;
}
