#include "core/problem/takes.h"

#include "core/problem/equation.h"

const char *const SUPPORT_NAMES[] = {[FREE] = "free",
                                     [SIMPLY_SUPPORTED] = "simply-supported",
                                     [GUIDED] = "cahn-hilliard",
                                     [CLAMPED] = "clamped",
                                     NULL};

#define UNSUPPORTED(place, ...) FAIL(fault, FAULT_UNSUPPORTED, place, __VA_ARGS__)

bool method_takes(const Element *element, Support support) {
    return element->family != MIXED || support & HOLDS_VALUE;
}

bool takes_hierarchy(const Problem *problem) {
    SCOPED Pool scratch = {0};
    TermList terms = plate_terms(&scratch, problem);
    return problem->equation->takes & TAKES_HIERARCHY && !scratch.failed &&
           hierarchy_takes(problem->element, !problem->degree_formula.graph, &terms);
}

bool is_static_plate(const Problem *problem) {
    return !problem->equation->has_modes && problem->domain.kind != DOMAIN_BOX &&
           is_bent(&(Field){.kind = problem->equation->field});
}

static bool has_one_plain_rule(const Rules *rules) {
    const Rule *rule = rules->items;
    return rules->count == 1 && !rule->where.graph && !rule->data.graph && !rule->name;
}

static bool check_equation(const Problem *problem, Fault *fault) {
    const Equation *equation = problem->equation;
    const struct {
        bool asked, taken;
        const char *place, *need;
    } needs[] = {
        {problem->domain.kind == DOMAIN_BOX, equation->in_box, "/domain", "a plane domain"},
        {problem->domain.kind == DOMAIN_DISK, equation->takes & TAKES_DISK, "/domain",
         "straight edges: give the domain as a polygon"},
        {problem->element != &C0IP, equation->takes & TAKES_ANY_METHOD, "/method",
         "the method c0ip"},
        {problem->plate.place != NULL, equation->takes & TAKES_MATERIAL, "/plate",
         "no \"plate\": its constants are those of \"equation\""},
        {problem->loading.point_count > 0, equation->takes & TAKES_POINT_LOADS, "/point_loads",
         "no point loads"},
        {problem->section_count > 0, is_static_plate(problem), "/sections",
         "no sections here: they are for a plane plate under load, by biharmonic or von-karman"},
    };
    for (int i = 0; i < COUNT_OF(needs); i++)
        if (needs[i].asked && !needs[i].taken)
            return UNSUPPORTED(needs[i].place, "The equation %s takes %s.", equation->name,
                               needs[i].need);
    if (problem->loading.f.graph && !(equation->takes & (TAKES_LOAD | TAKES_SOURCE)))
        return UNSUPPORTED("/f", "The equation %s has no load. Leave \"f\" out.", equation->name);
    if (problem->exact.graph && !(equation->takes & TAKES_EXACT))
        return UNSUPPORTED("/exact", "True errors are for the equation biharmonic. Leave \"exact\" "
                                     "out; the history has each mesh's eigenvalues.");
    const Rules *rules = &problem->rules;
    return equation->takes & TAKES_ANY_EDGES ||
           (has_one_plain_rule(rules) && rules->items[0].support == equation->support) ||
           UNSUPPORTED(
               "/boundary",
               "The equation %s has the conditions \"%s\" all round. Leave \"boundary\" out.",
               equation->name, SUPPORT_NAMES[equation->support]);
}

static bool check_method(const Problem *problem, Fault *fault) {
    const Element *element = problem->element;
    for (int r = 0; r < problem->rules.count; r++)
        if (!method_takes(element, problem->rules.items[r].support))
            return UNSUPPORTED("/boundary",
                               "The method %s takes clamped and simply supported edges only. For "
                               "%s edges use c0ip, argyris, hct or morley, on a plane domain.",
                               element->name, SUPPORT_NAMES[problem->rules.items[r].support]);
    return !problem->degree_formula.graph ||
           (element->family == PENALIZED && problem->equation->takes & TAKES_ANY_METHOD) ||
           UNSUPPORTED("/degree", "Only c0ip takes a degree that varies, for the linear plate. Use "
                                  "that, or one degree.");
}

static bool check_box(const Problem *problem, Fault *fault) {
    if (problem->element->family != MIXED)
        return UNSUPPORTED(
            "/method",
            "The method %s is for plane domains. For a box use \"method\": \"ciarlet-raviart\".",
            problem->element->name);
    if (problem->rules.count > 0 && !has_one_plain_rule(&problem->rules))
        return UNSUPPORTED("/boundary", "A box has one kind of face all round, without data. Give "
                                        "\"boundary\" as \"simply-supported\" or \"clamped\".");
    return (!problem->plate.place && problem->loading.point_count == 0) ||
           UNSUPPORTED(problem->plate.place ? "/plate" : "/point_loads",
                       "A box is no plate: its equation is Δ²u = f, without a material or point "
                       "loads. Leave this out, or use a plane domain.");
}

static bool check_solver(const Problem *problem, Fault *fault) {
    const Solver *solver = problem->solver.solver;
    return !solver->needs_hierarchy || takes_hierarchy(problem) ||
           UNSUPPORTED("/solver",
                       "The solver %s is for the equation biharmonic by c0ip of one degree. Use "
                       "\"auto\" or \"direct\".",
                       solver->name);
}

bool check_structure(const Problem *problem, Fault *fault) {
    const char *place = structure_key(problem);
    if (place &&
        (problem->domain.kind == DOMAIN_BOX || !(problem->equation->takes & TAKES_MATERIAL)))
        return UNSUPPORTED(place, "This is for a plate: the equations biharmonic, vibration and "
                                  "buckling, on a plane domain. Leave it out.");
    return !place || problem->element->family != MIXED ||
           UNSUPPORTED(place,
                       "The method %s takes one isotropic plate that is held at its rim and loaded "
                       "by f and point_loads. For this use c0ip, argyris, hct, morley or hermite.",
                       problem->element->name);
}

bool check_combination(const Problem *problem, Fault *fault) {
    return check_equation(problem, fault) && check_structure(problem, fault) &&
           check_method(problem, fault) &&
           (problem->domain.kind != DOMAIN_BOX || check_box(problem, fault)) &&
           check_solver(problem, fault);
}

bool check_report(const Problem *problem, Report report, const char *place, Fault *fault) {
    const Equation *equation = problem->equation;
    bool taken = report & (USUAL_REPORTS | equation->reports);
    if (report == REPORT_ENCLOSURES && (!taken || problem->domain.kind == DOMAIN_BOX))
        return UNSUPPORTED(place, "Enclosures are for the linear plate: for the deflection at "
                                  "probes and for vibration, on a plane domain.");
    if (!taken)
        return UNSUPPORTED(place,
                           "This report is for the %s plate. Leave it out for the equation %s.",
                           equation->has_modes ? "static" : "linear", equation->name);
    if (report == REPORT_CONSTANTS &&
        (problem->element != &BOGNER_FOX_SCHMIT || !domain_is_rectangle(&problem->domain)))
        return UNSUPPORTED(place, "The constants are those of \"method\": \"hermite\" for the "
                                  "static, clamped rectangle.");
    if (report == REPORT_CONTRACTION && problem->solver.solver != &MULTIGRID_SOLVER)
        return UNSUPPORTED(
            place, "The contraction is that of a multigrid cycle. Add \"solver\": \"multigrid\".");
    if (report & (REPORT_STABILITY | REPORT_CONDITION) && problem->element->family == MIXED)
        return UNSUPPORTED(place, "The mixed method has no definite matrix to report this of. "
                                  "Leave it out, or use any other method.");
    return report != REPORT_ENCLOSURES || equation->has_modes ||
           problem->probe_count <= MAX_ENCLOSED_PROBES ||
           FAIL(fault, FAULT_LIMIT, place,
                "Each enclosure takes a solve, so the limit is %d probes.", MAX_ENCLOSED_PROBES);
}
