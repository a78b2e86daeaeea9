#include "core/integral/fitted.h"

#include <lapacke.h>

#include "core/element/quadrature.h"
#include "core/formula/analysis.h"

static void basis_at(const Bernstein *basis, int degree, Point node, double *values) {
    if (basis)
        bernstein_values(basis, node, values);
    else
        bernstein_line_values(degree, node.x, values);
}

static Interpolation *create_alone(Pool *pool, const Bernstein *basis, int degree, Fault *fault) {
    int n = basis ? basis->size : degree + 1, pivots[MAX_NET];
    Interpolation made = {n, degree, .basis = NEW(pool, double, n *n),
                          .inverse = NEW(pool, double, n *n)};
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int at = 0; at < n; at++) {
        Point step =
            basis ? (Point){basis->i[at] + 0.1, basis->j[at] + 0.1} : (Point){at + 0.15, 0};
        made.nodes[at] = times(1 / (degree + 0.3), step);
        basis_at(basis, degree, made.nodes[at], made.basis + at * n);
    }
    vector_copy(n * n, made.basis, made.inverse);
    if (LAPACKE_dgetrf(LAPACK_COL_MAJOR, n, n, made.inverse, n, pivots) != 0 ||
        LAPACKE_dgetri(LAPACK_COL_MAJOR, n, made.inverse, n, pivots) != 0)
        pool->failed = true;            // the matrix is regular, so LAPACK's workspace was refused
    for (int row = 0; row < n; row++) { // a polynomial is at most its greatest coefficient
        double total = 0;
        for (int column = 0; column < n; column++)
            total += fabs(made.inverse[row * n + column]);
        made.lebesgue = greater(made.lebesgue, total);
    }
    Interpolation *kept = pool_copy(pool, &made, 1, sizeof made);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

const Interpolation *interpolation_create(Pool *pool, const Bernstein *basis, int degree,
                                          Fault *fault) {
    enum { FURTHER_DEGREES = 3 };
    Interpolation *own = create_alone(pool, basis, degree, fault);
    if (!own || degree == MAX_DEGREE)
        return own;
    Bernstein higher;
    bernstein_init(&higher, basis ? basis->shape : TRIANGLE,
                   min_int(degree + FURTHER_DEGREES, MAX_DEGREE));
    own->finer = create_alone(pool, basis ? &higher : NULL, higher.degree, fault);
    own->at_finer = NEW(pool, double, higher.size * own->size);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int q = 0; q < own->finer->size; q++)
        basis_at(basis, degree, own->finer->nodes[q], own->at_finer + q * own->size);
    return own;
}

// The first value is taken off, so that a constant costs no digits.
void interpolate_at_nodes(const Interpolation *interpolation, const double *values, double *net) {
    int n = interpolation->size;
    double relative[MAX_NET], base = values[0];
    for (int at = 0; at < n; at++)
        relative[at] = values[at] - base;
    for (int at = 0; at < n; at++)
        net[at] = base + vector_dot(n, interpolation->inverse + at * n, relative);
}

struct Fitter {
    Pool *results;
    int count;
    Program *program; // or, if all are constants:
    Fitted *constants;
    Analysis *analysis;
};

Fitter *fitter_of_program(Pool *pool, Pool *results, Program *program, Fault *fault) {
    Fitter made = {results, program->output_count, program,
                   .analysis = analysis_create(pool, program, false, fault)};
    Fitter *fitter = made.analysis ? pool_copy(pool, &made, 1, sizeof made) : NULL;
    return pool_exhausted(pool, fault) ? NULL : fitter;
}

Fitter *fitter_create(Pool *pool, Pool *results, const Formula *formulas, int count, Fault *fault) {

    Term terms[MAX_FITTED];
    double values[MAX_FITTED];
    const Formula *varying = NULL;
    Fitted constants = {.size = 1};
    for (int i = 0; i < count; i++) {
        terms[i] = formulas[i].graph ? formulas[i].term : TERM_ZERO;
        values[i] = constant_value(formulas[i]);
        constants.range[i] = (Interval){values[i], values[i]};
        varying = !varying && formula_varies(formulas[i]) ? &formulas[i] : varying;
    }
    if (varying) {
        Program *program = program_compile(pool, *varying, terms, count, fault);
        return program ? fitter_of_program(pool, results, program, fault) : NULL;
    }
    constants.values = pool_copy(results, values, (size_t)count, sizeof *values);
    Fitter made = {results, count,
                   .constants = pool_copy(results, &constants, 1, sizeof constants)};
    Fitter *fitter = pool_copy(pool, &made, 1, sizeof made);
    return pool_exhausted(results, fault) || pool_exhausted(pool, fault) ? NULL : fitter;
}

// A cell or a line, with what interval arithmetic knows of the formulas there.
typedef struct {
    CellMap map;
    int corner_count;
    Interval inner[MAX_FITTED]; // their ranges without the rim
    double rim_share;           // of the area; the rim is as thin as round-off
} Sighting;

static void take_ranges(const Fitter *fitter, Interval *ranges) {
    for (int i = 0; i < fitter->count; i++)
        ranges[i] = fitter->analysis->models[fitter->program->outputs[i]].range;
}

// A jump along a side of the cell is no jump within it.
static Sighting sight(Fitter *fitter, const Point *corners, int count, Fitted *fitted) {
    Sighting s = {
        {corners[0], {minus(corners[1], corners[0]), minus(corners[count - 1], corners[0])}},
        count};
    Region region = region_of(corners, count);
    analyse(fitter->analysis, &region, NULL);
    take_ranges(fitter, fitted->range);
    for (int roundings = 256; roundings <= 65536 && fitter->analysis->open != NO_INSTRUCTION;
         roundings *= 16) {
        double margin = lesser(0.01, roundings * DBL_EPSILON *
                                         (1 + box_reach(region.box) / box_diameter(region.box)));
        Point inner[MAX_CORNERS];
        for (int i = 0; i < count; i++)
            inner[i] = between(corners[i], region.centre, margin);
        region = region_of(inner, count);
        analyse(fitter->analysis, &region, NULL);
        s.rim_share = 3 * margin;
    }
    take_ranges(fitter, s.inner);
    return s;
}

// How far the formulas may be from polynomials of this degree, on the region that was analysed.
static double best_error(Analysis *analysis, int degree) {
    if (analysis->open != NO_INSTRUCTION || !(analysis->size < INFINITY))
        return INFINITY;
    double noise = analysis->noise + 4 * DBL_EPSILON * analysis->width;
    return noise + (analysis->degree <= degree
                        ? 0
                        : taylor_error(find_cauchy(analysis, degree, noise), degree));
}

static bool sample(Fitter *fitter, const Sighting *s, int count, const Point *references,
                   double *values, Fault *fault) {
    Point points[MAX_NET];
    for (int q = 0; q < count; q++)
        points[q] = to_physical(&s->map, references[q]);
    bool is_smooth = fitter->analysis->open == NO_INSTRUCTION;
    return program_run_branch(fitter->program, is_smooth ? fitter->analysis->branch : NULL, count,
                              points, values, fault);
}

static bool fit_means(Fitter *fitter, const Sighting *s, Fitted *fitted, Fault *fault) {
    enum { LINE_SAMPLES = 64, RULE_DEGREE = 15 };
    CellRule rule = {LINE_SAMPLES};
    for (int q = 0; q < LINE_SAMPLES; q++) {
        rule.point[q] = (Point){(q + 0.5) / LINE_SAMPLES, 0};
        rule.weight[q] = 1.0 / LINE_SAMPLES;
    }
    if (s->corner_count > 2)
        cell_rule((Shape)s->corner_count, RULE_DEGREE, &rule);
    double values[MAX_FITTED * MAX_NET];
    if (!sample(fitter, s, rule.count, rule.point, values, fault))
        return false;
    fitted->size = 1;
    for (int i = 0; i < fitter->count; i++)
        fitted->values[i] = vector_dot(rule.count, rule.weight, values + i * rule.count);
    return true;
}

// The greatest distance between a value in the range and a coefficient of the i-th net.
static double gap_to_range(const Fitted *fitted, int i, Interval range) {
    double gap = 0;
    for (int at = 0; at < fitted->size; at++) {
        double c = fitted_coefficient(fitted, i, at);
        gap = greater(gap, greater(range.high - c, c - range.low));
    }
    return gap;
}

// Sets the nets, and in `worst` their errors as Cauchy's estimate has them: perhaps infinite. The
// error is the finer interpolant of what they leave, plus that one's own error.
static bool fit_nets(Fitter *fitter, const Sighting *s, const Interpolation *own, Fitted *fitted,
                     Fault *fault) {
    Analysis *analysis = fitter->analysis;
    double values[MAX_FITTED * MAX_NET], left[MAX_NET],
        round_off = 4 * DBL_EPSILON * analysis->size;
    if (!sample(fitter, s, own->size, own->nodes, values, fault))
        return false;
    for (int i = 0; i < fitter->count; i++)
        interpolate_at_nodes(own, values + i * own->size, fitted->values + i * own->size);

    const Interpolation *finer = analysis->degree > own->degree && own->finer ? own->finer : own;
    if (finer != own && !sample(fitter, s, finer->size, finer->nodes, values, fault))
        return false;
    double error =
        (1 + finer->lebesgue) * (best_error(analysis, finer->degree) + (finer != own) * round_off) +
        round_off;
    for (int i = 0; i < fitter->count; i++) {
        fitted->worst[i] = error;
        if (finer == own || error == INFINITY)
            continue;
        for (int q = 0; q < finer->size; q++)
            left[q] =
                values[i * finer->size + q] - fitted_at(fitted, i, own->at_finer + q * own->size);
        interpolate_at_nodes(finer, left, left);
        fitted->worst[i] += vector_peak(finer->size, left);
    }
    return true;
}

// An interpolant that is further from the ranges than this many of their widths swings about a
// jump.
static const double OVERSHOOT = 1.2;

// A miss of this share of the formulas' size is worth a warning.
static const double ROUGH = 0.05;

const Fitted *fitter_fit(Fitter *fitter, const Point *corners, int corner_count,
                         const Interpolation *interpolation, Fault *fault) {
    if (fitter->constants)
        return fitter->constants;
    int n = interpolation ? interpolation->size : 1, count = fitter->count;
    Fitted *fitted = NEW(fitter->results, Fitted, 1);
    double *nets = NEW(fitter->results, double, n *count);
    if (pool_exhausted(fitter->results, fault))
        return NULL;
    *fitted = (Fitted){n, nets};
    Sighting s = sight(fitter, corners, corner_count, fitted);
    double width = fitter->analysis->width, size = fitter->analysis->size;
    if (interpolation && !fit_nets(fitter, &s, interpolation, fitted, fault))
        return NULL;
    bool swings = !interpolation;
    for (int i = 0; i < count && !swings; i++)
        swings =
            !(fitted->worst[i] < width) && gap_to_range(fitted, i, s.inner[i]) > OVERSHOOT * width;
    if (swings && !fit_means(fitter, &s, fitted, fault))
        return NULL;

    for (int i = 0; i < count; i++) {
        double error =
            fmin(swings ? INFINITY : fitted->worst[i], gap_to_range(fitted, i, s.inner[i]));
        double on_rim = s.rim_share > 0 ? gap_to_range(fitted, i, fitted->range[i]) : 0;
        fitted->miss[i] = error + sqrt(s.rim_share) * on_rim;
        fitted->worst[i] = greater(error, on_rim);
        fitted->is_rough |= !(error <= ROUGH * size) || size == INFINITY;
    }
    return fitted;
}

// A triangle is halved across its longest side; a line or a point is a flat triangle.
static bool search(Program *program, Interval *ranges, const Point corners[3], int depth,
                   Interval allowed, Point *at, double *value) {
    program_enclose(program, box_around(corners, 3), ranges);
    Interval range = ranges[program->outputs[0]];
    if (range.low >= allowed.low && range.high <= allowed.high)
        return false;
    double round_off = interval_greatest(range) < INFINITY && allowed.low == 0
                           ? 1e-9 * interval_greatest(range)
                           : 0;
    int longest = 0;
    for (int i = 0; i < 3; i++) {
        *at = corners[i];
        program_run(program, 1, at, value);
        if (*value < allowed.low - round_off || *value > allowed.high)
            return true;
        if (distance(corners[i], corners[(i + 1) % 3]) >
            distance(corners[longest], corners[(longest + 1) % 3]))
            longest = i;
    }
    Point a = corners[longest], b = corners[(longest + 1) % 3], c = corners[(longest + 2) % 3],
          middle = between(a, b, 0.5);
    return depth > 0 && distance(a, b) > 0 &&
           (search(program, ranges, (Point[]){a, middle, c}, depth - 1, allowed, at, value) ||
            search(program, ranges, (Point[]){middle, b, c}, depth - 1, allowed, at, value));
}

bool find_violation(Program *program, Interval *ranges, const Point *corners, int corner_count,
                    Interval allowed, Point *at, double *value) {
    enum { HALVINGS = 8 };
    int last = corner_count - 1;
    for (int i = 1; i < max_int(2, last); i++) {
        const Point triangle[] = {corners[0], corners[min_int(i, last)],
                                  corners[min_int(i + 1, last)]};
        if (search(program, ranges, triangle, HALVINGS, allowed, at, value))
            return true;
    }
    return false;
}
