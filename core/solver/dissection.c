// Nested dissection. A straight line halves the cliques; the unknowns that both halves have
// separate them, and are eliminated after both.
#include "core/solver/dissection.h"

#include "core/base/select.h"

#include <limits.h>

enum {
    LEAF_CLIQUES = 8,
    WORTH_A_SEARCH = 64, // for fewer cliques, cutting across the longer extent is good enough
    NUMBERED = INT_MAX,
};

static const Point DIRECTIONS[] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};

typedef struct {
    const Cliques *cliques;
    int *mark, stamp; // for each unknown: NUMBERED, or a stamp
    int *order, left; // filled from its end
} Dissection;

// Puts the cliques on the near side of the line first, and returns their number. Those on the line
// stay together: parting them would make the separator ragged and twice as thick.
static int halve(const Dissection *d, Keyed *items, int count, Point direction) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; i++) {
        items[i].key = dot(direction, d->cliques->centre[items[i].item]);
        low = lesser(low, items[i].key);
        high = greater(high, items[i].key);
    }
    int half = count / 2;
    select_rank(items, count, half);
    double line = items[half].key + 1e-9 * (high - low);
    for (int i = half; i < count; i++)
        if (items[i].key <= line) {
            Keyed swapped = items[half];
            items[half++] = items[i];
            items[i] = swapped;
        }
    return 4 * half <= 3 * count ? half : count / 2;
}

// Counts the unknowns that both parts have; with `take`, numbers them too.
static int separate(Dissection *d, const Keyed *items, int half, int count, bool take) {
    const int *start = d->cliques->start, *members = d->cliques->members;
    int in_first = ++d->stamp, size = 0;
    for (int i = 0; i < half; i++)
        for (int at = start[items[i].item]; at < start[items[i].item + 1]; at++)
            d->mark[members[at]] = max_int(d->mark[members[at]], in_first);
    for (int i = half; i < count; i++)
        for (int at = start[items[i].item]; at < start[items[i].item + 1]; at++)
            if (d->mark[members[at]] == in_first) {
                d->mark[members[at]] = take ? NUMBERED : 0;
                size++;
                if (take)
                    d->order[--d->left] = members[at];
            }
    return size;
}

static Point best_direction(Dissection *d, Keyed *items, int count) {
    if (count < WORTH_A_SEARCH) {
        Box box = box_around(&d->cliques->centre[items[0].item], 1);
        for (int i = 1; i < count; i++)
            box = box_join(box, box_around(&d->cliques->centre[items[i].item], 1));
        return DIRECTIONS[box.high.y - box.low.y > box.high.x - box.low.x];
    }
    int best = 0, smallest = INT_MAX;
    for (int i = 0; i < COUNT_OF(DIRECTIONS); i++) {
        int size = separate(d, items, halve(d, items, count, DIRECTIONS[i]), count, false);
        best = size < smallest ? i : best;
        smallest = min_int(size, smallest);
    }
    return DIRECTIONS[best];
}

static void dissect(Dissection *d, Keyed *items, int count) {
    if (count == 1) {
        const int *start = d->cliques->start + items->item;
        for (const int *i = d->cliques->members + start[0]; i < d->cliques->members + start[1]; i++)
            if (d->mark[*i] != NUMBERED) {
                d->mark[*i] = NUMBERED;
                d->order[--d->left] = *i;
            }
        return;
    }
    int half =
        count <= LEAF_CLIQUES ? count / 2 : halve(d, items, count, best_direction(d, items, count));
    separate(d, items, half, count, true);
    dissect(d, items + half, count - half);
    dissect(d, items, half);
}

bool dissection_order(const Sparse *matrix, int *order, Fault *fault) {
    SCOPED Pool scratch = {0};
    Keyed *items = NEW(&scratch, Keyed, matrix->cliques.count);
    Dissection d = {&matrix->cliques, NEW(&scratch, int, matrix->size), 0, NULL, matrix->size};
    if (pool_exhausted(&scratch, fault))
        return false;
    d.order = order;
    for (int i = 0; i < matrix->cliques.count; i++)
        items[i].item = i;
    dissect(&d, items, matrix->cliques.count);
    return true;
}
