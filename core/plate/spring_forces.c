// The forces ∫ k (settlement − u) of springs and of the foundation.
//
// The form has the sum of all springs on a cell or an edge, as polynomials. That sum is what
// balances the load. So where springs overlap, all but the first are integrated from their own
// formulas, and the first has the rest.
#include "core/form/springs.h"
#include "core/formula/program.h"
#include "core/mesh/measure.h"
#include "core/plate/bearers.h"
#include "core/plate/reactions.h"

typedef struct {
    const Structure *structure;
    const Level *level;
    const BrokenSpace *broken;
    const FormTerm *springs, *settlements; // the second may be NULL
    double *forces;
    Pool *pool;
    Program *(*programs)[EDGE_VALUES]; // of each support's formulas that vary, once they are needed
    Fault *fault;
} Springs;

static bool is_spring(const Structure *structure, int locus, int dimension) {
    const Feature *feature = &structure->features[locus];
    return feature->kind == SUPPORT && !formula_is_zero(feature->values[SPRING]) &&
           structure->layout->dimension[locus] == dimension;
}

static bool evaluate(const Springs *s, int support, EdgeValue which, Point at, double *value) {
    Formula formula = s->structure->features[support].values[which];
    Program **program = &s->programs[support][which];
    *value = constant_value(formula);
    return !formula_varies(formula) ||
           ((*program || (*program = formula_compile(s->pool, formula, s->fault))) &&
            program_run_finite(*program, 1, &at, value, s->fault));
}

static double deflection_at(const Springs *s, int cell, Point reference, double *basis) {
    const Bernstein *of_cell = cell_basis(s->broken, cell);
    bernstein_values(of_cell, reference, basis);
    return vector_dot(of_cell->size, basis, s->level->nets + s->broken->start[cell]);
}

// Gives a support its force at a point of a quadrature, which `payer` loses unless it is −1.
static bool add_point(const Springs *s, int support, Hit at, int payer) {
    CellMap map = cell_map(s->broken->mesh, at.cell);
    Point point = to_physical(&map, at.reference);
    double k, settlement, basis[MAX_NET];
    if (!evaluate(s, support, SPRING, point, &k) ||
        !evaluate(s, support, DEFLECTION, point, &settlement))
        return false;
    double force = at.share * k * (settlement - deflection_at(s, at.cell, at.reference, basis));
    s->forces[FIRST_SUPPORT + support] += force;
    if (payer >= 0)
        s->forces[payer] -= force;
    return true;
}

static bool add_points(const Springs *s) {
    const Structure *structure = s->structure;
    int supports = support_count(structure), count = 0;
    for (int i = 0; i < supports; i++)
        count += is_spring(structure, i, 0) ? structure->layout->points[i].count : 0;
    if (count == 0)
        return true;
    Point *points = NEW(s->pool, Point, count);
    int *owner = NEW(s->pool, int, count);
    if (pool_exhausted(s->pool, s->fault))
        return false;
    for (int i = 0, at = 0; i < supports; i++)
        for (int n = 0; is_spring(structure, i, 0) && n < structure->layout->points[i].count; n++) {
            points[at] = structure->layout->points[i].points[n];
            owner[at++] = i;
        }
    Hits hits;
    bool ok =
        mesh_locate(s->pool, s->broken->mesh, points, count, "/supports", "/at", &hits, s->fault);
    for (int i = 0; ok && i < hits.count; i++)
        ok = add_point(s, owner[hits.items[i].point], hits.items[i], -1);
    return ok;
}

// The bearer of the first spring in a cover; or −1.
static int first_spring(const Structure *structure, Cover cover, int dimension) {
    for (int i = 0; i < cover.count; i++)
        if (is_spring(structure, cover.loci[i], dimension))
            return FIRST_SUPPORT + cover.loci[i];
    return -1;
}

// Moves the forces of a cover's other springs at a point from the first to them.
static bool share_point(const Springs *s, Cover cover, int dimension, int first, Hit at) {
    for (const int *locus = cover.loci; locus < cover.loci + cover.count; locus++)
        if (FIRST_SUPPORT + *locus != first && is_spring(s->structure, *locus, dimension) &&
            !add_point(s, *locus, at, first))
            return false;
    return true;
}

static int first_on_edge(const Springs *s, int e) {
    const Boundary *boundary = s->level->boundary;
    const Edge *edge = &boundary->mesh->edges[e];
    int r = boundary->rule[e];
    return on_rim(boundary->mesh, edge) && r < boundary->rules->count &&
                   !formula_is_zero(boundary->rules->items[r].values[SPRING])
               ? r
               : first_spring(s->structure,
                              cover_of(s->structure, 1, edge_tag(boundary->mesh, edge)), 1);
}

// An edge's two lines follow each other.
static bool add_lines(const Springs *s, const FormTerm *term) {
    const Mesh *mesh = s->broken->mesh;
    const Placed *placed = term->placed;
    LineRule rule;
    line_rule(3 * s->broken->max_degree, &rule);
    for (const AttachedLine *line = placed->lines; line < placed->lines + placed->line_count;
         line++) {
        const Edge *edge = &mesh->edges[line->edge];
        Cover cover = cover_of(s->structure, 1, edge_tag(mesh, edge));
        int first = first_on_edge(s, line->edge), sides = edge_cell_count(edge);
        bool shares = term == s->springs && (line == placed->lines || line[-1].edge != line->edge);
        for (int at = 0; first >= 0 && at < sides * rule.count; at++) {
            Spot spot = spot_on_line(term, line, at % sides, rule.point[at / sides]);
            double weight = rule.weight[at / sides] * edge_frame(mesh, edge).length,
                   forces[LINE_PARTS];
            spot_forces(term, &spot, s->level->nets, forces);
            s->forces[first] -= weight * forces[ON_VALUE];
            Hit hit = {0, spot.cell, spot.reference, weight / (cover.is_bank ? 2 : sides)};
            if (shares && !share_point(s, cover, 1, first, hit))
                return false;
        }
    }
    return true;
}

static bool add_cells(const Springs *s) {
    const Mesh *mesh = s->broken->mesh;
    CellRule rule;
    cell_rule(mesh->shape, 2 * s->broken->max_degree, &rule);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int region = cell_region(mesh, cell), size = cell_basis(s->broken, cell)->size;
        Cover cover = cover_of(s->structure, 2, region);
        int first = formula_is_zero(region_foundation(s->structure, region).k)
                        ? first_spring(s->structure, cover, 2)
                        : FOUNDATION;
        if (first < 0)
            continue;
        const Fitted *k = s->springs->placed->of_cell[cell];
        double area = cell_area(mesh, cell), basis[MAX_NET];
        double mean =
            s->settlements ? fitted_mean(s->settlements->placed->of_cell[cell], 0) : 0; // of −k s
        if (k->size == 1)
            mean += k->values[0] * vector_sum(size, s->level->nets + s->broken->start[cell]) / size;
        for (int q = 0; q < rule.count; q++) {
            if (k->size > 1) {
                double u = deflection_at(s, cell, rule.point[q], basis);
                mean += rule.weight[q] * fitted_at(k, 0, basis) * u;
            }
            if (!share_point(s, cover, 2, first,
                             (Hit){0, cell, rule.point[q], area * rule.weight[q]}))
                return false;
        }
        s->forces[first] -= area * mean;
    }
    return true;
}

bool add_spring_forces(const Structure *structure, const Level *level, double *forces,
                       Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = level->form;
    if (!springs_of(form))
        return true;
    Springs s = {structure,
                 level,
                 level->space->broken,
                 springs_of(form),
                 find_term(&form->terms, IMPOSED, 0),
                 forces,
                 &scratch,
                 pool_alloc(&scratch, (size_t)support_count(structure), sizeof *s.programs),
                 fault};
    return !pool_exhausted(&scratch, fault) && add_points(&s) && add_cells(&s) &&
           add_lines(&s, s.springs) && (!s.settlements || add_lines(&s, s.settlements));
}
