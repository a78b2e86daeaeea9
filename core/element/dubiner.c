#include "core/element/dubiner.h"

#include "core/base/vector.h"

void dubiner_values(int degree, Point reference, double *values) {
    double width = 1 - reference.y, slope;
    for (int total = 0; total <= degree; total++)
        for (int i = 0; i <= total; i++)
            *values++ = sqrt((2 * i + 1) * (total + 1)) * pow(width, i) *
                        jacobi(i, 0, 2 * reference.x / width - 1, &slope) *
                        jacobi(total - i, 2 * i + 1, 2 * reference.y - 1, &slope);
}

void dubiner_project(int degree, const Bernstein *basis, const double *nets, int count, int stride,
                     double *coefficients) {
    CellRule rule;
    int modes = net_size(TRIANGLE, degree);
    double functions[MAX_NET], polynomials[MAX_NET] = {0};
    cell_rule(TRIANGLE, degree + basis->degree, &rule);
    for (int i = 0; i < count; i++)
        vector_zero(modes, coefficients + i * stride);
    for (int q = 0; q < rule.count; q++) {
        bernstein_values(basis, rule.point[q], functions);
        dubiner_values(degree, rule.point[q], polynomials);
        for (int i = 0; i < count; i++)
            vector_add(modes,
                       rule.weight[q] * vector_dot(basis->size, functions, nets + i * MAX_NET),
                       polynomials, coefficients + i * stride);
    }
}
