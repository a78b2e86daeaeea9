// Dubiner's polynomials on the reference triangle. They come degree by degree, and are orthonormal
// in the mean, so a polynomial's mean square is the sum of its coefficients' squares.
#pragma once

#include "core/element/bernstein.h"
#include "core/element/quadrature.h"

// At a point other than the corner (0, 1).
void dubiner_values(int degree, Point reference, double *values);

// The coefficients up to `degree` of `count` nets that are MAX_NET apart, written `stride` apart.
void dubiner_project(int degree, const Bernstein *basis, const double *nets, int count, int stride,
                     double *coefficients);
