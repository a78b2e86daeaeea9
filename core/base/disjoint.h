// Disjoint sets of 0…n−1, each named by its least member.
#pragma once

static inline void sets_reset(int *link, int n) {
    for (int i = 0; i < n; i++)
        link[i] = i;
}

static inline int sets_find(int *link, int i) {
    while (link[i] != i)
        i = link[i] = link[link[i]];
    return i;
}

static inline void sets_join(int *link, int i, int j) {
    i = sets_find(link, i);
    j = sets_find(link, j);
    link[i < j ? j : i] = i < j ? i : j;
}

// Replaces each link by the number of its set, from 0, and returns how many sets there are. A link
// leads to a lesser member, which has its number by then.
static inline int sets_number(int *link, int n) {
    int count = 0;
    for (int i = 0; i < n; i++)
        link[i] = link[i] == i ? count++ : link[link[i]];
    return count;
}
