// The points go into a tree and the cells stream past it: there are far fewer points than cells.
// Each point keeps only the nearest of the cells that it meets, so one beside a slit or in a narrow
// notch never reaches the other bank.
#include "core/mesh/locate.h"

#include "core/base/disjoint.h"
#include "core/mesh/boxtree.h"
#include "core/mesh/measure.h"

#include <stdio.h>

// As shares of the coordinates' size; and of the plate's, for those who type a point on a slanted
// edge to six digits.
static const double ROUND_OFF = 1e-14, LENIENCE = 1e-6;

// A cell's polynomial is continued beyond its arc by at most this share of the side's length.
static const double EXTRAPOLATION = 1e-2;

enum { NO_HIT = -1 };

typedef struct {
    bool on_plate;
    double gap;   // to the nearest cell so far
    int last_hit; // of this point
} Sought;

typedef struct {
    const Mesh *mesh;
    const Point *points;
    Sought *sought;
    double round_off;
} Search;

// How far outside each of its sides a point may lie and still be on the plate. Returns the
// greatest.
static double side_margins(const Search *search, int cell, double *margin) {
    const Mesh *mesh = search->mesh;
    double greatest = 0;
    for (int side = 0; side < (int)mesh->shape; side++) {
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, side)];
        margin[side] = search->round_off;
        if (on_boundary(edge))
            margin[side] += greater(0, edge_bulge(mesh, edge)) + LENIENCE * box_diameter(mesh->box);
        greatest = greater(greatest, margin[side]);
    }
    return greatest;
}

static bool holds(const Mesh *mesh, int cell, const double *margin, Point point) {
    for (int side = 0; side < (int)mesh->shape; side++) {
        Point a = cell_corner(mesh, cell, side), b = cell_corner(mesh, cell, side + 1);
        if (orientation(a, b, point) < -margin[side] * distance(a, b))
            return false;
    }
    return true;
}

static double gap_to_side(const Mesh *mesh, int cell, int side, Point point) {
    return distance_to_segment(point, cell_corner(mesh, cell, side),
                               cell_corner(mesh, cell, side + 1));
}

static int nearest_side(const Mesh *mesh, int cell, Point point) {
    int nearest = 0;
    for (int side = 1; side < (int)mesh->shape; side++)
        if (gap_to_side(mesh, cell, side, point) < gap_to_side(mesh, cell, nearest, point))
            nearest = side;
    return nearest;
}

static double gap_to_cell(const Mesh *mesh, int cell, Point point) {
    static const double NO_MARGIN[MAX_CORNERS] = {0};
    if (holds(mesh, cell, NO_MARGIN, point))
        return 0;
    return gap_to_side(mesh, cell, nearest_side(mesh, cell, point), point);
}

// A point that is far from a tiny cell, by that cell's size, moves onto it.
static Point within_reach(const Mesh *mesh, int cell, Point point) {
    const Edge *edge = &mesh->edges[cell_edge(mesh, cell, nearest_side(mesh, cell, point))];
    EdgeFrame frame = edge_frame(mesh, edge);
    double reach = greater(0, edge_bulge(mesh, edge)) + EXTRAPOLATION * frame.length;
    if (gap_to_cell(mesh, cell, point) <= reach)
        return point;
    double t = dot(minus(point, frame.start), turned(frame.normal)) / frame.length;
    return between(frame.start, frame.end, greater(0, lesser(1, t)));
}

// Lists the cells near each point, and finds its gap.
static bool find_candidates(Pool *pool, Search *search, int count, Hits *hits, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = search->mesh;
    Box *boxes = NEW(&scratch, Box, count);
    int *near = NEW(&scratch, int, count), capacity = 0;
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < count; i++)
        boxes[i] = box_around(&search->points[i], 1);
    const BoxTree *tree = boxtree_create(&scratch, boxes, count, fault);
    if (!tree)
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double margin[MAX_CORNERS] = {0};
        Box box = box_widened(cell_box(mesh, cell), side_margins(search, cell, margin));
        for (int i = boxtree_search(tree, box, near) - 1; i >= 0; i--) {
            Sought *sought = &search->sought[near[i]];
            double gap = gap_to_cell(mesh, cell, search->points[near[i]]);
            sought->on_plate |= holds(mesh, cell, margin, search->points[near[i]]);
            sought->gap = lesser(sought->gap, gap);
            if (gap > sought->gap + search->round_off)
                continue;
            hits->items =
                pool_reserve(pool, hits->items, &capacity, (size_t)hits->count + 1, sizeof(Hit));
            if (pool_exhausted(pool, fault))
                return false;
            hits->items[hits->count++] = (Hit){.point = near[i], .cell = cell};
        }
    }
    return true;
}

static void keep_nearest(const Search *search, Hits *hits) {
    const Mesh *mesh = search->mesh;
    int kept = 0;
    for (int i = 0; i < hits->count; i++) {
        Hit hit = hits->items[i];
        Point point = search->points[hit.point];
        if (gap_to_cell(mesh, hit.cell, point) > search->sought[hit.point].gap + search->round_off)
            continue;
        CellMap map = cell_map(mesh, hit.cell);
        hit.reference = to_reference(&map, within_reach(mesh, hit.cell, point));
        hits->items[kept++] = hit;
    }
    hits->count = kept;
}

static bool share_an_edge(const Mesh *mesh, int cell, int other) {
    for (int side = 0; side < (int)mesh->shape; side++) {
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, side)];
        if (edge->cell[0] == other || edge->cell[1] == other)
            return true;
    }
    return false;
}

// A point's bank is a set of its cells that hang together by their edges. At the tip of a slit
// there is one, along it two, and where slits cross four.
static bool share_among_banks(const Search *search, int count, Hits *hits, Fault *fault) {
    SCOPED Pool scratch = {0};
    int *earlier = NEW(&scratch, int, hits->count), *bank = NEW(&scratch, int, hits->count);
    int *cells_of_bank = NEW(&scratch, int, hits->count), *banks = NEW(&scratch, int, count);
    if (pool_exhausted(&scratch, fault))
        return false;
    sets_reset(bank, hits->count);
    for (int i = 0; i < hits->count; i++) {
        Sought *sought = &search->sought[hits->items[i].point];
        earlier[i] = sought->last_hit;
        sought->last_hit = i;
        for (int j = earlier[i]; j != NO_HIT; j = earlier[j])
            if (share_an_edge(search->mesh, hits->items[i].cell, hits->items[j].cell))
                sets_join(bank, i, j);
    }
    for (int i = 0; i < hits->count; i++) {
        cells_of_bank[sets_find(bank, i)]++;
        banks[hits->items[i].point] += sets_find(bank, i) == i;
    }
    for (int i = 0; i < hits->count; i++)
        hits->items[i].share =
            1.0 / (banks[hits->items[i].point] * cells_of_bank[sets_find(bank, i)]);
    return true;
}

static bool refuse_point(const Mesh *mesh, Point point, const char *place, Fault *fault) {
    return FAIL(fault, FAULT_INVALID, place,
                "The point (%.10g, %.10g) is not on the plate, which lies within "
                "[%g, %g] × [%g, %g]. Move it inside or onto the boundary.",
                point.x, point.y, mesh->box.low.x, mesh->box.high.x, mesh->box.low.y,
                mesh->box.high.y);
}

bool mesh_locate(Pool *pool, const Mesh *mesh, const Point *points, int count, const char *list,
                 const char *suffix, Hits *hits, Fault *fault) {
    *hits = (Hits){0};
    if (count == 0)
        return true;
    SCOPED Pool scratch = {0};
    Search search = {mesh, points, NEW(&scratch, Sought, count), ROUND_OFF * box_reach(mesh->box)};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < count; i++)
        search.sought[i] = (Sought){.gap = INFINITY, .last_hit = NO_HIT};
    if (!find_candidates(pool, &search, count, hits, fault))
        return false;
    for (int i = 0; i < count; i++)
        if (!search.sought[i].on_plate) {
            char place[PLACE_SIZE];
            snprintf(place, sizeof place, "%s/%d%s", list, i, suffix);
            return refuse_point(mesh, points[i], place, fault);
        }
    keep_nearest(&search, hits);
    return share_among_banks(&search, count, hits, fault);
}
