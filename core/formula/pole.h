// How fast a formula grows where its range is unbounded, so that its integral can be bounded there.
//
// The pole is where a linear function a vanishes, or two of them, a and b. With d = |a| or
// √(a² + b²), scaled to be at most 1 on the region, each instruction gets bounds
//
//     least · dᵖ ≤ |result| ≤ most · dᵖ.
#pragma once

#include "core/formula/analysis.h"

typedef struct {
    double order, least, most;
    bool is_linear; // is it the combination `parts` of a and b?
    Point parts;
} Growth;

typedef struct {
    int dimension;   // 1 across a line, 2 about a point; 0 if no pole was recognized
    Growth growth;   // of the outputs
    Point corner[3]; // (a, b) at the triangle's corners, scaled as d is
    double blur;     // their error
} Pole;

// On the triangle that was analysed last. `growths` has room for each instruction.
Pole find_pole(Analysis *analysis, const Point triangle[3], Growth *growths);

// A bound on the mean of |output| over the triangle; perhaps infinite.
double pole_mean(const Pole *pole);

// Is the integral certain to be infinite, if the pole lies in the triangle?
static inline bool pole_diverges(const Pole *pole) {
    return pole->dimension > 0 && pole->growth.least > 0 && pole->growth.order <= -pole->dimension;
}
