// The loops over arrays of doubles that every algorithm shares.
#pragma once

#include <math.h>
#include <string.h>

static inline double vector_dot(int n, const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

// y += t x
static inline void vector_add(int n, double t, const double *restrict x, double *restrict y) {
    for (int i = 0; i < n; i++)
        y[i] += t * x[i];
}

static inline void vector_scale(int n, double t, double *x) {
    for (int i = 0; i < n; i++)
        x[i] *= t;
}

static inline void vector_copy(int n, const double *from, double *to) {
    memcpy(to, from, (size_t)n * sizeof *to);
}

static inline void vector_zero(int n, double *x) {
    memset(x, 0, (size_t)n * sizeof *x);
}

static inline double vector_sum(int n, const double *x) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i];
    return sum;
}

// For long arrays: by halves, so that round-off grows as log n. A NULL b stands for ones.
static inline double vector_dot_pairwise(int n, const double *a, const double *b) {
    if (n <= 128)
        return b ? vector_dot(n, a, b) : vector_sum(n, a);
    return vector_dot_pairwise(n / 2, a, b) +
           vector_dot_pairwise(n - n / 2, a + n / 2, b ? b + n / 2 : NULL);
}

// The greatest |x_i|.
static inline double vector_peak(int n, const double *x) {
    double peak = 0;
    for (int i = 0; i < n; i++)
        peak = fabs(x[i]) > peak ? fabs(x[i]) : peak;
    return peak;
}
