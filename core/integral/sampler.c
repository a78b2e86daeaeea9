#include "core/integral/sampler.h"

#include "core/base/vector.h"

_Static_assert((int)LENS_POINTS <= (int)MAX_POINTS, "a lens's points must fit");

// A rule, with the basis at its points if it is for whole cells.
typedef struct {
    CellRule rule;
    double *basis;
} Tabulated;

struct Sampler {
    Pool *pool;
    const BrokenSpace *broken;
    Program *program;
    Purpose purpose;
    bool is_demanding;
    Cutter *cutter;
    Fault *fault;
    bool failed;

    // These are made when they are first needed. The last index is half the degree.
    Tabulated *on_cells[MAX_DEGREE + 1][MAX_GAUSS_POINTS], *on_triangles[MAX_GAUSS_POINTS];
    LensRule lens_rule;

    int cell, piece, piece_count; // `piece` is the next
    const Piece *pieces;
    bool inside_lens; // is its second branch still to come?

    Point points[MAX_POINTS];
    double weight[MAX_POINTS], *values, *piece_basis;
};

// Exact for a polynomial; otherwise well beyond the order of the discretization.
static int cell_rule_degree(const Sampler *s, int degree, int k) {
    if (degree > MAX_RULE_DEGREE / 2)
        return 2 * k + (s->is_demanding ? 14 : s->purpose == FOR_MOMENTS ? 4 : 6);
    if (s->purpose == FOR_PRODUCTS)
        return degree + max_int(degree, 2 * k);
    return s->purpose == FOR_MOMENTS && s->program->degree == 0 ? k : 2 * max_int(degree, k);
}

static int exactness(int degree) {
    return min_int(degree, MAX_RULE_DEGREE) | 1;
}

// For a formula of this degree on the present cell. On a part of a rectangle, Q_k has the degree
// 2k.
static RuleDegrees rule_degrees(const Sampler *s, int degree) {
    int k = s->broken->degree[s->cell], rule = cell_rule_degree(s, degree, k);
    int tests = s->purpose == FOR_PRODUCTS ? 2 * k : k;
    int more = s->broken->mesh->shape == TRIANGLE ? 0 : tests;
    return (RuleDegrees){exactness(rule), tests, exactness(rule + 2 * more), tests + more};
}

// NULL if memory is short.
static const Tabulated *find_rule(Sampler *s, const Piece *piece) {
    const Bernstein *basis = cell_basis(s->broken, s->cell);
    bool whole = piece->kind == PIECE_CELL;
    RuleDegrees degrees = rule_degrees(s, piece->degree);
    int degree = whole ? degrees.cell_rule : degrees.piece_rule;
    Tabulated **kept =
        whole ? &s->on_cells[basis->degree][degree / 2] : &s->on_triangles[degree / 2];
    if (*kept || !(*kept = NEW(s->pool, Tabulated, 1)))
        return *kept;
    CellRule *rule = &(*kept)->rule;
    cell_rule(whole ? basis->shape : TRIANGLE, degree, rule);
    if (whole && ((*kept)->basis = NEW(s->pool, double, rule->count * basis->size)))
        bernstein_table(basis, rule->count, rule->point, (*kept)->basis);
    return s->pool->failed ? NULL : *kept;
}

Sampler *sampler_create(Pool *pool, const BrokenSpace *broken, Program *program, Purpose purpose,
                        Demand demand, Fault *fault) {
    Sampler *s = NEW(pool, Sampler, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    *s = (Sampler){pool,           broken,    program, purpose, demand.weights != NULL,
                   .fault = fault, .cell = -1};
    s->cutter = cutter_create(pool, broken->mesh, program, demand, fault);
    s->values = NEW(pool, double, MAX_POINTS * program->output_count);
    s->piece_basis = NEW(pool, double, MAX_POINTS * broken->basis[broken->max_degree].size);
    return pool_exhausted(pool, fault) ? NULL : s;
}

// On the triangle or parallelogram with these sides at its origin. Returns the new count of points.
static int place_rule(Sampler *s, int count, const CellRule *rule, Point origin, Point a, Point b,
                      double share) {
    CellMap map = {.origin = origin, .axis = {minus(a, origin), minus(b, origin)}};
    double area = share * fabs(cross(map.axis[0], map.axis[1]));
    for (int q = 0; q < rule->count; q++, count++) {
        s->points[count] = to_physical(&map, rule->point[q]);
        s->weight[count] = area * rule->weight[q];
    }
    return count;
}

static int place_points(Sampler *s, const CellRule *rule, const Piece *piece) {
    const Point *c = piece->corner;
    int last = piece->corner_count - 1;
    if (piece->kind == PIECE_CELL)
        return place_rule(s, 0, rule, c[0], c[1], c[last], last == 2 ? 0.5 : 1);
    int count = place_rule(s, 0, rule, c[0], c[1], c[last], 0.5);
    return last == 2 ? count : place_rule(s, count, rule, c[2], c[3], c[1], 0.5);
}

static bool adds_nothing(const Sampler *s, double size) {
    return size == 0 && s->purpose == FOR_MOMENTS;
}

// Places the points of a lens with its first branch, and turns the weights for its second.
static const double *enter_lens(Sampler *s, const Piece *piece, Samples *samples) {
    Analysis *analysis = cutter_analysis(s->cutter);
    analyse_lens(analysis, piece->lens, s->inside_lens);
    samples->at.count = adds_nothing(s, analysis->size) ? 0 : LENS_POINTS;
    if (s->inside_lens) {
        vector_scale(LENS_POINTS, -1, s->weight);
        samples->miss = 0;
    } else {
        if (s->lens_rule.along.count == 0)
            lens_rule_create(&s->lens_rule);
        int tests = rule_degrees(s, NOT_POLYNOMIAL).piece_tests;
        samples->miss +=
            lens_points(analysis, piece->lens, &s->lens_rule, tests, s->points, s->weight);
    }
    s->inside_lens = !s->inside_lens;
    return analysis->branch;
}

static const double *tabulate_basis(Sampler *s, int count) {
    const Bernstein *basis = cell_basis(s->broken, s->cell);
    CellMap map = cell_map(s->broken->mesh, s->cell);
    Point reference[MAX_POINTS];
    for (int q = 0; q < count; q++)
        reference[q] = to_reference(&map, s->points[q]);
    bernstein_table(basis, count, reference, s->piece_basis);
    return s->piece_basis;
}

// ∫|f̃| ≤ √(|P| ∫ f̃²), and the best fit has no greater squares than the samples.
static double sampled_mass(const Samples *samples, int output_count) {
    double squares = 0;
    for (int o = 0; o < output_count; o++)
        for (int q = 0; q < samples->at.count; q++)
            squares += samples->at.weight[q] * square(samples->output[o][q]);
    return sqrt(piece_area(samples->piece) * squares);
}

static bool next_cell(Sampler *s) {
    if (s->cell + 1 == s->broken->mesh->cell_count)
        return false;
    s->cell++;
    s->piece = 0;
    s->piece_count =
        cutter_cut(s->cutter, s->cell, rule_degrees(s, s->program->degree), &s->pieces);
    s->failed = s->piece_count == 0;
    return !s->failed || out_of_memory(s->fault);
}

bool sampler_next(Sampler *s, Samples *samples) {
    if (s->failed || (s->piece == s->piece_count && !next_cell(s)))
        return false;
    const Piece *piece = samples->piece = &s->pieces[s->piece];
    samples->at.cell = s->cell;
    samples->at.size = cell_basis(s->broken, s->cell)->size;
    samples->first_of_cell = s->piece == 0 && !s->inside_lens;
    samples->at.points = s->points;
    samples->at.weight = s->weight;
    samples->at.count = 0;
    samples->miss = piece->miss;

    const double *branch = NULL;
    if (piece->kind == PIECE_LENS) {
        branch = enter_lens(s, piece, samples);
    } else if (piece->kind != PIECE_SLIVER && !adds_nothing(s, piece->size)) {
        const Tabulated *tabulated = find_rule(s, piece);
        s->failed = !tabulated;
        if (s->failed)
            return out_of_memory(s->fault);
        samples->at.rows = tabulated->basis;
        branch = cutter_branch(s->cutter, piece);
        samples->at.count = place_points(s, &tabulated->rule, piece);
    }
    s->piece += !s->inside_lens;
    if (piece->kind != PIECE_CELL)
        samples->at.rows = tabulate_basis(s, samples->at.count);
    for (int o = 0; o < s->program->output_count; o++)
        samples->output[o] = s->values + o * samples->at.count;
    s->failed =
        !program_run_branch(s->program, branch, samples->at.count, s->points, s->values, s->fault);
    if (piece->unbounded && !s->failed)
        samples->miss += sampled_mass(samples, s->program->output_count);
    samples->miss *= piece->discount;
    return !s->failed;
}

bool sampler_failed(const Sampler *sampler) {
    return sampler->failed;
}
