#include "core/mesh/topology.h"

#include "core/base/disjoint.h"
#include "core/mesh/measure.h"

#include <string.h>

Mesh *mesh_create(Pool *pool, Shape shape, int vertex_count, int cell_count, Fault *fault) {
    Mesh mesh = {.shape = shape,
                 .vertex_count = vertex_count,
                 .cell_count = cell_count,
                 .vertices = NEW(pool, Point, vertex_count),
                 .cell_vertices = NEW(pool, int, (size_t)shape *(size_t)cell_count),
                 .cell_edges = NEW(pool, int, (size_t)shape *(size_t)cell_count),
                 .segments = NEW(pool, Segment, 1)};
    Mesh *kept = pool_copy(pool, &mesh, 1, sizeof mesh);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

// Numbers the edges in the order that the cells meet them. Each vertex has a chain of the edges to
// greater vertices, which ends in −1.
static void number_edges(Mesh *mesh, int *first, int *next, int *far_end) {
    memset(first, -1, (size_t)mesh->vertex_count * sizeof *first);
    mesh->edge_count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int side = 0; side < (int)mesh->shape; side++) {
            int a = cell_vertex(mesh, cell, side), b = cell_vertex(mesh, cell, side + 1);
            int low = min_int(a, b), high = max_int(a, b), e = first[low];
            while (e >= 0 && far_end[e] != high)
                e = next[e];
            if (e < 0) {
                e = mesh->edge_count++;
                far_end[e] = high;
                next[e] = first[low];
                first[low] = e;
            }
            mesh->cell_edges[(int)mesh->shape * cell + side] = e;
        }
}

bool mesh_connect(Pool *pool, Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    int side_count = (int)mesh->shape * mesh->cell_count;
    int *first = NEW(&scratch, int, mesh->vertex_count);
    int *next = NEW(&scratch, int, side_count), *far_end = NEW(&scratch, int, side_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    number_edges(mesh, first, next, far_end);
    mesh->edges = NEW(pool, Edge, mesh->edge_count);
    if (pool_exhausted(pool, fault))
        return false;

    for (int cell = 0, seen = 0; cell < mesh->cell_count; cell++)
        for (int side = 0; side < (int)mesh->shape; side++) {
            int e = cell_edge(mesh, cell, side), start = cell_vertex(mesh, cell, side);
            Edge *edge = &mesh->edges[e];
            if (e == seen) {
                *edge = (Edge){.vertex = {start, cell_vertex(mesh, cell, side + 1)},
                               .cell = {cell, NO_CELL},
                               .side = {(uint8_t)side}};
                seen++;
            } else if (start == edge->vertex[1] && on_boundary(edge)) {
                edge->cell[1] = cell;
                edge->side[1] = (uint8_t)side;
                edge->segment = NO_SEGMENT;
            } else {
                EdgeFrame at = edge_frame(mesh, edge);
                return FAIL(fault, FAULT_INVALID, "/domain",
                            "Triangles %d and %d (counted from 0) overlap: both lie on one side of "
                            "the edge from (%g, %g) to (%g, %g). Remove or mend one of them.",
                            edge->cell[start != edge->vertex[0]], cell, at.start.x, at.start.y,
                            at.end.x, at.end.y);
            }
        }
    mesh->box = cell_box(mesh, 0);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge))
            mesh->box = box_join(mesh->box, box_around(&mesh->vertices[edge->vertex[0]], 1));
    return true;
}

// Sets of cell corners, each corner numbered as in cell_vertices, that are one vertex.
static void join_fans(const Mesh *mesh, const bool *cut, int *fan) {
    int n = (int)mesh->shape;
    sets_reset(fan, n * mesh->cell_count);
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (on_boundary(edge) || (cut && cut[e]))
            continue;
        for (int end = 0; end < 2; end++)
            sets_join(fan, n * edge->cell[0] + (edge->side[0] + end) % n,
                      n * edge->cell[1] + (edge->side[1] + 1 - end) % n);
    }
}

Mesh *mesh_separate(Pool *pool, const Mesh *mesh, const bool *cut, Fault *fault) {
    SCOPED Pool scratch = {0};
    int corner_count = (int)mesh->shape * mesh->cell_count;
    int *fan = NEW(&scratch, int, corner_count);
    int *next_copy = NEW(&scratch, int, mesh->vertex_count + 1);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    join_fans(mesh, cut, fan);

    // The vertices keep their order, and the copies of one stand together.
    for (int corner = 0; corner < corner_count; corner++)
        next_copy[mesh->cell_vertices[corner] + 1] += sets_find(fan, corner) == corner;
    for (int v = 0; v < mesh->vertex_count; v++)
        next_copy[v + 1] += next_copy[v];
    Mesh *open =
        mesh_create(pool, mesh->shape, next_copy[mesh->vertex_count], mesh->cell_count, fault);
    if (!open)
        return NULL;
    for (int corner = 0; corner < corner_count; corner++) {
        int old = mesh->cell_vertices[corner], leader = sets_find(fan, corner);
        int v = leader == corner ? next_copy[old]++ : open->cell_vertices[leader];
        open->cell_vertices[corner] = v;
        open->vertices[v] = mesh->vertices[old];
    }
    return mesh_connect(pool, open, fault) ? open : NULL;
}

bool mesh_add_segments(Pool *pool, Mesh *mesh, Fault *fault) {
    int count = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        count += mesh->edges[e].segment != NO_SEGMENT;
    Segment *segments = NEW(pool, Segment, count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0, next = 0; e < mesh->edge_count; e++)
        if (mesh->edges[e].segment != NO_SEGMENT) {
            segments[next] = mesh->segments[mesh->edges[e].segment];
            mesh->edges[e].segment = next++;
        }
    mesh->segments = segments;
    return true;
}

int mesh_label_parts(const Mesh *mesh, int *part) {
    sets_reset(part, mesh->cell_count);
    for (int e = 0; e < mesh->edge_count; e++)
        if (!on_boundary(&mesh->edges[e]))
            sets_join(part, mesh->edges[e].cell[0], mesh->edges[e].cell[1]);
    return sets_number(part, mesh->cell_count);
}

// By the boundary, which has far fewer terms to round than the cells.
double mesh_area(const Mesh *mesh) {
    double twice = 0;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge))
            twice += orientation(mesh->box.low, mesh->vertices[edge->vertex[0]],
                                 mesh->vertices[edge->vertex[1]]);
    return twice / 2;
}

bool mesh_is_valid(const Mesh *mesh) {
    int side_count = 0;
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        for (int i = 0; i < edge_cell_count(edge); i++, side_count++)
            if (cell_edge(mesh, edge->cell[i], edge->side[i]) != e ||
                cell_vertex(mesh, edge->cell[i], edge->side[i]) != edge->vertex[i] ||
                cell_vertex(mesh, edge->cell[i], edge->side[i] + 1) != edge->vertex[1 - i])
                return false;
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (!(cell_area(mesh, cell) > 0))
            return false;
    return side_count == (int)mesh->shape * mesh->cell_count &&
           (!mesh->coarser || memcmp(mesh->vertices, mesh->coarser->vertices,
                                     (size_t)mesh->coarser->vertex_count * sizeof(Point)) == 0);
}
