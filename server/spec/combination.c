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
