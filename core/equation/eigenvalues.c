// Vibration, DΔ²u = λρu, and buckling, DΔ²u = −λΔu.
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/plate/box.h"
#include "core/plate/indicators.h"
#include "core/plate/mixed.h"
#include "core/plate/modes.h"
#include "core/problem/takes.h"

typedef struct {
    int count;
    Formula rho;
    TensorFormula thrust;
} Given;

#define COUNT                                                                                      \
    { "count", IS_WHOLE, GIVEN(count), .fallback = "6", 1, MAX_MODES, .limited = "modes" }

static const Parameter OF_VIBRATION[] = {
    COUNT, {"rho", IS_FORMULA, GIVEN(rho), .fallback = "1", .variables = OF_PLACE}, {0}};
static const Parameter OF_BUCKLING[] = {COUNT, {"thrust", IS_TENSOR, GIVEN(thrust)}, {0}};

// With the material's density, ρ is density · thickness · rho.
static bool settle(Problem *problem, Fault *fault) {
    const Given *given = problem->parameters;
    Formula mass = mass_per_area(&problem->plate);
    problem->mode_count = given->count;
    problem->density =
        given->rho.graph ? given->rho : (Formula){problem->graph, TERM_ONE, "/equation"};
    problem->thrust = given->thrust;
    problem->in_hertz = mass.graph && problem->equation->has_inertia;
    if (problem->in_hertz && has_one_mass(problem))
        problem->density.term = scaled(problem->graph, constant_value(mass), problem->density.term);
    return check_structure(problem, fault);
}

static const Procedure PRIMAL = {solve_modes, estimate_plate, NULL, report_modes},
                       BY_MIXED = {solve_mixed_modes, estimate_plate, NULL, report_modes},
                       IN_BOX = {solve_in_box, estimate_plate, NULL, report_box};

const Equation VIBRATION = {
    .name = "vibration",
    .parameters = OF_VIBRATION,
    .parameters_size = sizeof(Given),
    .takes = TAKES_ANY_PLATE,
    .reports = REPORT_STABILITY | REPORT_CONDITION | REPORT_ENCLOSURES,
    .support = CLAMPED,
    .has_modes = true,
    .has_inertia = true,
    .settle = settle,
    .primal = &PRIMAL,
    .mixed = &BY_MIXED,
    .in_box = &IN_BOX,
};

const Equation BUCKLING = {
    .name = "buckling",
    .parameters = OF_BUCKLING,
    .parameters_size = sizeof(Given),
    .takes = TAKES_ANY_PLATE,
    .reports = REPORT_STABILITY | REPORT_CONDITION,
    .support = CLAMPED,
    .has_modes = true,
    .settle = settle,
    .primal = &PRIMAL,
    .mixed = &BY_MIXED,
    .in_box = &IN_BOX,
};
