// A factorization without pivoting may be unstable, so it is checked afterwards: A = L D Lᵀ + E.
// With the row sums e of |E|, E + diag(e) is positive semidefinite (Gershgorin). So A + diag(e) is
// at least L D Lᵀ, whose eigenvalues have the signs of D (Sylvester).
#include "core/bound/inertia.h"

#include "core/algebra/cholesky.h"

#include <float.h>

enum { NONE = -1 };

// Covers the rounding of sums of positive terms, however long.
static const double ROUNDED_UP = 1.001;

// Forms L D Lᵀ column by column. Each earlier column waits in the list of its next row.
typedef struct {
    Ldl ldl;
    int *first, *next;   // the lists
    int64_t *at;         // of each column's next entry
    long double *column; // zero between columns
} Product;

static double pivot(const Ldl *ldl, int k) {
    return ldl->value[ldl->start[k]];
}

static int64_t column_end(const Ldl *ldl, int k) {
    return ldl->start[k] + ldl->length[k];
}

static void advance(Product *p, int k) {
    if (++p->at[k] == column_end(&p->ldl, k))
        return;
    int64_t row = p->ldl.row[p->at[k]];
    p->next[k] = p->first[row];
    p->first[row] = k;
}

// column += factor · L(:, k), from the entry `from` down.
static void add_column(Product *p, int k, int64_t from, long double factor) {
    for (int64_t at = from, end = column_end(&p->ldl, k); at < end; at++)
        p->column[p->ldl.row[at]] += factor * p->ldl.value[at];
}

// column = Σ_k L(j:, k) D(k) L(j, k)
static void form_column(Product *p, int j) {
    const Ldl *ldl = &p->ldl;
    p->column[j] = pivot(ldl, j);
    add_column(p, j, ldl->start[j] + 1, pivot(ldl, j));
    for (int k = p->first[j], following; k != NONE; k = following) {
        following = p->next[k];
        add_column(p, k, p->at[k], (long double)pivot(ldl, k) * ldl->value[p->at[k]]);
        advance(p, k);
    }
    p->at[j] = ldl->start[j];
    advance(p, j);
}

static double entry_of(const Sparse *matrix, int i, int j) {
    int row = max_int(i, j), column = min_int(i, j);
    for (int at = matrix->start[column]; at < matrix->start[column + 1]; at++)
        if (matrix->row[at] >= row)
            return matrix->row[at] == row ? matrix->value[at] : 0;
    return 0;
}

// Adds column j of |E| to the row sums. L has an entry wherever A or the product has one.
static void add_residuals(Product *p, const Sparse *matrix, int j, double *error) {
    const Ldl *ldl = &p->ldl;
    int column = (int)ldl->order[j];
    for (int64_t at = ldl->start[j]; at < column_end(ldl, j); at++) {
        int64_t i = ldl->row[at];
        int row = (int)ldl->order[i];
        double residual = (double)fabsl(entry_of(matrix, row, column) - p->column[i]);
        p->column[i] = 0;
        error[row] += residual;
        if (row != column)
            error[column] += residual;
    }
}

// The product's own rounding is at most γ |L||D||Lᵀ|, where γ grows with the terms in a row of L.
static bool add_rounding(const Ldl *ldl, int size, double *error, Fault *fault) {
    SCOPED Pool scratch = {0};
    double *sums = NEW(&scratch, double, size);
    int *terms = NEW(&scratch, int, size);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int k = 0; k < size; k++) {
        double weight = 1;
        for (int64_t at = ldl->start[k] + 1; at < column_end(ldl, k); at++)
            weight += fabs(ldl->value[at]);
        weight *= fabs(pivot(ldl, k));
        for (int64_t at = ldl->start[k] + 1; at < column_end(ldl, k); at++) {
            sums[ldl->row[at]] += fabs(ldl->value[at]) * weight;
            terms[ldl->row[at]]++;
        }
        double gamma = (terms[k] + 3) * (double)LDBL_EPSILON / 2;
        error[ldl->order[k]] += gamma * (sums[k] + weight);
    }
    return true;
}

bool bound_inertia(const Sparse *matrix, int border, int *count, double *error, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = matrix->size;
    Product p = {.first = NEW(&scratch, int, n),
                 .next = NEW(&scratch, int, n),
                 .at = NEW(&scratch, int64_t, n),
                 .column = NEW(&scratch, long double, n)};
    if (pool_exhausted(&scratch, fault) || !ldl_factor(&scratch, matrix, border, &p.ldl, fault))
        return false;
    *count = 0;
    for (int j = 0; j < n; j++) {
        *count += !(pivot(&p.ldl, j) > 0);
        p.first[j] = NONE;
        error[j] = 0;
    }
    for (int j = 0; j < n; j++) {
        form_column(&p, j);
        add_residuals(&p, matrix, j, error);
    }
    if (!add_rounding(&p.ldl, n, error, fault))
        return false;
    for (int j = 0; j < n; j++)
        error[j] *= ROUNDED_UP;
    return true;
}
