// Take t a little under the last guess, and lift each guessed mode u_i below it by w_i to a little
// above it. Suppose that
//
//     A − t B + Σ w_i (B u_i)(B u_i)ᵀ   is positive definite.
//
// Let β be the greatest eigenvalue of the Gram matrix of the u_i in B, which is about 1. On the
// vectors that are B-orthogonal to the first j − 1 of them, the sum is at most β max_{i≥j} w_i · B.
// So by Courant and Fischer  λ_j ≥ t − β max_{i≥j} w_i,  whatever the u_i are.
//
// The matrix is full, but it is the Schur complement of the sparse one
//
//     ⎡ A − t B    B U W ⎤
//     ⎣ W Uᵀ B      −W   ⎦,
//
// so it is definite if that has no more eigenvalues ≤ 0 than −W has. One factorization tells.
#include "core/bound/least_eigenvalues.h"

#include "core/base/vector.h"
#include "core/bound/inertia.h"

#include <float.h>

enum { ATTEMPTS = 8 };

// These only choose what is tried; the proof does not rest on them.
static const double GAP = 1e-5;                            // between t and the last guess, relative
static const double GUESS_ERROR = 1e-10;                   // relative
static const double FIRST_MARGIN = 1.5, MARGIN_GROWTH = 8; // over the expected shift of a value
static const double FIRST_ROOM = 2 * DBL_EPSILON;          // for a row's error, over its size
static const double ROOM_PER_ERROR = 4;                    // once that error has been seen

// Bounds the rounding of vector_dot_pairwise: 128 terms in a row, and under 32 halvings.
static const double PAIRWISE_ROUNDING = 160 * DBL_EPSILON;

typedef struct {
    LowerPencil pencil;
    Guesses guesses;
    int size;
    double *images, *image_errors; // B u_i, and bounds on their rounding
    double *row_sizes;             // of |A| + t |B|, for any t that is tried
    double *room;                  // that each row leaves for the factorization's error
    double top, *lifts;            // t and w_i
    double *work;
} Proof;

// y = |A| |x|, where a NULL x stands for ones.
static void multiply_absolutely(const Sparse *matrix, const double *x, double *y) {
    vector_zero(matrix->size, y);
    for (int j = 0; j < matrix->size; j++)
        for (int at = matrix->start[j]; at < matrix->start[j + 1]; at++) {
            int i = matrix->row[at];
            y[i] += fabs(matrix->value[at] * (x ? x[j] : 1));
            if (i != j)
                y[j] += fabs(matrix->value[at] * (x ? x[i] : 1));
        }
}

static int longest_row(const Sparse *matrix, int *lengths) {
    int longest = 0;
    for (int j = 0; j < matrix->size; j++) {
        for (int at = matrix->start[j] + 1; at < matrix->start[j + 1]; at++)
            lengths[matrix->row[at]]++;
        longest = max_int(longest, lengths[j] + matrix->start[j + 1] - matrix->start[j]);
    }
    return longest;
}

static double last_guess(const Proof *p) {
    return p->guesses.values[p->guesses.count - 1];
}

static bool proof_create(Pool *pool, LowerPencil pencil, Guesses guesses, Proof *p, Fault *fault) {
    int n = pencil.mass->size;
    *p = (Proof){pencil,
                 guesses,
                 n,
                 .images = NEW(pool, double, (size_t)n *guesses.count),
                 .image_errors = NEW(pool, double, (size_t)n *guesses.count),
                 .row_sizes = NEW(pool, double, n),
                 .room = NEW(pool, double, n + guesses.count),
                 .lifts = NEW(pool, double, guesses.count),
                 .work = NEW(pool, double, n)};
    int *lengths = NEW(pool, int, n);
    if (pool_exhausted(pool, fault))
        return false;
    double gamma = (longest_row(pencil.mass, lengths) + 2) * DBL_EPSILON;
    for (size_t at = 0; at < (size_t)n * guesses.count; at += n) {
        sparse_multiply(pencil.mass, guesses.vectors + at, p->images + at);
        multiply_absolutely(pencil.mass, guesses.vectors + at, p->image_errors + at);
        vector_scale(n, gamma, p->image_errors + at);
    }
    multiply_absolutely(pencil.stiffness, NULL, p->row_sizes);
    multiply_absolutely(pencil.mass, NULL, p->work);
    vector_add(n, last_guess(p), p->work, p->row_sizes);
    return true;
}

// β, by Gershgorin.
static double gram_norm(const Proof *p) {
    size_t n = (size_t)p->size;
    double greatest = 0;
    for (int i = 0; i < p->guesses.count; i++) {
        const double *image = p->images + i * n, *error = p->image_errors + i * n;
        double sum = 0;
        for (int l = 0; l < p->guesses.count; l++) {
            const double *u = p->guesses.vectors + l * n;
            double radius = 0;
            for (size_t r = 0; r < n; r++)
                radius += fabs(u[r]) * (error[r] + PAIRWISE_ROUNDING * fabs(image[r]));
            sum += fabs(vector_dot_pairwise(p->size, u, image)) + radius;
        }
        greatest = greater(greatest, sum);
    }
    return greatest * (1 + (p->guesses.count + 2) * DBL_EPSILON);
}

// What comes off a diagonal entry of A − t B: for A's error, for the rounding of that difference,
// and for the factorization's error.
static double discount(const Proof *p, int row) {
    double known = p->pencil.slack[row] + p->room[row];
    return known * (1 + 8 * DBL_EPSILON) + 2 * DBL_EPSILON * p->row_sizes[row];
}

// Guess i, less `margin` times what its own error and the discounts may take from it.
static double lowered_guess(const Proof *p, int i, double margin) {
    const double *u = p->guesses.vectors + (size_t)i * p->size;
    double value = p->guesses.values[i];
    double shift = GUESS_ERROR * value + PAIRWISE_ROUNDING * last_guess(p);
    for (int row = 0; row < p->size; row++)
        p->work[row] = discount(p, row) * u[row];
    for (int l = 0; l < p->guesses.count; l++)
        shift += fabs(vector_dot(p->size, p->work, p->guesses.vectors + (size_t)l * p->size));
    return value - margin * shift;
}

static void choose_lifts(Proof *p, double margin) {
    int last = p->guesses.count - 1;
    p->top = lowered_guess(p, last, margin) - margin * GAP * last_guess(p);
    for (int i = 0; i <= last; i++)
        p->lifts[i] = greater(0, p->top - lowered_guess(p, i, margin));
}

// A − t B, with `border` more rows of zeros. Those are the last entries of every column.
static Sparse *bordered(Pool *pool, const Proof *p, int border, Fault *fault) {
    const Sparse *a = p->pencil.stiffness, *b = p->pencil.mass;
    size_t entries = (size_t)a->start[a->size] + (size_t)border * (a->size + 1);
    Sparse m = {a->size + border, NEW(pool, int, a->size + border + 1), NEW(pool, int, entries),
                NEW(pool, double, entries), a->cliques};
    Sparse *kept = pool_copy(pool, &m, 1, sizeof m);
    if (pool_exhausted(pool, fault))
        return NULL;
    int to = 0;
    for (int j = 0; j < a->size; m.start[++j] = to) {
        for (int at = a->start[j]; at < a->start[j + 1]; at++, to++) {
            m.row[to] = a->row[at];
            m.value[to] = a->value[at] - p->top * b->value[at];
        }
        for (int i = 0; i < border; i++)
            m.row[to++] = a->size + i;
    }
    for (int j = a->size; j < m.size; m.start[++j] = to)
        m.row[to++] = j;
    return kept;
}

// Fills the border's row of mode i, and adds the rounding of its entries to `errors`, by rows. The
// row is scaled exactly, by a power of two, so that its unknown is as large as the others. A mode
// without a lift has −1 on the diagonal alone.
static void fill_border(const Proof *p, int i, Sparse *m, double *errors) {
    size_t first = (size_t)i * p->size;
    int own = p->size + i, from_end = m->size - own;
    double scale = exp2(-logb(vector_peak(p->size, p->guesses.vectors + first)));
    double weight = p->lifts[i] * scale;
    for (int j = 0; j < p->size; j++) {
        double error = weight * p->image_errors[first + j];
        m->value[m->start[j + 1] - from_end] = weight * p->images[first + j];
        errors[j] += error;
        errors[own] += error;
    }
    m->value[m->start[own]] = p->lifts[i] > 0 ? -weight * scale : -1;
}

// Lowers the diagonal so far that the exact matrix is at least this one plus diag(room).
static void lower_diagonal(Proof *p, const double *errors, Sparse *m) {
    for (int j = 0; j < m->size; j++) {
        double *entry = &m->value[m->start[j]];
        double off = 2 * errors[j] + (j < p->size ? discount(p, j) : 2 * p->room[j]);
        *entry = nextafter(*entry - off, -INFINITY);
    }
}

typedef enum { DEFINITE, TOO_LITTLE_ROOM, NOT_DEFINITE } Verdict;

// Widens the room to what the factorization turned out to need.
static bool try_lifts(Proof *p, Verdict *verdict, Fault *fault) {
    SCOPED Pool scratch = {0};
    int border = p->guesses.count, count;
    double *errors = NEW(&scratch, double, p->size + border);
    Sparse *m = bordered(&scratch, p, border, fault);
    if (!m)
        return false;
    for (int i = 0; i < border; i++)
        fill_border(p, i, m, errors);
    lower_diagonal(p, errors, m);
    if (!bound_inertia(m, border, &count, errors, fault))
        return false;
    bool fits = true;
    for (int j = 0; j < m->size; j++) {
        fits &= errors[j] <= p->room[j];
        double least = j < p->size ? FIRST_ROOM * p->row_sizes[j] : 0;
        p->room[j] = greater(p->room[j], least + ROOM_PER_ERROR * errors[j]);
    }
    *verdict = count > border ? NOT_DEFINITE : fits ? DEFINITE : TOO_LITTLE_ROOM;
    return true;
}

// t − β max_{i≥j} w_i, rounded down.
static void conclude(const Proof *p, double *lower) {
    double beta = gram_norm(p) * (1 + 2 * DBL_EPSILON), lift = 0;
    for (int j = p->guesses.count - 1; j >= 0; j--) {
        lift = greater(lift, p->lifts[j]);
        lower[j] = greater(0, (p->top - beta * lift) * (1 - 2 * DBL_EPSILON));
    }
}

bool bound_least_eigenvalues(LowerPencil pencil, Guesses guesses, double *lower, bool *proved,
                             Fault *fault) {
    SCOPED Pool scratch = {0};
    Proof p;
    if (!proof_create(&scratch, pencil, guesses, &p, fault))
        return false;
    vector_add(p.size, FIRST_ROOM, p.row_sizes, p.room);
    vector_zero(guesses.count, lower);
    *proved = last_guess(&p) <= 0; // as A is semidefinite
    double margin = FIRST_MARGIN;
    for (int attempt = 0; attempt < ATTEMPTS && !*proved; attempt++) {
        Verdict verdict;
        choose_lifts(&p, margin);
        if (!(p.top > 0))
            break;
        if (!try_lifts(&p, &verdict, fault))
            return false;
        if (verdict == NOT_DEFINITE)
            margin *= MARGIN_GROWTH;
        *proved = verdict == DEFINITE;
        if (*proved)
            conclude(&p, lower);
    }
    return true;
}
