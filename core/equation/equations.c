#include "core/equation/equations.h"

const Equation *const EQUATIONS[] = {&BIHARMONIC, &VIBRATION,       &BUCKLING,
                                     &VON_KARMAN, &MONGE_AMPERE,    &CAHN_HILLIARD,
                                     &INPAINTING, &STRAIN_GRADIENT, NULL};
