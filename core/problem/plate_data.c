#include "core/problem/plate_data.h"

#include <stdio.h>

// The ways to give a stiffness, with a bit for each value that belongs to the way.
typedef enum { BY_NU, BY_MODULUS, BY_RIGIDITY, BY_AXES, BY_MATRIX } Way;

enum {
    OF_AXES = 1 << PLATE_E1 | 1 << PLATE_E2 | 1 << PLATE_G12 | 1 << PLATE_NU12,
    OF_MASS = 1 << PLATE_THICKNESS | 1 << PLATE_DENSITY
};

static const struct {
    unsigned needs, admits; // beyond those
    const char *example;
} WAYS[] = {
    [BY_NU] = {1 << PLATE_NU, 0, "{\"nu\": 0.3}"},
    [BY_MODULUS] = {1 << PLATE_E | 1 << PLATE_NU | 1 << PLATE_THICKNESS, OF_MASS,
                    "{\"E\": 210e9, \"thickness\": 0.01, \"nu\": 0.3}"},
    [BY_RIGIDITY] = {1 << PLATE_D | 1 << PLATE_NU, OF_MASS, "{\"D\": 1, \"nu\": 0.3}"},
    [BY_AXES] = {OF_AXES | 1 << PLATE_THICKNESS, OF_MASS | 1 << PLATE_ANGLE,
                 "{\"E1\": 12e9, \"E2\": 1e9, \"G12\": 0.7e9, \"nu12\": 0.3, \"thickness\": 0.02}"},
    [BY_MATRIX] = {((1 << STIFFNESS_ENTRIES) - 1) << PLATE_D, OF_MASS,
                   "{\"D\": [[2, 0.3, 0], [0.3, 1, 0], [0, 0, 0.4]]}"},
};

static const struct {
    const char *name, *example;
} VALUES[PLATE_D + 1] = {
    {"E", "210e9"}, {"thickness", "0.01"}, {"nu", "0.3"},   {"density", "7850"}, {"E1", "12e9"},
    {"E2", "1e9"},  {"G12", "0.7e9"},      {"nu12", "0.3"}, {"angle", "0"},      {"D", "1"}};

static unsigned given_values(const PlateData *plate) {
    unsigned given = 0;
    for (int i = 0; i < PLATE_VALUES; i++)
        given |= (unsigned)(plate->of[i].graph != NULL) << i;
    return given;
}

static Way way_of(const PlateData *plate) {
    unsigned given = given_values(plate);
    if (given & 1 << PLATE_D)
        return has_matrix(plate) ? BY_MATRIX : BY_RIGIDITY;
    if (given & OF_AXES)
        return BY_AXES;
    return given & 1 << PLATE_E ? BY_MODULUS : BY_NU;
}

bool plate_varies(const PlateData *plate) {
    for (int i = 0; i < PLATE_VALUES; i++)
        if (formula_varies(plate->of[i]))
            return true;
    return false;
}

PlateData plate_changed(PlateData plate, const PlateData *change) {
    Way way = way_of(change);
    for (int i = 0; i < PLATE_VALUES; i++)
        if (change->of[i].graph ||
            (way != BY_NU && !((WAYS[way].needs | WAYS[way].admits) >> i & 1)))
            plate.of[i] = change->of[i];
    plate.place = change->place ? change->place : plate.place;
    return plate;
}

static bool refuse_absent(const PlateData *plate, int value, Fault *fault) {
    char place[PLACE_SIZE];
    snprintf(place, sizeof place, "%s/%s", plate->place, VALUES[value].name);
    return FAIL(fault, FAULT_INVALID, place, "\"%s\" is missing. Add it, as in \"%s\": %s.",
                VALUES[value].name, VALUES[value].name, VALUES[value].example);
}

static bool check_constants(Graph *graph, const PlateData *plate, Fault *fault) {
    Elasticity general;
    Material material = constant_material(graph, plate, &general);
    if (material.general && !(general.least > 1e-12 * general.greatest))
        return FAIL(
            fault, FAULT_INVALID,
            has_matrix(plate) ? plate->of[PLATE_D].place : plate->of[PLATE_NU12].place,
            "The stiffness is not positive definite, so some bending would take no energy. %s",
            has_matrix(plate)
                ? "Check the matrix: all its eigenvalues must be positive."
                : "nu12² must be below E1/E2, and no modulus negligible beside another.");
    return (material.rigidity >= 1e-45 && material.rigidity <= 1e45) ||
           FAIL(fault, FAULT_INVALID, plate->place,
                "The rigidity comes to %g. Choose units in which it lies between 1e-45 and 1e45.",
                material.rigidity);
}

bool check_plate(Graph *graph, const PlateData *plate, Fault *fault) {
    if (!plate->place)
        return true;
    Way way = way_of(plate);
    unsigned given = given_values(plate);
    way = way == BY_NU && given & OF_MASS ? BY_MODULUS : way;
    unsigned extra = given & ~(WAYS[way].needs | WAYS[way].admits);
    if (extra)
        return FAIL(fault, FAULT_INVALID, plate->of[__builtin_ctz(extra)].place,
                    "\"%s\" does not go with the other keys, which give the stiffness as in %s. "
                    "Leave it out.",
                    VALUES[__builtin_ctz(extra)].name, WAYS[way].example);
    unsigned missing = (WAYS[way].needs | (given & 1 << PLATE_DENSITY ? OF_MASS : 0)) & ~given;
    if (missing)
        return refuse_absent(plate, missing & 1 << PLATE_NU ? PLATE_NU : __builtin_ctz(missing),
                             fault);
    return plate_varies(plate) || check_constants(graph, plate, fault);
}

static Term value_of(const PlateData *plate, PlateValue value) {
    return plate->of[value].graph ? plate->of[value].term : TERM_ZERO;
}

// t³/12
static Term inertia_of(Graph *g, const PlateData *plate) {
    Term t = value_of(plate, PLATE_THICKNESS);
    return quotient(g, product(g, product(g, t, t), t), constant(g, 12));
}

static void isotropic_entries(Graph *g, const PlateData *plate, Term d[STIFFNESS_ENTRIES]) {
    Term nu = value_of(plate, PLATE_NU),
         rigidity = plate->of[PLATE_D].graph ? value_of(plate, PLATE_D) : TERM_ONE;
    if (plate->of[PLATE_E].graph)
        rigidity = quotient(g, product(g, value_of(plate, PLATE_E), inertia_of(g, plate)),
                            difference(g, TERM_ONE, product(g, nu, nu)));
    d[0] = d[3] = rigidity;
    d[1] = product(g, nu, rigidity);
    d[2] = d[4] = TERM_ZERO;
    d[5] = product(g, scaled(g, 0.5, difference(g, TERM_ONE, nu)), rigidity);
}

// D = t³/12 · Tᵀ Q T, where T takes (u_xx, u_yy, 2 u_xy) to the material's axes.
static void orthotropic_entries(Graph *g, const PlateData *plate, Term d[STIFFNESS_ENTRIES]) {
    Term e1 = value_of(plate, PLATE_E1), e2 = value_of(plate, PLATE_E2),
         nu = value_of(plate, PLATE_NU12);
    Term divisor = difference(g, TERM_ONE, quotient(g, product(g, product(g, nu, nu), e2), e1));
    Term q22 = quotient(g, e2, divisor), q12 = product(g, nu, q22);
    const Term q[3][3] = {
        {quotient(g, e1, divisor), q12}, {q12, q22}, {[2] = value_of(plate, PLATE_G12)}};

    Term angle = scaled(g, PI / 180, value_of(plate, PLATE_ANGLE));
    Term c = unary(g, OP_COS, angle), s = unary(g, OP_SIN, angle);
    Term cc = product(g, c, c), ss = product(g, s, s), cs = product(g, c, s);
    const Term t[3][3] = {{cc, ss, cs},
                          {ss, cc, scaled(g, -1, cs)},
                          {scaled(g, -2, cs), scaled(g, 2, cs), difference(g, cc, ss)}};
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++) {
            Term total = TERM_ZERO;
            for (int a = 0; a < 3; a++)
                for (int b = 0; b < 3; b++)
                    total = sum(g, total, product(g, q[a][b], product(g, t[a][i], t[b][j])));
            *d++ = product(g, total, inertia_of(g, plate));
        }
}

// What is left of a term without its constant factors.
static Term varying_factor(const Graph *g, Term term) {
    for (;;) {
        const Node *node = &g->nodes[term];
        bool is_scaled =
            (node->op == OP_MULTIPLY || node->op == OP_DIVIDE) && is_constant(g, node->operand[1]);
        if (is_scaled || node->op == OP_NEGATE)
            term = node->operand[0];
        else if (node->op == OP_MULTIPLY && is_constant(g, node->operand[0]))
            term = node->operand[1];
        else
            return term;
    }
}

static bool have_one_factor(const Formula entries[STIFFNESS_ENTRIES]) {
    const Graph *g = entries[0].graph;
    for (int i = 1; i < STIFFNESS_ENTRIES; i++)
        if (!formula_is_zero(entries[i]) &&
            varying_factor(g, entries[i].term) != varying_factor(g, entries[0].term))
            return false;
    return true;
}

bool stiffness_formulas(Graph *graph, const PlateData *plate, Formula entries[STIFFNESS_ENTRIES]) {
    Term d[STIFFNESS_ENTRIES];
    for (int i = 0; i < STIFFNESS_ENTRIES; i++)
        d[i] = value_of(plate, PLATE_D + i);
    if (!has_matrix(plate))
        (plate_is_isotropic(plate) ? isotropic_entries : orthotropic_entries)(graph, plate, d);
    for (int i = 0; i < STIFFNESS_ENTRIES; i++)
        entries[i] = (Formula){graph, d[i], plate->place};

    unsigned factors = 1 << PLATE_E | OF_MASS | !has_matrix(plate) << PLATE_D;
    bool scales = true;
    for (int i = 0; i < PLATE_VALUES; i++)
        scales &= factors >> i & 1 || !formula_varies(plate->of[i]);
    return scales || have_one_factor(entries);
}

Material constant_material(Graph *graph, const PlateData *plate, Elasticity *general) {
    const Formula *of = plate->of;
    Material material = {of[PLATE_D].graph ? constant_value(of[PLATE_D]) : 1,
                         constant_value(of[PLATE_NU])};
    if (of[PLATE_E].graph)
        material.rigidity = flexural_rigidity(constant_value(of[PLATE_E]),
                                              constant_value(of[PLATE_THICKNESS]), material.nu);
    if (!plate_is_isotropic(plate)) {
        Formula formulas[STIFFNESS_ENTRIES];
        double entries[STIFFNESS_ENTRIES];
        stiffness_formulas(graph, plate, formulas);
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            entries[i] = constant_value(formulas[i]);
        material = material_of(entries, general);
    }
    material.thickness = constant_value(of[PLATE_THICKNESS]);
    return material;
}

Material typical_material(Graph *graph, const PlateData *plate) {
    Material material = constant_material(graph, plate, &(Elasticity){0});
    material.general = NULL;
    return material;
}

Formula mass_per_area(const PlateData *plate) {
    Formula density = plate->of[PLATE_DENSITY];
    if (density.graph)
        density.term = product(density.graph, density.term, value_of(plate, PLATE_THICKNESS));
    return density;
}
