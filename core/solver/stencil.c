#include "core/solver/stencil.h"

#include "core/base/vector.h"
#include "core/form/kernel.h"

#include <lapacke.h>

typedef struct {
    const Form *form;
    Locals locals;
    const Around *around;
    const Bernstein *basis;
    int size, columns;
    NetEntry sources[MAX_COLUMNS];
    int dofs[MAX_COLUMNS];
    int16_t column[MAX_AROUND][MAX_NET]; // of each coefficient
    double *rows;                        // size × columns
} Draft;

_Static_assert(MAX_COLUMNS <= INT16_MAX, "a column's number must fit");

// Does the coefficient's basis function vanish on the sides away from this corner?
static bool is_inside(const Bernstein *basis, int corner, int index) {
    int corners = (int)basis->shape;
    for (int away = 1; away < corners - 1; away++)
        for (int i = 0; i <= basis->degree; i++)
            if (basis->near[(corner + away) % corners][i] == index)
                return false;
    return true;
}

static void place_column(Draft *d, int slot, int index, bool may_repeat) {
    int dof = cell_dofs(d->form->space, d->around->cell[slot])[index],
        at = may_repeat ? 0 : d->columns;
    while (at < d->columns && d->dofs[at] != dof)
        at++;
    if (at == d->columns) {
        d->dofs[d->columns] = dof;
        d->sources[d->columns++] = (NetEntry){(uint8_t)slot, (uint8_t)index};
    }
    d->column[slot][index] = (int16_t)at;
}

// Beyond the rim, columns are not merged: whether they could be is more than the shape tells.
static void choose_columns(Draft *d) {
    const Around *around = d->around;
    const Space *space = d->form->space;
    for (int slot = 0; slot < around->fan; slot++)
        for (int i = 0; i < d->basis->size; i++)
            if (cell_dofs(space, around->cell[slot])[i] < space->free_count &&
                is_inside(d->basis, around->turn[slot], i))
                place_column(d, slot, i, true);
    d->size = d->columns;
    for (int slot = 0; slot < around->fan; slot++)
        for (int i = 0; i < d->basis->size; i++)
            place_column(d, slot, i, true);
    for (int slot = around->fan; slot < around->count; slot++)
        for (int i = 0; i < d->basis->near_count; i++)
            place_column(d, slot, d->basis->near[around->turn[slot]][i], i <= d->basis->degree);
}

static void add_cell(Draft *d, int slot) {
    int n = d->basis->size, cell = d->around->cell[slot];
    double local[MAX_NET * MAX_NET];
    vector_zero(n * n, local);
    if (cell_local(d->locals, cell))
        vector_copy(n * n, cell_local(d->locals, cell), local);
    for (int t = 0; t < d->form->terms.count; t++)
        if (d->form->by_kernel[t])
            kernel_add_cell(d->form, &d->form->terms.items[t], cell, local);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n && d->column[slot][i] < d->size; j++)
            d->rows[d->column[slot][i] * d->columns + d->column[slot][j]] += local[i * n + j];
}

static int slot_at(const Around *around, const Edge *edge, int i) {
    int slot = 0;
    while (around->cell[slot] != edge->cell[i] ||
           (slot >= around->fan && around->turn[slot] != edge->side[i]))
        slot++;
    return slot;
}

static void add_edge(Draft *d, int e) {
    const Edge *edge = &d->form->space->mesh->edges[e];
    const double *local = edge_local(d->locals, e);
    EdgeRows rows;
    if (!local)
        kernel_edge_rows(d->form, bending_of(d->form), e, &rows);
    int column[2 * MAX_NEAR], n = 0;
    for (int i = 0; i < edge_cell_count(edge); i++)
        for (int j = 0, slot = slot_at(d->around, edge, i); j < d->basis->near_count; j++)
            column[n++] = d->column[slot][d->basis->near[edge->side[i]][j]];
    for (int i = 0; i < n; i++) {
        if (column[i] >= d->size)
            continue;
        double row[2 * MAX_NEAR];
        vector_zero(n, row);
        if (local)
            vector_copy(n, local + i * n, row);
        else
            kernel_add_edge_row(d->form, &rows, i, row);
        for (int j = 0; j < n; j++)
            d->rows[column[i] * d->columns + column[j]] += row[j];
    }
}

// An edge between two cells of the fan is added by the one that it leaves the vertex in.
static void add_terms(Draft *d) {
    const Mesh *mesh = d->form->space->mesh;
    int corners = (int)mesh->shape;
    for (int slot = 0; slot < d->around->fan; slot++) {
        add_cell(d, slot);
        for (int i = 0; i < corners; i++) {
            int e = cell_edge(mesh, d->around->cell[slot], (d->around->turn[slot] + i) % corners);
            if (d->form->sigma[e] > 0 && (i < corners - 1 || on_boundary(&mesh->edges[e])))
                add_edge(d, e);
        }
    }
}

static double *by_columns(Pool *pool, const double *matrix, int stride, int rows, int columns) {
    int height = round_up(rows, LANES);
    double *padded = aligned_doubles(pool, height * round_up(columns, COLUMNS_AT_ONCE));
    for (int j = 0; padded && j < columns; j++)
        for (int i = 0; i < rows; i++)
            padded[j * height + i] = matrix[i * stride + j];
    return padded;
}

static bool invert(int n, double *matrix, int stride) {
    if (n > 0 && (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, matrix, stride) != 0 ||
                  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', n, matrix, stride) != 0))
        return false;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            matrix[i * stride + j] = matrix[j * stride + i];
    return true;
}

Stencil *stencil_create(Pool *pool, const Form *form, Locals locals, const Around *around,
                        double scale, Fault *fault) {
    SCOPED Pool scratch = {0};
    Draft d = {.form = form,
               .locals = locals,
               .around = around,
               .basis = cell_basis(form->space->broken, 0)};
    choose_columns(&d);
    d.rows = NEW(&scratch, double, d.size *d.columns);
    Stencil *stencil = NEW(pool, Stencil, 1);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;
    add_terms(&d);
    vector_scale(d.size * d.columns, 1 / scale, d.rows);
    int padded = round_up(d.columns, COLUMNS_AT_ONCE);
    *stencil =
        (Stencil){d.size, padded, pool_copy(pool, d.sources, (size_t)padded, sizeof(NetEntry)),
                  .rows = by_columns(pool, d.rows, d.columns, d.size, d.columns)};
    if (!invert(d.size, d.rows, d.columns)) {
        fault_set(fault, FAULT_NOT_POSITIVE_DEFINITE, "", "The matrix is not positive definite.");
        return NULL;
    }
    stencil->inverse = by_columns(pool, d.rows, d.columns, d.size, d.size);
    return pool_exhausted(pool, fault) ? NULL : stencil;
}
