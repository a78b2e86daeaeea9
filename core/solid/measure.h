// Indicators, errors and values of functions on tetrahedra, which are given by their nets.
#pragma once

#include "core/estimate/error.h"
#include "core/estimate/maximum.h"
#include "core/estimate/residual.h"
#include "core/solid/space.h"

// As mixed_indicators, for D = 1.
bool solid_indicators(const SolidSpace *space, bool clamped, Drive drive, const double *u,
                      const double *w, double *indicators, Fault *fault);

bool solid_errors(const SolidSpace *space, const double *nets, Formula exact, Errors *errors,
                  Fault *fault);

// The value and the three slopes, as means over the cells that hold the point. False if none does.
bool solid_evaluate(const SolidSpace *space, const double *nets, Vertex point, double values[4]);

Maximum solid_maximum(const SolidSpace *space, const double *nets);
