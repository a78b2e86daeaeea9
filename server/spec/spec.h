// From a spec's JSON to a checked problem and its canonical form.
#pragma once

#include "core/equation/problem.h"
#include "server/json/text.h"
#include "server/spec/cost.h"
#include "server/spec/labels.h"

enum {
    MAX_PROBES = 10000,
    MAX_ENCLOSED_PROBES = 100,
    MAX_POINT_LOADS = 1000,
    MAX_DEFINITIONS = 200,
    MAX_SMOOTHING_STEPS = 200,
    MAX_REFINEMENTS = 15,
    DEFAULT_DOFS = 20000,
    KEY_SIZE = 32,
};

typedef struct {
    Problem problem;
    Text canonical;        // with every default filled in; it reads back as the same spec
    uint8_t key[KEY_SIZE]; // equal for specs with equal results
    Labels labels;         // which are in neither
    Cost cost;
} Spec;

// `mesh` is a Gmsh file that came beside the JSON, if it has bytes.
Spec *spec_read(Pool *pool, Text json, Text mesh, Fault *fault);

// All but its problem, in another pool.
bool spec_keep(Pool *pool, const Spec *spec, Spec *kept, Fault *fault);

// The body of a request for further values: {"probes": [[x, y], …]}, or that list alone.
bool probes_read(Pool *pool, Text json, bool in_space, Probe **probes, int *count, Fault *fault);

// Programs that agree in it give the same results.
extern const char NUMERICS_REVISION[];

// The names that a spec may use; each list ends with NULL.
extern const char *const SUPPORT_NAMES[], *const REPORT_NAMES[];

// Can the method express this kind of edge?
bool method_takes(const Element *element, Support support);
