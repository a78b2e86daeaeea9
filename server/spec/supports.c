#include "server/spec/supports.h"

#include "server/spec/spec.h"

#include <stdio.h>

// Each edge has two conditions: on the deflection or else the shear, and on the slope or else the
// moment. By whether it is held, and whether there is data.
static const char *const FIRST_CONDITION[2][2] = {
    {"no shear force: Kirchhoff's V_n = 0", "the shear force is that of the data: V_n(u) = V_n(g)"},
    {"no deflection: u = 0", "the deflection is that of the data: u = g"},
};
static const char *const SECOND_CONDITION[2][2] = {
    {"no bending moment across the edge: M_nn = 0",
     "the bending moment across the edge is that of the data: M_nn(u) = M_nn(g)"},
    {"no slope across the edge: ∂u/∂n = 0",
     "the slope across the edge is that of the data: ∂u/∂n = ∂g/∂n"},
};

static const char *const MIXED_CONDITION[2] = {
    "the Laplacian vanishes: Δu = 0, which on a straight edge is M_nn = 0",
    "the Laplacian is that of the data: Δu = Δg, which on a straight edge is M_nn(u) = M_nn(g)"};

// What a rule's own values make of one of the two. Pairs are without a settlement and with one.
typedef struct {
    EdgeValue held, spring, load;
    const char *prescribed, *sprung[2], *loaded, *also_loaded;
} Wording;

static const Wording OF_DEFLECTION = {
    DEFLECTION,
    SPRING,
    FORCE,
    "the deflection is prescribed: u = deflection",
    {"a spring bears the edge: V_n = −stiffness · u",
     "a spring bears the edge: V_n = stiffness · (deflection − u)"},
    "the shear force is the edge's load: V_n = load",
    " + load"};
static const Wording OF_SLOPE = {
    SLOPE,
    ROTATIONAL_SPRING,
    MOMENT,
    "the slope across the edge is prescribed: ∂u/∂n = slope",
    {"a spring resists turning: M_nn = rotational_stiffness · ∂u/∂n",
     "a spring resists turning: M_nn = rotational_stiffness · (∂u/∂n − slope)"},
    "the bending moment across the edge is prescribed: M_nn = moment",
    " + moment"};

// By the dimension of the place, and whether it settles.
static const char *const SUPPORT_SPRING[3][2] = {
    {"a spring gives the force −stiffness · u",
     "a spring gives the force stiffness · (deflection − u)"},
    {"springs give the force −stiffness · u for each unit of length",
     "springs give the force stiffness · (deflection − u) for each unit of length"},
    {"springs give the force −stiffness · u for each unit of area",
     "springs give the force stiffness · (deflection − u) for each unit of area"},
};

// Modes take no loads and no prescribed values.
static bool drives(const Problem *problem, Formula formula) {
    return formula.graph && !problem->equation->has_modes;
}

static void put_condition(Writer *w, const Problem *problem, const Formula *values,
                          const Wording *wording, const char *plain) {
    bool settles = drives(problem, values[wording->held]),
         loaded = drives(problem, values[wording->load]);
    char sprung[MESSAGE_SIZE];
    snprintf(sprung, sizeof sprung, "%s%s", wording->sprung[settles],
             loaded ? wording->also_loaded : "");
    put_string(w, NULL,
               values[wording->spring].graph ? sprung
               : settles                     ? wording->prescribed
               : loaded                      ? wording->loaded
                                             : plain);
}

static void put_reaction(Writer *w, const char *key, double reaction) {
    if (!isnan(reaction))
        put_number(w, key, reaction);
}

static void put_boundary(Writer *w, const Problem *problem, const RuleFigures *figures) {
    const Rules *rules = &problem->rules;
    open_array(w, "boundary");
    for (int r = 0; problem->equation->takes & TAKES_ANY_EDGES &&
                    r < rules->count + (figures[rules->count].edges > 0);
         r++) {
        Rule rule = r < rules->count ? rules->items[r] : (Rule){.support = CLAMPED};
        bool data = drives(problem, rule.data);
        bool by_laplacian = problem->element->family == MIXED && rule.support == SIMPLY_SUPPORTED;
        open_object(w, NULL);
        put_number(w, "rule", r < rules->count ? (double)r : NAN);
        put_string(w, "type", SUPPORT_NAMES[rule.support]);
        open_array(w, "conditions");
        put_condition(w, problem, rule.values, &OF_DEFLECTION,
                      FIRST_CONDITION[(rule.support & HOLDS_VALUE) != 0][data]);
        put_condition(w, problem, rule.values, &OF_SLOPE,
                      by_laplacian ? MIXED_CONDITION[data]
                                   : SECOND_CONDITION[(rule.support & HOLDS_SLOPE) != 0][data]);
        close_array(w);
        if (problem->domain.kind != DOMAIN_BOX) {
            put_integer(w, "edges", figures[r].edges);
            put_number(w, "length", figures[r].length);
            put_reaction(w, "reaction", figures[r].reaction);
        }
        close_object(w);
    }
    close_array(w);
}

static const char *turning_over(const Feature *support, int dimension) {
    if (dimension == 2 && is_rigid_support(support))
        return "the area stays flat, and so clamps the plate around it: ∇u = 0";
    if (support->values[ROTATIONAL_SPRING].graph)
        return dimension == 2 ? "springs resist turning, with rotational_stiffness · ∇u for each "
                                "unit of area"
                              : "springs resist turning, with rotational_stiffness · ∂u/∂n for "
                                "each unit of length";
    return support->support & HOLDS_SLOPE ? "no slope across the line, on either side: ∂u/∂n = 0"
                                          : "the plate turns freely over it, and is not cut there";
}

static void put_support(Writer *w, const Problem *problem, const Feature *support,
                        SupportFigures figures) {
    bool settles = drives(problem, support->values[DEFLECTION]);
    open_object(w, NULL);
    put_string(w, "type", SUPPORT_NAMES[support->support]);
    open_array(w, "conditions");
    put_string(w, NULL,
               !is_rigid_support(support) ? SUPPORT_SPRING[figures.dimension][settles]
               : settles                  ? OF_DEFLECTION.prescribed
                                          : FIRST_CONDITION[true][false]);
    put_string(w, NULL, turning_over(support, figures.dimension));
    close_array(w);
    put_reaction(w, "reaction", figures.reaction);
    close_object(w);
}

static bool has_foundation(const Structure *structure) {
    for (int i = 0; i < structure->loci.count; i++)
        if (structure->features[i].foundation.k.graph)
            return true;
    return structure->foundation.k.graph != NULL;
}

void put_supports(Writer *w, const Problem *problem, const Result *result) {
    const Structure *structure = &problem->structure;
    int count = support_count(structure);
    put_boundary(w, problem, result->rules);
    if (count > 0) {
        open_array(w, "supports");
        for (int i = 0; i < count; i++)
            put_support(w, problem, &structure->features[i], result->supports[i]);
        close_array(w);
    }
    if (has_foundation(structure))
        put_reaction(w, "foundation_reaction", result->foundation_reaction);
}
