#include "core/plate/statics.h"

#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/data.h"
#include "core/mesh/topology.h"
#include "core/problem/prepare.h"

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
    for (int cell = 0; cell < broken->mesh->cell_count; cell++)
        for (int at = broken->start[cell]; at < broken->start[cell + 1]; at++)
            level->right_side[at] -=
                mean * cell_area(broken->mesh, cell) / cell_basis(broken, cell)->size;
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
    if (pool_exhausted(&scratch, fault) ||
        !form_apply(level->form, (State){.nets = nets}, dual_nets, fault))
        return false;
    for (int at = 0; at < size; at++)
        dual_nets[at] = level->right_side[at] - dual_nets[at];
    space_contract(level->space, dual_nets, residual);
    return true;
}

const double *statics_residual(Pool *pool, const Level *level, Fault *fault) {
    if (level->residual)
        return level->residual;
    double *residual = NEW(pool, double, level->space->dof_count);
    return !pool_exhausted(pool, fault) && find_residual(level, level->nets, residual, fault)
               ? residual
               : NULL;
}

bool check_magnitude(double force, const char *place, Fault *fault) {
    return force == 0 || (force > 1e-80 && force < 1e80) ||
           FAIL(fault, FAULT_INVALID, place,
                "The forces on the nodes reach %g, too far from 1 for their energy to be computed. "
                "Choose units in which they lie between 1e-80 and 1e80.",
                force);
}

static bool solve_unknowns(Level *level, const Problem *problem, const double *b, double *u,
                           Fault *fault) {
    const Space *space = level->space;
    level->solver = (SolverReport){.type = DIRECT_SOLVER.name};
    const Solver *solver = problem->solver.solver;
    if (solver->needs_hierarchy && !space->mesh->coarser)
        solver = &DIRECT_SOLVER;
    if (space->free_count == 0 ||
        solver->solve(level->form, &problem->solver, b, u, &level->solver, fault))
        return true;
    return fault->kind == FAULT_NOT_POSITIVE_DEFINITE && explain_indefinite(level, problem, fault);
}

// dual_nets −= the sources with this role
static bool subtract_sources(const Form *form, TermRole role, double *dual_nets, Fault *fault) {
    if (!has_role(&form->terms, role))
        return true;
    SCOPED Pool scratch = {0};
    int size = broken_size(form->space->broken);
    double *sources = NEW(&scratch, double, size);
    if (pool_exhausted(&scratch, fault) ||
        !form_apply(form, (State){.sources = role}, sources, fault))
        return false;
    vector_add(size, -1, sources, dual_nets);
    return true;
}

static bool find_right_side(Level *level, Fault *fault) {
    size_t size = (size_t)broken_size(level->space->broken);
    double *applied = level->load->dual_nets;
    if (has_role(&level->form->terms, APPLIED))
        applied = pool_copy(&level->pool, applied, size, sizeof *applied);
    if (pool_exhausted(&level->pool, fault) ||
        !subtract_sources(level->form, APPLIED, applied, fault))
        return false;
    level->applied = applied;
    level->right_side = pool_copy(&level->pool, applied, size, sizeof *applied);
    return !pool_exhausted(&level->pool, fault) &&
           subtract_sources(level->form, IMPOSED, level->right_side, fault);
}

bool pose_statics(Level *level, const Problem *problem, double *u, double *b, Warnings *warnings,
                  Fault *fault) {
    const Space *space = level->space;
    level->load = load_create(&level->pool, space->broken, &problem->loading, fault);
    level->nets = NEW(&level->pool, double, broken_size(space->broken));
    if (!level->load || pool_exhausted(&level->pool, fault) || !find_right_side(level, fault) ||
        !boundary_apply_data(level->boundary, level->form, u, level->right_side, warnings, fault) ||
        (level->floats && !balance_load(level, warnings, fault)))
        return false;
    level->drive = level->load->f;
    bool lifted = vector_peak(space->dof_count - space->free_count, u + space->free_count) > 0;
    if (lifted)
        space_expand(space, u, level->nets);
    return find_residual(level, lifted ? level->nets : NULL, b, fault) &&
           check_magnitude(vector_peak(space->free_count, b), level->load->f->place, fault);
}

bool solve_statics(Level *level, const Problem *problem, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    double *u = NEW(&scratch, double, level->space->dof_count),
           *b = NEW(&scratch, double, level->space->dof_count);
    if (pool_exhausted(&scratch, fault) || !pose_statics(level, problem, u, b, warnings, fault) ||
        !solve_unknowns(level, problem, b, u, fault))
        return false;
    space_expand(level->space, u, level->nets);
    if (level->floats)
        broken_remove_mean(level->space->broken, level->nets);
    return true;
}
