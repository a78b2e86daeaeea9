// Puts terms on a space: the penalties, and the tables that each term is integrated with.
#pragma once

#include "core/form/form.h"

Form *form_create(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                  Fault *fault);

// The same, with every term left to the integrator.
Form *form_create_plainly(Pool *pool, const Space *space, const TermList *terms, Penalty penalty,
                          Fault *fault);
