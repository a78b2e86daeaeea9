#include "core/mesh/triangulation.h"

#include "core/mesh/boxtree.h"
#include "core/mesh/measure.h"
#include "core/mesh/topology.h"

#include <stdio.h>
#include <string.h>

// Relative to a cell's size: flatter than this is flat, and nearer than this is touching.
static const double THIN = 1e-9;

static Place triangle_place(const char *list, int cell) {
    return list ? place_of(list, cell) : (Place){"/domain"};
}

Mesh *triangulation_orient(Pool *pool, const Triangulation *given, const char *list, Fault *fault) {
    Mesh *mesh = mesh_create(pool, TRIANGLE, given->vertex_count, given->triangle_count, fault);
    if (!mesh)
        return NULL;
    memcpy(mesh->vertices, given->vertices, (size_t)given->vertex_count * sizeof(Point));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *t = given->triangles + 3 * cell;
        Point p[3] = {given->vertices[t[0]], given->vertices[t[1]], given->vertices[t[2]]};
        int longest = 0;
        double length = 0, twice_area = orientation(p[0], p[1], p[2]);
        for (int side = 0; side < 3; side++)
            if (distance(p[side], p[(side + 1) % 3]) > length * (1 + THIN)) { // ties fall alike
                length = distance(p[side], p[(side + 1) % 3]);
                longest = side;
            }
        if (!(fabs(twice_area) > length * (THIN * length + 1e-14 * box_reach(box_around(p, 3))))) {
            fault_set(fault, FAULT_INVALID, triangle_place(list, cell).text,
                      "Triangle %d (counted from 0) is flat: its corners (%g, %g), (%g, %g) and "
                      "(%g, %g) lie on one line. Remove it or move a corner.",
                      cell, p[0].x, p[0].y, p[1].x, p[1].y, p[2].x, p[2].y);
            return NULL;
        }
        int *v = mesh->cell_vertices + 3 * cell, clockwise = twice_area < 0;
        v[clockwise] = t[longest];
        v[!clockwise] = t[(longest + 1) % 3];
        v[2] = t[(longest + 2) % 3];
    }
    return mesh_connect(pool, mesh, fault) ? mesh : NULL;
}

// Does some side of cell a have all of cell b outside it?
static bool has_separating_side(const Mesh *mesh, int a, int b, double tolerance) {
    for (int side = 0; side < 3; side++) {
        Point p = cell_corner(mesh, a, side), q = cell_corner(mesh, a, side + 1);
        double deepest = -INFINITY;
        for (int corner = 0; corner < 3; corner++)
            deepest = greater(deepest, orientation(p, q, cell_corner(mesh, b, corner)));
        if (deepest <= tolerance * distance(p, q))
            return true;
    }
    return false;
}

typedef struct {
    const Mesh *mesh;
    const char *list;
    const int *part;
    double round_off;
    Warnings *warnings;
    Fault *fault;
} Inspection;

static bool check_hanging(const Inspection *in, const Edge *edge, const Edge *other) {
    EdgeFrame frame = edge_frame(in->mesh, edge), beside = edge_frame(in->mesh, other);
    Point p = beside.start;
    // Far more lenient than THIN: a hanging vertex that was typed to six digits is still one.
    double near = 1e-5 * lesser(frame.length, beside.length) + in->round_off;
    if (distance_to_segment(p, frame.start, frame.end) > near || distance(p, frame.start) <= near ||
        distance(p, frame.end) <= near)
        return true;
    return FAIL(in->fault, FAULT_INVALID, triangle_place(in->list, edge->cell[0]).text,
                "The mesh is not conforming: the vertex (%g, %g) hangs inside an edge of triangle "
                "%d (counted from 0). Split that triangle at the vertex.",
                p.x, p.y, edge->cell[0]);
}

// Two boundary edges in one place are a slit, or else vertices that should have been merged.
static bool check_seam(const Inspection *in, const Edge *edge, const Edge *other) {
    EdgeFrame a = edge_frame(in->mesh, edge), b = edge_frame(in->mesh, other);
    if (distance(a.start, b.end) + distance(a.end, b.start) > 1e-5 * a.length + in->round_off)
        return true;
    if (in->part[edge->cell[0]] != in->part[other->cell[0]])
        return FAIL(in->fault, FAULT_INVALID, triangle_place(in->list, edge->cell[0]).text,
                    "The mesh is not conforming: triangles %d and %d (counted from 0) meet from "
                    "(%g, %g) to (%g, %g) but do not share the vertices there, so the plate falls "
                    "apart. Merge the vertices that are given twice.",
                    edge->cell[0], other->cell[0], a.start.x, a.start.y, a.end.x, a.end.y);
    warn(in->warnings, "mesh_has_slit",
         "Vertices are given twice along the edge from (%g, %g) to (%g, %g), so it is a slit with "
         "boundary conditions on both banks. If the plate is whole there, merge them.",
         a.start.x, a.start.y, a.end.x, a.end.y);
    return true;
}

static bool check_pair(const Inspection *in, const Edge *edge, int cell) {
    const Mesh *mesh = in->mesh;
    for (int side = 0; side < 3; side++) {
        const Edge *other = &mesh->edges[cell_edge(mesh, cell, side)];
        if (on_boundary(other) && (!check_hanging(in, edge, other) || !check_seam(in, edge, other)))
            return false;
    }
    int own = edge->cell[0];
    double tolerance =
        THIN * lesser(cell_diameter(mesh, own), cell_diameter(mesh, cell)) + in->round_off;
    if (has_separating_side(mesh, own, cell, tolerance) ||
        has_separating_side(mesh, cell, own, tolerance))
        return true;
    Point at = cell_centre(mesh, own);
    return FAIL(in->fault, FAULT_INVALID, triangle_place(in->list, max_int(own, cell)).text,
                "Triangles %d and %d (counted from 0) overlap near (%g, %g). Triangles may share "
                "only a vertex or a whole edge: remove or mend one of them.",
                min_int(own, cell), max_int(own, cell), at.x, at.y);
}

// Cells cancel along shared edges, so a doubly covered region is bordered by boundary edges. It is
// enough to compare each of those with the cells near it.
static bool check_embedding(const Mesh *mesh, const char *list, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    int *rim = NEW(&scratch, int, mesh->edge_count), *near = NEW(&scratch, int, mesh->edge_count);
    int *part = NEW(&scratch, int, mesh->cell_count), rim_count = 0;
    Box *boxes = NEW(&scratch, Box, mesh->edge_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    mesh_label_parts(mesh, part);
    Inspection in = {mesh, list, part, 1e-14 * box_reach(mesh->box), warnings, fault};
    for (int e = 0; e < mesh->edge_count; e++)
        if (on_boundary(&mesh->edges[e])) {
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            boxes[rim_count] = box_widened(box_around((Point[]){frame.start, frame.end}, 2),
                                           1e-5 * frame.length + in.round_off);
            rim[rim_count++] = e;
        }
    const BoxTree *tree = boxtree_create(&scratch, boxes, rim_count, fault);
    if (!tree)
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int i = boxtree_search(tree, cell_box(mesh, cell), near) - 1; i >= 0; i--) {
            const Edge *edge = &mesh->edges[rim[near[i]]];
            if (edge->cell[0] != cell && !check_pair(&in, edge, cell))
                return false;
        }
    return true;
}

Mesh *triangulation_check(Pool *pool, const Triangulation *given, const char *list,
                          Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = triangulation_orient(&scratch, given, list, fault);
    if (!mesh && list && strcmp(fault->place, "/domain") == 0)
        snprintf(fault->place, sizeof fault->place, "%s", list);
    if (!mesh || !check_embedding(mesh, list, warnings, fault))
        return NULL;
    return mesh_separate(pool, mesh, NULL, fault);
}
