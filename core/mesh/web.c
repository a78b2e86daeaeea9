#include "core/mesh/web.h"

#include "core/mesh/triangulation.h"

enum { MOST_REPLACED = 32 };

// A triangle with a lesser sine is flat.
static const double FLAT = 1e-13;

typedef struct {
    int of[3];
} Corners;

int fan_start(const Web *web, int node) {
    int first = web->nodes[node].out, s = first;
    while (web->sides[s].twin != NONE && (s = next_side(web->sides[s].twin)) != first)
        continue;
    return s;
}

int side_between(const Web *web, int from, int to) {
    int back = NONE;
    for (int first = fan_start(web, from), s = first; s != NONE; s = fan_next(web, s, first)) {
        if (side_end(web, s) == to)
            return s;
        back = web->sides[previous_side(s)].from == to ? previous_side(s) : back;
    }
    return back;
}

double least_sine(Point a, Point b, Point c) {
    double ab = distance(a, b), bc = distance(b, c), ca = distance(c, a);
    return orientation(a, b, c) / greater(ab * bc, greater(bc * ca, ca * ab));
}

bool web_create(Pool *pool, const Mesh *mesh, double touching, Web *web, Fault *fault) {
    *web = (Web){pool, mesh, touching, .node_count = mesh->vertex_count,
                 .side_count = 3 * mesh->cell_count};
    web->nodes =
        pool_reserve(pool, NULL, &web->node_capacity, (size_t)web->node_count, sizeof(WebNode));
    web->sides =
        pool_reserve(pool, NULL, &web->side_capacity, (size_t)web->side_count, sizeof(WebSide));
    if (pool_exhausted(pool, fault))
        return false;
    for (int v = 0; v < mesh->vertex_count; v++)
        web->nodes[v] = (WebNode){mesh->vertices[v], NONE, 1, .ends = {NONE, NONE}};
    for (int s = 0; s < web->side_count; s++) {
        int cell = s / 3;
        const Edge *edge = &mesh->edges[mesh->cell_edges[s]];
        int other = edge->cell[0] == cell;
        web->sides[s] = on_boundary(edge)
                            ? (WebSide){mesh->cell_vertices[s], NONE, edge->segment, false}
                            : (WebSide){mesh->cell_vertices[s],
                                        3 * edge->cell[other] + edge->side[other], LOOSE, false};
        WebNode *node = &web->nodes[mesh->cell_vertices[s]];
        node->out = s;
        node->sine =
            lesser(node->sine, least_sine(cell_corner(mesh, cell, 0), cell_corner(mesh, cell, 1),
                                          cell_corner(mesh, cell, 2)));
    }
    return true;
}

static double worst_of(const Web *web, const Corners *triangles, int count) {
    double worst = 1;
    for (const Corners *t = triangles; t < triangles + count; t++)
        worst = lesser(worst, least_sine(web->nodes[t->of[0]].at, web->nodes[t->of[1]].at,
                                         web->nodes[t->of[2]].at));
    return worst;
}

static bool make_room(Web *web, int triangles) {
    WebSide *sides = pool_reserve(web->pool, web->sides, &web->side_capacity,
                                  (size_t)web->side_count + 3 * (size_t)triangles, sizeof *sides);
    int *suspects = pool_reserve(web->pool, web->suspects, &web->suspect_capacity,
                                 (size_t)web->suspect_count + (size_t)triangles, sizeof *suspects);
    web->sides = sides ? sides : web->sides;
    web->suspects = suspects ? suspects : web->suspects;
    return !web->pool->failed;
}

// A side of the hole that is being filled, or of a triangle that is in it already.
typedef struct {
    int from, to, twin, segment;
} Opening;

static void attach(Web *web, int s, Opening *open, int *open_count, int rim_segment) {
    WebSide *side = &web->sides[s];
    int to = side_end(web, s);
    web->nodes[side->from].out = s;
    for (const Opening *o = open; o < open + *open_count; o++)
        if (o->from == side->from && o->to == to) {
            side->twin = o->twin;
            side->segment = o->segment;
            if (o->twin != NONE) {
                web->sides[o->twin].twin = s;
                web->sides[o->twin].segment = o->segment;
            }
            return;
        }
    side->segment = rim_segment;
    open[(*open_count)++] = (Opening){to, side->from, s, LOOSE};
}

// Puts new triangles where the old ones were. Sides that find no twin get `rim_segment`.
static bool replace(Web *web, const int *old, int old_count, const Corners *triangles, int count,
                    int rim_segment) {
    if (!(worst_of(web, triangles, count) > FLAT) || !make_room(web, count))
        return false;
    Opening open[6 * MOST_REPLACED];
    int open_count = 0;
    for (int i = 0; i < 3 * old_count; i++) {
        int s = 3 * old[i / 3] + i % 3, twin = web->sides[s].twin;
        bool is_outer = true;
        for (int j = 0; j < old_count && twin != NONE; j++)
            is_outer &= old[j] != twin / 3;
        if (is_outer)
            open[open_count++] =
                (Opening){web->sides[s].from, side_end(web, s), twin, web->sides[s].segment};
    }
    for (int i = 3 * count; i < 3 * old_count; i++)
        web->sides[3 * old[i / 3] + i % 3] = (WebSide){NONE, NONE, LOOSE, false};
    for (int i = 0; i < count; i++) {
        int t = i < old_count ? old[i] : (web->side_count += 3) / 3 - 1;
        for (int k = 0; k < 3; k++)
            web->sides[3 * t + k] = (WebSide){triangles[i].of[k], NONE, LOOSE, true};
        for (int k = 0; k < 3; k++)
            attach(web, 3 * t + k, open, &open_count, rim_segment);
        web->suspects[web->suspect_count++] = t;
    }
    web->changed = true;
    return true;
}

// As `replace`, with a new node at p, whose number is the count of nodes.
static int insert(Web *web, Point p, const int *old, int old_count, const Corners *triangles,
                  int count, int rim_segment) {
    WebNode *nodes = pool_reserve(web->pool, web->nodes, &web->node_capacity,
                                  (size_t)web->node_count + 1, sizeof *nodes);
    if (!nodes)
        return NONE;
    double sine = 0;
    for (int k = 0; k < 3; k++)
        sine += nodes[web->sides[3 * old[0] + k].from].sine / 3;
    (web->nodes = nodes)[web->node_count] = (WebNode){p, NONE, sine, {NONE, NONE}, true, true};
    return replace(web, old, old_count, triangles, count, rim_segment) ? web->node_count++ : NONE;
}

static int apex_of(const Web *web, int side) {
    return side == NONE ? NONE : web->sides[previous_side(side)].from;
}

void web_settle(Web *web, int node, Point p) {
    WebNode *moved = &web->nodes[node];
    if (!moved->settled && !node_on_rim(web, node) &&
        distance(moved->at, p) > 1e-15 * box_reach(web->given->box)) {
        moved->at = p;
        web->changed = true;
    }
    moved->settled = true;
}

void web_fix(Web *web, int side) {
    if (web->sides[side].twin != NONE)
        web->sides[side].segment = web->sides[web->sides[side].twin].segment = FIXED;
}

int web_split_side(Web *web, int side, Point p) {
    WebSide old = web->sides[side];
    int a = old.from, b = side_end(web, side), c = apex_of(web, side), d = apex_of(web, old.twin);
    int m = web->node_count, count = old.twin == NONE ? 1 : 2;
    const Corners halves[] = {{{a, m, c}}, {{m, b, c}}, {{b, m, d}}, {{m, a, d}}};
    m = insert(web, p, (int[]){side / 3, old.twin / 3}, count, halves, 2 * count, old.segment);
    if (m != NONE && old.segment == FIXED) {
        web_fix(web, side_between(web, m, a));
        web_fix(web, side_between(web, m, b));
    }
    return m;
}

int web_split_triangle(Web *web, int triangle, Point p) {
    const WebSide *s = web->sides + 3 * triangle;
    int a = s[0].from, b = s[1].from, c = s[2].from, m = web->node_count;
    return insert(web, p, &triangle, 1, (Corners[]){{{a, b, m}}, {{b, c, m}}, {{c, a, m}}}, 3,
                  LOOSE);
}

// Does a corner touch the opposite side? A line could then pass on either hand of it.
static bool has_sliver(const Web *web, const Corners *triangles, int count) {
    for (const Corners *t = triangles; t < triangles + count; t++) {
        Point p[] = {web->nodes[t->of[0]].at, web->nodes[t->of[1]].at, web->nodes[t->of[2]].at};
        if (orientation(p[0], p[1], p[2]) < web->touching * box_length(box_around(p, 3)))
            return true;
    }
    return false;
}

bool web_flip(Web *web, int side) {
    int twin = web->sides[side].twin, a = web->sides[side].from, b = side_end(web, side);
    int c = apex_of(web, side), d = apex_of(web, twin);
    const Corners flipped[] = {{{c, a, d}}, {{d, b, c}}};
    return !has_sliver(web, flipped, 2) &&
           replace(web, (int[]){side / 3, twin / 3}, 2, flipped, 2, LOOSE);
}

// The triangles of a fan that are left when its node moves to `into`. Returns their number.
static int fan_from(const Web *web, const int *fan, int count, int into, Corners *triangles) {
    int kept = 0;
    for (const int *s = fan; s < fan + count; s++)
        if (side_end(web, *s) != into && apex_of(web, *s) != into)
            triangles[kept++] = (Corners){{into, side_end(web, *s), apex_of(web, *s)}};
    return kept;
}

void web_remove(Web *web, int node, int into) {
    int fan[MOST_REPLACED], old[MOST_REPLACED], count = 0, first = fan_start(web, node);
    Corners triangles[MOST_REPLACED];
    for (int s = first; s != NONE; s = fan_next(web, s, first), count++) {
        if (count == MOST_REPLACED)
            return;
        fan[count] = s;
        old[count] = s / 3;
    }
    double best = -INFINITY;
    for (int i = into == NONE ? count : 0; i-- > 0;) {
        int other = side_end(web, fan[i]);
        double worst = worst_of(web, triangles, fan_from(web, fan, count, other, triangles));
        into = worst > best + 1e-9 ? other : into;
        best = greater(best, worst);
    }
    int kept = fan_from(web, fan, count, into, triangles);
    if (kept == 0 || has_sliver(web, triangles, kept) ||
        !replace(web, old, count, triangles, kept, web->sides[first].segment))
        return;
    web->nodes[node].out = NONE;
    for (int i = 0; i < 3 * kept; i++)
        web->nodes[triangles[i / 3].of[i % 3]].stirred = true;
}

static double cotangent_opposite(const Web *web, int side) {
    Point apex = side_start(web, previous_side(side));
    Point a = minus(side_start(web, side), apex), b = minus(side_start(web, next_side(side)), apex);
    return dot(a, b) / cross(a, b);
}

// Do its opposite angles add up to more than π? Four points on a circle stay as they are.
static bool should_flip(const Web *web, int side) {
    int twin = web->sides[side].twin;
    if (web->sides[side].segment != LOOSE || twin == NONE)
        return false;
    bool stirred = web->nodes[apex_of(web, twin)].stirred;
    for (int k = 0; k < 3; k++)
        stirred |= web->nodes[web->sides[side / 3 * 3 + k].from].stirred;
    double first = cotangent_opposite(web, side), second = cotangent_opposite(web, twin);
    return stirred && first + second < -1e-6 * (1 + fabs(first));
}

void web_relax(Web *web) {
    while (web->suspect_count > 0) {
        int t = web->suspects[--web->suspect_count];
        for (int s = 3 * t; s < 3 * t + 3; s++)
            if (should_flip(web, s) && web_flip(web, s))
                break;
    }
}

Mesh *web_mesh(Pool *pool, const Web *web, Fault *fault) {
    SCOPED Pool scratch = {0};
    Triangulation t = {NEW(&scratch, Point, web->node_count), NEW(&scratch, int, web->side_count),
                       web->node_count, 0};
    if (pool_exhausted(&scratch, fault) || pool_exhausted(web->pool, fault))
        return NULL;
    for (int v = 0; v < web->node_count; v++)
        t.vertices[v] = web->nodes[v].at;
    int corners = 0;
    for (int s = 0; s < web->side_count; s++)
        if (web->sides[s].from != NONE)
            t.triangles[corners++] = web->sides[s].from;
    t.triangle_count = corners / 3;
    Mesh *mesh = triangulation_orient(pool, &t, NULL, fault);
    if (!mesh)
        return NULL;
    mesh->segments = web->given->segments;
    for (Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge))
            edge->segment = web->sides[fan_start(web, edge->vertex[0])].segment;
    return mesh;
}
