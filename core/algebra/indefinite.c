// The least positive λ of A x = λ B x where B is not definite.
//
// With A − σB = G Gᵀ, the symmetric G⁻¹ B G⁻ᵀ has the eigenvalues μ = 1/(λ − σ). The wanted ones
// are the greatest, and those of negative λ lie above −1/σ. Lanczos finds them unless they are too
// few, or lost in the crowd about 0. Then they are counted by Sylvester's law, and found slice by
// slice.
#include "core/algebra/pencil.h"
#include "core/algebra/spectrum.h"
#include "core/base/vector.h"

static const double HORIZON = 1e15; // a λ this many times the least |λ| counts as ∞
static const double NOISE = 1e-14;  // in B's entries, relative
static const double WIDEST = 1e6;   // ratio of the μ that one run of Lanczos is trusted with
static const double SLICE = 8;      // the ratio of a slice's ends
enum { PATIENCE = 40 };             // restarts, before slices are the cheaper way

typedef struct {
    const Sparse *a, *b;
    double *noise; // a diagonal that exceeds the round-off in B
    double least;  // about the least |λ|
    double below;  // a little below the least positive λ
    double shift;  // σ
    Cholesky *factor;
    double unit, lift; // Lanczos sees unit · μ + lift
    double *scratch;
    int solves;
} Search;

static bool apply_identity(void *search, const double *x, double *y, Fault *fault) {
    vector_copy(((Search *)search)->a->size, x, y);
    return true;
}

static bool apply_reduced(void *search, const double *x, double *y, Fault *fault) {
    Search *s = search;
    int n = s->a->size;
    vector_copy(n, x, s->scratch);
    if (!cholesky_backward(s->factor, s->scratch, fault))
        return false;
    sparse_multiply(s->b, s->scratch, y);
    if (!cholesky_forward(s->factor, y, fault))
        return false;
    vector_scale(n, s->unit, y);
    vector_add(n, s->lift, x, y);
    s->solves++;
    return true;
}

static Pencil reduced(Search *s) {
    return (Pencil){{s->a->size, apply_reduced, s}, .b = {s->a->size, apply_identity, s}};
}

// Gershgorin's bound, with the unknowns scaled by A's diagonal.
static void bound_noise(Search *s) {
    const Sparse *a = s->a, *b = s->b;
    for (int j = 0; j < b->size; j++)
        for (int at = b->start[j]; at < b->start[j + 1]; at++) {
            int i = b->row[at];
            double ratio = sqrt(a->value[a->start[i]] / a->value[a->start[j]]);
            s->noise[i] += NOISE * fabs(b->value[at]) * ratio;
            s->noise[j] += NOISE * fabs(b->value[at]) / ratio;
        }
}

// A − τB. A `wary` one takes the noise from B, so that round-off makes no positive λ.
static Sparse *shifted(Pool *pool, const Search *s, double tau, bool wary, Fault *fault) {
    Sparse *matrix = sparse_leading(pool, s->a, s->a->size, fault);
    if (!matrix)
        return NULL;
    sparse_add_matrix(matrix, -tau, s->b);
    for (int j = 0; wary && j < matrix->size; j++)
        matrix->value[matrix->start[j]] += tau * s->noise[j];
    return matrix;
}

static bool is_below_all(const Search *s, double tau, bool *below, Fault *fault) {
    SCOPED Pool scratch = {0};
    Fault trial = {0};
    const Sparse *matrix = shifted(&scratch, s, tau, true, &trial);
    *below = matrix && cholesky_factor(&scratch, matrix, &trial);
    if (*below || trial.kind == FAULT_NOT_POSITIVE_DEFINITE)
        return true;
    *fault = trial;
    return false;
}

static bool hidden(Fault *fault) {
    return FAIL(fault, FAULT_NOT_CONVERGED, "/equation",
                "Round-off hides the positive eigenvalues. Ask for fewer, or take a more even mesh "
                "that is finer where the plate is compressed.");
}

// Sets `least` by a few powers, and `top` to a lower bound of the greatest least/λ.
static bool survey(Search *s, double *top, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = s->a->size;
    double *x = NEW(&scratch, double, n), *y = NEW(&scratch, double, n);
    if (pool_exhausted(&scratch, fault))
        return false;
    fill_start(n, 0, x);
    for (int power = 0; power < 4; power++) {
        if (!apply_reduced(s, x, y, fault))
            return false;
        double peak = vector_peak(n, y);
        if (peak == 0) {
            s->least = INFINITY;
            return true;
        }
        vector_scale(n, 1 / peak, y);
        s->least = sqrt(vector_dot(n, x, x) / vector_dot(n, y, y)) / peak;
        vector_copy(n, y, x);
    }
    s->unit = s->least;
    s->lift = 2; // so that the tolerance is absolute
    if (!greatest_eigenvalues(reduced(s).inverse, reduced(s).b,
                              (Lanczos){.count = 1, .tolerance = 0.05, .kept = 8}, top, NULL,
                              fault))
        return false;
    *top -= s->lift;
    s->lift = 0;
    return true;
}

// Raises `below` to within a factor of 8 of the least positive λ, by bisection; to ∞ if there is
// none.
static bool bracket(Search *s, double top, Fault *fault) {
    double low = 2 * s->below, high = s->least * (top > 1e-3 ? 1 / top : HORIZON);
    bool below = false;
    if (top <= 1e-3 && !is_below_all(s, high, &below, fault))
        return false;
    if (below)
        low = INFINITY;
    while (high > 4 * low) {
        double middle = sqrt(low) * sqrt(high);
        if (!is_below_all(s, middle, &below, fault))
            return false;
        *(below ? &low : &high) = middle;
    }
    s->below = low / 2;
    return true;
}

// Factors A − σB, with σ = 0 unless the negative λ dominate.
static bool choose_shift(Pool *pool, Search *s, Fault *fault) {
    SCOPED Pool scratch = {0};
    double top = 0;
    s->factor = cholesky_factor(&scratch, s->a, fault);
    if (!s->factor || !survey(s, &top, fault))
        return false;
    bound_noise(s);
    s->below = s->least / greater(top, 1) / 4;
    if (top > 0.15 || isinf(s->below)) {
        pool_adopt(pool, &scratch);
        return true;
    }
    pool_free(&scratch);
    if (!bracket(s, top, fault))
        return false;
    if (isinf(s->below))
        return true;
    s->shift = s->unit = s->below;
    const Sparse *matrix = shifted(&scratch, s, s->shift, false, fault);
    s->factor = matrix ? cholesky_factor(pool, matrix, fault) : NULL;
    return s->factor || (fault->kind == FAULT_NOT_POSITIVE_DEFINITE && hidden(fault));
}

// Leaves `found` at 0 if one run of Lanczos does not get them all.
static bool find_at_once(Search *s, int count, double *values, double *vectors, int *found,
                         Fault *fault) {
    Fault trial = {0};
    int products = 0;
    if (!greatest_modes(reduced(s), 1, PATIENCE, count, values, vectors, &products, &trial)) {
        if (trial.kind != FAULT_NOT_CONVERGED)
            *fault = trial;
        return trial.kind == FAULT_NOT_CONVERGED;
    }
    if (!(values[0] > 0 && values[count - 1] > values[0] / WIDEST))
        return true;
    for (int j = 0; j < count; j++) {
        values[j] = s->shift + s->unit / values[j];
        if (!cholesky_backward(s->factor, vectors + (size_t)j * s->a->size, fault))
            return false;
    }
    *found = count;
    return true;
}

// A − τB has a negative pivot for each λ in (0, τ).
static bool count_below(Pool *pool, const Search *s, double tau, int *count, Operator *inverse,
                        Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *matrix = shifted(&scratch, s, tau, true, fault);
    Ldl ldl;
    if (!matrix || !ldl_factor(pool, matrix, 0, &ldl, fault))
        return false;
    *count = 0;
    for (int j = 0; j < matrix->size; j++)
        *count += ldl.value[ldl.start[j]] < 0;
    *inverse = factor_operator(ldl.solver, matrix->size);
    return true;
}

// The next λ above τ give the greatest eigenvalues λ/(λ − τ) of (A − τB)⁻¹ A.
static bool find_in_slice(Search *s, Operator inverse, double tau, int count, double *values,
                          double *vectors, Fault *fault) {
    Pencil pencil = {inverse, .b = matrix_operator(s->a)};
    if (!greatest_modes(pencil, 1, 0, count, values, vectors, &s->solves, fault))
        return false;
    for (int j = 0; j < count; j++) {
        values[j] *= tau / (values[j] - 1);
        if (!(values[j] >= tau && values[j] < 1.01 * SLICE * tau))
            return hidden(fault);
    }
    return true;
}

static bool find_by_slices(Search *s, int count, double *values, double *vectors, int *found,
                           Fault *fault) {
    SCOPED Pool lower = {0};
    double end = lesser(s->least * HORIZON, s->below / LEAST_RATIO), tau = s->below;
    Operator inverse, next;
    int all, reached;
    if (!count_below(&lower, s, end, &all, &inverse, fault))
        return false;
    pool_free(&lower);
    if (!count_below(&lower, s, tau, &reached, &inverse, fault))
        return false;
    if (reached > 0 || all == 0)
        return hidden(fault);
    for (count = min_int(count, all); *found < count; tau *= SLICE) {
        SCOPED Pool upper = {0};
        if (!count_below(&upper, s, SLICE * tau, &reached, &next, fault))
            return false;
        if (reached < *found || tau > end)
            return hidden(fault);
        reached = min_int(reached, count);
        if (reached > *found && !find_in_slice(s, inverse, tau, reached - *found, values + *found,
                                               vectors + (size_t)*found * s->a->size, fault))
            return false;
        *found = reached;
        inverse = next;
        pool_free(&lower);
        pool_adopt(&lower, &upper);
    }
    return true;
}

bool least_positive_modes(const Sparse *a, const Sparse *b, Operator accurate, int count,
                          double *values, double *vectors, int *found, int *solves, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = a->size;
    Search s = {a, b, NEW(&scratch, double, n), .unit = 1, .scratch = NEW(&scratch, double, n)};
    *found = 0;
    count = min_int(count, n);
    if (pool_exhausted(&scratch, fault) || !choose_shift(&scratch, &s, fault))
        return false;
    if (isfinite(s.below) &&
        (!find_at_once(&s, count, values, vectors, found, fault) ||
         (*found == 0 && !find_by_slices(&s, count, values, vectors, found, fault))))
        return false;
    *solves = s.solves;
    for (size_t j = 0; j < (size_t)*found; j++) {
        sparse_multiply(b, vectors + j * n, s.scratch);
        double work = vector_dot_pairwise(n, vectors + j * n, s.scratch);
        if (!(work > 0))
            return hidden(fault);
        vector_scale(n, 1 / sqrt(work), vectors + j * n);
    }
    Pencil pencil = {factor_operator(s.factor, n), matrix_operator(b), -s.shift, accurate,
                     .indefinite = true};
    return *found == 0 || !accurate.apply || polish_modes(pencil, *found, values, vectors, fault);
}
