// A pencil A x = λ B x, and how its eigenpairs are rid of the round-off in a factorization.
#pragma once

#include "core/algebra/operator.h"

typedef struct {
    Operator inverse; // of A + shift · B, which is positive definite
    Operator b;       // positive definite, unless it says otherwise
    double shift;
    Operator accurate; // A with less round-off than the inverse has; may be absent
    bool crowded;      // may the eigenvalues lie close together above the first few?
    bool indefinite;   // B may be; then A is positive definite. Only for polish_modes
} Pencil;

// Turns good pairs into those of the pencil's accurate A, ascending and B-orthonormal.
bool polish_modes(Pencil pencil, int count, double *values, double *vectors, Fault *fault);
