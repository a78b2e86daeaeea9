#include "core/algebra/ritz.h"

#include "core/base/vector.h"

#include <lapacke.h>

// The blocks of vectors that an indefinite pencil gathers before it starts anew from the best.
enum { MAX_BLOCKS = 6 };

// Replaces the `count` vectors of length n by their combinations in the columns of `mix`.
static void recombine(int n, int count, const double *mix, double *vectors, double *row) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < count; j++)
            row[j] = vectors[(size_t)j * n + i];
        for (int j = 0; j < count; j++)
            vectors[(size_t)j * n + i] = vector_dot(count, mix + j * count, row);
    }
}

// Solves the projected pencil, and leaves its vectors in `a`. If B is indefinite, the least
// positive λ are the least −1/(λ + shift) of −B against A + shift · B.
static bool solve_projected(Pencil pencil, int size, double *a, double *b, double *values) {
    for (int i = 0; pencil.indefinite && i < size * size; i++) {
        double definite = a[i] + pencil.shift * b[i];
        a[i] = -b[i];
        b[i] = definite;
    }
    return LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'U', size, a, size, b, size, values) == 0;
}

// The best `count` values of the accurate pencil in the span of `size` vectors, whose first become
// the best vectors. Leaves their residuals A x − λ B x.
static bool rayleigh_ritz(Pencil pencil, int size, int count, double *values, double *vectors,
                          double *residuals, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size;
    double *bx = NEW(&scratch, double, (size_t)n *size), *row = NEW(&scratch, double, size);
    double *a = NEW(&scratch, double, size *size), *b = NEW(&scratch, double, size *size);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (size_t j = 0; j < (size_t)size; j++) {
        if (!operator_apply(pencil.accurate, vectors + j * n, residuals + j * n, fault) ||
            !operator_apply(pencil.b, vectors + j * n, bx + j * n, fault))
            return false;
        for (size_t i = 0; i <= j; i++) {
            a[j * size + i] = vector_dot_pairwise(n, vectors + i * n, residuals + j * n);
            b[j * size + i] = vector_dot_pairwise(n, vectors + i * n, bx + j * n);
        }
    }
    if (!solve_projected(pencil, size, a, b, row) || (pencil.indefinite && !(row[count - 1] < 0)))
        return FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                    "Round-off merges the modes. Take a more even mesh.");
    vector_copy(count, row, values);
    for (int j = 0; pencil.indefinite && j < count; j++)
        vector_scale(size, 1 / sqrt(-values[j]), a + j * size);
    recombine(n, size, a, vectors, row);
    recombine(n, size, a, residuals, row);
    recombine(n, size, a, bx, row);
    for (size_t j = 0; j < (size_t)count; j++) {
        if (pencil.indefinite) // the quotient keeps its digits however small 1/λ is
            values[j] = greater(vector_dot_pairwise(n, vectors + j * n, residuals + j * n) /
                                    vector_dot_pairwise(n, vectors + j * n, bx + j * n),
                                j > 0 ? values[j - 1] : 0);
        vector_add(n, -values[j], bx + j * n, residuals + j * n);
    }
    return true;
}

// (A + shift · B) x
static bool apply_definite(Pencil pencil, const double *x, double *y, double *bx, Fault *fault) {
    if (!operator_apply(pencil.accurate, x, y, fault) || !operator_apply(pencil.b, x, bx, fault))
        return false;
    vector_add(pencil.b.size, pencil.shift, bx, y);
    return true;
}

// Appends the `count` steps that follow the `size` vectors, orthogonal to all in A + shift · B, as
// those are. Leaves out a step that brings nothing new.
static bool widen(Pencil pencil, int count, double *vectors, int *size, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size, end = *size + count;
    double *image = NEW(&scratch, double, n), *bx = NEW(&scratch, double, n);
    double *squares = NEW(&scratch, double, end);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int j = 0, kept = 0, old = *size; j < end; j++, *size = kept) {
        double *x = vectors + (size_t)j * n, first = 0;
        for (int passes = j < old ? 0 : 2;; passes--) {
            if (!apply_definite(pencil, x, image, bx, fault))
                return false;
            squares[kept] = vector_dot(n, x, image);
            first = greater(first, squares[kept]);
            if (passes == 0)
                break;
            for (size_t i = 0; i < (size_t)kept; i++)
                vector_add(n, -vector_dot(n, vectors + i * n, image) / squares[i], vectors + i * n,
                           x);
        }
        if (squares[kept] > 1e-12 * first)
            memmove(vectors + (size_t)kept++ * n, x, (size_t)n * sizeof *x);
    }
    return true;
}

// If round-off in the factor moved the values by δ, Rayleigh–Ritz leaves about δ². While that is
// too much, the vectors take a step of preconditioned inverse iteration. That would draw them to
// the negative λ of an indefinite pencil, so there the steps join the span instead (Davidson).
bool polish_modes(Pencil pencil, int count, double *values, double *vectors, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = pencil.b.size, size = count, room = pencil.indefinite ? MAX_BLOCKS * count : count;
    double *span = pencil.indefinite ? NEW(&scratch, double, (size_t)n *room) : vectors;
    double *residuals = NEW(&scratch, double, (size_t)n *room), *step = NEW(&scratch, double, n);
    double *before = NEW(&scratch, double, count);
    size_t bytes = (size_t)n * count * sizeof *vectors;
    if (pool_exhausted(&scratch, fault))
        return false;
    memmove(span, vectors, bytes);
    for (int round = 0; round < 30; round++) {
        vector_copy(count, values, before);
        if (!rayleigh_ritz(pencil, size, count, values, span, residuals, fault))
            return false;
        double change = 0;
        for (int j = 0; j < count; j++)
            change = greater(change,
                             fabs(values[j] - before[j]) / (values[j] + greater(0, pencil.shift)));
        if (change < (round == 0 ? 1e-5 : 1e-11)) {
            memmove(vectors, span, bytes);
            return true;
        }
        size = size + count > room ? count : size;
        for (size_t j = 0; j < (size_t)count; j++) {
            if (!operator_apply(pencil.inverse, residuals + j * n, step, fault))
                return false;
            if (pencil.indefinite)
                vector_copy(n, step, span + (size + j) * n);
            else
                vector_add(n, -1, step, span + j * n);
        }
        if (pencil.indefinite && !widen(pencil, count, span, &size, fault))
            return false;
    }
    return FAIL(
        fault, FAULT_NOT_CONVERGED, "/mesh",
        "Round-off keeps the eigenvalues from settling: some cells are too thin or too small "
        "beside the plate. Take a more even mesh.");
}
