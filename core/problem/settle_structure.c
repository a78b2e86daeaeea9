// What the keys of a structure ask of each other.
#include "core/problem/equation.h"
#include "core/problem/layout.h"

#define REFUSE_VALUE(formula, ...) FAIL(fault, FAULT_INVALID, (formula).place, __VA_ARGS__)

static bool settle_rule(const Problem *problem, Rule *rule, Fault *fault) {
    const Formula *values = rule->values;
    for (int i = 0; i < EDGE_VALUES && rule->data.graph; i++)
        if (values[i].graph)
            return REFUSE_VALUE(
                values[i],
                "\"data\" already gives all that this edge is held to or loaded by. Leave it out, "
                "and give \"deflection\", \"slope\", \"load\" or \"moment\" in its place.");
    rule->support = still_held(rule->support, values);
    bool value = rule->support & HOLDS_VALUE, slope = rule->support & HOLDS_SLOPE;
    if (values[DEFLECTION].graph && !value && !values[SPRING].graph)
        return REFUSE_VALUE(values[DEFLECTION],
                            "This edge does not hold the deflection. Make it \"simply-supported\" "
                            "or \"clamped\", or give a \"load\".");
    if (values[SLOPE].graph && !slope && !values[ROTATIONAL_SPRING].graph)
        return REFUSE_VALUE(values[SLOPE], "This edge does not hold the slope. Make it \"clamped\" "
                                           "or \"guided\", or give a \"moment\".");
    if (values[FORCE].graph && value)
        return REFUSE_VALUE(
            values[FORCE],
            "This edge holds the deflection, so a load on it would go straight into the support. "
            "Make it \"free\" or \"guided\", or give a \"deflection\".");
    if (values[MOMENT].graph && slope)
        return REFUSE_VALUE(
            values[MOMENT],
            "This edge holds the slope, so a moment on it would go straight into the support. Make "
            "it \"free\" or \"simply-supported\", or give a \"slope\".");

    const Structure *s = &problem->structure;
    bool varies =
        plate_varies(&problem->plate) || s->thermal.graph || formula_varies(s->foundation.shear);
    for (int i = 0; i < 3; i++)
        varies |= formula_varies(s->prestress.of[i]);
    for (int i = 0; i < s->loci.count; i++) {
        const Feature *f = &s->features[i];
        varies |= plate_varies(&f->plate) || formula_varies(f->foundation.shear) ||
                  formula_varies(f->values[ROTATIONAL_SPRING]);
    }
    return !rule->data.graph || rule->support == CLAMPED || !varies ||
           FAIL(fault, FAULT_UNSUPPORTED, rule->data.place,
                "With heat, or with a stiffness or membrane force that varies, \"data\" is for "
                "clamped edges only. Give \"deflection\", \"slope\", \"load\" or \"moment\" "
                "instead.");
}

static bool settle_support(const Feature *support, Locus *locus, Fault *fault) {
    const Formula *values = support->values;
    bool holds_slope = still_held(support->support, values) & HOLDS_SLOPE;
    if (holds_slope && values[SPRING].graph)
        return FAIL(fault, FAULT_UNSUPPORTED, values[SPRING].place,
                    "A support on a spring cannot be rigidly clamped. Give it a great "
                    "\"rotational_stiffness\" instead.");
    if (locus->dimensions == POINTS && (holds_slope || values[ROTATIONAL_SPRING].graph))
        return FAIL(fault, FAULT_INVALID, locus->place,
                    "A thin plate turns freely about a point, however stiffly that is clamped. "
                    "Give the column its footprint with \"in\", or leave the clamping out.");
    if (holds_slope || values[ROTATIONAL_SPRING].graph)
        locus->dimensions &= ~(unsigned)POINTS;
    if (is_rigid_support(support) && formula_varies(values[DEFLECTION])) {
        if (locus->dimensions == AREAS)
            return FAIL(fault, FAULT_UNSUPPORTED, values[DEFLECTION].place,
                        "A rigid area settles as a whole, by one number. For a formula give it a "
                        "great \"stiffness\".");
        locus->dimensions &= ~(unsigned)AREAS;
    }
    // An area that is held is flat, and so clamps the plate around it.
    locus->opens = is_rigid_support(support) && (holds_slope || locus->kind == IN_POLYGON);
    locus->opens_if_area = is_rigid_support(support);
    return true;
}

static bool settle_region(const Problem *problem, const Feature *region, const Locus *locus,
                          Fault *fault) {
    const PlateData *own = &region->plate;
    if (!own->place && !region->foundation.k.graph && !region->foundation.shear.graph)
        return FAIL(fault, FAULT_INVALID, locus->place,
                    "This region changes nothing. Give it a \"plate\" or a \"foundation\".");
    PlateData plate = plate_changed(region_plate(problem, 0), own);
    if (own->of[PLATE_THICKNESS].graph && plate.of[PLATE_D].graph && !own->of[PLATE_D].graph)
        return REFUSE_VALUE(own->of[PLATE_THICKNESS],
                            "The plate is given by \"D\", which a thickness does not change. Give "
                            "this region its \"D\" too.");
    if (own->of[PLATE_DENSITY].graph && !problem->plate.of[PLATE_DENSITY].graph)
        return REFUSE_VALUE(own->of[PLATE_DENSITY],
                            "The rest of the plate has no density. Give \"plate\" one too.");
    return !own->place || check_plate(problem->graph, &plate, fault);
}

bool structure_settle(Problem *problem, Fault *fault) {
    Structure *s = &problem->structure;
    for (int r = 0; r < problem->rules.count; r++)
        if (!settle_rule(problem, &problem->rules.items[r], fault))
            return false;
    bool has_mass = problem->plate.of[PLATE_DENSITY].graph;
    for (int i = 0; i < s->loci.count; i++) {
        const Feature *feature = &s->features[i];
        Locus *locus = &s->loci.items[i];
        if (locus->kind != BY_NAME)
            locus->dimensions = 1U << locus->kind;
        if ((feature->kind == SUPPORT && !settle_support(feature, locus, fault)) ||
            (feature->kind == REGION && !settle_region(problem, feature, locus, fault)))
            return false;
        if (problem->exact.graph && !problem->loading.f.graph && feature->kind != MASS &&
            locus->dimensions & AREAS && !is_rigid_support(feature))
            return FAIL(
                fault, FAULT_UNSUPPORTED, locus->place,
                "The load cannot be derived from \"exact\" region by region. Give \"f\" too.");
        has_mass |= feature->kind == MASS;
    }
    return !s->gravity.graph || has_mass ||
           REFUSE_VALUE(s->gravity, "Gravity has nothing to pull on. Give \"plate\" a \"density\" "
                                    "and a \"thickness\", or give \"masses\".");
}
