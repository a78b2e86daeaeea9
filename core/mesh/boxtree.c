// The range [low, high) of the items is a node. It is split at its middle, and its box is kept at
// index 2·middle; the box of the single item i is at 2i + 1.
#include "core/mesh/boxtree.h"

#include "core/base/select.h"

struct BoxTree {
    int count;
    Keyed *items;
    Box *bounds;
};

static int node_index(int low, int high) {
    return high - low == 1 ? 2 * low + 1 : 2 * ((low + high) / 2);
}

static void build(BoxTree *tree, const Box *boxes, int low, int high) {
    Box all = boxes[tree->items[low].item];
    for (int i = low + 1; i < high; i++)
        all = box_join(all, boxes[tree->items[i].item]);
    tree->bounds[node_index(low, high)] = all;
    if (high - low == 1)
        return;
    bool wide = all.high.x - all.low.x > all.high.y - all.low.y;
    for (int i = low; i < high; i++) {
        Box box = boxes[tree->items[i].item];
        tree->items[i].key = wide ? box.low.x + box.high.x : box.low.y + box.high.y;
    }
    int middle = (low + high) / 2;
    select_rank(tree->items + low, high - low, middle - low);
    build(tree, boxes, low, middle);
    build(tree, boxes, middle, high);
}

BoxTree *boxtree_create(Pool *pool, const Box *boxes, int count, Fault *fault) {
    BoxTree *tree = NEW(pool, BoxTree, 1);
    Keyed *items = NEW(pool, Keyed, count);
    Box *bounds = NEW(pool, Box, 2 * count);
    if (pool_exhausted(pool, fault))
        return NULL;
    *tree = (BoxTree){count, items, bounds};
    for (int i = 0; i < count; i++)
        items[i].item = i;
    if (count > 0)
        build(tree, boxes, 0, count);
    return tree;
}

static int search(const BoxTree *tree, int low, int high, const Box *query, int *found) {
    if (!boxes_meet(tree->bounds[node_index(low, high)], *query))
        return 0;
    if (high - low == 1) {
        *found = tree->items[low].item;
        return 1;
    }
    int count = search(tree, low, (low + high) / 2, query, found);
    return count + search(tree, (low + high) / 2, high, query, found + count);
}

int boxtree_search(const BoxTree *tree, Box query, int *found) {
    return tree->count > 0 ? search(tree, 0, tree->count, &query, found) : 0;
}

typedef struct {
    const BoxTree *tree;
    Point p;
    Remoteness *remoteness;
    const void *context;
} Query;

static double distance_to_node(const Query *query, int low, int high) {
    Box box = query->tree->bounds[node_index(low, high)];
    Point below = minus(box.low, query->p), above = minus(query->p, box.high);
    return norm(
        (Point){greater(0, greater(below.x, above.x)), greater(0, greater(below.y, above.y))});
}

// The nearer half goes first, since it may rule the other out.
static double least_in(const Query *query, int low, int high, double least) {
    if (distance_to_node(query, low, high) >= least)
        return least;
    if (high - low == 1)
        return lesser(least,
                      query->remoteness(query->context, query->tree->items[low].item, query->p));
    int middle = (low + high) / 2;
    if (distance_to_node(query, low, middle) < distance_to_node(query, middle, high))
        return least_in(query, middle, high, least_in(query, low, middle, least));
    return least_in(query, low, middle, least_in(query, middle, high, least));
}

double boxtree_least(const BoxTree *tree, Point p, Remoteness *remoteness, const void *context,
                     double limit) {
    Query query = {tree, p, remoteness, context};
    return tree->count > 0 ? least_in(&query, 0, tree->count, limit) : limit;
}
