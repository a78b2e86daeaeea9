// The one way that a polynomial on a cell is held: its net of Bernstein–Bézier coefficients.
//
// The coefficient (i, j) belongs to the point (i/k, j/k) of the reference cell. A net lists the
// corners, then each side's inner coefficients along the side, then the rest. A polynomial lies
// between its least and greatest coefficient, and its trace on a side is the net on that side.
#pragma once

#include "core/mesh/measure.h"

enum { MAX_DEGREE = 8, MAX_NET = (MAX_DEGREE + 1) * (MAX_DEGREE + 1) };

_Static_assert(MAX_NET <= UINT8_MAX + 1, "a coefficient's index is a byte");

// A side's coefficients and the two rows beside them: all that second derivatives there depend on.
enum { MAX_NEAR = 3 * (MAX_DEGREE + 1) };

typedef struct {
    uint8_t weight, plus, minus;
} Difference;

typedef struct {
    Shape shape;
    int degree, size;
    uint8_t index[MAX_DEGREE + 1][MAX_DEGREE + 1]; // by i, j
    uint8_t i[MAX_NET], j[MAX_NET];
    double multinomial[MAX_NET];
    int near_count;
    uint8_t near[MAX_CORNERS][MAX_NEAR]; // row by row from each side, each row along the side
    Difference stencil[MAX_NET][2][3];   // of ∂ξ and ∂η
} Bernstein;

// P_k on a triangle, Q_k on a rectangle.
void bernstein_init(Bernstein *basis, Shape shape, int degree);

static inline int net_size(Shape shape, int degree) {
    return shape == TRIANGLE ? (degree + 1) * (degree + 2) / 2 : (degree + 1) * (degree + 1);
}

// Every basis function at a point of the reference cell.
void bernstein_values(const Bernstein *basis, Point reference, double *values);

// The same at many points, row by row.
void bernstein_table(const Bernstein *basis, int count, const Point *references, double *rows);

// The k + 1 basis functions of one variable.
void bernstein_line_values(int degree, double t, double *values);

// The net of one variable that takes the given values at t = 0, 1/k, …, 1; in place.
void bernstein_line_interpolate(int degree, double *values);

// The same polynomial of one variable in one degree more; in place.
void bernstein_line_elevate(int degree, double *net);

double net_value(const Bernstein *basis, const double *net, Point reference);

// The net, in the same degree, of the derivative along a direction of the reference cell. It is
// made of differences of neighbours, so a large constant part costs no digits.
void net_derivative(const Bernstein *basis, const double *net, Point direction, double *derived);

// weights · net is the derivative along a direction, at a point of the reference cell.
void bernstein_slopes(const Bernstein *basis, Point reference, Point direction, double *weights);

// A function on one cell, with the nets of its first and second derivatives in x and y.
typedef struct {
    double u[MAX_NET], x[MAX_NET], y[MAX_NET], xx[MAX_NET], xy[MAX_NET], yy[MAX_NET];
} Derivatives;

void net_derivatives(const Bernstein *basis, const CellMap *map, const double *net,
                     Derivatives *derivatives);

// The same at one point.
typedef struct {
    double u;
    Point gradient;
    Tensor hessian;
} Jet;

// `values` are the basis functions at the point.
Jet derivatives_at(const Bernstein *basis, const Derivatives *derivatives, const double *values);

// The trace of a net on a side, as a net of one variable.
static inline void net_trace(const Bernstein *basis, const double *net, int side, double *trace) {
    for (int i = 0; i <= basis->degree; i++)
        trace[i] = net[basis->near[side][i]];
}
