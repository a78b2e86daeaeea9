// Order statistics in linear expected time.
#pragma once

typedef struct {
    double key;
    int item;
} Keyed;

// Rearranges so that no key before `rank` is greater, and none after it less, than the key at it.
void select_rank(Keyed *items, int count, int rank);

// For qsort.
static inline int compare_keys(const void *a, const void *b) {
    double first = ((const Keyed *)a)->key, second = ((const Keyed *)b)->key;
    return (first > second) - (first < second);
}
