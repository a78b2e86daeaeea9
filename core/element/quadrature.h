// Gauss rules on the reference cells. Weights sum to one, so a rule gives the mean.
#pragma once

#include "core/mesh/mesh.h"

enum { MAX_GAUSS_POINTS = 17, MAX_RULE_DEGREE = 2 * MAX_GAUSS_POINTS - 1 };

typedef struct {
    int count;
    double point[MAX_GAUSS_POINTS], weight[MAX_GAUSS_POINTS]; // ascending and symmetric on [0, 1]
} LineRule;

typedef struct {
    int count;
    Point point[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
    double weight[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
} CellRule;

// Exact up to this degree (on a rectangle: in each coordinate), or up to MAX_RULE_DEGREE.
void line_rule(int degree, LineRule *rule);
void cell_rule(Shape shape, int degree, CellRule *rule);

// For the weight (α + 1)(1 − t)^α, which collapsing a cube to a simplex leaves.
void gauss_jacobi(int degree, double alpha, LineRule *rule);

// The Jacobi polynomial Pₙ^(α,0) on [−1, 1], and inside that its slope.
double jacobi(int n, double alpha, double x, double *slope);
