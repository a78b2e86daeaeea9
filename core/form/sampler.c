#include "core/form/sampler.h"

#include "core/base/vector.h"

enum { MAX_RULE_POINTS = 2 * MAX_GAUSS_POINTS * MAX_GAUSS_POINTS };
_Static_assert((int)LENS_POINTS <= (int)MAX_RULE_POINTS, "a lens's points must fit");

typedef struct {
    RuleDegrees degrees;
    CellRule whole, piece;
    double *basis; // at the points of `whole`
} CellRules;

struct Sampler {
    const BrokenSpace *broken;
    Program *program;
    Cutter *cutter;
    CellRules *rules[MAX_DEGREE + 1];
    LensRule lens_rule; // made when it is first needed
    Fault *fault;
    bool failed;

    int cell, piece, piece_count; // `piece` is the next
    const Piece *pieces;
    bool inside_lens; // is its second branch still to come?

    Point points[MAX_RULE_POINTS];
    double weight[MAX_RULE_POINTS], *values, *piece_basis;
};

// Exact for a polynomial; otherwise well beyond the order of the discretization.
static int rule_degree(const Program *program, Integrand integrand, bool demanding, int k) {
    if (program->degree > MAX_RULE_DEGREE / 2)
        return 2 * k + (demanding ? 14 : integrand == FOR_MOMENTS ? 4 : 6);
    if (integrand == FOR_PRODUCTS)
        return program->degree + max_int(program->degree, 2 * k);
    return integrand == FOR_MOMENTS && program->degree == 0 ? k : 2 * max_int(program->degree, k);
}

static int exactness(int degree) {
    return min_int(degree, MAX_RULE_DEGREE) | 1;
}

// On a part of a rectangle, Q_k has the degree 2k.
static CellRules *rules_create(Pool *pool, const Bernstein *basis, int degree, int tests) {
    CellRules *rules = NEW(pool, CellRules, 1);
    if (!rules)
        return NULL;
    int more = basis->shape == TRIANGLE ? 0 : tests;
    rules->degrees = (RuleDegrees){exactness(degree), tests, exactness(degree + 2 * more),
                                   tests + more};
    cell_rule(basis->shape, degree, &rules->whole);
    cell_rule(TRIANGLE, degree + 2 * more, &rules->piece);
    rules->basis = NEW(pool, double, rules->whole.count * basis->size);
    for (int q = 0; rules->basis && q < rules->whole.count; q++)
        bernstein_values(basis, rules->whole.point[q], rules->basis + q * basis->size);
    return rules;
}

Sampler *sampler_create(Pool *pool, const BrokenSpace *broken, Program *program,
                            Integrand integrand, Demand demand, Fault *fault) {
    Sampler *s = NEW(pool, Sampler, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    s->broken = broken;
    s->program = program;
    s->fault = fault;
    s->cell = -1;
    s->cutter = cutter_create(pool, broken->mesh, program, demand, fault);
    s->values = NEW(pool, double, MAX_RULE_POINTS * program->output_count);
    s->piece_basis = NEW(pool, double, MAX_RULE_POINTS * broken->basis[broken->max_degree].size);
    for (int k = broken->min_degree; k <= broken->max_degree; k++)
        s->rules[k] = rules_create(pool, &broken->basis[k],
                                   rule_degree(program, integrand, demand.weights != NULL, k),
                                   integrand == FOR_PRODUCTS ? 2 * k : k);
    return pool_exhausted(pool, fault) ? NULL : s;
}

// On the triangle or parallelogram with these sides at its origin. Returns the new count of points.
static int place_rule(Sampler *s, int count, const CellRule *rule, Point origin, Point a, Point b, double share) {
    CellMap map = {.origin = origin, .axis = {minus(a, origin), minus(b, origin)}};
    double area = share * fabs(cross(map.axis[0], map.axis[1]));
    for (int q = 0; q < rule->count; q++, count++) {
        s->points[count] = to_physical(&map, rule->point[q]);
        s->weight[count] = area * rule->weight[q];
    }
    return count;
}

static int place_points(Sampler *s, const CellRules *rules, const Piece *piece) {
    const Point *c = piece->corner;
    int last = piece->corner_count - 1;
    if (piece->kind == PIECE_CELL)
        return place_rule(s, 0, &rules->whole, c[0], c[1], c[last], last == 2 ? 0.5 : 1);
    int count = place_rule(s, 0, &rules->piece, c[0], c[1], c[last], 0.5);
    return last == 2 ? count : place_rule(s, count, &rules->piece, c[2], c[3], c[1], 0.5);
}

// Places the points of a lens with its first branch, and turns the weights for its second.
static const double *enter_lens(Sampler *s, const Piece *piece, Samples *samples) {
    Analysis *analysis = cutter_analysis(s->cutter);
    analyse_lens(analysis, piece->lens, s->inside_lens);
    samples->count = LENS_POINTS;
    if (s->inside_lens) {
        vector_scale(LENS_POINTS, -1, s->weight);
        samples->miss = 0;
    } else {
        if (s->lens_rule.along.count == 0)
            lens_rule_create(&s->lens_rule);
        int tests = s->rules[s->broken->degree[s->cell]]->degrees.piece_tests;
        samples->miss += lens_points(analysis, piece->lens, &s->lens_rule, tests, s->points, s->weight);
    }
    s->inside_lens = !s->inside_lens;
    return analysis->branch;
}

static const double *tabulate_basis(Sampler *s, int count) {
    const Bernstein *basis = cell_basis(s->broken, s->cell);
    CellMap map = cell_map(s->broken->mesh, s->cell);
    for (int q = 0; q < count; q++)
        bernstein_values(basis, to_reference(&map, s->points[q]), s->piece_basis + q * basis->size);
    return s->piece_basis;
}

// ∫|f̃| ≤ √(|P| ∫ f̃²), and the best fit has no greater squares than the samples.
static double sampled_mass(const Samples *samples, int output_count) {
    double squares = 0;
    for (int o = 0; o < output_count; o++)
        for (int q = 0; q < samples->count; q++)
            squares += samples->weight[q] * square(samples->value[o][q]);
    return sqrt(piece_area(samples->piece) * squares);
}

static bool next_cell(Sampler *s) {
    if (s->cell + 1 == s->broken->mesh->cell_count)
        return false;
    s->cell++;
    s->piece = 0;
    s->piece_count =
        cutter_cut(s->cutter, s->cell, s->rules[s->broken->degree[s->cell]]->degrees, &s->pieces);
    s->failed = s->piece_count == 0;
    return !s->failed || out_of_memory(s->fault);
}

bool sampler_next(Sampler *s, Samples *samples) {
    if (s->failed || (s->piece == s->piece_count && !next_cell(s)))
        return false;
    const CellRules *rules = s->rules[s->broken->degree[s->cell]];
    const Piece *piece = samples->piece = &s->pieces[s->piece];
    samples->cell = s->cell;
    samples->first_of_cell = s->piece == 0 && !s->inside_lens;
    samples->points = s->points;
    samples->weight = s->weight;
    samples->count = 0;
    samples->miss = piece->miss;

    const double *branch = NULL;
    if (piece->kind == PIECE_LENS) {
        branch = enter_lens(s, piece, samples);
    } else if (piece->kind != PIECE_SLIVER) {
        branch = cutter_branch(s->cutter, piece);
        samples->count = place_points(s, rules, piece);
    }
    s->piece += !s->inside_lens;
    samples->basis = piece->kind == PIECE_CELL ? rules->basis : tabulate_basis(s, samples->count);
    for (int o = 0; o < s->program->output_count; o++)
        samples->value[o] = s->values + o * samples->count;
    s->failed =
        !program_run_branch(s->program, branch, samples->count, s->points, s->values, s->fault);
    if (piece->unbounded && !s->failed)
        samples->miss += sampled_mass(samples, s->program->output_count);
    samples->miss *= piece->discount;
    return !s->failed;
}

bool sampler_failed(const Sampler *sampler) {
    return sampler->failed;
}
