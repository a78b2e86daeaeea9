// The meshes that an adaptive run went through make poor levels: each step adds few cells, yet
// halves those at a singularity. So bisections are undone wherever they are the last, all over the
// mesh at once (Chen and Zhang, A coarsening algorithm on adaptive grids by newest vertex
// bisection).
#include "core/mesh/coarsen.h"

#include "core/mesh/topology.h"

enum { REMOVED = -1 };

// A vertex can go if it is the newest of all its cells. Returns how many stay.
static int renumber_vertices(const Mesh *mesh, int *number) {
    for (int v = mesh->unbisected->vertex_count; v < mesh->vertex_count; v++)
        number[v] = REMOVED;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        number[cell_vertex(mesh, cell, 0)] = number[cell_vertex(mesh, cell, 1)] = 0;
    int count = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (number[v] != REMOVED)
            number[v] = count++;
    return count;
}

// The halves of a, b, c follow each other, as c, a, m and b, c, m.
static void join_halves(const Mesh *mesh, const int *number, Mesh *coarse, int *parent) {
    coarse->cell_count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *v = mesh->cell_vertices + 3 * cell;
        bool halved = number[v[2]] == REMOVED;
        for (int i = 0; i < 3; i++)
            coarse->cell_vertices[3 * coarse->cell_count + i] =
                number[halved ? v[(int[]){1, 3, 0}[i]] : v[i]];
        parent[cell] = parent[cell + halved] = coarse->cell_count++;
        cell += halved;
    }
}

// A joined side takes the segment of its first half. Only side 0 is ever joined.
static bool keep_tags(Pool *pool, const Mesh *mesh, const int *number, const int *parent,
                      Mesh *coarse, Fault *fault) {
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        for (int side = 0; side < 3 && edge->segment != NO_SEGMENT; side++) {
            int cell = parent[edge->cell[0]];
            if (cell_vertex(coarse, cell, side) == number[edge->vertex[0]] &&
                (side == 0 || number[edge->vertex[1]] != REMOVED))
                coarse->edges[cell_edge(coarse, cell, side)].segment = edge->segment;
        }
    Tag *of_vertex = mesh->vertex_tags ? NEW(pool, Tag, coarse->vertex_count) : NULL;
    Tag *of_cell = mesh->cell_tags ? NEW(pool, Tag, coarse->cell_count) : NULL;
    for (int v = 0; of_vertex && v < mesh->vertex_count; v++)
        if (number[v] != REMOVED)
            of_vertex[number[v]] = mesh->vertex_tags[v];
    for (int cell = 0; of_cell && cell < mesh->cell_count; cell++)
        of_cell[parent[cell]] = mesh->cell_tags[cell];
    coarse->vertex_tags = of_vertex;
    coarse->cell_tags = of_cell;
    return !pool_exhausted(pool, fault);
}

static const Mesh *undo_bisection(Pool *pool, const Mesh *mesh, int *parent, Fault *fault) {
    SCOPED Pool scratch = {0};
    int *number = NEW(&scratch, int, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    Mesh *coarse =
        mesh_create(pool, TRIANGLE, renumber_vertices(mesh, number), mesh->cell_count, fault);
    if (!coarse)
        return NULL;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (number[v] != REMOVED)
            coarse->vertices[number[v]] = mesh->vertices[v];
    join_halves(mesh, number, coarse, parent);
    if (coarse->cell_count == mesh->unbisected->cell_count)
        return mesh->unbisected;
    coarse->coarser = coarse->unbisected = mesh->unbisected;
    coarse->segments = mesh->segments;
    return mesh_connect(pool, coarse, fault) && keep_tags(pool, mesh, number, parent, coarse, fault)
               ? coarse
               : NULL;
}

static void follow(const int *parent, int *cells, int count) {
    for (int i = 0; i < count; i++)
        cells[i] = parent[cells[i]];
}

const Mesh *mesh_coarsen(Pool *pool, const Mesh *mesh, int *cells, int count, Fault *fault) {
    if (!mesh->unbisected) {
        follow(mesh->parent, cells, count);
        return mesh->coarser;
    }
    SCOPED Pool scratch = {0};
    int *parent = NEW(&scratch, int, mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int pass = 0; pass < 2 && mesh && mesh->unbisected; pass++) {
        mesh = undo_bisection(pass == 0 ? &scratch : pool, mesh, parent, fault);
        follow(parent, cells, count);
    }
    return mesh;
}
