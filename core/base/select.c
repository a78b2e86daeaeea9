#include "core/base/select.h"

#include <stdint.h>

// Hoare's FIND, with pivots at scattered but repeatable places.
void select_rank(Keyed *items, int count, int rank) {
    uint32_t random = 1;
    for (int low = 0, high = count - 1; low < high;) {
        random = random * 1664525U + 1013904223U;
        double pivot = items[low + (int)((uint64_t)random * (uint32_t)(high - low + 1) >> 32)].key;
        int i = low, j = high;
        while (i <= j) {
            while (items[i].key < pivot)
                i++;
            while (items[j].key > pivot)
                j--;
            if (i <= j) {
                Keyed swapped = items[i];
                items[i++] = items[j];
                items[j--] = swapped;
            }
        }
        if (j < rank)
            low = i;
        if (rank < i)
            high = j;
    }
}
