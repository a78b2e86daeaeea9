#include "core/bound/matrix.h"

#include "core/base/geometry.h"

#include <cblas.h>
#include <float.h>

Matrix matrix_create(Pool *pool, int rows, int columns) {
    Matrix a = {rows, columns, NEW(pool, double, (size_t)rows *columns),
                NEW(pool, double, (size_t)rows *columns)};
    return pool->failed ? (Matrix){0} : a;
}

static void add_product(Matrix a, bool transposed, Matrix b, const double *left,
                        const double *right, double *out) {
    cblas_dgemm(CblasRowMajor, transposed ? CblasTrans : CblasNoTrans, CblasNoTrans,
                transposed ? a.columns : a.rows, b.columns, b.rows, 1, left, a.columns, right,
                b.columns, 1, out, b.columns);
}

// The most terms in one sum of a product with A. Adding a zero rounds nothing.
static int longest_sum(Matrix a, bool transposed) {
    if (transposed)
        return a.rows;
    int longest = 0;
    for (int i = 0; i < a.rows; i++) {
        int terms = 0;
        for (int at = i * a.columns; at < (i + 1) * a.columns; at++)
            terms += a.mid[at] != 0 || a.radius[at] != 0;
        longest = max_int(longest, terms);
    }
    return longest;
}

// The radius is |A|(γ|B| + rad B) + rad A (|B| + rad B).
Matrix matrix_product(Pool *pool, Matrix a, bool transposed, Matrix b) {
    SCOPED Pool scratch = {0};
    Matrix left = matrix_create(&scratch, a.rows, a.columns),
           right = matrix_create(&scratch, b.rows, b.columns);
    pool->failed |= !left.mid || !right.mid;
    Matrix c = matrix_create(pool, transposed ? a.columns : a.rows, b.columns);
    if (!left.mid || !right.mid || !c.mid)
        return c;
    double gamma = (longest_sum(a, transposed) + 2) * DBL_EPSILON;
    for (int i = 0; i < a.rows * a.columns; i++)
        left.mid[i] = fabs(a.mid[i]);
    for (int i = 0; i < b.rows * b.columns; i++) {
        right.mid[i] = gamma * fabs(b.mid[i]) + b.radius[i];
        right.radius[i] = fabs(b.mid[i]) + b.radius[i];
    }
    add_product(a, transposed, b, a.mid, b.mid, c.mid);
    add_product(a, transposed, b, left.mid, right.mid, c.radius);
    add_product(a, transposed, b, a.radius, right.radius, c.radius);
    for (int i = 0; i < c.rows * c.columns; i++)
        c.radius[i] *= 1 + 4 * gamma;
    return c;
}

Matrix matrix_combination(Pool *pool, double s, Matrix a, double t, Matrix b) {
    Matrix c = matrix_create(pool, a.rows, a.columns);
    for (int i = 0; i < c.rows * c.columns; i++) {
        c.mid[i] = s * a.mid[i] + t * b.mid[i];
        c.radius[i] = (fabs(s) * a.radius[i] + fabs(t) * b.radius[i]) * (1 + 32 * DBL_EPSILON) +
                      32 * DBL_EPSILON * (fabs(s * a.mid[i]) + fabs(t * b.mid[i]));
    }
    return c;
}

Matrix matrix_columns(Pool *pool, Matrix a, int count) {
    Matrix c = matrix_create(pool, a.rows, count);
    for (int i = 0; i < c.rows * c.columns; i++) {
        c.mid[i] = a.mid[i / count * a.columns + i % count];
        c.radius[i] = a.radius[i / count * a.columns + i % count];
    }
    return c;
}

// (I + E)⁻¹ = I − E + E²(I + E)⁻¹
Matrix matrix_inverse_near_identity(Pool *pool, Matrix a) {
    Matrix inverse = matrix_create(pool, a.rows, a.rows);
    int n = inverse.rows;
    double size = 0;
    for (int i = 0; i < n; i++) {
        double row = 0;
        for (int j = 0; j < n; j++)
            row += fabs(a.mid[i * n + j] - (i == j)) + a.radius[i * n + j];
        size = greater(size, 1.001 * row);
    }
    for (int i = 0; i < n * n; i++) {
        inverse.mid[i] = 2 * (i % (n + 1) == 0) - a.mid[i];
        inverse.radius[i] =
            size < 0.5 ? a.radius[i] + 2 * size * size + 2 * DBL_EPSILON * fabs(inverse.mid[i])
                       : INFINITY;
    }
    return inverse;
}
