#include "core/solid/tuples.h"

#include <stdint.h>
#include <string.h>

static void sort_into(const int *members, int length, int *sorted) {
    for (int i = 0; i < length; i++) {
        int at = i;
        for (; at > 0 && sorted[at - 1] > members[i]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = members[i];
    }
}

// A slot holds a number plus one.
static int *find_slot(const Tuples *t, const int *sorted) {
    uint64_t hash = 0;
    for (int i = 0; i < t->length; i++)
        hash = (hash ^ hash >> 31 ^ (uint64_t)sorted[i]) * 0x9E3779B97F4A7C15U;
    for (uint64_t at = hash >> 32;; at++) {
        int *slot = &t->slots[at & (uint64_t)(t->slot_count - 1)];
        if (*slot == 0 || memcmp(t->members + (size_t)(*slot - 1) * t->length, sorted,
                                 t->length * sizeof(int)) == 0)
            return slot;
    }
}

int tuples_find(const Tuples *t, const int *members) {
    int sorted[MAX_TUPLE] = {0};
    sort_into(members, t->length, sorted);
    return t->count > 0 ? *find_slot(t, sorted) - 1 : -1;
}

static bool make_room(Tuples *t) {
    int *members = pool_reserve(t->pool, t->members, &t->capacity, (size_t)t->count + 1,
                                t->length * sizeof(int));
    t->members = members ? members : t->members;
    if (!members || 2 * t->count < t->slot_count)
        return members != NULL;
    int slot_count = t->slot_count > 0 ? 4 * t->slot_count : 1024,
        *slots = NEW(t->pool, int, slot_count);
    if (!slots)
        return false;
    t->slots = slots;
    t->slot_count = slot_count;
    for (int i = 0; i < t->count; i++)
        *find_slot(t, members + (size_t)i * t->length) = i + 1;
    return true;
}

int tuples_add(Tuples *t, const int *members) {
    if (!make_room(t))
        return 0;
    int *sorted = t->members + (size_t)t->count * t->length;
    sort_into(members, t->length, sorted);
    int *slot = find_slot(t, sorted);
    if (*slot == 0)
        *slot = ++t->count;
    return *slot - 1;
}
