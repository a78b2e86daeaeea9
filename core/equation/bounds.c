#include "core/equation/bounds.h"

#include "core/bound/certificate.h"
#include "core/mesh/refine.h"

const char *why_no_bound(const Problem *problem, const Level *level) {
    const Boundary *boundary = level->mesh_boundary;
    for (int e = 0; e < level->mesh->edge_count; e++) {
        if (!on_boundary(&level->mesh->edges[e]))
            continue;
        if (edge_curvature(level->mesh, &level->mesh->edges[e]) != 0)
            return "the rim is curved, and the theorems are for polygons";
        if (edge_data(boundary, e) &&
            problem->rules.items[boundary->rule[e]].data.term != TERM_ZERO)
            return "an edge has data, and the theorems are for conditions with zero on the right";
    }
    return level->floats ? "no edge holds the deflection" : NULL;
}

// Of at least the method's accuracy. Q_k is between P_k and P_{2k}.
bool prepare_stand_in(const Problem *problem, const Level *level, const Mesh *mesh,
                      Problem *stand_in, Level *prepared, Fault *fault) {
    bool richer = level->mesh->shape == RECTANGLE && problem->element->family != NONCONFORMING;
    *stand_in = *problem;
    stand_in->element = &C0IP;
    stand_in->degree = max_int(2, min_int(level->space->broken->max_degree + richer, MAX_DEGREE));
    stand_in->degree_formula.graph = NULL;
    stand_in->penalty = (Penalty){.a = 2};
    stand_in->solver = DEFAULT_SOLVER;
    if (!mesh || !level_prepare(prepared, stand_in, mesh, fault))
        return false;
    if (prepared->space->free_count > MAX_DOFS)
        return FAIL(fault, FAULT_LIMIT, "", "too many unknowns");
    prepared->form = plate_form_create(&prepared->pool, prepared->space, problem->material,
                                       stand_in->penalty, fault);
    return prepared->form != NULL;
}

// NaN if the load is not resolved.
static bool find_bound(const Problem *problem, const Level *level, double *bound, Fault *fault) {
    SCOPED Pool scratch = {0};
    SCOPED_LEVEL Level other = {0};
    const BrokenSpace *broken = level->space->broken;
    bool own = problem->element == &C0IP && level->mesh->shape == TRIANGLE &&
               broken->min_degree == broken->max_degree;
    Problem stand_in;
    Warnings unheard = {0};
    if (!own && (!prepare_stand_in(problem, level, mesh_as_triangles(&scratch, level->mesh, fault),
                                   &stand_in, &other, fault) ||
                 !BIHARMONIC.primal->solve(&other, &stand_in, &unheard, fault)))
        return false;
    const Level *source = own ? level : &other;
    Certificate certificate;
    if (!certificate_create(&scratch, source->form, source->load, source->nets, !own, &certificate,
                            fault))
        return false;
    *bound = own ? certified_error(&certificate, level->nets) : NAN;
    return own ||
           certified_distance(&certificate, broken, level->nets, bound, fault);
}

bool bound_level(Run *run, const Level *level, LevelFigures *figures) {
    const Problem *problem = &run->problem;
    run->no_bound = why_no_bound(problem, level);
    if (run->no_bound)
        return true;
    run_enter(run, PHASE_BOUND);
    if (!find_bound(problem, level, &figures->bound, run->fault)) {
        figures->bound = NAN;
        run->no_bound = "it needs more memory, unknowns or digits than there are";
        return may_do_without(run->fault);
    }
    if (!isfinite(figures->bound)) {
        figures->bound = NAN;
        run->no_bound =
            "quadrature on this mesh does not resolve the load, or its square has no integral";
        return true;
    }
    double size =
        sqrt(broken_energy(level->space->broken, problem->material, level->nets, level->nets));
    figures->relative_bound = figures->bound > 0 ? figures->bound / size : 0;
    return true;
}
