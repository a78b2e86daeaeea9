// X and Y are the greatest ‖Bv‖/‖Av‖ over the clamped splines v, where Av = g and Bv is Δv − w or
// g − Δw. All three are sums of tensor products of a beam's factors, and the four parities of v do
// not meet. An iteration finds the ratio; a Cholesky factorization of t²AᵀA − BᵀB then proves that
// t, a little above it, is a bound (Rump, Verification of positive definiteness).
#include "core/base/vector.h"
#include "core/bound/beam.h"
#include "core/bound/nakao.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <stdio.h>

enum {
    MOST_SUMMANDS = 5,
    MOST_PRODUCTS = 5 * 5 + 3 * 3
}; // the squares of a misfit and of the load

typedef struct {
    int count;
    struct {
        double weight;
        Factor x, y;
    } terms[MOST_SUMMANDS];
} TensorSum;

static const TensorSum LOAD = {
    3, {{1, FOURTH, ITSELF}, {2, CLAMPED_CURVATURE, CLAMPED_CURVATURE}, {1, ITSELF, FOURTH}}};
static const TensorSum MISFITS[2] = {
    {2, {{1, ROUGHNESS, ITSELF}, {1, ITSELF, ROUGHNESS}}},
    {5,
     {{1, EXCESS, ITSELF},
      {1, ITSELF, EXCESS},
      {2, CLAMPED_CURVATURE, CLAMPED_CURVATURE},
      {-1, SMOOTHED, CURVATURE},
      {-1, CURVATURE, SMOOTHED}}},
};

// Σ weight · x ⊗ y, between two scalings by 1/(λ_i + λ_j) that make it well conditioned.
typedef struct {
    int count;
    double weight[MOST_PRODUCTS];
    Matrix x[MOST_PRODUCTS], y[MOST_PRODUCTS];
} TensorForm;

typedef struct {
    const Beam *x, *y;
    int size;
    double *scale, *scaled, *half;
} Parity;

static void add_square(TensorForm *form, const Parity *p, double factor, const TensorSum *sum) {
    for (int a = 0; a < sum->count; a++)
        for (int b = 0; b < sum->count; b++, form->count++) {
            form->weight[form->count] = factor * sum->terms[a].weight * sum->terms[b].weight;
            form->x[form->count] = p->x->gram[sum->terms[a].x][sum->terms[b].x];
            form->y[form->count] = p->y->gram[sum->terms[a].y][sum->terms[b].y];
        }
}

// out += weight · X · scaled · Yᵀ
static void add_term(const Parity *p, double weight, const double *x, const double *y,
                     double *out) {
    int m = p->x->size, n = p->y->size;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, m, 1, x, m, p->scaled, n, 0,
                p->half, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, n, n, weight, p->half, n, y, n, 1, out,
                n);
}

static void apply_form(const Parity *p, const TensorForm *form, const double *v, double *out) {
    for (int i = 0; i < p->size; i++)
        p->scaled[i] = p->scale[i] * v[i];
    vector_zero(p->size, out);
    for (int t = 0; t < form->count; t++)
        add_term(p, form->weight[t], form->x[t].mid, form->y[t].mid, out);
    for (int i = 0; i < p->size; i++)
        out[i] *= p->scale[i];
}

// The greatest ratio of two forms, from below: each step takes the best of the iterate, its
// residual and the last step (Knyazev's LOBPCG). `work` is nine zero vectors: those three, and both
// forms of them.
static double greatest_ratio(const Parity *p, const TensorForm forms[2], double *work) {
    int n = p->size;
    double *v[3][3], ratio = 0, earlier = 0;
    for (int i = 0; i < 9; i++)
        v[i / 3][i % 3] = work + (size_t)i * n;
    for (int i = 0; i < n; i++)
        v[0][0][i] = 1 + sin(1.0 * i * i);
    for (int step = 0; step < 1000; step++) {
        int count = min_int(step + 1, min_int(3, n)), fresh = step > 0;
        for (int i = 0; fresh && i < n; i++)
            v[0][1][i] = v[1][0][i] - ratio * v[2][0][i];
        double small[2][9], values[3];
        for (int f = 0; f < 2; f++) {
            apply_form(p, &forms[f], v[0][fresh], v[f + 1][fresh]);
            for (int i = 0; i < count * count; i++)
                small[f][i] = vector_dot(n, v[0][i / count], v[f + 1][i % count]);
        }
        if (LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'U', count, small[0], count, small[1], count,
                          values) != 0)
            break; // the residual is nothing new
        const double *best = small[0] + (count - 1) * count;
        for (int f = 0; f < 3; f++)
            for (int i = 0; i < n; i++) {
                v[f][2][i] =
                    (count > 1 ? best[1] * v[f][1][i] : 0) + (count > 2 ? best[2] * v[f][2][i] : 0);
                v[f][0][i] = best[0] * v[f][0][i] + v[f][2][i];
            }
        double before = ratio;
        ratio = values[count - 1];
        if (step > 0 &&
            (ratio < before * (1 + 1e-12) || (step % 10 == 0 && ratio < earlier * (1 + 2e-5))))
            break;
        earlier = step % 10 == 0 ? ratio : earlier;
    }
    return sqrt(ratio);
}

// A bound on the 2-norm of what the radii, and the rounding of the sum, can change in the scaled
// form.
static double uncertainty(Pool *pool, const Parity *p, const TensorForm *form) {
    Matrix x = matrix_create(pool, p->x->size, p->x->size),
           y = matrix_create(pool, p->y->size, p->y->size);
    double *sums = NEW(pool, double, p->size), worst = 0,
           gamma = 2 * (form->count + 8) * DBL_EPSILON;
    vector_copy(p->size, p->scale, p->scaled);
    for (int t = 0; t < form->count && !pool->failed; t++) {
        for (int i = 0; i < x.rows * x.rows; i++) {
            x.mid[i] = fabs(form->x[t].mid[i]);
            x.radius[i] = form->x[t].radius[i] + gamma * x.mid[i];
        }
        for (int i = 0; i < y.rows * y.rows; i++)
            y.mid[i] = fabs(form->y[t].mid[i]) + form->y[t].radius[i];
        add_term(p, fabs(form->weight[t]), x.radius, y.mid, sums);
        add_term(p, fabs(form->weight[t]), x.mid, form->y[t].radius, sums);
    }
    for (int i = 0; i < p->size && !pool->failed; i++)
        worst = sums[i] * p->scale[i] <= worst ? worst : sums[i] * p->scale[i];
    return 2 * worst; // the triangle that is factored has rows of one side and columns of the other
}

// If Cholesky's algorithm ends on the matrix less c·I, with c above γ_{n+1}·trace, it is positive
// definite.
static bool is_positive_definite(const Parity *p, const TensorForm *form) {
    SCOPED Pool scratch = {0};
    size_t size = (size_t)p->size;
    int m = p->x->size, n = p->y->size;
    double shift = uncertainty(&scratch, p, form), trace = 0,
           *matrix = NEW(&scratch, double, size *size);
    if (scratch.failed || !isfinite(shift))
        return false;
    for (size_t row = 0; row < size; row++) {
        double *entries = matrix + row * size;
        for (int k = (int)row / n; k < m; k++)
            for (int t = 0; t < form->count; t++)
                vector_add(n, form->weight[t] * form->x[t].mid[row / n * m + k],
                           form->y[t].mid + row % n * n, entries + k * n);
        for (size_t column = row; column < size; column++)
            entries[column] *= p->scale[row] * p->scale[column];
        trace += fabs(entries[row]);
    }
    for (size_t row = 0; row < size; row++)
        matrix[row * size + row] -= shift + 2 * (p->size + 2) * DBL_EPSILON * trace;
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', p->size, matrix, p->size) == 0;
}

static bool parity_create(Pool *pool, const Beam *x, const Beam *y, Parity *p, Fault *fault) {
    int size = x->size * y->size;
    *p = (Parity){
        x, y, size, NEW(pool, double, size), NEW(pool, double, size), NEW(pool, double, size)};
    for (int i = 0; p->scale && i < size; i++)
        p->scale[i] = 1 / (x->gram[CURVATURE][CURVATURE].mid[i / y->size * (x->size + 1)] +
                           y->gram[CURVATURE][CURVATURE].mid[i % y->size * (y->size + 1)]);
    return !pool_exhausted(pool, fault);
}

// Raises `*norm` to a proved bound if it can.
static bool prove(const Parity *parities, int count, const TensorSum *misfit, double *norm) {
    const double margins[] = {1.001, 1.005, 1.015, 1.05};
    int proved = 0;
    for (int attempt = 0; attempt < COUNT_OF(margins); attempt++) {
        double t = margins[attempt] * *norm;
        for (; proved < count; proved++) {
            TensorForm form = {0};
            add_square(&form, &parities[proved], t * t, &LOAD);
            add_square(&form, &parities[proved], -1, misfit);
            if (!is_positive_definite(&parities[proved], &form))
                break;
        }
        if (proved == count) {
            *norm = t * (1 + 1e-12);
            return true;
        }
    }
    return false;
}

// For cells whose longer side is 1.
static bool compute(const int cells[2], const double h[2], NakaoConstants *constants,
                    Fault *fault) {
    SCOPED Pool pool = {0};
    bool square_grid = cells[0] == cells[1] && h[0] == h[1];
    int count = square_grid ? 3 : 4; // there, even in x and odd in y is like odd in x and even in y
    Beam beams[4];
    Parity parities[4];
    for (int i = 0; i < (square_grid ? 2 : 4); i++)
        if (!beam_create(&pool, cells[i / 2], h[i / 2], i % 2, &beams[i], fault))
            return false;
    double norms[2] = {0};
    for (int i = 0; i < count; i++) {
        int x = i == 1 || i == 2, y = i >= 2;
        if (!parity_create(&pool, &beams[x], &beams[square_grid ? y : 2 + y], &parities[i], fault))
            return false;
        for (int which = 0; which < 2; which++) {
            SCOPED Pool scratch = {0};
            double *work = NEW(&scratch, double, 9 * (size_t)parities[i].size);
            if (pool_exhausted(&scratch, fault))
                return false;
            TensorForm forms[2] = {0};
            add_square(&forms[0], &parities[i], 1, &MISFITS[which]);
            add_square(&forms[1], &parities[i], 1, &LOAD);
            norms[which] = greater(norms[which], greatest_ratio(&parities[i], forms, work));
        }
    }
    constants->proved = cells[0] * cells[1] <= MAX_CELLS_FOR_PROOF &&
                        prove(parities, count, &MISFITS[0], &norms[0]) &&
                        prove(parities, count, &MISFITS[1], &norms[1]);
    constants->x = norms[0];
    constants->y = norms[1];
    return true;
}

bool nakao_constants(const int cells[2], const double h[2], ConstantsCache cache,
                     NakaoConstants *constants, Fault *fault) {
    double longer = greater(h[0], h[1]);
    const double sides[] = {h[0] / longer, h[1] / longer};
    char key[100];
    snprintf(key, sizeof key, "nakao 2: %d x %d cells of %.17g x %.17g", cells[0], cells[1],
             sides[0], sides[1]);
    if (!cache.recall || !cache.recall(cache.context, key, constants)) {
        *constants = (NakaoConstants){.proved = true}; // with one cell across there are no splines
        if (min_int(cells[0], cells[1]) > 1 && !compute(cells, sides, constants, fault))
            return false;
        constants->c0 =
            NAKAO_C * hypot(NAKAO_K * constants->x / NAKAO_C + constants->y, 1) * (1 + 1e-12);
        if (cache.remember && (constants->proved || cells[0] * cells[1] > MAX_CELLS_FOR_PROOF))
            cache.remember(cache.context, key, constants);
    }
    constants->x *= square(longer) * (1 + 4 * DBL_EPSILON);
    return true;
}
