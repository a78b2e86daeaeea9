#include "server/spec/cost.h"
#include "core/problem/equation.h"
#include "core/problem/takes.h"

enum { SMALL_DOFS = 30000, BYTES_OF_A_GMSH_CELL = 35, BASE_MEGABYTES = 40, CELLS_AT_A_POINT = 6 };

// A file's size overrates its cells, so they are counted where that could matter.
static double gmsh_dofs(const Problem *problem) {
    SCOPED Pool scratch = {0};
    double per_cell = ldexp(dofs_per_cell(problem), 2 * problem->mesh.refine);
    double dofs = per_cell * (double)problem->domain.file.size / BYTES_OF_A_GMSH_CELL;
    MshContent content;
    if (dofs <= SMALL_DOFS)
        return dofs;
    if (!msh_read(&scratch, problem->domain.file, &content, &(Fault){0}))
        return 0; // the worker will say why
    return per_cell * msh_triangle_count(&content);
}

static double first_mesh_dofs(const Problem *problem) {
    return problem->domain.kind == DOMAIN_GMSH
               ? gmsh_dofs(problem)
               : domain_cell_estimate(&problem->domain, &problem->mesh) * dofs_per_cell(problem);
}

// What the first mesh may gain by following the places. On a grid that has them it gains nothing.
static double dofs_at_loci(const Problem *problem) {
    Loci loci = problem->structure.loci;
    double points = 0;
    for (int i = 0; i < loci.count; i++)
        points += loci.items[i].path.count;
    return ldexp(CELLS_AT_A_POINT * points, 2 * problem->mesh.refine) * dofs_per_cell(problem);
}

static bool any_varies(const Formula *formulas, int count) {
    for (int i = 0; i < count; i++)
        if (formula_varies(formulas[i]))
            return true;
    return false;
}

static bool medium_varies(const PlateData *plate, Foundation foundation) {
    return plate_varies(plate) || formula_varies(foundation.k) || formula_varies(foundation.shear);
}

// Is some coefficient of the matrix a formula over an area? A name may stand for one.
static bool coefficients_vary(const Problem *problem) {
    const Structure *s = &problem->structure;
    bool varies = medium_varies(&problem->plate, s->foundation) || any_varies(s->prestress.of, 3);
    for (int i = 0; i < s->loci.count; i++) {
        const Feature *feature = &s->features[i];
        LocusKind kind = s->loci.items[i].kind;
        varies |= medium_varies(&feature->plate, feature->foundation) ||
                  ((kind == IN_POLYGON || kind == BY_NAME) &&
                   (formula_varies(feature->values[SPRING]) ||
                    formula_varies(feature->values[ROTATIONAL_SPRING])));
    }
    return varies;
}

static bool may_be_compressed(const Problem *problem) {
    const TensorFormula *n = &problem->structure.prestress;
    double xx = constant_value(tensor_entry(n, 0)), yy = constant_value(tensor_entry(n, 2));
    return any_varies(n->of, 3) || xx < 0 || yy < 0 || xx * yy < square(constant_value(n->of[1]));
}

// The last mesh that is solved for certain. A run to a tolerance stops where memory does; any other
// goes on while the next mesh is within max_dofs.
static double least_dofs(const Problem *problem, double first) {
    const Adaptation *adapt = &problem->adapt;
    if (!adapt->enabled || adapt->tolerance > 0)
        return first;
    double growth = problem->domain.kind == DOMAIN_BOX ? 8 : adapt->theta < 1 ? 2 : 4;
    return greater(first, adapt->max_dofs / growth);
}

// Given cells that are cut to fit a place have no coarser mesh, and the cells at a place have
// patches that are alike only after three halvings.
static bool expects_multigrid(const Problem *problem, double dofs) {
    const MeshOptions *mesh = &problem->mesh;
    bool has_coarser = problem->adapt.enabled || mesh->refine > 0 ||
                       (mesh->cells[0] > 0 && (mesh->cells[0] | mesh->cells[1]) % 4 == 0 &&
                        problem->structure.loci.count == 0);
    bool are_alike = dofs >= ldexp(dofs_at_loci(problem), 2 * (3 - mesh->refine));
    return has_coarser && are_alike && takes_hierarchy(problem) && problem->degree <= 4 &&
           (problem->penalty.a > 1 || problem->penalty.sigma > 0) &&
           problem->solver.solver != &DIRECT_SOLVER && !coefficients_vary(problem) &&
           !may_be_compressed(problem) &&
           !(problem->report & (REPORT_STABILITY | REPORT_CONDITION));
}

// Fitted from above to measured peaks. A factor has n log n entries in the plane, and n^(4/3) in a
// box; that of a saddle point is far larger.
static double bytes_per_dof(const Problem *problem, double dofs) {
    bool is_grid = problem->domain.kind == DOMAIN_LATTICE && problem->structure.loci.count == 0;
    if (expects_multigrid(problem, dofs)) // off a grid it may factor the next coarser mesh
        return is_grid || problem->degree == 2 ? 1300 : 1900;
    bool solid = problem->domain.kind == DOMAIN_BOX, saddle = false;
    for (int r = 0; r < problem->rules.count; r++)
        saddle |= problem->element->family == MIXED && problem->rules.items[r].support == CLAMPED;
    double factor = solid ? 200 * cbrt(dofs) : (120 + 20 * problem->degree) * log2(2 + dofs);
    if (is_solved_by_newton(problem->equation)) // L and U, and blocks for two components
        return 2 * field_components(problem->equation->field) * factor;
    return (!saddle ? 1 : solid ? 8 : 4) * factor + 60.0 * problem->mode_count;
}

// Coefficients that vary are kept on each cell, and give each of multigrid's patches its own rows.
static double most_bytes_per_dof(const Problem *problem, double dofs) {
    double bytes = bytes_per_dof(problem, dofs);
    if (!coefficients_vary(problem))
        return bytes;
    bool has_patches = problem->solver.solver == &MULTIGRID_SOLVER;
    return 800 + greater(bytes, has_patches ? 1500 + 180 * square(problem->degree) : 0);
}

// Fitted from below. A thin box has small separators, and so less fill than a cube.
static double least_bytes_per_dof(const Problem *problem, double dofs) {
    if (takes_hierarchy(problem) && problem->solver.solver != &DIRECT_SOLVER)
        return 250; // multigrid may serve
    int across = min_int(problem->mesh.cells[0], problem->mesh.cells[1]);
    if (problem->domain.kind != DOMAIN_BOX) // in a strip, the supports hold many of them
        return 0.3 * (across > 0 ? across / (across + 2.0) : 1) * bytes_per_dof(problem, dofs);
    double n[3];
    box_cells(&problem->domain, &problem->mesh, n);
    double thinness = lesser(n[0], lesser(n[1], n[2])) / cbrt(n[0] * n[1] * n[2]);
    return 0.55 * thinness * bytes_per_dof(problem, dofs);
}

// A run to a tolerance mostly ends early, so it is small until it shows otherwise.
Cost estimate_cost(const Problem *problem) {
    double bare = first_mesh_dofs(problem), first = bare + dofs_at_loci(problem);
    double last = problem->adapt.enabled ? greater(first, problem->adapt.max_dofs) : first;
    double likely = problem->adapt.tolerance > 0 ? first : last;
    int steps = problem->time_steps;
    double solves = is_solved_by_newton(problem->equation) ? 5 + steps / 2.0
                                                           : greater(1, problem->mode_count / 12.0);
    double frames = lesser(MAX_FRAME_BYTES, 50.0 * steps * last);
    double least = least_dofs(problem, bare);
    return (Cost){
        likely * solves <= SMALL_DOFS,
        ceil(BASE_MEGABYTES + (last * most_bytes_per_dof(problem, last) + frames) / (1 << 20)),
        least * least_bytes_per_dof(problem, least) / (1 << 20), least > bare};
}

bool check_cost(Cost cost, MemoryLimit limit, Fault *fault) {
    return cost.least_megabytes <= limit.bytes / (1 << 20) ||
           FAIL(fault, FAULT_LIMIT, cost.by_adapting ? "/adapt/max_dofs" : "/mesh",
                "This job would need %.0f to %.0f MB of memory, and may have %.0f MB. %s%s",
                cost.least_megabytes, cost.megabytes, limit.bytes / (1 << 20),
                cost.by_adapting ? "Lower adapt.max_dofs. " : "", limit.advice);
}
