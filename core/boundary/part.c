#include "core/boundary/part.h"

#include "core/mesh/boxtree.h"
#include "core/mesh/corners.h"
#include "core/mesh/figure.h"

// A polygon's sides as they were typed.
typedef struct {
    Piece *pieces;
    RimPart *parts;
    Box *boxes;
    int count;
} Sides;

static void add_sides(Sides *sides, const Path *path, RimPart part, double margin) {
    for (part.side = 0; part.side < (part.kind == ON_SLITS ? 1 : path->count); part.side++) {
        Piece piece = {path->points[part.side], path->points[(part.side + 1) % path->count], 0};
        sides->pieces[sides->count] = piece;
        sides->boxes[sides->count] = piece_box(piece, margin);
        sides->parts[sides->count++] = part;
    }
}

// Each edge is on the side that is nearest to its middle.
static bool find_on_polygon(const Polygon *polygon, const Mesh *mesh, RimPart *parts,
                            Fault *fault) {
    SCOPED Pool scratch = {0};
    int room = polygon->outer.count + polygon->slit_count;
    for (int i = 0; i < polygon->hole_count; i++)
        room += polygon->holes[i].count;
    Sides sides = {NEW(&scratch, Piece, room), NEW(&scratch, RimPart, room),
                   NEW(&scratch, Box, room), 0};
    int *near = NEW(&scratch, int, room);
    if (pool_exhausted(&scratch, fault))
        return false;
    double margin = 1e-6 * box_diameter(mesh->box);
    add_sides(&sides, &polygon->outer, (RimPart){ON_OUTLINE, ANY_INDEX, 0}, margin);
    for (int i = 0; i < polygon->hole_count; i++)
        add_sides(&sides, &polygon->holes[i], (RimPart){ON_HOLES, i, 0}, margin);
    for (int i = 0; i < polygon->slit_count; i++)
        add_sides(&sides, &polygon->slits[i], (RimPart){ON_SLITS, ANY_INDEX, 0}, margin);
    const BoxTree *tree = boxtree_create(&scratch, sides.boxes, sides.count, fault);
    for (int e = 0; tree && e < mesh->edge_count; e++) {
        if (!on_rim(mesh, &mesh->edges[e]))
            continue;
        Point middle = edge_point(mesh, &mesh->edges[e], 0.5);
        double least = INFINITY;
        for (int k = boxtree_search(tree, (Box){middle, middle}, near); k-- > 0;) {
            double off = distance_to_piece(middle, sides.pieces[near[k]]);
            parts[e] = off < least ? sides.parts[near[k]] : parts[e];
            least = lesser(least, off);
        }
    }
    return tree != NULL;
}

// The plate is on the left of its rim, so a hole's loop runs clockwise.
static bool find_by_loops(const Mesh *mesh, RimPart *parts, Fault *fault) {
    SCOPED Pool scratch = {0};
    const int *next = mesh_next_on_rim(&scratch, mesh, fault);
    const int *facing = next ? mesh_facing_edges(&scratch, mesh, fault) : NULL;
    for (int first = 0; facing && first < mesh->edge_count; first++) {
        if (!on_rim(mesh, &mesh->edges[first]) || parts[first].kind != ON_ANY)
            continue;
        Point origin = mesh->vertices[mesh->edges[first].vertex[0]];
        double twice_area = 0;
        int count = 0;
        for (int e = first; parts[e].kind == ON_ANY; e = next[e], count++) {
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            twice_area += orientation(origin, frame.start, frame.end);
            parts[e] = (RimPart){ON_SLITS, ANY_INDEX, ANY_INDEX};
        }
        for (int e = first; count-- > 0; e = next[e])
            if (facing[e] == NO_EDGE)
                parts[e].kind = twice_area > 0 ? ON_OUTLINE : ON_HOLES;
    }
    return facing != NULL;
}

RimPart *find_rim_parts(Pool *pool, const Domain *domain, const Mesh *mesh, Fault *fault) {
    RimPart *parts = NEW(pool, RimPart, mesh->edge_count);
    if (pool_exhausted(pool, fault) ||
        !(domain->kind == DOMAIN_POLYGON ? find_on_polygon(&domain->polygon, mesh, parts, fault)
                                         : find_by_loops(mesh, parts, fault)))
        return NULL;
    for (int e = 0; domain_is_rectangle(domain) && e < mesh->edge_count; e++) {
        Point n = edge_frame(mesh, &mesh->edges[e]).normal;
        parts[e].side = n.y < -0.5 ? 0 : n.x > 0.5 ? 1 : n.y > 0.5 ? 2 : 3;
    }
    return parts;
}
