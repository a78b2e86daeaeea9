#include "core/mesh/laying.h"

static double offset_of(const Laying *l, int node) {
    return cross(l->along, minus(l->web->nodes[node].at, l->line.a));
}

// 1 on its left, −1 on its right, 0 on it.
static int side_of(const Laying *l, int node) {
    double offset = offset_of(l, node), near = 2 * l->web->touching;
    return (offset > near) - (offset < -near);
}

static bool is_ahead(const Laying *l, int from, int node) {
    Point p = l->web->nodes[node].at;
    return side_of(l, node) == 0 && dot(minus(p, l->web->nodes[from].at), l->along) > 0 &&
           dot(minus(p, l->line.b), l->along) <= 2 * l->web->touching;
}

// From a side that crosses the line from right to left, on to the next node on the line. A fixed
// side in the way is split, and then the search must begin anew from `from`, which is returned.
static int cross_triangles(Laying *l, int from, int s) {
    Web *web = l->web;
    for (;;) {
        int right = web->sides[s].from, left = side_end(web, s);
        if (web->sides[s].segment != LOOSE) {
            double t = offset_of(l, right) / (offset_of(l, right) - offset_of(l, left));
            Point p = between(web->nodes[right].at, web->nodes[left].at, t);
            l->count = 0;
            return web->sides[s].twin != NONE && web_split_side(web, s, p) != NONE ? from : BLOCKED;
        }
        l->crossed = pool_reserve(web->pool, l->crossed, &l->capacity, (size_t)l->count + 1,
                                  sizeof *l->crossed);
        if (!l->crossed)
            return BLOCKED;
        l->crossed[l->count][0] = right;
        l->crossed[l->count++][1] = left;
        web->nodes[right].stirred = web->nodes[left].stirred = true;
        int twin = web->sides[s].twin, apex = web->sides[previous_side(twin)].from;
        if (side_of(l, apex) == 0)
            return is_ahead(l, from, apex) ? apex : BLOCKED;
        s = side_of(l, apex) > 0 ? next_side(twin) : previous_side(twin);
    }
}

// The next node on the line, with the sides in the way; NONE if the line leaves the plate here.
static int look_ahead(Laying *l, int from) {
    const Web *web = l->web;
    int opposite = NONE;
    l->count = 0;
    for (int first = fan_start(web, from), s = first; s != NONE; s = fan_next(web, s, first)) {
        int right = side_end(web, s), left = web->sides[previous_side(s)].from;
        if (is_ahead(l, from, right) || is_ahead(l, from, left))
            return is_ahead(l, from, right) ? right : left;
        opposite = side_of(l, right) < 0 && side_of(l, left) > 0 ? next_side(s) : opposite;
    }
    return opposite == NONE ? NONE : cross_triangles(l, from, opposite);
}

// Sloan's algorithm: of the sides in the way, some can always be flipped.
static bool flip_away(Laying *l) {
    Web *web = l->web;
    for (bool moved = true; l->count > 0;) {
        if (!moved)
            return false;
        moved = false;
        int kept = 0;
        for (int i = 0; i < l->count; i++) {
            int a = l->crossed[i][0], b = l->crossed[i][1], s = side_between(web, a, b);
            int c = web->sides[previous_side(s)].from,
                d = web->sides[previous_side(web->sides[s].twin)].from;
            bool flipped = web_flip(web, s);
            moved |= flipped;
            l->crossed[kept][0] = flipped ? c : a;
            l->crossed[kept][1] = flipped ? d : b;
            kept += !flipped || side_of(l, c) * side_of(l, d) < 0;
        }
        l->count = kept;
    }
    return true;
}

int lay_side(Laying *l, int node) {
    Web *web = l->web;
    if (dot(minus(l->line.b, web->nodes[node].at), l->along) <= 2 * web->touching)
        return NONE;
    int next = look_ahead(l, node);
    if (next == NONE || next == BLOCKED || next == node)
        return next;
    int side = flip_away(l) ? side_between(web, node, next) : NONE;
    if (side == NONE)
        return BLOCKED;
    web_fix(web, side);
    web_settle(web, next, minus(web->nodes[next].at, times(offset_of(l, next), turned(l->along))));
    web_relax(web);
    return next;
}
