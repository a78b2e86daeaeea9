// The points go into a tree and the cells stream past it: there are far fewer points than cells.
#include "core/mesh/locate.h"

#include "core/mesh/boxtree.h"
#include "core/mesh/measure.h"

#include <stdio.h>

// How far outside each of its sides a point may lie and still be in the cell. The boundary is more
// lenient, for those who type a point on a slanted edge to six digits. Returns the greatest.
static double side_margins(const Mesh *mesh, int cell, double round_off, double *margin) {
    double greatest = round_off;
    for (int side = 0; side < (int)mesh->shape; side++) {
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, side)];
        margin[side] = round_off;
        if (on_boundary(edge))
            margin[side] +=
                greater(0, edge_bulge(mesh, edge)) +
                lesser(1e-6 * box_diameter(mesh->box), 1e-2 * edge_frame(mesh, edge).length);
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

bool mesh_locate(Pool *pool, const Mesh *mesh, const Point *points, int count, const char *list,
                 const char *suffix, Hits *hits, Fault *fault) {
    *hits = (Hits){0};
    if (count == 0)
        return true;
    SCOPED Pool scratch = {0};
    Box *boxes = NEW(&scratch, Box, count);
    int *near = NEW(&scratch, int, count), *cell_count = NEW(&scratch, int, count), capacity = 0;
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < count; i++)
        boxes[i] = box_around(&points[i], 1);
    const BoxTree *tree = boxtree_create(&scratch, boxes, count, fault);
    if (!tree)
        return false;

    double round_off = 1e-14 * box_reach(mesh->box), margin[MAX_CORNERS];
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        Box box = box_widened(cell_box(mesh, cell), side_margins(mesh, cell, round_off, margin));
        for (int i = boxtree_search(tree, box, near) - 1; i >= 0; i--) {
            if (!holds(mesh, cell, margin, points[near[i]]))
                continue;
            hits->items =
                pool_reserve(pool, hits->items, &capacity, (size_t)hits->count + 1, sizeof(Hit));
            if (pool_exhausted(pool, fault))
                return false;
            CellMap map = cell_map(mesh, cell);
            hits->items[hits->count++] =
                (Hit){near[i], cell, to_reference(&map, points[near[i]]), 1};
            cell_count[near[i]]++;
        }
    }
    for (int i = 0; i < hits->count; i++)
        hits->items[i].share /= cell_count[hits->items[i].point];
    for (int i = 0; i < count; i++)
        if (cell_count[i] == 0) {
            char place[PLACE_SIZE];
            snprintf(place, sizeof place, "%s/%d%s", list, i, suffix);
            return FAIL(fault, FAULT_INVALID, place,
                        "The point (%.10g, %.10g) is not on the plate, which lies within "
                        "[%g, %g] × [%g, %g]. Move it inside or onto the boundary.",
                        points[i].x, points[i].y, mesh->box.low.x, mesh->box.high.x,
                        mesh->box.low.y, mesh->box.high.y);
        }
    return true;
}
