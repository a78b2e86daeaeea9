// Which method takes what.
#include "server/spec/keys.h"

bool method_takes(const Element *element, Support support) {
    return element->family != MIXED || support & HOLDS_VALUE;
}

static bool check_box(const Value *method, const Problem *problem) {
    Value boundary = member(method->parent, "boundary"), plate = member(method->parent, "plate");
    Value point_loads = member(method->parent, "point_loads");
    if (problem->element->family != MIXED)
        return REFUSE_AS(
            FAULT_UNSUPPORTED, method,
            "The method %s is for plane domains. For a box use \"method\": \"ciarlet-raviart\".",
            problem->element->name);
    for (int r = 0; r < problem->rules.count; r++)
        if (problem->rules.items[r].where.graph || problem->rules.items[r].data.graph || r > 0)
            return REFUSE_AS(
                FAULT_UNSUPPORTED, &boundary,
                "A box has one kind of face all round, without data. Give \"boundary\" as "
                "\"simply-supported\" or \"clamped\".");
    return (!problem->has_plate && problem->loading.point_count == 0) ||
           REFUSE_AS(
               FAULT_UNSUPPORTED, problem->has_plate ? &plate : &point_loads,
               "A box is no plate: its equation is Δ²u = f, without a material or point loads. "
               "Leave this out, or use a plane domain.");
}

bool check_combination(const Value *method, Problem *problem) {
    Value boundary = member(method->parent, "boundary"), exact = member(method->parent, "exact");
    if (problem->equation->solve_system)
        return check_system(method, problem);
    for (int r = 0; r < problem->rules.count; r++)
        if (!method_takes(problem->element, problem->rules.items[r].support))
            return REFUSE_AS(
                FAULT_UNSUPPORTED, &boundary,
                "The method %s takes clamped and simply supported edges only. For %s edges "
                "use c0ip, argyris, hct or morley, on a plane domain.",
                problem->element->name, SUPPORT_NAMES[problem->rules.items[r].support]);
    if (problem->equation->has_modes && exact.json)
        return REFUSE_AS(
            FAULT_UNSUPPORTED, &exact,
            "True errors are for the equation biharmonic. Leave \"exact\" out; the history "
            "has each mesh's eigenvalues.");
    return problem->domain.kind != DOMAIN_BOX || check_box(method, problem);
}

bool check_solver(const Value *solver, const Problem *problem) {
    return !problem->solver.solver->needs_hierarchy ||
           (problem->element == &C0IP && !problem->degree_formula.graph &&
            problem->equation == &BIHARMONIC) ||
           REFUSE_AS(FAULT_UNSUPPORTED, solver,
                     "The solver %s is for the equation biharmonic by c0ip of one degree. Use "
                     "\"auto\" or \"direct\".",
                     problem->solver.solver->name);
}

bool check_report(const Value *item, const Problem *problem, Report report) {
    if (problem->equation->solve_system && !(report & (REPORT_ESTIMATE | REPORT_BOUND)))
        return REFUSE_AS(FAULT_UNSUPPORTED, item,
                         "This report is for the linear plate. Leave it out for the equation %s.",
                         problem->equation->name);
    if (report == REPORT_CONTRACTION && problem->solver.solver != &MULTIGRID_SOLVER)
        return REFUSE_AS(
            FAULT_UNSUPPORTED, item,
            "The contraction is that of a multigrid cycle. Add \"solver\": \"multigrid\".");
    if (report & (REPORT_STABILITY | REPORT_CONDITION) && problem->element->family == MIXED)
        return REFUSE_AS(FAULT_UNSUPPORTED, item,
                         "The mixed method has no definite matrix to report this of. Leave it "
                         "out, or use any other method.");
    if (report == REPORT_CONSTANTS &&
        (problem->element != &BOGNER_FOX_SCHMIT || !domain_is_rectangle(&problem->domain) ||
         problem->equation->has_modes))
        return REFUSE_AS(FAULT_UNSUPPORTED, item,
                         "The constants are those of \"method\": \"hermite\" for the static, "
                         "clamped rectangle.");
    if (report == REPORT_ENCLOSURES &&
        (problem->domain.kind == DOMAIN_BOX || problem->equation == &BUCKLING))
        return REFUSE_AS(
            FAULT_UNSUPPORTED, item,
            "Enclosures are for the deflection at probes and for vibration, on a plane domain.");
    if (report == REPORT_ENCLOSURES && !problem->equation->has_modes &&
        problem->probe_count > MAX_ENCLOSED_PROBES)
        return REFUSE_AS(FAULT_LIMIT, item,
                         "Each enclosure takes a solve, so the limit is %d probes.",
                         MAX_ENCLOSED_PROBES);
    return true;
}
