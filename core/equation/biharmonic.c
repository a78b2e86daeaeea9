// The static plate: D Δ²u = f.
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/guarantee/bounds.h"
#include "core/plate/box.h"
#include "core/plate/indicators.h"
#include "core/plate/mixed.h"
#include "core/plate/statics.h"

static bool settle(Problem *problem, Fault *fault) {
    if (problem->loading.f.graph || problem->exact.graph)
        return true;
    bool driven = problem->loading.point_count > 0 || structure_is_loaded(problem);
    for (int r = 0; r < problem->rules.count; r++)
        driven |= problem->rules.items[r].data.graph != NULL;
    problem->loading.f = zero_formula(problem, "/point_loads");
    return driven || FAIL(fault, FAULT_INVALID, "/f",
                          "Nothing loads the plate. Give \"f\", as in \"f\": 1; or point_loads, "
                          "line_loads, patch_loads, gravity, boundary data, or an exact solution.");
}

static void derive_load(Problem *problem) {
    Formula exact = problem->exact;
    problem->loading.f = (Formula){exact.graph, plate_load_for(problem, exact.term), exact.place};
    problem->loading.derived = true;
}

static bool solve(Run *run, Level *level) {
    return solve_statics(level, &run->problem, &run->result->warnings, run->fault);
}

const Equation BIHARMONIC = {
    .name = "biharmonic",
    .takes = TAKES_ANY_PLATE | TAKES_EXACT | TAKES_HIERARCHY,
    .reports = REPORT_STABILITY | REPORT_CONDITION | REPORT_CONSTANTS | REPORT_ENCLOSURES |
               REPORT_CONTRACTION,
    .support = CLAMPED,
    .settle = settle,
    .derive_load = derive_load,
    .primal = &(const Procedure){solve, estimate_plate, bound_level, report_statics},
    .mixed = &(const Procedure){solve_mixed_statics, estimate_plate, bound_level, report_statics},
    .in_box = &(const Procedure){solve_in_box, estimate_plate, NULL, report_box},
};
