#include "server/spec/cost.h"

enum { SMALL_DOFS = 30000, BYTES_OF_A_GMSH_CELL = 35, BASE_MEGABYTES = 40 };

static double first_mesh_dofs(const Problem *problem) {
    const Domain *domain = &problem->domain;
    double cells =
        domain->kind == DOMAIN_GMSH
            ? ldexp((double)domain->file.size / BYTES_OF_A_GMSH_CELL, 2 * problem->mesh.refine)
            : domain_cell_estimate(domain, &problem->mesh);
    return cells * dofs_per_cell(problem);
}

static bool expects_multigrid(const Problem *problem) {
    const MeshOptions *mesh = &problem->mesh;
    bool has_coarser = problem->adapt.enabled || mesh->refine > 0 ||
                       (mesh->cells[0] > 0 && (mesh->cells[0] | mesh->cells[1]) % 4 == 0);
    return has_coarser && problem->element == &C0IP && !problem->degree_formula.graph &&
           problem->degree <= 4 && problem->penalty.a > 1 && problem->equation == &BIHARMONIC &&
           problem->solver.solver != &DIRECT_SOLVER &&
           !(problem->report & (REPORT_STABILITY | REPORT_CONDITION));
}

// Fitted from above to measured peaks. A factor has n log n entries in the plane, and n^(4/3) in a
// box; that of a saddle point is far larger.
static double bytes_per_dof(const Problem *problem, double dofs) {
    if (expects_multigrid(problem))
        return 1300;
    bool solid = problem->domain.kind == DOMAIN_BOX, saddle = false;
    for (int r = 0; r < problem->rules.count; r++)
        saddle |= problem->element->family == MIXED && problem->rules.items[r].support == CLAMPED;
    double factor = solid ? 200 * cbrt(dofs) : (120 + 20 * problem->degree) * log2(2 + dofs);
    if (problem->equation->solve_system) // L and U, and blocks for two components
        return 2 * field_components(problem->equation->field) * factor;
    return (!saddle ? 1 : solid ? 8 : 4) * factor + 60.0 * problem->mode_count;
}

// A run to a tolerance mostly ends early, so it is small until it shows otherwise.
Cost estimate_cost(const Problem *problem) {
    double first = first_mesh_dofs(problem);
    double last = problem->adapt.enabled ? greater(first, problem->adapt.max_dofs) : first;
    double likely = problem->adapt.tolerance > 0 ? first : last;
    int steps = problem->parameters.steps;
    double solves =
        problem->equation->solve_system ? 5 + steps / 2.0 : greater(1, problem->mode_count / 12.0);
    double frames = lesser(MAX_FRAME_BYTES, 50.0 * steps * last);
    return (Cost){
        likely * solves <= SMALL_DOFS,
        ceil(BASE_MEGABYTES + (last * bytes_per_dof(problem, last) + frames) / (1 << 20))};
}
