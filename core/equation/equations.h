#pragma once

#include "core/problem/equation.h"

extern const Equation BIHARMONIC, VIBRATION, BUCKLING, VON_KARMAN, MONGE_AMPERE, CAHN_HILLIARD,
    INPAINTING, STRAIN_GRADIENT;

// The first is the default. Ends with NULL.
extern const Equation *const EQUATIONS[];

// For a row of an equation's parameters, which are the fields of its struct Given.
#define GIVEN(field) offsetof(Given, field)
