// A piecewise cubic is a column of 4n coefficients in the orthonormal Legendre basis of each cell.
#include "core/bound/beam.h"

#include "core/base/vector.h"
#include "core/bound/hermite_line.h"

#include <float.h>
#include <lapacke.h>

// The values or second derivatives of the splines of one parity: the n − 1 clamped ones, then two
// more.
static Matrix symmetric_splines(Pool *pool, int n, bool odd, const int table[4][4]) {
    Matrix functions = matrix_create(pool, 4 * n, n + 1);
    for (int dof = 0, column = n - 1; functions.mid && dof < 2 * (n / 2 + 1); dof++) {
        int vertex = dof / 2, kind = dof % 2, mirror = odd == kind ? 1 : -1;
        if (2 * vertex == n && mirror < 0)
            continue;
        for (int row = 0; row < 4 * n; row++) {
            int cell = row / 4, total = 0;
            for (int end = 0; end < 2; end++)
                total += ((cell + end == vertex) + mirror * (cell + end == n - vertex)) *
                         table[row % 4][2 * end + kind];
            double value = total / (HERMITE_DENOMINATOR * sqrt(2 * (row % 4) + 1));
            functions.mid[row * (n + 1) + column] = value;
            functions.radius[row * (n + 1) + column] = 2 * DBL_EPSILON * fabs(value);
        }
        column = (column + 1) % (n + 1);
    }
    return functions;
}

// Columns that are nearly orthonormal: the beam's modes, and then the two others. They need no
// accuracy, since whatever doubles they hold define the basis exactly.
static Matrix choose_basis(Pool *pool, Matrix values, Matrix curvatures) {
    int all = values.columns, n = all - 2;
    Matrix mass = matrix_product(pool, values, true, values),
           stiffness = matrix_product(pool, curvatures, true, curvatures);
    Matrix basis = matrix_create(pool, all, all);
    double *eigenvalues = NEW(pool, double, all);
    if (pool->failed)
        return (Matrix){0};
    vector_copy(all * all, mass.mid, mass.radius);
    pool->failed = LAPACKE_dsygv(LAPACK_ROW_MAJOR, 1, 'V', 'U', n, stiffness.mid, all, mass.radius,
                                 all, eigenvalues) != 0 ||
                   LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'U', all, mass.mid, all) != 0 ||
                   LAPACKE_dtrtri(LAPACK_ROW_MAJOR, 'U', 'N', all, mass.mid, all) != 0;
    for (int i = 0; i < all; i++)
        for (int j = 0; j < all; j++)
            basis.mid[i * all + j] = j >= n  ? (i <= j) * mass.mid[i * all + j]
                                     : i < n ? stiffness.mid[i * all + j]
                                             : 0;
    return basis;
}

// The coefficients, in the columns of `onto`, of the function whose products with them are given.
static Matrix coefficients(Pool *pool, Matrix onto, Matrix products) {
    return matrix_product(
        pool, matrix_inverse_near_identity(pool, matrix_product(pool, onto, true, onto)), false,
        products);
}

bool beam_create(Pool *pool, int n, double h, bool odd, Beam *beam, Fault *fault) {
    SCOPED Pool scratch = {0};
    Pool *s = &scratch;
    Matrix values = symmetric_splines(s, n, odd, HERMITE_VALUES),
           curvatures = symmetric_splines(s, n, odd, HERMITE_CURVATURES);
    Matrix basis = choose_basis(s, values, curvatures);
    Matrix all = matrix_product(s, values, false, basis),
           all_curvatures = matrix_product(s, curvatures, false, basis);
    all_curvatures = matrix_combination(s, 1 / (h * h), all_curvatures, 0, all_curvatures);

    Matrix f[FACTOR_COUNT];
    Matrix v = f[ITSELF] = matrix_columns(s, all, n - 1),
           curvature = f[CURVATURE] = matrix_columns(s, all_curvatures, n - 1);
    Matrix smoothed = coefficients(s, all, matrix_product(s, all, true, curvature));
    f[FOURTH] = matrix_product(s, v, false,
                               coefficients(s, v, matrix_product(s, curvature, true, curvature)));
    f[CLAMPED_CURVATURE] =
        matrix_product(s, v, false, coefficients(s, v, matrix_product(s, v, true, curvature)));
    f[SMOOTHED] = matrix_product(s, all, false, smoothed);
    f[ROUGHNESS] = matrix_combination(s, 1, curvature, -1, f[SMOOTHED]);
    f[EXCESS] =
        matrix_combination(s, 1, f[FOURTH], -1, matrix_product(s, all_curvatures, false, smoothed));
    if (pool_exhausted(s, fault))
        return false;
    beam->size = n - 1;
    for (int a = 0; a < FACTOR_COUNT; a++)
        for (int b = 0; b < FACTOR_COUNT; b++)
            beam->gram[a][b] = matrix_product(pool, f[a], true, f[b]);
    return !pool_exhausted(pool, fault);
}
