// Finds which of many boxes meet a given one.
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

typedef struct BoxTree BoxTree;

BoxTree *boxtree_create(Pool *pool, const Box *boxes, int count, Fault *fault);

// Writes the indices of the boxes that meet `query` to `found`, and returns their number.
int boxtree_search(const BoxTree *tree, Box query, int *found);

// At least the distance from p to the item's box.
typedef double Remoteness(const void *context, int item, Point p);

// The least remoteness of any item from p, or `limit` if that is less.
double boxtree_least(const BoxTree *tree, Point p, Remoteness *remoteness, const void *context,
                     double limit);
