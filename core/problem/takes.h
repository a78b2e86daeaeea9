// Which equation, method, solver and report go together. A refusal says what would work.
#pragma once

#include "core/problem/problem.h"

// Indexed by Support; ends with NULL.
extern const char *const SUPPORT_NAMES[];

enum { MAX_ENCLOSED_PROBES = 100 };

// Can the method express this kind of edge?
bool method_takes(const Element *element, Support support);

// Could multigrid or Schwarz solve it?
bool takes_hierarchy(const Problem *problem);

// Do the equation and the method take supports, foundations and the like?
bool check_structure(const Problem *problem, Fault *fault);

// All but the mesh and the reports.
bool check_combination(const Problem *problem, Fault *fault);

bool check_report(const Problem *problem, Report report, const char *place, Fault *fault);

// Has its result extremes, and may it have sections?
bool is_static_plate(const Problem *problem);
