// How stable the discretization is, and how well conditioned its matrix.
#pragma once

#include "core/form/form.h"

// stability: the least A(v,v)/‖v‖²_h. condition: an estimate of ‖A‖₁ ‖A⁻¹‖₁. Either may be NULL.
// The space has at least one unknown.
bool measure_stability(const Form *form, double *stability, double *condition, Fault *fault);
