#include "core/element/quadrature.h"

#include "core/base/vector.h"
#include <assert.h>

// By the three-term recurrence.
double jacobi(int n, double alpha, double x, double *slope) {
    *slope = 0;
    if (n == 0)
        return 1;
    double before = 1, p = (alpha + (alpha + 2) * x) / 2;
    for (int k = 2; k <= n; k++) {
        double c = 2 * k + alpha;
        double next = ((c - 1) * (c * (c - 2) * x + alpha * alpha) * p -
                       2 * (k + alpha - 1) * (k - 1) * c * before) /
                      (2 * k * (k + alpha) * (c - 2));
        before = p;
        p = next;
    }
    double c = 2 * n + alpha;
    *slope = n * ((alpha - c * x) * p + 2 * (n + alpha) * before) / (c * (1 - x * x));
    return p;
}

// Newton's method starts from the asymptotic roots.
void gauss_jacobi(int degree, double alpha, LineRule *rule) {
    assert(degree <= MAX_RULE_DEGREE);
    int n = rule->count = degree / 2 + 1;
    for (int i = 0; i < n; i++) {
        double x = cos(PI * (n - i + alpha / 2 - 0.25) / (n + (alpha + 1) / 2)), slope = 1;
        for (int step = 0; step < 8; step++) {
            double p = jacobi(n, alpha, x, &slope);
            x -= p / slope;
        }
        rule->point[i] = (1 + x) / 2;
        rule->weight[i] = (alpha + 1) / ((1 - x * x) * slope * slope);
    }
}

void line_rule(int degree, LineRule *rule) {
    gauss_jacobi(degree, 0, rule);
}

// The triangle is the square with its upper side collapsed (Duffy).
void cell_rule(Shape shape, int degree, CellRule *rule) {
    LineRule across, up;
    line_rule(degree, &across);
    gauss_jacobi(degree, shape == TRIANGLE, &up);
    rule->count = 0;
    for (int j = 0; j < up.count; j++)
        for (int i = 0; i < across.count; i++) {
            double width = shape == TRIANGLE ? 1 - up.point[j] : 1;
            rule->point[rule->count] = (Point){width * across.point[i], up.point[j]};
            rule->weight[rule->count++] = across.weight[i] * up.weight[j];
        }
}

double project_on_line(const LineRule *from, const double *values, int degree, const LineRule *to,
                       double *projected) {
    double rest[MAX_GAUSS_POINTS], squares = 0, slope;
    vector_copy(from->count, values, rest);
    if (to)
        vector_zero(to->count, projected);
    for (int n = 0; n <= degree; n++) {
        double legendre[MAX_GAUSS_POINTS], share = 0;
        for (int q = 0; q < from->count; q++) {
            legendre[q] = jacobi(n, 0, 2 * from->point[q] - 1, &slope);
            share += (2 * n + 1) * from->weight[q] * legendre[q] * values[q];
        }
        vector_add(from->count, -share, legendre, rest);
        for (int q = 0; to && q < to->count; q++)
            projected[q] += share * jacobi(n, 0, 2 * to->point[q] - 1, &slope);
    }
    for (int q = 0; q < from->count; q++)
        squares += from->weight[q] * square(rest[q]);
    return sqrt(squares);
}
