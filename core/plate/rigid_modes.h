// A plate that can move has the eigenvalue 0, once for each rigid motion a + bx + cy of each of its
// parts. The supports tell how often; the size of a computed eigenvalue does not.
#pragma once

#include "core/algebra/sparse.h"
#include "core/problem/level.h"

// λ ρ diameter⁴ / D for the first elastic mode of a plate, very roughly.
static const double TYPICAL_EIGENVALUE = 100;

typedef struct {
    int count;
    int exact_count; // without those about supports that are only nearly in line
    double shift;    // about the first elastic eigenvalue, so that A + shift · B is definite; or 0
} RigidModes;

bool find_rigid_modes(const Level *level, const Problem *problem, const Sparse *mass,
                      RigidModes *rigid, Fault *fault);

// Sets their eigenvalues to zero. False unless the others are positive and stand well clear.
bool settle_rigid_modes(RigidModes rigid, Modes *modes);
