// The plate's matrix on the unknowns of its space.
#pragma once

#include "core/form/plate.h"
#include "core/form/sparse.h"

Sparse *plate_assemble(Pool *pool, const PlateForm *form, Fault *fault);
