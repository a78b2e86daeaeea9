// Do the supports leave a part of the plate free to move as a + bx + cy?
#pragma once

#include "core/boundary/boundary.h"

// A held point stops the translation. What remains is a gradient, which must vanish along the line
// to every other held point and along every held normal.
typedef struct {
    bool has_anchor;
    Point anchor;
    Point farthest; // from the anchor to the held point that is farthest from it
    Point stopped;  // a unit direction in which the slope is stopped; or zero
    double spread;  // the greatest sine between that and another such direction
} Freedom;

// Held directions that differ by less than this hold no more than one.
#define NEARLY_PARALLEL 1e-6

// All that resists a rigid motion: supports, and springs as if they were rigid.
typedef struct {
    Holds holds;
    const Tensor *membrane; // the forces in each cell, whose tension stops a tilt; or NULL
} Restraints;

// Fills in the zeroed freedom of each part. `part` is as from mesh_label_parts.
void find_freedoms(const Mesh *mesh, Restraints restraints, const int *part, Freedom *freedoms);

static inline int count_motions(const Freedom *freedom, double parallel) {
    return !freedom->has_anchor + (norm(freedom->stopped) == 0) + (freedom->spread <= parallel);
}

// Fails, with the motion in words, if they do. The exception is one connected plate with
// Cahn–Hilliard conditions all round, whose solution is asked for up to a constant: it `floats`.
bool boundary_check_held(const Boundary *boundary, Restraints restraints, bool *floats,
                         Fault *fault);
