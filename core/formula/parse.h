// Reads a formula's text into a graph. What could be read in two ways is refused, with the mend.
#pragma once

#include "core/formula/scope.h"

// Checks the definitions' names and parses their texts.
bool scope_check(Scope *scope, Fault *fault);

// The formula keeps `place`, which must outlive it.
bool formula_parse(Scope *scope, const char *text, const char *place, Formula *formula,
                   Fault *fault);
