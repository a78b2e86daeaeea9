// What holds the plate, in words and with its reactions.
#pragma once

#include "server/spec/result.h"

// The result's `boundary`, and for a structure `supports` and `foundation_reaction`.
void put_supports(Writer *w, const Problem *problem, const Result *result);
