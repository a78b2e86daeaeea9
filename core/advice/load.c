// Formulas for the load that do nothing, wholly or in part.
#include "core/advice/advice.h"
#include "core/formula/lines.h"
#include "core/problem/equation.h"

#include <string.h>

static bool is_on_plate(const void *mesh, Point point) {
    SCOPED Pool scratch = {0};
    Hits hits;
    Fault outside;
    return mesh_locate(&scratch, mesh, &point, 1, "", "", &hits, &outside);
}

static void advise_on_lines(Formula f, const Mesh *mesh, Warnings *warnings) {
    Point at;
    if (formula_acts_on_a_line(f, mesh->box, is_on_plate, mesh, &at))
        warn(warnings, "load_on_a_line",
             "A part of f acts only on a line or at a point, as at (%g, %g). f is a force for each "
             "unit of area, so that part does nothing. Spread a line load q over a narrow strip of "
             "width w, as in q/w*(abs(x - 0.5) < w/2), and give a single force under point_loads.",
             at.x, at.y);
}

// Is there anything that the user meant to move the plate, even if it fails to?
static bool has_a_drive(const Problem *problem) {
    bool driven = !formula_is_zero(problem->loading.f) || !formula_is_zero(problem->second_f);
    for (const Parameter *p = problem->equation->parameters; p && p->name; p++)
        if (p->kind == IS_FORMULA)
            driven |=
                !formula_is_zero(*(const Formula *)((const char *)problem->parameters + p->offset));
    for (int i = 0; i < problem->loading.point_count; i++)
        driven |= problem->loading.forces[i] != 0;
    for (int r = 0; r < problem->rules.count; r++)
        driven |= !formula_is_zero(problem->rules.items[r].data);
    return driven;
}

// Is ∫|f| zero? Most loads show at a cell's centre that it is not.
static bool check_vanishing(Formula f, const BrokenSpace *broken, bool *vanishes, Fault *fault) {
    SCOPED Pool scratch = {0};
    Program *program = formula_compile(&scratch, f, fault);
    if (!program)
        return false;
    double value = 0;
    for (int cell = 0; cell < broken->mesh->cell_count && value == 0; cell++)
        program_run(program, 1, (Point[]){cell_centre(broken->mesh, cell)}, &value);
    *vanishes = false;
    if (value != 0)
        return true;
    const Load *load = load_create(&scratch, broken, &(Loading){.f = f}, fault);
    *vanishes = load && load->absolute == 0;
    return load != NULL;
}

static bool advise_in_the_plane(Formula f, const BrokenSpace *broken, Warnings *warnings,
                                Fault *fault) {
    bool vanishes;
    if (formula_is_zero(f))
        return true;
    if (!check_vanishing(f, broken, &vanishes, fault))
        return false;
    Box box = broken->mesh->box;
    if (vanishes && !has_warning(warnings, "load_not_resolved"))
        warn(warnings, "load_is_zero",
             "The formula for the load puts no force on any area of the plate, which lies within "
             "[%g, %g] × [%g, %g]. Check its conditions, and the unit of length.",
             box.low.x, box.high.x, box.low.y, box.high.y);
    advise_on_lines(f, broken->mesh, warnings);
    return true;
}

// One that follows from `exact` is as it must be.
static bool has_given_load(const Problem *problem) {
    Formula f = problem->loading.f;
    return f.graph && !problem->equation->has_modes && problem->equation->takes & TAKES_LOAD &&
           strcmp(f.place, "/exact") != 0;
}

bool advise_on_load(const Problem *problem, Result *result, Fault *fault) {
    Warnings *warnings = &result->warnings;
    const Field *field = &result->field;
    if (!has_given_load(problem))
        return true;
    if (!has_a_drive(problem))
        warn(warnings, "load_is_zero", "The load is zero, and nothing else moves the plate.");
    if (!field->solid)
        return advise_in_the_plane(problem->loading.f, field->broken, warnings, fault) &&
               advise_in_the_plane(problem->second_f, field->broken, warnings, fault);
    if (result->load == 0 && result->maximum.u == 0)
        warn(warnings, "load_is_zero",
             "The formula for the load is zero at every point of the box where it was evaluated. "
             "Check its conditions, and the unit of length.");
    return true;
}
