#include "core/bound/spline_tables.h"

#include "core/base/vector.h"
#include "core/element/dubiner.h"
#include "core/integral/values.h"

#include <lapacke.h>

// The rows of a column-major matrix on the three nets: first one for each coefficient of the ring,
// then the conditions for a continuous value and slope across the inner edges.
static void write_conditions(const Bernstein *basis, int height, double *matrix) {
    int p = basis->degree, n = basis->size, row = 0;
    for (int third = 0; third < 3; third++)
        for (int i = 0; i < 2 * p - 2; i++)
            matrix[(third * n + (i < p ? basis->index[i][0] : basis->index[i - p + 1][1])) *
                       height +
                   row++] = 1;
    for (int third = 0; third < 3; third++)
        for (int j = 0; j <= p; j++) {
            double *own = matrix + third * n * height,
                   *before = matrix + (third + 2) % 3 * n * height;
            own[basis->index[0][j] * height + row] = 1;
            before[basis->index[p - j][j] * height + row++] = -1;
            if (j == p)
                continue;
            own[basis->index[0][j + 1] * height + row] = -3;
            own[basis->index[0][j] * height + row] = own[basis->index[1][j] * height + row] = 1;
            before[basis->index[p - j - 1][j] * height + row++] = 1;
        }
}

// By the singular value decomposition: the least solution for each unit ring, and the kernel.
static bool solve_conditions(SplineTables *tables, const Fit *fit, Fault *fault) {
    SCOPED Pool scratch = {0};
    int size = 3 * tables->basis.size, ring = fit->local_size - fit->inner_size,
        rank = size - fit->inner_size;
    int height = ring + 6 * tables->basis.degree + 3;
    double *matrix = NEW(&scratch, double, height *size), *singular = NEW(&scratch, double, size);
    double *left = NEW(&scratch, double, height *height),
           *right = NEW(&scratch, double, size *size);
    if (pool_exhausted(&scratch, fault))
        return false;
    write_conditions(&tables->basis, height, matrix);
    if (LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'A', height, size, matrix, height, singular, left, height,
                       right, size) != 0)
        return out_of_memory(fault);
    for (int at = 0; at < size; at++) {
        for (int i = 0; i < ring; i++)
            for (int r = 0; r < rank; r++)
                tables->nets[i * size + at] +=
                    right[at * size + r] * left[r * height + i] / singular[r];
        for (int i = 0; i < fit->inner_size; i++)
            tables->nets[(ring + i) * size + at] = right[at * size + rank + i];
    }
    return true;
}

static CellMap third_map(int third) {
    Point origin = reference_corner(TRIANGLE, third),
          a = minus(reference_corner(TRIANGLE, third + 1), origin);
    Point b = minus((Point){1.0 / 3, 1.0 / 3}, origin);
    return (CellMap){origin, {a, b}, {times(-3, turned(b)), times(3, turned(a))}, 1.0 / 6};
}

// The Hessian's coefficients on one third, scaled so that their squares sum to the mean over the
// whole. The functions' nets, `stride` apart, are on that third or, without `map`, on the whole.
static void project_hessians(const Bernstein *basis, const double *nets, int count, int stride,
                             const CellMap *map, int third, int p, double *hessians) {
    const CellMap whole = {.axis = {{1, 0}, {0, 1}}, .gradient = {{1, 0}, {0, 1}}},
                  place = third_map(third);
    int modes = net_size(TRIANGLE, p - 2);
    CellRule rule;
    cell_rule(TRIANGLE, 2 * (p - 2), &rule);
    double functions[(MAX_DEGREE - 1) * (MAX_DEGREE - 1)][MAX_NET],
        polynomials[COUNT_OF(functions)][MAX_NET];
    for (int q = 0; q < rule.count; q++) {
        bernstein_values(basis, map ? rule.point[q] : to_physical(&place, rule.point[q]),
                         functions[q]);
        dubiner_values(p - 2, rule.point[q], polynomials[q]);
    }
    for (int i = 0; i < count; i++) {
        Derivatives d;
        net_derivatives(basis, map ? map : &whole, nets + i * stride, &d);
        const double *parts[] = {d.xx, d.xy, d.yy};
        for (int q = 0; q < rule.count; q++)
            for (int a = 0; a < 3; a++)
                vector_add(modes,
                           rule.weight[q] / sqrt(3) *
                               vector_dot(basis->size, functions[q], parts[a]),
                           polynomials[q], hessians + (9 * i + 3 * a + third) * modes);
    }
}

bool spline_tables_create(Pool *pool, const Bernstein *whole, int p, SplineTables *tables, Fit *fit,
                          Fault *fault) {
    bernstein_init(&tables->basis, TRIANGLE, p);
    int n = tables->basis.size, inner_size = 3 * (p - 2) * (p - 3) / 2;
    *fit = (Fit){.modes = 3 * net_size(TRIANGLE, p - 2),
                 .local_size = 6 * p - 6 + inner_size,
                 .inner_size = inner_size};
    tables->nets = NEW(pool, double, fit->local_size * 3 * n);
    fit->reference = tables->hessians = NEW(pool, double, fit->local_size * 3 * fit->modes);
    tables->whole_hessians = NEW(pool, double, whole->size * 3 * fit->modes);
    double *units = NEW(pool, double, whole->size * whole->size);
    if (pool_exhausted(pool, fault) || !solve_conditions(tables, fit, fault))
        return false;
    for (int j = 0; j < whole->size; j++)
        units[j * whole->size + j] = 1;
    for (int third = 0; third < 3; third++) {
        CellMap map = third_map(third);
        project_hessians(&tables->basis, tables->nets + third * n, fit->local_size, 3 * n, &map,
                         third, p, tables->hessians);
        project_hessians(whole, units, whole->size, whole->size, NULL, third, p,
                         tables->whole_hessians);
    }
    CellMap equilateral = equilateral_map();
    Tensor unit[3];
    Metric metric;
    unit_hessians(&equilateral, unit);
    for (int i = 0; i < 9; i++)
        metric[i / 3][i % 3] = tensor_dot(unit[i / 3], unit[i % 3]);
    fit_orthogonalize(fit, metric, tables->hessians, tables->nets, 3 * n);
    return true;
}
