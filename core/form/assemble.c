#include "core/form/assemble.h"

#include "core/base/vector.h"

// The degrees of freedom that an edge's term couples, cell by cell. Returns their number.
static int edge_clique(const Space *space, const Edge *edge, int *dofs) {
    int count = 0;
    for (int i = 0; i < edge_cell_count(edge); i++) {
        int cell = edge->cell[i];
        const Bernstein *basis = cell_basis(space->broken, cell);
        bool plain = cell_is_plain(space, cell);
        for (int j = 0; j < (plain ? basis->near_count : cell_dof_count(space, cell)); j++)
            dofs[count++] = cell_dofs(space, cell)[plain ? basis->near[edge->side[i]][j] : j];
    }
    return count;
}

Sparse *space_pattern(Pool *pool, const Space *space, int size, const double *sigma, Fault *fault) {
    const Mesh *mesh = space->mesh;
    Cliques cliques;
    bool ok = cliques_create(pool, mesh->cell_count + mesh->edge_count, &cliques, fault);
    for (int cell = 0; ok && cell < mesh->cell_count; cell += space->pieces)
        ok = cliques_add(pool, &cliques, size, cell_dofs(space, cell), cell_dof_count(space, cell),
                         cell_centre(mesh, cell), fault);
    for (int e = 0, dofs[MAX_CLIQUE]; ok && e < mesh->edge_count; e++)
        if (sigma && sigma[e] > 0 && !on_boundary(&mesh->edges[e]))
            ok = cliques_add(pool, &cliques, size, dofs, edge_clique(space, &mesh->edges[e], dofs),
                             edge_point(mesh, &mesh->edges[e], 0.5), fault);
    return ok ? sparse_create(pool, size, cliques, fault) : NULL;
}

// local ← Eᵀ local E, from a matrix on the cell's net to one on its degrees of freedom.
static void pull_back_matrix(const Space *space, int cell, double *local) {
    int n = cell_basis(space->broken, cell)->size, m = cell_dof_count(space, cell);
    double to_net[MAX_NET * MAX_NET], half[MAX_NET * MAX_NET];
    cell_to_net(space, cell, to_net);
    vector_zero(n * m, half);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            vector_add(m, local[i * n + j], to_net + j * m, half + i * m);
    vector_zero(m * m, local);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            vector_add(m, to_net[i * m + j], half + i * m, local + j * m);
}

void add_net_matrix(Sparse *matrix, const Space *space, int cell, double *local) {
    if (!cell_is_plain(space, cell))
        pull_back_matrix(space, cell, local);
    sparse_add(matrix, cell_dofs(space, cell), cell_dof_count(space, cell), local);
}

void plate_cell_matrix(const PlateForm *form, int cell, double *local) {
    const Bernstein *basis = cell_basis(form->space->broken, cell);
    const double *pair = form->tables[basis->degree]->stiffness;
    int entries = basis->size * basis->size;
    double metric[3][3];
    plate_cell_metric(form, cell, metric);
    vector_zero(entries, local);
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++, pair += entries)
            vector_add(entries, metric[a][b], pair, local);
}

void plate_edge_matrix_row(const PlateForm *form, const EdgeRows *rows, int count, int i,
                           double *row) {
    vector_zero(count, row);
    for (int q = 0; q < form->line.count; q++) {
        const double *jump = rows->jump[q], *mean = rows->mean[q];
        double weight = rows->length * form->line.weight[q];
        double on_jump = weight * (rows->penalty * jump[i] - mean[i]), on_mean = -weight * jump[i];
        for (int j = 0; j < count; j++)
            row[j] += on_jump * jump[j] + on_mean * mean[j];
    }
}

// Turns rows over the coefficients near an edge into rows over edge_clique.
static void pull_back_rows(const PlateForm *form, const Edge *edge, EdgeRows *rows) {
    const Space *space = form->space;
    EdgeRows near = *rows;
    double to_net[MAX_NET * MAX_NET];
    for (int i = 0, from = 0, to = 0; i < edge_cell_count(edge); i++) {
        int cell = edge->cell[i];
        const Bernstein *basis = cell_basis(space->broken, cell);
        bool plain = cell_is_plain(space, cell);
        int m = plain ? basis->near_count : cell_dof_count(space, cell);
        if (!plain)
            cell_to_net(space, cell, to_net);
        for (int q = 0; q < form->line.count; q++) {
            vector_zero(m, rows->jump[q] + to);
            vector_zero(m, rows->mean[q] + to);
            for (int j = 0; j < basis->near_count; j++) {
                const double one = 1,
                             *row = plain ? &one : to_net + basis->near[edge->side[i]][j] * m;
                int first = plain ? to + j : to, length = plain ? 1 : m;
                vector_add(length, near.jump[q][from + j], row, rows->jump[q] + first);
                vector_add(length, near.mean[q][from + j], row, rows->mean[q] + first);
            }
        }
        from += basis->near_count;
        to += m;
    }
}

static void add_edge(Sparse *matrix, const PlateForm *form, int e, double *local) {
    const Space *space = form->space;
    const Edge *edge = &space->mesh->edges[e];
    int dofs[MAX_CLIQUE], n = edge_clique(space, edge, dofs);
    EdgeRows rows;
    plate_edge_rows(form, e, &rows);
    if (!cell_is_plain(space, edge->cell[0]) ||
        !cell_is_plain(space, edge->cell[!on_boundary(edge)]))
        pull_back_rows(form, edge, &rows);
    for (int i = 0; i < n; i++)
        plate_edge_matrix_row(form, &rows, n, i, local + i * n);
    sparse_add(matrix, dofs, n, local);
}

Sparse *plate_assemble(Pool *pool, const PlateForm *form, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    SCOPED Pool scratch = {0};
    double *local = NEW(&scratch, double, MAX_CLIQUE *MAX_CLIQUE);
    Sparse *matrix = space_pattern(pool, form->space, form->space->free_count, form->sigma, fault);
    if (!matrix || pool_exhausted(&scratch, fault))
        return NULL;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        plate_cell_matrix(form, cell, local);
        add_net_matrix(matrix, form->space, cell, local);
    }
    for (int e = 0; e < mesh->edge_count; e++)
        if (form->sigma[e] > 0)
            add_edge(matrix, form, e, local);
    return matrix;
}
