// A linear form of one component as a map on the unknowns of its space.
#pragma once

#include "core/algebra/operator.h"
#include "core/form/assemble.h"

// By form_apply, which has less round-off than the matrix.
Operator form_operator(Pool *pool, const Form *form, Fault *fault);

// The inverse of the matrix.
Operator form_inverse(Pool *pool, const Form *form, Fault *fault);
