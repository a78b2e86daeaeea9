#include "core/mesh/refine.h"

#include "core/mesh/measure.h"
#include "core/mesh/topology.h"

#include <string.h>

enum { UNSPLIT = -1 };

typedef struct {
    const Mesh *coarse;
    Mesh *fine;
    int *midpoint; // of each coarse edge; or UNSPLIT
    int cells_made;
} Refinement;

// Starts the fine mesh with the old vertices and the midpoints of the split edges, or of all.
static bool begin(Refinement *r, Pool *pool, Pool *scratch, const bool *split, int inner_vertices,
                  int cell_count, Fault *fault) {
    const Mesh *coarse = r->coarse;
    r->midpoint = NEW(scratch, int, coarse->edge_count);
    if (pool_exhausted(scratch, fault))
        return false;
    int vertex_count = coarse->vertex_count;
    for (int e = 0; e < coarse->edge_count; e++)
        r->midpoint[e] = !split || split[e] ? vertex_count++ : UNSPLIT;
    r->fine = mesh_create(pool, coarse->shape, vertex_count + inner_vertices, cell_count, fault);
    if (!r->fine)
        return false;
    r->fine->coarser = coarse;
    r->fine->segments = coarse->segments;
    r->fine->parent = NEW(pool, int, cell_count);
    memcpy(r->fine->vertices, coarse->vertices, (size_t)coarse->vertex_count * sizeof(Point));
    for (int e = 0; e < coarse->edge_count; e++)
        if (r->midpoint[e] != UNSPLIT)
            r->fine->vertices[r->midpoint[e]] = edge_point(coarse, &coarse->edges[e], 0.5);
    return !pool_exhausted(pool, fault);
}

static void add_child(Refinement *r, int parent, const int *vertices) {
    int n = (int)r->fine->shape;
    memcpy(r->fine->cell_vertices + n * r->cells_made, vertices, (size_t)n * sizeof *vertices);
    r->fine->parent[r->cells_made++] = parent;
}

static int side_midpoint(const Refinement *r, int cell, int side) {
    return r->midpoint[cell_edge(r->coarse, cell, side)];
}

// The sides of a fine cell that lie on one side of its parent take that side's segment.
static void inherit_segment(const Refinement *r, int cell, int whole) {
    const Edge *edge = &r->coarse->edges[whole];
    bool is_on[MAX_CORNERS + 1];
    for (int corner = 0; corner <= (int)r->fine->shape; corner++) {
        int v = cell_vertex(r->fine, cell, corner);
        is_on[corner] = v == edge->vertex[0] || v == edge->vertex[1] || v == r->midpoint[whole];
    }
    for (int side = 0; side < (int)r->fine->shape; side++)
        if (is_on[side] && is_on[side + 1])
            r->fine->edges[cell_edge(r->fine, cell, side)].segment = edge->segment;
}

// A new vertex has no tag.
static bool inherit_tags(const Refinement *r, Pool *pool, Fault *fault) {
    const Mesh *coarse = r->coarse;
    Mesh *fine = r->fine;
    Tag *of_vertex = coarse->vertex_tags ? NEW(pool, Tag, fine->vertex_count) : NULL;
    Tag *of_cell = coarse->cell_tags ? NEW(pool, Tag, fine->cell_count) : NULL;
    if (of_vertex)
        memcpy(of_vertex, coarse->vertex_tags, (size_t)coarse->vertex_count * sizeof(Tag));
    for (int cell = 0; cell < fine->cell_count; cell++) {
        int parent = fine->parent[cell];
        if (of_cell)
            of_cell[cell] = coarse->cell_tags[parent];
        for (int side = 0; side < (int)coarse->shape; side++)
            if (coarse->edges[cell_edge(coarse, parent, side)].segment != NO_SEGMENT)
                inherit_segment(r, cell, cell_edge(coarse, parent, side));
    }
    fine->vertex_tags = of_vertex;
    fine->cell_tags = of_cell;
    return !pool_exhausted(pool, fault);
}

static Mesh *finish(Refinement *r, Pool *pool, Fault *fault) {
    Mesh *fine = r->fine;
    if (!mesh_connect(pool, fine, fault) || !inherit_tags(r, pool, fault))
        return NULL;
    for (int cell = 0; cell < fine->cell_count; cell++)
        if (!(cell_area(fine, cell) > 0)) {
            Point at = cell_centre(fine, cell);
            fault_set(fault, FAULT_INVALID, "/domain",
                      "Refining flattens or folds a cell near (%g, %g). Start from a finer mesh "
                      "along curved edges, and keep the plate near the origin.",
                      at.x, at.y);
            return NULL;
        }
    return fine;
}

Mesh *mesh_refine(Pool *pool, const Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    Refinement r = {.coarse = mesh};
    int centres = mesh->shape == RECTANGLE ? mesh->cell_count : 0;
    if (!begin(&r, pool, &scratch, NULL, centres, 4 * mesh->cell_count, fault))
        return NULL;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int v[MAX_CORNERS] = {0}, m[MAX_CORNERS] = {0};
        for (int i = 0; i < (int)mesh->shape; i++) {
            v[i] = cell_vertex(mesh, cell, i);
            m[i] = side_midpoint(&r, cell, i);
        }
        if (mesh->shape == TRIANGLE) {
            add_child(&r, cell, (int[]){v[0], m[0], m[2]});
            add_child(&r, cell, (int[]){m[0], v[1], m[1]});
            add_child(&r, cell, (int[]){m[1], m[2], m[0]});
            add_child(&r, cell, (int[]){m[2], m[1], v[2]});
        } else {
            int c = r.fine->vertex_count - centres + cell;
            r.fine->vertices[c] = (Point){r.fine->vertices[m[0]].x, r.fine->vertices[m[1]].y};
            add_child(&r, cell, (int[]){v[0], m[0], c, m[3]});
            add_child(&r, cell, (int[]){m[0], v[1], m[1], c});
            add_child(&r, cell, (int[]){c, m[1], v[2], m[2]});
            add_child(&r, cell, (int[]){m[3], c, m[2], v[3]});
        }
    }
    return finish(&r, pool, fault);
}

// A triangle with any edge split must have its side 0 split. Returns the number of fine cells.
static int close_splits(const Mesh *mesh, bool *split, int *pending) {
    int pending_count = 0, cell_count = mesh->cell_count;
    for (int e = 0; e < mesh->edge_count; e++)
        if (split[e])
            pending[pending_count++] = e;
    while (pending_count > 0) {
        const Edge *edge = &mesh->edges[pending[--pending_count]];
        for (int i = 0; i < edge_cell_count(edge); i++, cell_count++) {
            int base = cell_edge(mesh, edge->cell[i], 0);
            if (!split[base]) {
                split[base] = true;
                pending[pending_count++] = base;
            }
        }
    }
    return cell_count;
}

// Adds the triangle a, b, c, or its two halves if m is the midpoint of ab.
static void add_halves(Refinement *r, int parent, int a, int b, int c, int m) {
    if (m == UNSPLIT) {
        add_child(r, parent, (int[]){a, b, c});
    } else {
        add_child(r, parent, (int[]){c, a, m});
        add_child(r, parent, (int[]){b, c, m});
    }
}

Mesh *mesh_bisect(Pool *pool, const Mesh *mesh, bool *split, Fault *fault) {
    SCOPED Pool scratch = {0};
    int *pending = NEW(&scratch, int, mesh->edge_count);
    Refinement r = {.coarse = mesh};
    if (pool_exhausted(&scratch, fault) ||
        !begin(&r, pool, &scratch, split, 0, close_splits(mesh, split, pending), fault))
        return NULL;
    r.fine->unbisected = mesh->unbisected ? mesh->unbisected : mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *v = mesh->cell_vertices + 3 * cell;
        int m = side_midpoint(&r, cell, 0);
        if (m == UNSPLIT) {
            add_child(&r, cell, v);
        } else {
            add_halves(&r, cell, v[2], v[0], m, side_midpoint(&r, cell, 2));
            add_halves(&r, cell, v[1], v[2], m, side_midpoint(&r, cell, 1));
        }
    }
    return finish(&r, pool, fault);
}

Mesh *mesh_cut_rectangles(Pool *pool, const Mesh *mesh, Point through, Point across, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool *split = NEW(&scratch, bool, mesh->edge_count), in_x = fabs(across.x) > fabs(across.y);
    int cell_count = mesh->cell_count, first = in_x ? 0 : 1; // of the two sides that are cut
    for (int e = 0; split && e < mesh->edge_count; e++) {
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        split[e] =
            dot(minus(frame.start, through), across) * dot(minus(frame.end, through), across) < 0;
    }
    for (int cell = 0; split && cell < mesh->cell_count; cell++)
        cell_count += split[cell_edge(mesh, cell, first)];
    Refinement r = {.coarse = mesh};
    if (pool_exhausted(&scratch, fault) || !begin(&r, pool, &scratch, split, 0, cell_count, fault))
        return NULL;
    for (Point *p = r.fine->vertices + mesh->vertex_count;
         p < r.fine->vertices + r.fine->vertex_count; p++)
        *p = in_x ? (Point){through.x, p->y} : (Point){p->x, through.y};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *v = mesh->cell_vertices + 4 * cell;
        int a = side_midpoint(&r, cell, first), b = side_midpoint(&r, cell, first + 2);
        if (a == UNSPLIT) {
            add_child(&r, cell, v);
        } else {
            add_child(&r, cell, in_x ? (int[]){v[0], a, b, v[3]} : (int[]){v[0], v[1], a, b});
            add_child(&r, cell, in_x ? (int[]){a, v[1], v[2], b} : (int[]){b, a, v[2], v[3]});
        }
    }
    return finish(&r, pool, fault);
}

Mesh *mesh_split(Pool *pool, const Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    const bool *none = NEW(&scratch, bool, mesh->edge_count);
    Refinement r = {.coarse = mesh};
    if (pool_exhausted(&scratch, fault) ||
        !begin(&r, pool, &scratch, none, mesh->cell_count, 3 * mesh->cell_count, fault))
        return NULL;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int centre = mesh->vertex_count + cell;
        r.fine->vertices[centre] = cell_centre(mesh, cell);
        for (int side = 0; side < 3; side++)
            add_child(
                &r, cell,
                (int[]){cell_vertex(mesh, cell, side), cell_vertex(mesh, cell, side + 1), centre});
    }
    return finish(&r, pool, fault);
}

const Mesh *mesh_as_triangles(Pool *pool, const Mesh *mesh, Fault *fault) {
    if (mesh->shape == TRIANGLE)
        return mesh;
    SCOPED Pool scratch = {0};
    const bool *none = NEW(&scratch, bool, mesh->edge_count);
    Refinement r = {.coarse = mesh};
    if (pool_exhausted(&scratch, fault) ||
        !begin(&r, pool, &scratch, none, 0, 2 * mesh->cell_count, fault))
        return NULL;
    r.fine->shape = TRIANGLE;
    r.fine->coarser = NULL; // its functions are no coarser space of the triangles'
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *v = mesh->cell_vertices + 4 * cell;
        add_child(&r, cell, (int[]){v[2], v[0], v[1]});
        add_child(&r, cell, (int[]){v[0], v[2], v[3]});
    }
    return finish(&r, pool, fault);
}
