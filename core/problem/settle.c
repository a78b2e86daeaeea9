#include "core/problem/settle.h"

#include "core/problem/equation.h"
#include "core/problem/layout.h"
#include "core/problem/takes.h"

static bool settle_material(Problem *problem, Fault *fault) {
    if (!check_plate(problem->graph, &problem->plate, fault))
        return false;
    problem->material = plate_varies(&problem->plate)
                            ? (Material){.rigidity = 1}
                            : typical_material(problem->graph, &problem->plate);
    return true;
}

// Only a penalized element has a penalty, and a fixed one takes the place of the automatic one.
static void settle_method(Problem *problem) {
    const Element *element = problem->element;
    if (problem->degree_formula.graph) {
        problem->degree = element->min_degree;
    } else {
        if (problem->asked_degree == UNSET)
            problem->asked_degree = element->default_degree;
        bool fixed = element->min_degree == element->max_degree;
        problem->degree = fixed ? element->default_degree : problem->asked_degree;
    }
    if (element->family != PENALIZED)
        problem->penalty = (Penalty){0};
    if (problem->penalty.sigma > 0)
        problem->penalty.a = 0;
}

static bool settle_shape(Problem *problem, Fault *fault) {
    const Element *element = problem->element;
    Shape *shape = &problem->mesh.shape;
    if ((int)*shape == UNSET)
        *shape = element->on_triangles ? TRIANGLE : RECTANGLE;
    if (!(*shape == TRIANGLE ? element->on_triangles : element->on_rectangles))
        return FAIL(fault, FAULT_UNSUPPORTED, "/mesh/shape",
                    "The method %s needs %s. Leave \"shape\" out, or use c0ip, which takes both.",
                    element->name, element->on_triangles ? "triangles" : "rectangles");
    return *shape == TRIANGLE || domain_takes_rectangles(&problem->domain) ||
           FAIL(fault, FAULT_UNSUPPORTED, element->on_triangles ? "/mesh/shape" : "/method",
                "Rectangular cells fit a rectangle, unit-square, l-shape, dumbbell-slit and "
                "four-slit. For this domain use triangles, with c0ip, argyris, hct or morley.");
}

static double estimate_dofs(const Problem *problem) {
    return domain_cell_estimate(&problem->domain, &problem->mesh) * dofs_per_cell(problem);
}

// A mesh that nobody chose adapts if it can. Otherwise it is refined to about DEFAULT_DOFS.
static bool settle_fineness(Problem *problem, Fault *fault) {
    MeshOptions *mesh = &problem->mesh;
    Adaptation *adapt = &problem->adapt;
    if (mesh->cells[0] > 0 && mesh->size > 0)
        return FAIL(fault, FAULT_INVALID, "/mesh/size",
                    "\"cells\" and \"size\" both say how fine the mesh is. Give one.");
    bool chosen = sets_fineness(mesh) || domain_is_meshed(&problem->domain);
    adapt->enabled =
        adapt->asked == UNSET ? !chosen && procedure_for(problem)->estimate : adapt->asked;
    mesh->refine = max_int(0, mesh->refine);
    int growth = problem->domain.kind == DOMAIN_BOX ? 8 : 4;
    while (!chosen && !adapt->enabled && growth * estimate_dofs(problem) <= DEFAULT_DOFS)
        mesh->refine++;
    const char *place = mesh->size > 0 ? "/mesh/size" : "/mesh";
    return estimate_dofs(problem) <= dof_limit(problem) ||
           FAIL(fault, FAULT_LIMIT, mesh->cells[0] > 0 ? "/mesh/cells" : place,
                "This mesh would have about %.3g unknowns; the limit is %d. Take fewer cells or a "
                "lower degree.",
                estimate_dofs(problem), dof_limit(problem));
}

// A plate with many points, places or narrow parts has a large first mesh, and needs room beyond
// it.
static int default_max_dofs(const Problem *problem) {
    if (problem->adapt.tolerance > 0)
        return dof_limit(problem);
    enum { CELLS_AT_A_POINT = 10 };
    double cells = problem->domain.kind == DOMAIN_POLYGON ? problem->domain.polygon.rim_cells : 0;
    for (int i = 0; i < problem->structure.loci.count; i++)
        cells += CELLS_AT_A_POINT * problem->structure.loci.items[i].path.count;
    double coarsest = cells * dofs_per_cell(problem);
    return max_int(DEFAULT_DOFS, (int)lesser(DEFAULT_DOFS / 2.0 + 2 * coarsest, MAX_DOFS));
}

static bool settle_adaptation(Problem *problem, Fault *fault) {
    Adaptation *adapt = &problem->adapt;
    const Procedure *procedure = procedure_for(problem);
    bool rectangles = problem->mesh.shape == RECTANGLE;
    if (adapt->theta == 0)
        adapt->theta = rectangles || !procedure->estimate ? 1 : 0.5;
    if (adapt->max_dofs == UNSET)
        adapt->max_dofs = default_max_dofs(problem);
    if (!procedure->estimate && (adapt->tolerance > 0 || adapt->theta < 1))
        return FAIL(fault, FAULT_UNSUPPORTED,
                    adapt->tolerance > 0 ? "/adapt/tolerance" : "/adapt/theta",
                    "The equation %s has no estimate or bound to adapt by. Give \"mesh\", or "
                    "\"theta\": 1 for a convergence study.",
                    problem->equation->name);
    if (adapt->tolerance > 0 && !procedure->bound)
        return FAIL(
            fault, FAULT_UNSUPPORTED, "/adapt/tolerance",
            "A tolerance is on the bound of a static plate in the plane. Give max_dofs instead.");
    if (adapt->tolerance > 0)
        problem->report |= REPORT_BOUND;
    return !rectangles || adapt->theta == 1 ||
           FAIL(
               fault, FAULT_UNSUPPORTED, "/adapt/theta",
               "Rectangles cannot be refined locally. Use \"theta\": 1, or a method on triangles.");
}

// Brenner's smoothers default to her W-cycle, with enough steps for it to contract.
static bool settle_solver(Problem *problem, Fault *fault) {
    static const int STEPS[] = {
        [SMOOTHER_PATCH] = 1, [SMOOTHER_POISSON] = 5, [SMOOTHER_RICHARDSON] = 80};
    SolverOptions *options = &problem->solver;
    if (options->tolerance == 0)
        options->tolerance = DEFAULT_SOLVER_TOLERANCE;
    options->max_steps = DEFAULT_SOLVER.max_steps;
    options->measures_contraction = problem->report & REPORT_CONTRACTION;
    const char *given = (int)options->cycle != UNSET      ? "/solver/cycle"
                        : (int)options->smoother != UNSET ? "/solver/smoother"
                        : options->steps != UNSET         ? "/solver/steps"
                                                          : NULL;
    if (given && options->solver != &MULTIGRID_SOLVER)
        return FAIL(fault, FAULT_INVALID, given,
                    "Only multigrid has this. Give \"type\": \"multigrid\", or leave it out.");
    if ((int)options->smoother == UNSET)
        options->smoother = SMOOTHER_PATCH;
    if ((int)options->cycle == UNSET)
        options->cycle = options->smoother == SMOOTHER_PATCH ? CYCLE_VARIABLE : CYCLE_W;
    if (options->steps == UNSET)
        options->steps = STEPS[options->smoother];
    return true;
}

bool problem_settle(Problem *problem, Fault *fault) {
    Rules *rules = &problem->rules;
    if (rules->count == 0 && !rules->is_list)
        rules->items[rules->count++].support = problem->equation->support;
    if (!settle_material(problem, fault) || !check_combination(problem, fault) ||
        !structure_settle(problem, fault) || !problem->equation->settle(problem, fault))
        return false;
    settle_method(problem);
    return settle_shape(problem, fault) && settle_fineness(problem, fault) &&
           settle_adaptation(problem, fault) && settle_solver(problem, fault);
}
