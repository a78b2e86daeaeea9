// Meshes of triangles and rectangles, for the loop.
#include "core/advice/advice.h"
#include "core/boundary/held.h"
#include "core/boundary/resolve.h"
#include "core/estimate/marking.h"
#include "core/guarantee/bounds.h"
#include "core/mesh/refine.h"
#include "core/plate/mixed.h"
#include "core/problem/layout.h"
#include "core/problem/prepare.h"
#include "core/reading/sections.h"
#include "core/run/discretization.h"

// Sets the structure's layout.
static Mesh *lay_out(Run *run, Structure *structure, double max_cells, Warnings *warnings,
                     Fault *fault) {
    const Problem *problem = &run->problem;
    Layout *layout = NEW(run->pool, Layout, 1);
    structure->layout = layout;
    return pool_exhausted(run->pool, fault)
               ? NULL
               : mesh_for_rules(run->pool, &problem->domain, &problem->mesh, max_cells,
                                &problem->rules, structure->loci, layout, warnings, fault);
}

// A mesh that will be refined anyway follows the coefficients' straight jumps, if there is room.
static Mesh *follow_creases(Run *run, Mesh *mesh) {
    Problem *problem = &run->problem;
    Structure creased;
    if (!structure_add_creases(run->pool, problem, mesh, &creased, run->fault))
        return NULL;
    if (creased.loci.count == problem->structure.loci.count)
        return mesh;
    double room =
        0.7 * min_int(problem->adapt.max_dofs, 10 * DEFAULT_DOFS) / dofs_per_cell(problem);
    Mesh *following = lay_out(run, &creased, room, &(Warnings){0}, &(Fault){0});
    if (!following || following->cell_count > room)
        return mesh;
    problem->structure = creased;
    return following;
}

static const Mesh *first_mesh(Run *run) {
    Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    Mesh *mesh =
        lay_out(run, &problem->structure, MAX_DOFS / dofs_per_cell(problem), warnings, run->fault);
    if (mesh && problem->adapt.enabled && structure_key(problem))
        mesh = follow_creases(run, mesh);
    if (!mesh)
        return NULL;
    problem->graph->reach = box_reach(mesh->box);
    if (!problem->adapt.enabled)
        return rules_by_midpoints(run->pool, mesh, &problem->rules, warnings, run->fault) ? mesh
                                                                                          : NULL;
    // The rules' ends may take half of the cells that are still to come.
    double room = (mesh->cell_count + problem->adapt.max_dofs / dofs_per_cell(problem)) / 2;
    return rules_by_points(run->pool, mesh, &problem->rules, room, warnings, run->fault);
}

// Before the mesh's size is checked, since no other size would help.
static bool check_tolerance(Run *run, const Level *level) {
    const Problem *problem = &run->problem;
    const char *obstacle = problem->adapt.tolerance > 0 ? why_no_bound(problem, level) : NULL;
    return !obstacle ||
           FAIL(run->fault, FAULT_UNSUPPORTED, "/adapt/tolerance",
                "A tolerance needs a guaranteed bound, but %s. Give adapt.max_dofs instead, "
                "and watch estimate.eta.",
                obstacle);
}

static bool first(Run *run, Level *level) {
    const Mesh *mesh = run->first_mesh = first_mesh(run);
    return mesh && structure_check_values(&run->problem, mesh, run->fault) &&
           level_prepare(level, &run->problem, mesh, run->fault) && check_tolerance(run, level);
}

static bool check(Run *run, const Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Warnings *warnings = &run->result->warnings;
    Hits hits;
    return (problem->element->family != MIXED ||
            check_mixed(problem, level->boundary, warnings, run->fault)) &&
           locate_probes(&scratch, level->mesh, problem->probes, problem->probe_count, &hits,
                         run->fault) &&
           check_sections(level->mesh, problem->sections, problem->section_count, run->fault) &&
           (!problem->exact.graph || is_solved_by_newton(problem->equation) ||
            check_exact(problem, level, warnings, run->fault));
}

// Of the marked cells, or of all if there is no marking.
static bool prepare_finer(Run *run, const Mesh *mesh, const Marking *marking, Level *next) {
    SCOPED Pool meshes = {0};
    level_free(next);
    mesh = marking ? refine_marked(&meshes, mesh, marking, run->fault)
                   : mesh_refine(&meshes, mesh, run->fault);
    if (!mesh || !level_prepare(next, &run->problem, mesh, run->fault))
        return false;
    pool_adopt(&next->meshes, &meshes);
    return true;
}

// The saddle-point system rounds u by its greatest value everywhere, and w by that over h².
static double least_width(const Level *level) {
    bool clamped = false;
    for (int e = 0; e < level->mesh->edge_count; e++)
        clamped |= level->mesh_boundary->support[e] & HOLDS_SLOPE;
    return level->moments && clamped ? 1e-6 * box_diameter(level->mesh->box) : 0;
}

// Where boundary data jumps the energy is infinite, and η never falls. With no energy to aim at,
// marking follows the error in a weaker norm, and at the probes.
static bool weigh_for_jumps(const Problem *problem, const Level *level, double *indicators,
                            Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_all_clashes(&scratch, level->mesh_boundary, &clashes, fault))
        return false;
    if (!worst_jump(clashes))
        return true;
    discount_jumps(level->mesh, clashes, indicators);
    Hits hits;
    return locate_probes(&scratch, level->mesh, problem->probes, problem->probe_count, &hits,
                         fault) &&
           favour_points(level->mesh, hits, problem->degree, indicators, fault);
}

static bool refine(Run *run, const Level *level, bool everywhere, Level *next) {
    if (everywhere)
        return prepare_finer(run, level->mesh, NULL, next);
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    double *indicators = NEW(&scratch, double, level->cells);
    if (pool_exhausted(&scratch, run->fault))
        return false;
    for (int cell = 0; cell < level->space->mesh->cell_count; cell++)
        indicators[cell / level->space->pieces] += level->indicators[cell];
    Marking marking;
    if (!weigh_for_jumps(problem, level, indicators, run->fault) ||
        !mark_cells(&scratch, level->mesh_boundary, indicators, problem->adapt.theta,
                    least_width(level), &marking, run->fault))
        return false;
    if (marking.limited)
        warn(&run->result->warnings, "refinement_limited",
             "Cells at a singularity are as small as double precision allows, and keep much of "
             "the estimate. Only the others were refined further.");
    for (int limit = problem->adapt.max_dofs; marking.count > 0;) {
        if (!prepare_finer(run, level->mesh, &marking, next))
            return false;
        if (next->dofs <= limit)
            break;
        marking_shrink(&marking, marks_that_fit(marking.count, level->dofs, next->dofs, limit));
    }
    return true;
}

// Of a displacement, over both components.
static bool measure_errors(Run *run, const Level *level, const Field *field, Errors *errors) {
    const Problem *problem = &run->problem;
    Errors first, second = {0};
    if (!true_errors(level->form, field->nets, problem->exact, level->floats, &first, run->fault) ||
        (problem->second_exact.graph &&
         !true_errors(level->form, field->nets + broken_size(field->broken), problem->second_exact,
                      false, &second, run->fault)))
        return false;
    *errors =
        (Errors){hypot(first.l2, second.l2), hypot(first.h1, second.h1),
                 hypot(first.energy, second.energy), hypot(first.mesh_norm, second.mesh_norm)};
    return true;
}

const Discretization IN_THE_PLANE = {first, refine, check, measure_errors, .growth = 3};
