#include "core/solver/coarsen.h"

#include "core/base/catalogue.h"
#include "core/base/lanes.h"
#include "core/base/parallel.h"
#include "core/base/vector.h"
#include "core/mesh/coarsen.h"
#include "core/solver/coarse_form.h"

#include <lapacke.h>

// Row i has every basis function at the point of coefficient i, in the cell with this origin and
// these two axes.
static void tabulate(const Bernstein *basis, const Point cell[3], int stride, double *rows) {
    for (int i = 0; i < basis->size; i++) {
        Point offset = plus(times(basis->i[i], cell[1]), times(basis->j[i], cell[2]));
        bernstein_values(basis, plus(cell[0], times(1.0 / basis->degree, offset)),
                         rows + i * stride);
    }
}

// The matrix from a cell's net to the net of a part of it, by interpolation.
static double *subdivision(Pool *pool, const Bernstein *basis, const int64_t key[6]) {
    int n = basis->size, stride = round_up(n, LANES), pivots[MAX_NET];
    double own[MAX_NET * MAX_NET], *matrix = aligned_doubles(pool, n * stride);
    if (!matrix)
        return NULL;
    Point part[3];
    for (int i = 0; i < 3; i++)
        part[i] = times(SHAPE_RESOLUTION, (Point){(double)key[2 * i], (double)key[2 * i + 1]});
    tabulate(basis, (Point[]){{0, 0}, {1, 0}, {0, 1}}, n, own);
    tabulate(basis, part, stride, matrix);
    return LAPACKE_dgesv(LAPACK_ROW_MAJOR, n, n, own, n, pivots, matrix, stride) == 0 ? matrix
                                                                                      : NULL;
}

// Unknowns are numbered as the cells meet them, and cells come in the order of their ancestors.
static bool find_weights(Pool *pool, Coarsening *c, Fault *fault) {
    SCOPED Pool scratch = {0};
    Catalogue parts = {.pool = &scratch};
    const Space *fine = c->fine;
    const Bernstein *basis = cell_basis(fine->broken, 0);
    CellMap around = {0};
    for (int cell = 0, next = 0; cell < fine->mesh->cell_count; cell++) {
        if (cell == 0 || c->ancestor[cell] != c->ancestor[cell - 1])
            around = cell_map(c->form->space->mesh, c->ancestor[cell]);
        CellMap map = cell_map(fine->mesh, cell);
        Point part[] = {minus(map.origin, around.origin), map.axis[0], map.axis[1]};
        int64_t key[6];
        for (int i = 0; i < 3; i++) {
            Point within = reference_direction(&around, part[i]);
            key[2 * i] = shape_key(within.x);
            key[2 * i + 1] = shape_key(within.y);
        }
        void **known = catalogue_find(&parts, key, 6);
        if (known && !*known)
            *known = subdivision(pool, basis, key);
        if (!known || !*known)
            return out_of_memory(fault);
        for (int i = 0; i < basis->size; i++)
            if (cell_dofs(fine, cell)[i] == next && next < fine->free_count)
                c->weights[next++] = (const double *)*known + i * round_up(basis->size, LANES);
        c->first[c->ancestor[cell] + 1] = next;
    }
    return true;
}

Coarsening *coarsen(Pool *pool, const Form *form, int levels, Fault *fault) {
    const Space *fine = form->space;
    const Mesh *coarse = fine->mesh;
    int *ancestor = NEW(pool, int, coarse->cell_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int cell = 0; cell < coarse->cell_count; cell++)
        ancestor[cell] = cell;
    for (; levels > 0 && coarse && coarse->coarser; levels--)
        coarse = mesh_coarsen(pool, coarse, ancestor, fine->mesh->cell_count, fault);
    if (!coarse)
        return NULL;
    Coarsening made = {coarse_form(pool, form, coarse, ancestor, fault), fine, ancestor,
                       NEW(pool, int, coarse->cell_count + 1),
                       NEW(pool, const double *, fine->free_count)};
    Coarsening *c = pool_copy(pool, &made, 1, sizeof made);
    return made.form && !pool_exhausted(pool, fault) && find_weights(pool, c, fault) ? c : NULL;
}

typedef struct {
    const Coarsening *coarsening;
    const double *coarse;
    double *fine;
    int parts;
} Prolongation;

VECTORIZED static void prolong_part(const void *context, int part) {
    const Prolongation *p = context;
    const Coarsening *c = p->coarsening;
    const Space *space = c->form->space;
    int n = cell_dof_count(space, 0), cells = space->mesh->cell_count;
    double net[MAX_NET] = {0};
    for (int cell = part_start(cells, part, p->parts), end = part_start(cells, part + 1, p->parts);
         cell < end; cell++) {
        for (int i = 0; i < n; i++)
            net[i] = p->coarse[space->cell_dofs[cell * n + i]];
        for (int dof = c->first[cell]; dof < c->first[cell + 1]; dof++) {
            double sum = 0;
            for (int i = 0; i < n; i++)
                sum += c->weights[dof][i] * net[i];
            p->fine[dof] += sum;
        }
    }
}

void prolong(const Coarsening *c, const double *coarse, double *fine) {
    int parts = parts_for(4.0 * c->fine->free_count * cell_dof_count(c->fine, 0));
    run_parts(parts, prolong_part, &(Prolongation){c, coarse, fine, parts});
}

VECTORIZED void restrict_to_coarse(const Coarsening *c, const double *fine, double *coarse) {
    const Space *space = c->form->space;
    int n = cell_dof_count(space, 0);
    vector_zero(space->dof_count, coarse);
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        for (int block = 0; block < n; block += LANES) {
            double sum[LANES] = {0};
            for (int dof = c->first[cell]; dof < c->first[cell + 1]; dof++)
#pragma omp simd
                for (int i = 0; i < LANES; i++)
                    sum[i] += fine[dof] * c->weights[dof][block + i];
            for (int i = block; i < min_int(n, block + LANES); i++)
                coarse[space->cell_dofs[cell * n + i]] += sum[i - block];
        }
    vector_zero(space->dof_count - space->free_count, coarse + space->free_count);
}
