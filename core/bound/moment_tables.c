#include "core/base/vector.h"
#include "core/bound/moments.h"

#include <lapacke.h>

static Point side_vector(int side) {
    return minus(reference_corner(TRIANGLE, side + 1), reference_corner(TRIANGLE, side));
}

static void tabulate_hessians(MomentTables *t, const Bernstein *basis) {
    const CellMap reference = {.axis = {{1, 0}, {0, 1}}, .gradient = {{1, 0}, {0, 1}}};
    double nets[3 * MAX_TRIANGLE_NET][MAX_NET];
    for (int j = 0; j < basis->size; j++) {
        double unit[MAX_NET] = {0};
        unit[j] = 1;
        Derivatives d;
        net_derivatives(basis, &reference, unit, &d);
        const double *parts[] = {d.xx, d.xy, d.yy};
        for (int a = 0; a < 3; a++)
            vector_copy(basis->size, parts[a], nets[3 * j + a]);
    }
    dubiner_project(t->k - 2, basis, nets[0], 3 * basis->size, MAX_MOMENT_MODES, t->hessian[0][0]);
}

// The k polynomials of the highest degree are determined by their trace.
static bool tabulate_side(MomentTables *t, const Bernstein *basis, const LineRule *line, int s) {
    int k = t->k, pivots[MAX_DEGREE];
    double top[MAX_DEGREE * MAX_DEGREE], inverse[MAX_DEGREE * MAX_DEGREE] = {0};
    for (int q = 0; q < k; q++) {
        Point at = plus(reference_corner(TRIANGLE, s), times(line->point[q], side_vector(s)));
        bernstein_slopes(basis, at, side_vector(s + 1), t->across[s][q]);
        bernstein_slopes(basis, at, side_vector(s), t->along[s][q]);
        dubiner_values(k - 1, at, t->trace[s][q]);
        for (int i = 0; i < k; i++)
            top[i * k + q] = t->trace[s][q][t->low_modes + i];
        inverse[q * k + q] = 1;
    }
    bool ok = LAPACKE_dgesv(LAPACK_COL_MAJOR, k, k, top, k, pivots, inverse, k) == 0;
    for (int q = 0; q < k; q++)
        vector_copy(k, inverse + q * k, t->lift[s][q] + t->low_modes);
    return ok;
}

// With no normal moments, 4|T| b(σ, v) = −Σ_s mean(σ_s ∂_a∂_b v), where a and b are the other
// sides. The least such σ has degree k − 2; lifts then take its traces off.
static bool tabulate_carriers(MomentTables *t, Pool *scratch) {
    int rows = t->net_size - 3, columns = 3 * t->low_modes;
    double *b = NEW(scratch, double, rows *columns), *least = NEW(scratch, double, columns *rows);
    if (scratch->failed)
        return false;
    for (int j = 0; j < rows; j++) {
        least[j * columns + j] = 1;
        for (int i = 0; i < columns; i++) {
            int s = i / t->low_modes, mode = i % t->low_modes;
            Tensor h = {t->hessian[j + 3][0][mode], t->hessian[j + 3][1][mode],
                        t->hessian[j + 3][2][mode]};
            b[i * rows + j] = -tensor_along(h, side_vector(s + 1), side_vector(s + 2));
        }
    }
    if (LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', rows, columns, rows, b, rows, least, columns) != 0)
        return false;
    for (int j = 0; j < rows; j++)
        for (int s = 0; s < 3; s++) {
            double *component = t->carrier[j + 3] + s * t->modes;
            vector_copy(t->low_modes, least + j * columns + s * t->low_modes, component);
            for (int q = 0; q < t->k; q++)
                vector_add(t->modes, -vector_dot(t->low_modes, t->trace[s][q], component),
                           t->lift[s][q], component);
        }
    return true;
}

const MomentTables *moment_tables_create(Pool *pool, const Bernstein *basis, const LineRule *line,
                                         Fault *fault) {
    SCOPED Pool scratch = {0};
    MomentTables *t = NEW(pool, MomentTables, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    t->k = basis->degree;
    t->net_size = basis->size;
    t->modes = net_size(TRIANGLE, t->k - 1);
    t->low_modes = net_size(TRIANGLE, t->k - 2);
    tabulate_hessians(t, basis);
    bool ok = true;
    for (int s = 0; s < 3; s++)
        ok = ok && tabulate_side(t, basis, line, s);
    if (ok && tabulate_carriers(t, &scratch))
        return t;
    out_of_memory(fault); // the small systems are regular, so LAPACK's workspace was refused
    return NULL;
}
