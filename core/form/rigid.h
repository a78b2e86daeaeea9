// Do the supports leave a part of the plate free to move as a + bx + cy?
#pragma once

#include "core/form/boundary.h"

// Fails, with the motion in words, if they do. The exception is one connected plate with
// Cahn–Hilliard conditions all round, whose solution is asked for up to a constant: it `floats`.
bool boundary_check_held(const Boundary *boundary, bool *floats, Fault *fault);
