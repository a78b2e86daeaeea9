#include "core/equation/biharmonic.h"

#include "core/base/vector.h"
#include "core/form/data.h"

// A floating plate has a solution only under a load of sum zero. What quadrature leaves of that sum
// is taken off evenly.
static bool balance_load(Level *level, Warnings *warnings, Fault *fault) {
    const BrokenSpace *broken = level->space->broken;
    double total = vector_sum(broken_size(broken), level->right_side);
    double size = level->load->absolute, mean = total / mesh_area(level->mesh);
    double round_off = 1e-9 * vector_peak(broken_size(broken), level->right_side);
    if (fabs(total) > 1e-4 * size + round_off)
        return FAIL(fault, FAULT_ILL_POSED, level->load->f->place,
                    "With Cahn–Hilliard conditions all round, the load must have mean zero, but "
                    "its mean is %.10g. Subtract that from f, or support an edge.",
                    mean);
    if (fabs(total) > 1e-7 * size + round_off)
        warn(warnings, "load_mean_removed",
             "Cahn–Hilliard conditions need a load of mean zero; its mean of %g was subtracted.",
             mean);
    for (int cell = 0; cell < level->mesh->cell_count; cell++)
        for (int at = broken->start[cell]; at < broken->start[cell + 1]; at++)
            level->right_side[at] -=
                mean * cell_area(level->mesh, cell) / cell_basis(broken, cell)->size;
    return true;
}

// residual = Eᵀ(right side − A nets), on all degrees of freedom; NULL `nets` are zero.
static bool find_residual(const Level *level, const double *nets, double *residual, Fault *fault) {
    if (!nets) {
        space_contract(level->space, level->right_side, residual);
        return true;
    }
    SCOPED Pool scratch = {0};
    int size = broken_size(level->space->broken);
    double *dual_nets = NEW(&scratch, double, size);
    if (pool_exhausted(&scratch, fault))
        return false;
    plate_apply(level->form, nets, dual_nets);
    for (int at = 0; at < size; at++)
        dual_nets[at] = level->right_side[at] - dual_nets[at];
    space_contract(level->space, dual_nets, residual);
    return true;
}

static bool explain_indefinite(const Level *level, const Problem *problem, Fault *fault) {
    if (level->form->least_a > 1)
        return FAIL(fault, FAULT_NOT_CONVERGED, "/mesh",
                    "Round-off makes the matrix indefinite: some cells are too thin or too small "
                    "beside the plate. Take a more even mesh.");
    if (problem->penalty.sigma > 0)
        return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "/sigma",
                    "The penalty is too small, so the matrix is not positive definite. On this "
                    "mesh a sigma above %.4g is safe; or leave it out for the automatic penalty.",
                    problem->penalty.sigma / level->form->least_a);
    return FAIL(fault, FAULT_NOT_POSITIVE_DEFINITE, "/a",
                "The penalty is too small, so the matrix is not positive definite. Any a above 1 "
                "is safe, and 2 is recommended.");
}

// Energies are squares, and must neither overflow nor vanish.
static bool check_magnitude(const Level *level, double force, Fault *fault) {
    return force == 0 || (force > 1e-80 && force < 1e80) ||
           FAIL(fault, FAULT_INVALID, level->load->f->place,
                "The forces on the nodes reach %g, too far from 1 for their energy to be computed. "
                "Choose units in which they lie between 1e-80 and 1e80.",
                force);
}

static bool solve_unknowns(Level *level, const Problem *problem, double *u, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    double *b = NEW(&scratch, double, space->dof_count);
    bool lifted = vector_peak(space->dof_count - space->free_count, u + space->free_count) > 0;
    if (lifted)
        space_expand(space, u, level->nets);
    if (pool_exhausted(&scratch, fault) ||
        !find_residual(level, lifted ? level->nets : NULL, b, fault) ||
        !check_magnitude(level, vector_peak(space->free_count, b), fault))
        return false;
    level->solver = (SolverReport){.type = DIRECT_SOLVER.name};
    if (space->free_count == 0 ||
        problem->solver.solver->solve(level->form, &problem->solver, b, u, &level->solver, fault))
        return true;
    return fault->kind == FAULT_NOT_POSITIVE_DEFINITE && explain_indefinite(level, problem, fault);
}

bool biharmonic_solve(Level *level, const Problem *problem, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Pool *pool = &level->pool;
    const BrokenSpace *broken = level->space->broken;
    int size = broken_size(broken);
    level->form = plate_form_create(pool, level->space, problem->material, problem->penalty, fault);
    level->load = level->form ? load_create(pool, broken, &problem->loading, fault) : NULL;
    if (!level->load)
        return false;
    level->right_side = pool_copy(pool, level->load->dual_nets, (size_t)size, sizeof(double));
    level->nets = NEW(pool, double, size);
    double *u = NEW(&scratch, double, level->space->dof_count);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault) ||
        !boundary_apply_data(level->boundary, level->form, u, level->right_side, warnings, fault) ||
        (level->floats && !balance_load(level, warnings, fault)) ||
        !solve_unknowns(level, problem, u, fault))
        return false;
    space_expand(level->space, u, level->nets);
    if (level->floats) {
        double mean = broken_integral(broken, level->nets) / mesh_area(level->mesh);
        for (int at = 0; at < size; at++)
            level->nets[at] -= mean;
    }
    return true;
}

// The value degrees of freedom sum to the function 1, so the residuals of the held ones sum to the
// load. A vertex's is shared equally by the held edges that meet there.
bool biharmonic_reactions(const Level *level, RuleFigures *rules, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    const Mesh *mesh = level->mesh;
    double *residual = NEW(&scratch, double, space->dof_count);
    uint8_t *held_edges = NEW(&scratch, uint8_t, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault) || !find_residual(level, level->nets, residual, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && space->support[e] & HOLDS_VALUE; end++)
            held_edges[mesh->edges[e].vertex[end]]++;
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (!on_boundary(edge))
            continue;
        RuleFigures *rule = &rules[level->boundary->rule[e]];
        rule->edges++;
        rule->length += edge_frame(mesh, edge).length;
        if (!(space->support[e] & HOLDS_VALUE))
            continue;
        for (int end = 0; end < 2; end++)
            rule->reaction -=
                residual[vertex_dof(space, edge->vertex[end], 0)] / held_edges[edge->vertex[end]];
        for (int i = 0; space->element->dofs_are_coefficients && i < edge_degree(space, e) - 1; i++)
            if (edge_dof(space, e, i) >= space->free_count)
                rule->reaction -= residual[edge_dof(space, e, i)];
    }
    return true;
}
