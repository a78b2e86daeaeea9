// The meshes that an adaptive run went through make poor levels: each step adds few cells, yet
// halves those at a singularity. So bisections are undone wherever they are the last, all over the
// mesh at once (Chen and Zhang, A coarsening algorithm on adaptive grids by newest vertex
// bisection).
#include "core/mesh/coarsen.h"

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
    if (!mesh_connect(pool, coarse, fault))
        return NULL;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        for (int side = 0; side < 3 && on_boundary(edge); side++)
            if (cell_vertex(coarse, parent[edge->cell[0]], side) == number[edge->vertex[0]])
                coarse->edges[cell_edge(coarse, parent[edge->cell[0]], side)].segment =
                    edge->segment;
    return coarse;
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
