// The plate's weak form:
//
//     ∫ (C D²u + C κ I):D²v + N∇u·∇v + k u v  +  springs on lines and at points  −  loads.
#include "core/problem/problem.h"

#include "core/form/strong.h"
#include "core/formula/program.h"
#include "core/problem/equation.h"

// total += factor · formula. Either formula may be absent.
static void add_formula(Formula *total, double factor, Formula formula) {
    if (formula_is_zero(formula))
        return;
    Graph *g = formula.graph;
    *total = (Formula){
        g, sum(g, total->graph ? total->term : TERM_ZERO, scaled(g, factor, formula.term)),
        total->graph ? total->place : formula.place};
}

static Formula formula_product(Formula a, Formula b) {
    return a.graph && b.graph ? (Formula){a.graph, product(a.graph, a.term, b.term), a.place}
                              : (Formula){0};
}

PlateData region_plate(const Problem *problem, int region) {
    PlateData plate = problem->plate;
    if (!plate.place)
        plate.of[PLATE_NU] = (Formula){problem->graph, TERM_ZERO, "/plate"};
    Cover cover = cover_of(&problem->structure, 2, region);
    for (int i = 0; i < cover.count; i++)
        plate = plate_changed(plate, &problem->structure.features[cover.loci[i]].plate);
    return plate;
}

Foundation region_foundation(const Structure *structure, int region) {
    Foundation foundation = structure->foundation;
    Cover cover = cover_of(structure, 2, region);
    for (int i = 0; i < cover.count; i++) {
        Foundation own = structure->features[cover.loci[i]].foundation;
        foundation = (Foundation){own.k.graph ? own.k : foundation.k,
                                  own.shear.graph ? own.shear : foundation.shear};
    }
    return foundation;
}

static bool has_plates_by_region(const Structure *structure) {
    for (int i = 0; i < structure->loci.count; i++)
        if (structure->features[i].plate.place)
            return true;
    return false;
}

// The terms without derivatives all gather what lies on areas, lines and points.
typedef enum { OF_SPRINGS, OF_LOADS, OF_SETTLEMENTS, OF_MASSES } Gathering;

// What a rule or a feature gives. M_nn has the engineer's sign, so a moment m is the load −m ∂ₙv.
static void add_parts(const Problem *problem, Gathering what, bool is_mass, const Formula *values,
                      double share, Formula parts[LINE_PARTS]) {
    if (what == OF_SPRINGS) {
        add_formula(&parts[ON_VALUE], share, values[SPRING]);
        add_formula(&parts[ON_SLOPE], share, values[ROTATIONAL_SPRING]);
    } else if (what == OF_SETTLEMENTS) {
        add_formula(&parts[ON_VALUE], -share, formula_product(values[SPRING], values[DEFLECTION]));
        add_formula(&parts[ON_SLOPE], -share,
                    formula_product(values[ROTATIONAL_SPRING], values[SLOPE]));
    } else if (what == OF_LOADS) {
        add_formula(&parts[ON_VALUE],
                    -share * (is_mass ? constant_value(problem->structure.gravity) : 1),
                    values[FORCE]);
        add_formula(&parts[ON_SLOPE], share, values[MOMENT]);
    } else if (is_mass) {
        add_formula(&parts[ON_VALUE], share, values[FORCE]);
    }
}

// Each bank of a slit has half of what lies on it.
static void gather_cover(const Problem *problem, Gathering what, int dimension, Tag tag,
                         Formula parts[LINE_PARTS]) {
    const Structure *structure = &problem->structure;
    Cover cover = cover_of(structure, dimension, tag);
    for (int i = 0; i < cover.count; i++)
        if (structure->layout->dimension[cover.loci[i]] == dimension)
            add_parts(problem, what, false, structure->features[cover.loci[i]].values,
                      cover.is_bank ? 0.5 : 1, parts);
}

// A value that is not finite was refused when the mesh was made.
static void gather_points(Pool *pool, const Problem *problem, Gathering what, Attachments *a) {
    const Structure *structure = &problem->structure;
    const Layout *layout = structure->layout;
    int room = 0;
    for (int i = 0; layout && i < structure->loci.count; i++)
        room += layout->dimension[i] == 0 ? layout->points[i].count : 0;
    Point *points = NEW(pool, Point, room);
    double *values = NEW(pool, double, room);
    for (int i = 0; room > 0 && !pool->failed && i < structure->loci.count; i++) {
        SCOPED Pool scratch = {0};
        const Feature *feature = &structure->features[i];
        Formula parts[LINE_PARTS] = {0};
        if (layout->dimension[i] == 0)
            add_parts(problem, what, feature->kind == MASS, feature->values, 1, parts);
        if (!parts[ON_VALUE].graph)
            continue;
        Path at = layout->points[i];
        Program *program = formula_varies(parts[ON_VALUE])
                               ? formula_compile(&scratch, parts[ON_VALUE], &(Fault){0})
                               : NULL;
        pool->failed |= formula_varies(parts[ON_VALUE]) && !program;
        for (int n = 0; n < at.count; n++, a->point_count++) {
            points[a->point_count] = at.points[n];
            values[a->point_count] = constant_value(parts[ON_VALUE]);
            if (program)
                program_run(program, 1, &at.points[n], &values[a->point_count]);
        }
    }
    a->points = points;
    a->values = values;
}

// NULL if there are none.
static const Attachments *gather_attachments(Pool *pool, const Problem *problem, Gathering what) {
    const Layout *layout = problem->structure.layout;
    int rules = problem->rules.count, tags = layout ? layout->edges.count : 0;
    Formula(*parts)[LINE_PARTS] = pool_alloc(pool, (size_t)rules + (size_t)tags, sizeof *parts);
    bool any = false;
    for (int i = 0; parts && i < rules + tags; i++) {
        if (i < rules)
            add_parts(problem, what, false, problem->rules.items[i].values, 1, parts[i]);
        else
            gather_cover(problem, what, 1, i - rules, parts[i]);
        any |= parts[i][ON_VALUE].graph || parts[i][ON_SLOPE].graph;
    }
    if (!parts)
        return NULL;
    Attachments a = {parts, parts + rules, rules, tags};
    gather_points(pool, problem, what, &a);
    return any || a.point_count > 0 ? pool_copy(pool, &a, 1, sizeof a) : NULL;
}

static Formula on_area(const Problem *problem, Gathering what, int region) {
    Formula parts[LINE_PARTS] = {0};
    PlateData plate = region_plate(problem, region);
    gather_cover(problem, what, 2, region, parts);
    if (what == OF_SPRINGS)
        add_formula(&parts[ON_VALUE], 1, region_foundation(&problem->structure, region).k);
    if (what == OF_LOADS)
        add_formula(&parts[ON_VALUE], -constant_value(problem->structure.gravity),
                    mass_per_area(&plate));
    if (what == OF_MASSES)
        parts[ON_VALUE] = mass_per_area(&plate);
    return parts[ON_VALUE];
}

// Unless it is zero.
static void append(Pool *pool, TermList *terms, TermRole role, int order, Coefficient c,
                   const Attachments *attachments) {
    bool any = attachments != NULL;
    for (int i = 0; c.formulas && i < c.region_count * c.width; i++)
        any |= !formula_is_zero(c.formulas[i]);
    if (!any || pool->failed)
        return;
    terms->items[terms->count] = coefficient_term(pool, role, order, c);
    terms->items[terms->count++].attachments = attachments;
}

static Coefficient area_coefficient(Pool *pool, const Problem *problem, Gathering what) {
    int count = region_count(&problem->structure);
    Formula *formulas = NEW(pool, Formula, count);
    for (int region = 0; formulas && region < count; region++)
        formulas[region] = on_area(problem, what, region);
    return (Coefficient){1, VALUE_UNIT, count, formulas};
}

static void append_gathered(Pool *pool, const Problem *problem, Gathering what, TermRole role,
                            TermList *terms) {
    append(pool, terms, role, 0, area_coefficient(pool, problem, what),
           gather_attachments(pool, problem, what));
}

// Pasternak's layer, and rotational springs under an area, act as a tension does.
static void append_membrane(Pool *pool, const Problem *problem, TermList *terms) {
    const Structure *structure = &problem->structure;
    int count = region_count(structure);
    Formula *formulas = NEW(pool, Formula, 3 * count);
    for (int region = 0; formulas && region < count; region++) {
        Formula parts[LINE_PARTS] = {0}, *n = formulas + 3 * region;
        gather_cover(problem, OF_SPRINGS, 2, region, parts);
        add_formula(&parts[ON_SLOPE], 1, region_foundation(structure, region).shear);
        n[0] = n[2] = parts[ON_SLOPE];
        for (int i = 0; i < 3; i++)
            add_formula(&n[i], 1, tensor_entry(&structure->prestress, i));
    }
    append(pool, terms, OPERATOR, 1, (Coefficient){3, MEMBRANE_UNITS, count, formulas}, NULL);
}

// C κ I is κ times the sum of D's first two columns.
static void append_thermal(Pool *pool, const Problem *problem, const Formula *stiffness,
                           TermList *terms) {
    static const int ENTRIES[3][2] = {{0, 1}, {2, 4}, {1, 3}}; // for xx, xy and yy
    int count = region_count(&problem->structure);
    Formula *formulas = NEW(pool, Formula, 3 * count);
    for (int region = 0; formulas && region < count; region++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 2; j++)
                add_formula(&formulas[3 * region + i], 1,
                            formula_product(problem->structure.thermal,
                                            stiffness[STIFFNESS_ENTRIES * region + ENTRIES[i][j]]));
    append(pool, terms, IMPOSED, 2, (Coefficient){3, MOMENT_UNITS, count, formulas}, NULL);
}

TermList plate_terms(Pool *pool, const Problem *problem) {
    int count = region_count(&problem->structure);
    Material *materials = NEW(pool, Material, count);
    Elasticity *general = NEW(pool, Elasticity, count);
    Formula *stiffness = NEW(pool, Formula, STIFFNESS_ENTRIES * count);
    bool *scales = NEW(pool, bool, count), varies = false;
    if (pool->failed)
        return (TermList){0};
    for (int region = 0; region < count; region++) {
        PlateData plate = region_plate(problem, region);
        scales[region] =
            stiffness_formulas(problem->graph, &plate, stiffness + STIFFNESS_ENTRIES * region);
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            varies |= formula_varies(stiffness[STIFFNESS_ENTRIES * region + i]);
        materials[region] = constant_material(problem->graph, &plate, &general[region]);
    }

    TermList terms = {.count = 1, .materials = {materials, count}};
    terms.items[0] =
        varies ? coefficient_term(
                     pool, OPERATOR, 2,
                     (Coefficient){STIFFNESS_ENTRIES, STIFFNESS_UNITS, count, stiffness, scales})
               : bending_term(
                     pool,
                     (Materials){materials, has_plates_by_region(&problem->structure) ? count : 1});
    append_gathered(pool, problem, OF_SPRINGS, OPERATOR, &terms);
    append_membrane(pool, problem, &terms);
    if (!problem->equation->has_modes) {
        append_gathered(pool, problem, OF_LOADS, APPLIED, &terms);
        append_gathered(pool, problem, OF_SETTLEMENTS, IMPOSED, &terms);
        append_thermal(pool, problem, stiffness, &terms);
    }
    return pool->failed ? (TermList){0} : terms;
}

FormTerm mode_term(Pool *pool, const Problem *problem, double factor) {
    FormTerm term = problem->equation->has_inertia ? mass_term(factor, problem->density)
                                                   : gradient_term(factor);
    if (problem->thrust.of[0].graph) {
        const Formula thrust[] = {tensor_entry(&problem->thrust, 0),
                                  tensor_entry(&problem->thrust, 1),
                                  tensor_entry(&problem->thrust, 2)};
        const Formula *kept = pool_copy(pool, thrust, 3, sizeof *thrust);
        term = kept ? coefficient_term(pool, OPERATOR, 1, (Coefficient){3, MEMBRANE_UNITS, 1, kept})
                    : term;
        term.factor = factor;
    }
    if (!problem->equation->has_inertia)
        return term;
    if (problem->in_hertz && !has_one_mass(problem)) {
        Coefficient mass = area_coefficient(pool, problem, OF_MASSES);
        FormTerm by_region = mass.formulas ? coefficient_term(pool, OPERATOR, 0, mass) : term;
        term.couplings = by_region.couplings;
        term.region_count = by_region.region_count;
        term.coefficient = by_region.coefficient;
    }
    term.attachments = gather_attachments(pool, problem, OF_MASSES);
    return term;
}

bool has_one_mass(const Problem *problem) {
    return !has_plates_by_region(&problem->structure) &&
           !formula_varies(mass_per_area(&problem->plate));
}

const char *structure_key(const Problem *problem) {
    const Structure *s = &problem->structure;
    const Formula own[] = {s->foundation.k, s->foundation.shear, s->prestress.of[0],
                           s->thermal,      s->gravity,          problem->thrust.of[0]};
    for (int i = 0; i < COUNT_OF(own); i++)
        if (own[i].graph)
            return own[i].place;
    for (int r = 0; r < problem->rules.count; r++)
        for (int i = 0; i < EDGE_VALUES; i++)
            if (problem->rules.items[r].values[i].graph)
                return problem->rules.items[r].values[i].place;
    if (s->loci.count > 0)
        return s->loci.items[0].place;
    return plate_varies(&problem->plate) || !plate_is_isotropic(&problem->plate)
               ? problem->plate.place
               : NULL;
}

static bool has_loads(const Formula values[EDGE_VALUES]) {
    return values[DEFLECTION].graph || values[SLOPE].graph || values[FORCE].graph ||
           values[MOMENT].graph;
}

bool structure_is_loaded(const Problem *problem) {
    const Structure *s = &problem->structure;
    bool loaded = s->thermal.graph || s->gravity.graph;
    for (int r = 0; r < problem->rules.count; r++)
        loaded |= has_loads(problem->rules.items[r].values);
    for (int i = 0; i < s->loci.count; i++)
        loaded |= s->features[i].kind != MASS && has_loads(s->features[i].values);
    return loaded;
}

// The graph's pool holds the tables, so that a lack of memory shows in graph_check.
Term plate_load_for(const Problem *problem, Term u) {
    Graph *graph = problem->graph;
    TermList terms = plate_terms(graph->pool, problem);
    return graph->pool->failed ? TERM_ZERO : strong_formula(&terms, graph, &u, 0);
}
