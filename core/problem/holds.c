// A structure's rigid supports, and the values that they and the rules prescribe, on one mesh.
#include "core/problem/equation.h"
#include "core/problem/layout.h"

int rigid_support_of(const Structure *s, int dimension, Tag tag) {
    Cover cover = cover_of(s, dimension, tag);
    for (int i = cover.count - 1; i >= 0; i--)
        if (is_rigid_support(&s->features[cover.loci[i]]))
            return cover.loci[i];
    return -1;
}

static Support edge_support(const Structure *s, Tag tag) {
    Cover cover = cover_of(s, 1, tag);
    Support support = FREE;
    for (int i = 0; i < cover.count; i++) {
        const Feature *feature = &s->features[cover.loci[i]];
        if (is_rigid_support(feature))
            support |= s->layout->dimension[cover.loci[i]] == 2
                           ? CLAMPED
                           : still_held(feature->support, feature->values);
    }
    return support;
}

typedef struct {
    Pool *pool;
    Boundary *boundary;
    const Smooth *
        *known; // for each rule its deflection and its slope, and then each support's deflection
    Fault *fault;
} Prescribing;

static bool take_formula(Prescribing *p, int index, Formula formula, const Smooth **function) {
    if (formula_is_zero(formula)) {
        *function = NULL;
        return true;
    }
    if (!p->known[index])
        p->known[index] = smooth_create(p->pool, formula, p->fault);
    *function = p->known[index];
    p->boundary->prescribes_piecewise |= *function && program_is_piecewise((*function)->order[0]);
    return *function != NULL;
}

// A support comes before the rule of an edge that it runs along.
static bool prescribe_edge(Prescribing *p, const Structure *s, int e) {
    Boundary *boundary = p->boundary;
    const Mesh *mesh = boundary->mesh;
    Tag tag = edge_tag(mesh, &mesh->edges[e]);
    int r = boundary->rule[e], support = rigid_support_of(s, 1, tag);
    Prescribed held = {0};
    if (on_rim(mesh, &mesh->edges[e]) && r < boundary->rules->count) {
        const Rule *rule = &boundary->rules->items[r];
        if (support >= 0 && rule->data.graph)
            return FAIL(p->fault, FAULT_UNSUPPORTED, s->loci.items[support].place,
                        "This support runs along an edge whose rule has \"data\". Let a rule hold "
                        "that edge instead.");
        if ((rule->support & HOLDS_VALUE &&
             !take_formula(p, 2 * r, rule->values[DEFLECTION], &held.deflection)) ||
            (rule->support & HOLDS_SLOPE && !(edge_support(s, tag) & HOLDS_SLOPE) &&
             !take_formula(p, 2 * r + 1, rule->values[SLOPE], &held.slope)))
            return false;
    }
    if (support >= 0 && !take_formula(p, 2 * boundary->rules->count + support,
                                      s->features[support].values[DEFLECTION], &held.deflection))
        return false;
    if (held.deflection || held.slope)
        boundary->prescribed[e] = pool_copy(p->pool, &held, 1, sizeof held);
    return !pool_exhausted(p->pool, p->fault);
}

static bool prescribes(const Structure *s, const Rules *rules) {
    bool any = false;
    for (const Rule *rule = rules->items; rule < rules->items + rules->count; rule++)
        any |= (rule->support & HOLDS_VALUE && !formula_is_zero(rule->values[DEFLECTION])) ||
               (rule->support & HOLDS_SLOPE && !formula_is_zero(rule->values[SLOPE]));
    for (const Feature *f = s->features; f < s->features + s->loci.count; f++)
        any |= is_rigid_support(f) && !formula_is_zero(f->values[DEFLECTION]);
    return any;
}

static bool prescribe(Pool *pool, const Structure *s, Boundary *boundary, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    Prescribing p = {pool, boundary,
                     NEW(pool, const Smooth *, 2 * boundary->rules->count + s->loci.count), fault};
    double *of_vertex = NEW(pool, double, mesh->vertex_count),
           *of_cell = NEW(pool, double, mesh->cell_count);
    boundary->prescribed = NEW(pool, const Prescribed *, mesh->edge_count);
    boundary->vertex_values = of_vertex;
    boundary->cell_values = of_cell;
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        if (boundary->support[e] != FREE && !prescribe_edge(&p, s, e))
            return false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int support = rigid_support_of(s, 2, cell_region(mesh, cell));
        of_cell[cell] = support >= 0 ? constant_value(s->features[support].values[DEFLECTION]) : 0;
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        SCOPED Pool scratch = {0};
        int support = rigid_support_of(s, 0, vertex_tag(mesh, v));
        Formula deflection = support >= 0 ? s->features[support].values[DEFLECTION] : (Formula){0};
        Program *program = deflection.graph ? formula_compile(&scratch, deflection, fault) : NULL;
        if (deflection.graph &&
            !(program && program_run_finite(program, 1, &mesh->vertices[v], &of_vertex[v], fault)))
            return false;
    }
    return true;
}

bool structure_hold(Pool *pool, const Problem *problem, Boundary *boundary, Fault *fault) {
    const Structure *s = &problem->structure;
    const Mesh *mesh = boundary->mesh;
    if (support_count(s) > 0) {
        bool *vertices = NEW(pool, bool, mesh->vertex_count),
             *cells = NEW(pool, bool, mesh->cell_count);
        if (pool_exhausted(pool, fault))
            return false;
        for (int e = 0; e < mesh->edge_count; e++) {
            Support support = edge_support(s, edge_tag(mesh, &mesh->edges[e]));
            boundary->support[e] |= on_boundary(&mesh->edges[e])
                                        ? support
                                        : support & HOLDS_VALUE; // within a rigid area
        }
        for (int v = 0; v < mesh->vertex_count; v++)
            vertices[v] = rigid_support_of(s, 0, vertex_tag(mesh, v)) >= 0;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            cells[cell] = rigid_support_of(s, 2, cell_region(mesh, cell)) >= 0;
        boundary->holds = (Holds){boundary->support, vertices, cells};
    }
    return problem->equation->has_modes || !prescribes(s, boundary->rules) ||
           prescribe(pool, s, boundary, fault);
}
