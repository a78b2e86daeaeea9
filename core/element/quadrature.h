// Gauss rules on the reference cells. Weights sum to one, so a rule gives the mean.
#pragma once

#include "core/element/bernstein.h"

// Enough for a product of two functions of Q_k on a triangle that lies aslant in their rectangle.
enum { MAX_GAUSS_POINTS = 2 * MAX_DEGREE + 1, MAX_RULE_DEGREE = 2 * MAX_GAUSS_POINTS - 1 };

typedef struct {
    int count;
    double point[MAX_GAUSS_POINTS], weight[MAX_GAUSS_POINTS]; // ascending and symmetric on [0, 1]
} LineRule;

typedef struct {
    int count;
    Point point[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
    double weight[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
} CellRule;

// Exact up to this degree (on a rectangle: in each coordinate), which is at most MAX_RULE_DEGREE:
// whoever would like more must ask for less, and account for it.
void line_rule(int degree, LineRule *rule);
void cell_rule(Shape shape, int degree, CellRule *rule);

// For the weight (α + 1)(1 − t)^α, which collapsing a cube to a simplex leaves.
void gauss_jacobi(int degree, double alpha, LineRule *rule);

// The Jacobi polynomial Pₙ^(α,0) on [−1, 1], and inside that its slope.
double jacobi(int n, double alpha, double x, double *slope);

// Projects values at a rule's points on the polynomials of a degree, and returns the quadratic mean
// of what is left. Unless `to` is NULL, the projection is written at its points.
double project_on_line(const LineRule *from, const double *values, int degree, const LineRule *to,
                       double *projected);
