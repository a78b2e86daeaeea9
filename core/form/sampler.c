#include "core/form/sampler.h"

#include "core/element/quadrature.h"

enum { BATCH_POINTS = 1024, MAX_RULE_POINTS = MAX_GAUSS_POINTS * MAX_GAUSS_POINTS };

typedef struct {
    CellRule whole, piece;
    double *basis; // at the points of `whole`
} Rules;

typedef struct {
    int cell, first, count;
    bool first_of_cell, is_piece;
    Resolution resolution;
} Entry;

struct Sampler {
    const BrokenSpace *broken;
    Program *program;
    Cutter *cutter;
    Rules *rules[MAX_DEGREE + 1];
    Fault *fault;
    bool failed;

    int cell, piece, piece_count; // the next to go into a batch
    const Piece *pieces;

    Entry entries[BATCH_POINTS];
    int entry_count, next_entry, point_count;
    Point reference[BATCH_POINTS], physical[BATCH_POINTS];
    double weight[BATCH_POINTS], *values, *piece_basis;
};

// Exact for a polynomial; otherwise well beyond the order of the discretization.
static int rule_degree(const Program *program, Integrand integrand, int k) {
    if (program->degree == NOT_POLYNOMIAL)
        return integrand == FOR_MOMENTS ? 2 * k + 4 : 2 * k + 6;
    if (integrand == FOR_SQUARES)
        return 2 * max_int(program->degree, k);
    return program->degree + (integrand == FOR_PRODUCTS ? 2 * k : k);
}

static Rules *rules_create(Pool *pool, const Bernstein *basis, int degree) {
    Rules *rules = NEW(pool, Rules, 1);
    if (!rules)
        return NULL;
    cell_rule(basis->shape, degree, &rules->whole);
    cell_rule(TRIANGLE, basis->shape == TRIANGLE ? degree : degree + 2 * basis->degree,
              &rules->piece);
    rules->basis = NEW(pool, double, rules->whole.count * basis->size);
    for (int q = 0; rules->basis && q < rules->whole.count; q++)
        bernstein_values(basis, rules->whole.point[q], rules->basis + q * basis->size);
    return rules;
}

Sampler *sampler_create(Pool *pool, const BrokenSpace *broken, Program *program,
                        Integrand integrand, Fault *fault) {
    Sampler *s = NEW(pool, Sampler, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    s->broken = broken;
    s->program = program;
    s->fault = fault;
    s->cutter = cutter_create(pool, broken->mesh, program, fault);
    s->values = NEW(pool, double, BATCH_POINTS * program->output_count);
    s->piece_basis = NEW(pool, double, MAX_RULE_POINTS * broken->basis[broken->max_degree].size);
    for (int k = broken->min_degree; k <= broken->max_degree; k++)
        s->rules[k] = rules_create(pool, &broken->basis[k], rule_degree(program, integrand, k));
    return pool_exhausted(pool, fault) ? NULL : s;
}

// Adds the current cell, or the given piece of it, to the batch.
static void add_entry(Sampler *s, const Piece *piece) {
    const Rules *rules = s->rules[s->broken->degree[s->cell]];
    const CellRule *rule = piece ? &rules->piece : &rules->whole;
    CellMap map = cell_map(s->broken->mesh, s->cell), inner = {.axis = {{1, 0}, {0, 1}}};
    double area = map.area;
    if (piece) {
        const Point *p = piece->corner;
        inner = (CellMap){.origin = p[0], .axis = {minus(p[1], p[0]), minus(p[2], p[0])}};
        area = cross(map.axis[0], map.axis[1]) * cross(inner.axis[0], inner.axis[1]) / 2;
    }
    s->entries[s->entry_count++] =
        (Entry){s->cell,       s->point_count, rule->count,
                s->piece == 0, piece != NULL,  piece ? piece->resolution : RESOLVED};
    for (int q = 0; q < rule->count; q++, s->point_count++) {
        s->reference[s->point_count] = to_physical(&inner, rule->point[q]);
        s->physical[s->point_count] = to_physical(&map, s->reference[s->point_count]);
        s->weight[s->point_count] = area * rule->weight[q];
    }
}

static void fill_batch(Sampler *s) {
    s->entry_count = s->next_entry = s->point_count = 0;
    while (s->cell < s->broken->mesh->cell_count &&
           s->point_count + MAX_RULE_POINTS <= BATCH_POINTS) {
        if (s->piece == 0)
            s->piece_count = cutter_cut(s->cutter, s->cell, &s->pieces);
        add_entry(s, s->piece_count > 0 ? &s->pieces[s->piece] : NULL);
        if (++s->piece >= s->piece_count) {
            s->cell++;
            s->piece = 0;
        }
    }
    s->failed = !program_run_finite(s->program, s->point_count, s->physical, s->values, s->fault);
}

bool sampler_next(Sampler *s, Samples *samples) {
    if (s->next_entry == s->entry_count)
        fill_batch(s);
    if (s->failed || s->entry_count == 0)
        return false;
    const Entry *entry = &s->entries[s->next_entry++];
    const Bernstein *basis = cell_basis(s->broken, entry->cell);
    samples->cell = entry->cell;
    samples->count = entry->count;
    samples->first_of_cell = entry->first_of_cell;
    samples->resolution = entry->resolution;
    samples->weight = s->weight + entry->first;
    samples->basis = entry->is_piece ? s->piece_basis : s->rules[basis->degree]->basis;
    for (int q = 0; entry->is_piece && q < entry->count; q++)
        bernstein_values(basis, s->reference[entry->first + q], s->piece_basis + q * basis->size);
    for (int o = 0; o < s->program->output_count; o++)
        samples->value[o] = s->values + o * s->point_count + entry->first;
    return true;
}

bool sampler_failed(const Sampler *sampler) {
    return sampler->failed;
}
