// A plate's operator on a mesh that its own was refined from.
#pragma once

#include "core/form/form.h"

// `ancestor` has the coarse cell of each fine one. A coarse edge holds whatever any of its parts
// holds, and has the mean of their springs.
const Form *coarse_form(Pool *pool, const Form *form, const Mesh *coarse, const int *ancestor,
                        Fault *fault);
