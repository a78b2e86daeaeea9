// Formulas as polynomials on a cell or an edge, with bounds on the difference. The form integrates
// the polynomials exactly, and the difference enters the estimate and the bound.
#pragma once

#include "core/base/vector.h"
#include "core/element/broken.h"
#include "core/formula/program.h"

enum { MAX_FITTED = 6 }; // formulas that are fitted together; they have one unit

typedef struct {
    int size;                 // of each formula's net; 1 if they are constants
    double *values;           // the nets, one after the other
    double miss[MAX_FITTED];  // each formula is this near to its net in the quadratic mean,
    double worst[MAX_FITTED]; // and this near everywhere
    Interval range[MAX_FITTED];
    bool is_rough; // has some formula a jump, or a feature that is too fine for a net?
} Fitted;

// The i-th formula where the basis functions have these values.
static inline double fitted_at(const Fitted *fitted, int i, const double *basis) {
    int n = fitted->size;
    return n == 1 ? fitted->values[i] : vector_dot(n, basis, fitted->values + i * n);
}

// Of three formulas for xx, xy and yy.
static inline Tensor fitted_tensor(const Fitted *fitted, const double *basis) {
    return (Tensor){fitted_at(fitted, 0, basis), fitted_at(fitted, 1, basis),
                    fitted_at(fitted, 2, basis)};
}

static inline double fitted_mean(const Fitted *fitted, int i) {
    return vector_sum(fitted->size, fitted->values + i * fitted->size) / fitted->size;
}

// Its coefficient in a net of any size.
static inline double fitted_coefficient(const Fitted *fitted, int i, int at) {
    return fitted->values[fitted->size == 1 ? i : i * fitted->size + at];
}

// Interpolation at a lattice that is drawn in from the sides, where a formula may jump.
typedef struct Interpolation {
    int size, degree;
    Point nodes[MAX_NET];
    double *basis, *inverse; // values at the nodes = basis · net, and back
    double lebesgue;         // a bound on the interpolant of values up to 1
    // One of a higher degree, or NULL, which measures this one's error; and this basis at its
    // nodes.
    const struct Interpolation *finer;
    double *at_finer;
} Interpolation;

// On a cell with this basis; or, without one, on a line with this degree.
const Interpolation *interpolation_create(Pool *pool, const Bernstein *basis, int degree,
                                          Fault *fault);
void interpolate_at_nodes(const Interpolation *interpolation, const double *values, double *net);

typedef struct Fitter Fitter;

// An absent formula is zero. What it fits is kept in `results`.
Fitter *fitter_create(Pool *pool, Pool *results, const Formula *formulas, int count, Fault *fault);

Fitter *fitter_of_program(Pool *pool, Pool *results, Program *program, Fault *fault);

// On a cell, or on the line between two corners. Without an interpolation the nets are constants.
const Fitted *fitter_fit(Fitter *fitter, const Point *corners, int corner_count,
                         const Interpolation *interpolation, Fault *fault);

// Looks for a point of a cell, a line or a point at which the program's output is not allowed.
bool find_violation(Program *program, Interval *ranges, const Point *corners, int corner_count,
                    Interval allowed, Point *at, double *value);
