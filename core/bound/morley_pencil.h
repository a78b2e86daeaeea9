// Morley's matrices, rounded toward lower eigenvalues.
#pragma once

#include "core/bound/least_eigenvalues.h"
#include "core/element/space.h"
#include "core/form/form.h"

// The exact stiffness is at least the pencil's, and the exact mass at most. `miss` is that of
// DensityBounds.
bool morley_pencil(Pool *pool, const Form *form, Formula density, const double *miss,
                   LowerPencil *pencil, Fault *fault);
