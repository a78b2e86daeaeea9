// The factors, in one direction, of the operators behind Nakao's X and Y.
//
// A clamped spline v on a line is given by its coefficients in the beam's discrete modes, of one
// parity. Each factor takes it to a piecewise cubic.
#pragma once

#include "core/bound/matrix.h"

typedef enum {
    ITSELF,            // v
    FOURTH,            // the clamped spline g with (g, φ) = (v″, φ″)
    CLAMPED_CURVATURE, // the projection of v″ on the clamped splines
    CURVATURE,         // v″
    SMOOTHED,          // its projection w on all splines
    ROUGHNESS,         // v″ − w
    EXCESS,            // g − w″
    FACTOR_COUNT,
} Factor;

typedef struct {
    int size;
    Matrix gram[FACTOR_COUNT][FACTOR_COUNT]; // the L² products of two factors, over h
} Beam;

// On n ≥ 2 cells of length h. The size is n − 1.
bool beam_create(Pool *pool, int n, double h, bool odd, Beam *beam, Fault *fault);
