#include "core/guarantee/bounds.h"

#include "core/bound/certificate.h"
#include "core/boundary/held.h"
#include "core/form/springs.h"
#include "core/guarantee/lifting.h"
#include "core/mesh/refine.h"
#include "core/plate/statics.h"
#include "core/problem/prepare.h"

// Of at least the method's accuracy. Q_k is between P_k and P_{2k}.
static int stand_in_degree(const Problem *problem, const Level *level) {
    bool richer = level->mesh->shape == RECTANGLE && problem->element->family != NONCONFORMING;
    return max_int(2, min_int(level->space->broken->max_degree + richer, MAX_DEGREE));
}

static const char *why_not_prescribed(const Boundary *boundary) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (boundary->prescribes_piecewise)
        return "the formula of a prescribed deflection or slope may have a jump or a kink. Give "
               "each smooth piece a rule of its own";
    Fault fault;
    if (!find_held_jets(&scratch, boundary, &clashes, &fault))
        return fault.kind == FAULT_NOT_FINITE ? "a prescribed deflection has an infinite slope"
                                              : "it needs more memory than there is";
    return clashes.count > 0 ? "the prescribed deflections and slopes disagree at a point, so the "
                               "energy is infinite"
                             : NULL;
}

const char *why_no_bound(const Problem *problem, const Level *level) {
    for (int e = 0; e < level->mesh->edge_count; e++)
        if (edge_curvature(level->mesh, &level->mesh->edges[e]) != 0)
            return "the rim is curved, and the theorems are for polygons";
    if (level->floats)
        return "no edge holds the deflection";
    Formula g;
    bool smooth = false;
    if (!find_common_data(level->mesh_boundary, &g))
        return "the edges differ in their data, and the theorems need one function as the data of "
               "all. Where that is possible, give it to every rule";
    if (g.graph && structure_key(problem))
        return "with \"data\" the theorems take one isotropic plate. Give \"deflection\", "
               "\"slope\", \"load\" or \"moment\" instead";
    if (level->mesh_boundary->prescribed)
        return why_not_prescribed(level->mesh_boundary);
    if (g.graph && !is_data_smooth(level->mesh, g, &smooth, &(Fault){0}))
        return "the data's formula is too long";
    return !g.graph || smooth ? NULL : "the data's formula may have a jump or a kink on the plate";
}

unsigned static_assumptions(const Problem *problem, const Level *level) {
    Formula g = {0};
    find_common_data(level->mesh_boundary, &g);
    unsigned assumptions = assumptions_with(problem->loading.f) | assumptions_with(g);
    for (const FormTerm *term = level->form->terms.items;
         term < level->form->terms.items + level->form->terms.count; term++)
        assumptions |= term_varies(term) || term->attachments ? ASSUMES_LIBRARY : 0;
    return assumptions | (level->boundary->prescribed ? ASSUMES_LIBRARY : 0) |
           (is_compressed(level->form) ? ASSUMES_MORLEY_CONSTANT | ASSUMES_STABLE_FACTOR : 0);
}

bool prepare_stand_in(const Problem *problem, const Level *level, const Mesh *mesh,
                      Problem *stand_in, Level *prepared, Fault *fault) {
    *stand_in = *problem;
    stand_in->element = &C0IP;
    stand_in->degree = stand_in_degree(problem, level);
    stand_in->degree_formula.graph = NULL;
    stand_in->penalty = (Penalty){.a = 2};
    stand_in->solver = DEFAULT_SOLVER;
    Formula g;
    if (find_common_data(level->mesh_boundary, &g) && g.graph)
        subtract_data(stand_in, g);
    if (!mesh || !level_prepare(prepared, stand_in, mesh, fault))
        return false;
    if (prepared->space->free_count > MAX_DOFS)
        return FAIL(fault, FAULT_LIMIT, "", "too many unknowns");
    return level_pose(prepared, stand_in, fault);
}

// ‖u − u_h‖ ≤ ‖(u − g) − w‖ + ‖w − (u_h − g)‖, and the certificate is that of u − g.
static bool bound_with_data(const Certificate *certificate, const Level *level, Formula g,
                            double *bound, Fault *fault) {
    SCOPED Pool scratch = {0};
    Approximation w;
    double to_w, rest;
    if (!approximate_difference(&scratch, level, g, &w, fault) ||
        !certified_distance(certificate, (Piecewise){w.broken, w.nets},
                            level->form->terms.materials, &to_w, fault) ||
        !bound_difference(level, g, w, to_w, &rest, fault))
        return false;
    *bound = to_w + rest +
             round_off_allowance(level->space->broken, level->form->terms.materials, level->nets);
    return true;
}

// It is infinite if the load, a coefficient or the data cannot be enclosed. `size` is the
// solution's energy norm.
static bool find_bound(Run *run, const Level *level, double *bound, double *size) {
    const Problem *problem = &run->problem;
    Fault *fault = run->fault;
    SCOPED Pool scratch = {0};
    SCOPED_LEVEL Level other = {0};
    const BrokenSpace *broken = level->space->broken;
    Formula g;
    bool has_data = find_common_data(level->mesh_boundary, &g) && g.graph;
    bool own = problem->element == &C0IP && level->mesh->shape == TRIANGLE &&
               broken->min_degree == stand_in_degree(problem, level) && !has_data;
    Problem stand_in;
    Warnings unheard = {0};
    if (!own && (!prepare_stand_in(problem, level, mesh_as_triangles(&scratch, level->mesh, fault),
                                   &stand_in, &other, fault) ||
                 !solve_statics(&other, &stand_in, &unheard, fault)))
        return false;
    const Level *source = own ? level : &other;
    const Solved solved = {source->form, source->load, source->nets, ALL_SOURCES, source->boundary};
    Pliancy pliancy;
    Certificate certificate;
    double theta = 1;
    if (!pliancy_create(&scratch, source->form, &pliancy, fault) ||
        (pliancy.is_compressed && !find_coercivity(run, &theta)))
        return false;
    if (theta == 0)
        return true;
    if (!certificate_create(&scratch, &solved, &pliancy, theta, !own, &certificate, fault))
        return false;
    *size =
        certificate.size > 0
            ? certificate.size
            : sqrt(broken_energy(broken, level->form->terms.materials, level->nets, level->nets));
    if (has_data)
        return bound_with_data(&certificate, level, g, bound, fault);
    *bound = own ? certified_error(&certificate) : NAN;
    return own || certified_distance(&certificate, (Piecewise){broken, level->nets},
                                     level->form->terms.materials, bound, fault);
}

const char NOT_STABLE[] =
    "it could not be proved that the plate stays clear of buckling. It is near that or past it, or "
    "only springs on lines keep it stable; the equation \"buckling\" tells which";

const char NOT_ENCLOSED[] =
    "interval arithmetic cannot bound the integral of the load, a coefficient, or the derivatives "
    "of the data. "
    "Look for a pole, for a stiffness that jumps inside a cell (give it under \"regions\"), or for "
    "a division by what vanishes at the end of a branch; max(0, …) around "
    "such a divisor helps";

bool bound_level(Run *run, const Level *level, LevelFigures *figures) {
    const Problem *problem = &run->problem;
    run->no_bound = why_no_bound(problem, level);
    if (run->no_bound)
        return true;
    run_enter(run, PHASE_BOUND);
    double bound = NAN, size = NAN;
    if (!find_bound(run, level, &bound, &size) && run->fault->kind != FAULT_NOT_FINITE) {
        run->no_bound = "it needs more memory, unknowns or digits than there are";
        return may_do_without(run->fault);
    }
    if (!isfinite(bound)) {
        run->no_bound = run->coercivity < 0 ? NOT_STABLE : NOT_ENCLOSED;
        return true;
    }
    figures->bound = bound;
    run->result->assumptions = static_assumptions(problem, level);
    figures->relative_bound = figures->bound > 0 ? figures->bound / size : 0;
    return true;
}
