// A hash table from short lists of integers to pointers, for finding what repeats.
#pragma once

#include "core/base/pool.h"

#include <math.h>
#include <stdint.h>

// Starts as {pool}.
typedef struct {
    Pool *pool;
    struct CatalogueEntry **slots;
    int count, capacity;
} Catalogue;

// Where the key's pointer is kept, which is NULL for a new key. NULL if memory runs out.
void **catalogue_find(Catalogue *catalogue, const int64_t *key, int length);

// Shapes count as equal if their coordinates, which are of order 1, agree to this.
#define SHAPE_RESOLUTION 0x1p-34

static inline int64_t shape_key(double coordinate) {
    double steps = coordinate / SHAPE_RESOLUTION;
    return fabs(steps) < 0x1p62 ? (int64_t)(steps + copysign(0.5, steps)) : INT64_MAX;
}
