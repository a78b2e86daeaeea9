#include "core/equation/reports.h"

#include "core/advice/advice.h"
#include "core/base/vector.h"
#include "core/estimate/stability.h"
#include "core/guarantee/bounds.h"
#include "core/mesh/topology.h"
#include "core/plate/reactions.h"
#include "core/plate/statics.h"
#include "core/problem/takes.h"
#include "core/reading/extremes.h"
#include "core/reading/sections.h"
#include "core/reading/singular.h"

static void measure_mesh(const Level *level, Result *result) {
    result->area = mesh_area(level->mesh);
    result->least_sigma = level->form->least_sigma;
    result->greatest_sigma = level->form->greatest_sigma;
    result->kappa = guaranteed_stability(level->form);
}

bool report_mesh(Run *run, const Level *level) {
    measure_mesh(level, run->result);
    advise_on_method(level, false, &run->result->warnings);
    return true;
}

// Is the solution exact but for round-off? Then it is a polynomial, whatever the corners allow. The
// mixed method's estimate is on the scale of u, and any other on that of the energy.
static bool is_exact(const Level *level, const Result *result) {
    double size = fabs(result->maximum.u), properties[PROPERTIES];
    properties_at(&result->field, 0, (Point){0, 0}, properties);
    if (!level->moments)
        size *= sqrt(properties[D33]) / box_diameter(level->mesh->box);
    return reported_level(result)->eta <= 1e-8 * size;
}

static bool report_readings(Run *run, const Level *level, const double *residual) {
    const Problem *problem = &run->problem;
    Result *result = run->result;
    Extremes *extremes = NEW(run->pool, Extremes, 1);
    SectionFigures *sections = NEW(run->pool, SectionFigures, problem->section_count);
    result->extremes = extremes;
    result->sections = sections;
    return !pool_exhausted(run->pool, run->fault) &&
           integrate_sections(&result->field, problem->sections, problem->section_count, sections,
                              &result->warnings, run->fault) &&
           find_extremes(&result->field, result->maximum, extremes, run->fault) &&
           (is_exact(level, result) || mark_unbounded(level, &result->field, residual, extremes,
                                                      &result->warnings, run->fault));
}

static bool report_supports(Run *run, const Level *level, const double *residual) {
    measure_mesh(level, run->result);
    return find_reactions(run->pool, &run->problem.structure, level, residual, run->result,
                          run->fault) &&
           (!is_static_plate(&run->problem) || report_readings(run, level, residual)) &&
           give_advice(&run->problem, level, run->result, run->fault) &&
           advise_on_stability(run, level);
}

bool report_plate(Run *run, const Level *level) {
    return report_supports(run, level, NULL);
}

static bool report_matrix(Run *run, const Level *level) {
    unsigned asked = run->problem.report;
    double *stability = asked & REPORT_STABILITY ? &run->result->stability : NULL;
    double *condition = asked & REPORT_CONDITION ? &run->result->condition : NULL;
    if (!stability && !condition)
        return true;
    if (level->moves && !level->floats)
        return FAIL(run->fault, FAULT_UNSUPPORTED, "/report",
                    "A plate that can move has a singular matrix, with no stability constant or "
                    "condition. Leave those out, or support it.");
    return level->dofs == 0 || measure_stability(level->form, stability, condition, run->fault);
}

bool report_statics(Run *run, const Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Result *result = run->result;
    if (problem->solver.solver->needs_hierarchy && !level->mesh->coarser)
        warn(&result->warnings, "no_coarser_mesh",
             "The solver %s needs a coarser mesh, so the direct one ran. Give an even number of "
             "cells, or mesh.refine.",
             problem->solver.solver->name);
    const double *applied = level->applied ? level->applied : level->load->dual_nets;
    result->load = vector_dot_pairwise(broken_size(level->space->broken), applied, NULL);
    result->compliance =
        vector_dot_pairwise(broken_size(level->space->broken), applied, level->nets);
    const double *residual = statics_residual(&scratch, level, run->fault);
    return residual && report_supports(run, level, residual) &&
           (!(problem->report & REPORT_ENCLOSURES) || enclose_probes(run, level)) &&
           (!(problem->report & (REPORT_BOUND | REPORT_CONSTANTS)) || bound_hermite(run, level)) &&
           report_matrix(run, level);
}

bool report_modes(Run *run, const Level *level) {
    return report_plate(run, level) &&
           (!(run->problem.report & REPORT_ENCLOSURES) || enclose_eigenvalues(run, level)) &&
           report_matrix(run, level);
}

bool report_box(Run *run, const Level *level) {
    run->result->area = brick_volume(level->solid->mesh->brick);
    return true;
}
