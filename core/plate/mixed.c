#include "core/plate/mixed.h"

#include "core/algebra/pencil.h"
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/data.h"
#include "core/formula/derivative.h"
#include "core/mesh/corners.h"
#include "core/plate/modes.h"
#include "core/plate/statics.h"
#include "core/problem/prepare.h"

#include <stdio.h>

bool check_mixed(const Problem *problem, const Boundary *boundary, Warnings *warnings,
                 Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    const int *leaving = mesh_leaving_edges(&scratch, mesh);
    if (pool_exhausted(&scratch, fault))
        return false;
    char reason[MESSAGE_SIZE] = "";
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (!on_boundary(edge))
            continue;
        Point at = mesh->vertices[edge->vertex[1]];
        int next = leaving[edge->vertex[1]];
        bool supported = boundary->support[e] == SIMPLY_SUPPORTED;
        if (supported && edge_curvature(mesh, edge) != 0)
            snprintf(reason, sizeof reason,
                     "on a curved supported rim, as at (%g, %g), where its "
                     "condition Δu = 0 is not the plate's",
                     at.x, at.y);
        else if ((supported || boundary->support[next] == SIMPLY_SUPPORTED) &&
                 is_reentrant(inner_angle(mesh, edge, &mesh->edges[next])))
            snprintf(reason, sizeof reason,
                     "at a supported re-entrant corner, as at (%g, %g), "
                     "where it admits a deflection of infinite energy",
                     at.x, at.y);
    }
    if (*reason && problem->force)
        warn(warnings, "spurious_solution",
             "This is not the plate's solution: the mixed method fails %s.", reason);
    return !*reason || problem->force ||
           FAIL(fault, FAULT_SPURIOUS, "/method",
                "The mixed method converges to a wrong answer %s. Use \"method\": \"c0ip\", which "
                "is "
                "right here; or \"force\": true to see the wrong one.",
                reason);
}

static bool build_system(Pool *pool, Level *level, MixedSystem *system, Fault *fault) {
    const Space *space = level->space;
    double started = clock_seconds();
    bool *supported = NEW(pool, bool, space->dof_count);
    *system =
        (MixedSystem){term_matrix(pool, space, gradient_term(1), space->dof_count, fault),
                      term_matrix(pool, space, mass_term(1, (Formula){0}), space->dof_count, fault),
                      space->free_count, supported, box_length(space->mesh->box)};
    if (!system->stiffness || !system->mass || pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < space->mesh->edge_count; e++) {
        if (space->support[e] != SIMPLY_SUPPORTED)
            continue;
        for (int end = 0; end < 2; end++)
            supported[vertex_dof(space, space->mesh->edges[e].vertex[end], 0)] = true;
        for (int i = 0; i < edge_degree(space, e) - 1; i++)
            supported[edge_dof(space, e, i)] = true;
    }
    level->solver =
        (SolverReport){DIRECT_SOLVER.name, 1, .assembly_seconds = clock_seconds() - started};
    return true;
}

// On a straight supported edge u_tt = g_tt and M_nn(u) = M_nn(g), so w = −Δg.
static bool impose_moments(const Level *level, double *w, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Rules *rules = level->boundary->rules;
    const Smooth *of_rule[MAX_RULES + 1] = {0};
    for (int r = 0; r < rules->count; r++) {
        Formula g = rules->items[r].data;
        if (!g.graph || rules->items[r].support != SIMPLY_SUPPORTED)
            continue;
        g.term = unary(g.graph, OP_NEGATE, laplacian(g.graph, g.term));
        of_rule[r] = smooth_create(&scratch, g, fault);
        if (!of_rule[r])
            return false;
    }
    return level->space->element->impose(level->space, (EdgeData){of_rule, level->boundary->rule},
                                         w, fault);
}

bool solve_mixed_statics(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Fault *fault = run->fault;
    Pool *pool = &level->pool;
    const Space *space = level->space;
    int n = space->dof_count, size = broken_size(space->broken);
    double rigidity = problem->material.rigidity, *u = NEW(&scratch, double, n),
           *w = NEW(&scratch, double, n);
    double *slope = NEW(&scratch, double, n), *slope_nets = NEW(&scratch, double, size);
    level->nets = NEW(pool, double, size);
    level->moments = NEW(pool, double, size);
    double *load = level->residual = NEW(pool, double, n);
    level->load = load_create(pool, space->broken, &problem->loading, fault);
    MixedSystem system;
    if (!level->load || !build_system(&scratch, level, &system, fault) ||
        !boundary_apply_data(level->boundary, level->form, u, slope_nets, &run->result->warnings,
                             fault) ||
        !impose_moments(level, w, fault))
        return false;
    level->drive = level->load->f;
    space_contract(space, slope_nets, slope);
    space_contract(space, level->load->dual_nets, load);
    if (!check_magnitude(vector_peak(n, load), level->load->f->place, fault))
        return false;
    vector_scale(n, 1 / rigidity, load);
    if (space->free_count > 0) {
        MixedSolver *solver = mixed_factor(&scratch, system, fault);
        if (!solver || !mixed_solve(solver, load, slope, u, w, fault))
            return false;
    }
    space_expand(space, u, level->nets);
    space_expand(space, w, level->moments);
    sparse_multiply(system.stiffness, w, slope);
    vector_add(n, -1, slope, level->residual);
    vector_scale(n, rigidity, level->residual);
    return true;
}

bool mixed_modes(MixedSystem system, const Sparse *b, Modes *modes, double *u, double *w,
                 int *solves, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = system.stiffness->size, inner = system.inner_count;
    double *vectors = NEW(&scratch, double, (size_t)inner * modes->count),
           *product = NEW(&scratch, double, n);
    MixedSolver *solver =
        pool_exhausted(&scratch, fault) ? NULL : mixed_factor(&scratch, system, fault);
    if (!solver || !least_modes((Pencil){.inverse = mixed_inverse(solver), .b = matrix_operator(b)},
                                modes->count, modes->values, vectors, solves, fault))
        return false;
    for (int j = 0; j < modes->count; j++, u += n, w += n) { // one more solve gives its w
        sparse_multiply(b, vectors + (size_t)j * inner, product);
        vector_scale(inner, modes->values[j], product);
        if (!mixed_solve(solver, product, NULL, u, w, fault))
            return false;
        sparse_multiply(system.stiffness, u, product);
        double size = vector_dot(n, u, product);
        sparse_multiply(system.stiffness, w, product);
        modes->weights[j] = 1 / (size + pow(system.length, 4) * vector_dot(n, w, product));
    }
    return true;
}

bool solve_mixed_modes(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Problem *problem = &run->problem;
    Fault *fault = run->fault;
    const Space *space = level->space;
    Modes *modes = &level->modes;
    size_t n = (size_t)space->dof_count, size = (size_t)broken_size(space->broken),
           count = problem->mode_count;
    double *u = NEW(&scratch, double, n *count), *w = NEW(&scratch, double, n *count);
    level->nets = NEW(&level->pool, double, size *count);
    level->moments = NEW(&level->pool, double, size *count);
    MixedSystem system;
    if (!prepare_modes(level, problem, fault) || !build_system(&scratch, level, &system, fault))
        return false;
    const Sparse *b =
        term_matrix(&scratch, space, mode_term(&level->pool, problem, 1), space->free_count, fault);
    if (!b || !mixed_modes(system, b, modes, u, w, &level->solver.iterations, fault))
        return false;
    vector_scale(modes->count, problem->material.rigidity, modes->values);
    for (size_t j = 0; j < count; j++) {
        space_expand(space, u + j * n, level->nets + j * size);
        space_expand(space, w + j * n, level->moments + j * size);
    }
    return true;
}
