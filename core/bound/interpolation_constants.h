// ‖v − Iv‖ ≤ INTERPOLATION[k] · h² |v|₂ on every triangle of diameter h. The interpolant I has
// degree k, and keeps the values at the corners, the moments up to degree k − 2 on the sides, and
// those up to k − 3 inside. docs/constants.md has the proof, which `make test` runs on this table.
#pragma once

#include "core/element/bernstein.h"

// As `proofs/interpolation.py DEGREE...` prints them.
static const double INTERPOLATION[MAX_DEGREE + 1] = {
    [2] = 0.0389,  [3] = 0.0174,  [4] = 0.0108,  [5] = 0.00694,
    [6] = 0.00513, [7] = 0.00378, [8] = 0.00303,
};

enum { LAST_PROVED_DEGREE = 8 };

_Static_assert((int)MAX_DEGREE <= (int)LAST_PROVED_DEGREE,
               "a degree without a constant would drop the oscillation from the bound");

// For Morley's interpolant, ‖v − Πv‖ ≤ this · h² |v − Πv|₂ on every triangle with longest side h
// (Liao, Shu and Liu, Optimal estimation for the Fujino–Morley interpolation error constants).
static const double MORLEY_INTERPOLATION = 0.0736;
