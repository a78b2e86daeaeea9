// Preconditioned conjugate gradients.
#pragma once

#include "core/algebra/operator.h"

typedef struct {
    double tolerance; // on the error in the energy norm, relative to the solution's
    int max_steps;
    double negligible; // an energy of the error that is small enough in any case
} Stopping;

// Solves A x = b from x = 0. Fails if it does not converge or meets a direction of no energy.
bool conjugate_gradients(Operator matrix, Operator preconditioner, const double *b, double *x,
                         Stopping stopping, int *steps, Fault *fault);
