#include "core/algebra/saddle.h"

#include "core/algebra/lu.h"
#include "core/base/vector.h"

struct MixedSolver {
    MixedSystem system;
    Cholesky *poisson; // or else:
    Lu *saddle;
    int *w_index; // in the saddle-point system, after u; or −1
    double *first, *second, *product, *right, *solution, *u, *w;
};

static void add_entry(Triplets *t, int row, int column, double value) {
    if (row >= 0 && column >= 0) {
        t->row[t->count] = row;
        t->column[t->count] = column;
        t->value[t->count++] = value;
    }
}

// The unknowns are u and w·length². Each equation takes the row that puts a definite block on the
// diagonal: inside, Ku − Mw goes with u and Kw with w; on a clamped edge Ku − Mw goes with w.
static void add_pair(const MixedSolver *s, Triplets *t, int i, int j, double stiffness,
                     double mass) {
    int inner = s->system.inner_count, row = i < inner ? i : s->w_index[i];
    add_entry(t, row, j < inner ? j : -1, stiffness);
    add_entry(t, row, s->w_index[j], -mass / square(s->system.length));
    add_entry(t, i < inner ? s->w_index[i] : -1, s->w_index[j], stiffness);
}

static Lu *factor_saddle(Pool *pool, const MixedSolver *s, int size, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *k = s->system.stiffness, *m = s->system.mass; // of one pattern
    size_t room = 6 * (size_t)k->start[k->size];
    Triplets t = {size, 0, NEW(&scratch, long, room), NEW(&scratch, long, room),
                  NEW(&scratch, double, room)};
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int j = 0; j < k->size; j++)
        for (int at = k->start[j]; at < k->start[j + 1]; at++) {
            add_pair(s, &t, k->row[at], j, k->value[at], m->value[at]);
            if (k->row[at] != j)
                add_pair(s, &t, j, k->row[at], k->value[at], m->value[at]);
        }
    return lu_factor(pool, &t, fault);
}

MixedSolver *mixed_factor(Pool *pool, MixedSystem system, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = system.stiffness->size, size = system.inner_count;
    MixedSolver *s = NEW(pool, MixedSolver, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    *s = (MixedSolver){system, .w_index = NEW(pool, int, n)};
    double **vectors[] = {&s->first,    &s->second, &s->product, &s->right,
                          &s->solution, &s->u,      &s->w};
    for (int i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = NEW(pool, double, 2 * n);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int i = 0; i < n; i++)
        s->w_index[i] = system.supported[i] ? -1 : size++;
    if (size > 2 * system.inner_count) {
        s->saddle = factor_saddle(pool, s, size, fault);
    } else {
        const Sparse *inner = sparse_leading(&scratch, system.stiffness, system.inner_count, fault);
        s->poisson = inner ? cholesky_factor(pool, inner, fault) : NULL;
    }
    return s->saddle || s->poisson ? s : NULL;
}

// y += t A x
static void add_product(MixedSolver *s, double t, const Sparse *matrix, const double *x,
                        double *y) {
    if (vector_peak(matrix->size, x) == 0)
        return;
    sparse_multiply(matrix, x, s->product);
    vector_add(matrix->size, t, s->product, y);
}

bool mixed_solve(MixedSolver *s, const double *load, const double *slope, double *u, double *w,
                 Fault *fault) {
    const Sparse *k = s->system.stiffness, *m = s->system.mass;
    int n = k->size, inner = s->system.inner_count;
    vector_copy(inner, load, s->first);
    add_product(s, -1, k, w, s->first);
    if (s->poisson && !cholesky_solve(s->poisson, s->first, w, fault))
        return false;
    for (int i = 0; i < n; i++)
        s->second[i] = slope ? slope[i] : 0;
    add_product(s, 1, m, w, s->second);
    add_product(s, -1, k, u, s->second);
    if (s->poisson)
        return cholesky_solve(s->poisson, s->second, u, fault);

    double area = square(s->system.length);
    vector_copy(inner, s->second, s->right);
    for (int i = 0; i < n; i++)
        if (s->w_index[i] >= 0)
            s->right[s->w_index[i]] = i < inner ? area * s->first[i] : s->second[i];
    if (!lu_solve(s->saddle, s->right, s->solution, fault))
        return false;
    vector_copy(inner, s->solution, u);
    for (int i = 0; i < n; i++)
        if (s->w_index[i] >= 0)
            w[i] = s->solution[s->w_index[i]] / area;
    return true;
}

static bool apply_inverse(void *context, const double *load, double *u, Fault *fault) {
    MixedSolver *s = context;
    vector_zero(s->system.stiffness->size, s->u);
    vector_zero(s->system.stiffness->size, s->w);
    if (!mixed_solve(s, load, NULL, s->u, s->w, fault))
        return false;
    vector_copy(s->system.inner_count, s->u, u);
    return true;
}

Operator mixed_inverse(MixedSolver *solver) {
    return (Operator){solver->system.inner_count, apply_inverse, solver};
}
