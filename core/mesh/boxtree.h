// Finds which of many boxes meet a given one.
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

typedef struct BoxTree BoxTree;

BoxTree *boxtree_create(Pool *pool, const Box *boxes, int count, Fault *fault);

// Writes the indices of the boxes that meet `query` to `found`, and returns their number.
int boxtree_search(const BoxTree *tree, Box query, int *found);
