#include "core/integral/lens.h"

enum { ROOT_STEPS = 8, MOST_ROOTS = LENS_ALONG };

// The argument φ of a switch, less its level, on the branches of the last analysis.
typedef struct {
    Analysis *analysis;
    int instruction;
    double level;
} LevelSet;

// Secant steps for φ(start + t · step) = 0 on several lines at once, from the guesses t and the
// slope. Returns the greatest |φ| that is left.
static double find_roots(LevelSet phi, int count, const Point *starts, Point step, double slope,
                         double *t) {
    double value[MOST_ROOTS], worst = 0;
    double before[MOST_ROOTS] = {0}, moved[MOST_ROOTS] = {0}, slopes[MOST_ROOTS] = {0};
    double noise = phi.analysis->models[phi.instruction].noise;
    for (int round = 0; round <= ROOT_STEPS; round++) {
        Point points[MOST_ROOTS];
        for (int i = 0; i < count; i++)
            points[i] = plus(starts[i], times(t[i], step));
        program_run_until(phi.analysis->program, phi.analysis->branch, phi.instruction, count,
                          points, value);
        worst = 0;
        for (int i = 0; i < count; i++) {
            value[i] -= phi.level;
            worst = fabs(value[i]) <= worst ? worst : fabs(value[i]);
        }
        if (round == ROOT_STEPS || !(worst > noise / 4))
            break;
        for (int i = 0; i < count; i++) {
            if (round == 0)
                slopes[i] = slope;
            else if (fabs(value[i] - before[i]) > 16 * noise)
                slopes[i] = (value[i] - before[i]) / moved[i];
            before[i] = value[i];
            moved[i] = -value[i] / slopes[i];
            t[i] += moved[i];
        }
    }
    return isnan(worst) ? INFINITY : worst;
}

// How the level set meets the sides of a triangle.
typedef struct {
    double linear[3]; // φ's linear part at the corners
    double rest;      // what φ differs from that by
    double wobble;    // and what its slope along a side does
} Crossing;

static double change_along(const Crossing *c, int side) {
    return c->linear[(side + 1) % 3] - c->linear[side];
}

static bool is_monotone(const Crossing *c, int side) {
    return fabs(change_along(c, side)) > 1.5 * c->wobble;
}

static bool is_clear(const Crossing *c, int side) {
    double a = c->linear[side], b = c->linear[(side + 1) % 3];
    return lesser(a, b) > c->rest || greater(a, b) < -c->rest;
}

// By Cauchy's estimate on twice the triangle: a side has a length of at most 2 in its norm.
static Crossing crossing_of(LevelSet phi, const Point triangle[3]) {
    Analysis *analysis = phi.analysis;
    Affine form = analysis->models[phi.instruction].form;
    Region twice = region_scaled(&analysis->region, 2);
    Affine far = continued_form(analysis, &twice, phi.instruction);
    Crossing c = {.rest = form.rest, .wobble = 2 * far.rest};
    for (int i = 0; i < 3; i++)
        c.linear[i] = affine_at(form, &analysis->region, triangle[i]) - phi.level;
    return c;
}

// The root on a monotone side. Returns its error, as a share of the side.
static double find_end(LevelSet phi, const Crossing *c, const Point triangle[3], int side,
                       Point *end) {
    Point start = triangle[side], step = minus(triangle[(side + 1) % 3], start);
    double slope = change_along(c, side), t = -c->linear[side] / slope;
    t = greater(0, lesser(1, t));
    double left = find_roots(phi, 1, &start, step, slope, &t);
    double inside = greater(0, lesser(1, t)), noise = phi.analysis->models[phi.instruction].noise;
    *end = plus(start, times(inside, step));
    return fabs(t - inside) + (left + noise) / (fabs(slope) - c->wobble);
}

static Region parallelogram(const Lens *lens, double half_chords, double height) {
    Point middle = between(lens->ends[0], lens->ends[1], 0.5), up = times(height, lens->rise);
    Point along = times(half_chords, minus(lens->ends[1], middle));
    Point left = minus(middle, along), right = plus(middle, along);
    return region_of((Point[]){minus(left, up), minus(right, up), plus(right, up), plus(left, up)},
                     4);
}

// The complex points with |s| and |t| up to a parallelogram's lie in √2 times its region.
static Region polydisc(const Lens *lens, double half_chords, double height) {
    Region real = parallelogram(lens, half_chords, height);
    return region_scaled(&real, sqrt(2));
}

// A height H such that, for each s up to `radius` half chords, φ has exactly one zero with |t| < H:
// by Rouché's theorem, where the term in t outweighs all the rest. Infinite if none is found.
static double enclose_curve(LevelSet phi, const Lens *lens, double radius) {
    Point half_chord = times(0.5, minus(lens->ends[1], lens->ends[0]));
    double height = 0;
    for (int trial = 0; trial < 3; trial++) {
        Region region =
            radius == 1 ? parallelogram(lens, 1, height) : polydisc(lens, radius, height);
        Affine form = continued_form(phi.analysis, &region, phi.instruction);
        double others = fabs(form.middle - phi.level) + form.rest +
                        radius * fabs(dot(form.gradient, half_chord));
        double needed = others / fabs(dot(form.gradient, lens->rise));
        if (needed < height)
            return height;
        if (!(needed < INFINITY))
            break;
        height = 1.3 * needed;
    }
    return INFINITY;
}

void analyse_lens(Analysis *analysis, const Lens *lens, bool above) {
    Region region = parallelogram(lens, 1, lens->height);
    analyse(analysis, &region, &lens->sides[above]);
}

// A polynomial of degree n has Bernstein coefficients of at most this times its root mean square on
// a triangle, by the least eigenvalue of their Gram matrix; and that is half of a rectangle.
static double bernstein_condition(int n) {
    return sqrt(tgamma(2 * n + 3)) / tgamma(n + 1);
}

// Off the triangle it grows with the n-th power of the sum of the |barycentric coordinates|.
static double test_growth(TestSpace tests, const Region *region) {
    Point centre = to_reference(&tests.cell, region->centre);
    Point xi = tests.cell.gradient[0], eta = tests.cell.gradient[1];
    double sum = fabs(centre.x) + fabs(centre.y) + fabs(1 - centre.x - centre.y) +
                 interval_greatest(region_extent(region, xi)) +
                 interval_greatest(region_extent(region, eta)) +
                 interval_greatest(region_extent(region, plus(xi, eta)));
    return bernstein_condition(tests.degree) * pow(sum, tests.degree);
}

// The error of a Gauss rule's mean, for a function that is at most 1 up to `radius` half intervals.
static double gauss_error(int points, double radius) {
    return radius > 1 ? 2 * pow(radius, 1 - 2 * points) / (radius - 1) : INFINITY;
}

static const double RADII[] = {2, 3.5, 7};
enum { RADIUS_COUNT = COUNT_OF(RADII) };

// For one branch, which was just analysed. `heights` are those of the curve at the RADII.
static double quadrature_error(Analysis *analysis, const Lens *lens, TestSpace tests,
                               const double *heights) {
    double least = INFINITY, width = lens_area(lens) / lens->height;
    for (int i = 0; i < RADIUS_COUNT && heights[i] < INFINITY; i++) {
        Region region = polydisc(lens, RADII[i], heights[i]);
        double rest, size;
        continued_outputs(analysis, &region, &rest, &size);
        double along = heights[i] * gauss_error(LENS_ALONG, RADII[i]);
        double across = lens->height * gauss_error(LENS_ACROSS, 2 * heights[i] / lens->height - 1);
        double error = width * size * test_growth(tests, &region) * (along + across);
        least = error < least ? error : least;
    }
    return least + 2 * analysis->noise * lens_area(lens) * bernstein_condition(tests.degree);
}

static bool bound_branches(LevelSet phi, TestSpace tests, Lens *lens) {
    Analysis *analysis = phi.analysis;
    double heights[RADIUS_COUNT];
    lens->height = enclose_curve(phi, lens, 1);
    for (int i = 0; i < RADIUS_COUNT; i++)
        heights[i] = enclose_curve(phi, lens, RADII[i]);
    if (lens->height == INFINITY || heights[0] == INFINITY)
        return false;
    Interval ranges[2][MAX_OUTPUTS];
    const Program *program = analysis->program;
    for (int above = 0; above < 2; above++) {
        analyse_lens(analysis, lens, above);
        lens->is_crowded = analysis->open != NO_INSTRUCTION;
        if (lens->is_crowded)
            return false;
        lens->size = greater(lens->size, analysis->size);
        lens->miss += quadrature_error(analysis, lens, tests, heights);
        for (int o = 0; o < program->output_count; o++)
            ranges[above][o] = analysis->models[program->outputs[o]].range;
    }
    for (int o = 0; o < program->output_count; o++) {
        Interval jump = op_range(OP_SUBTRACT, ranges[0][o], ranges[1][o], ranges[1][o]);
        lens->jump = greater(lens->jump, interval_greatest(jump));
    }
    return lens->miss < INFINITY;
}

bool find_lens(Analysis *analysis, const Point triangle[3], const Side *sides, TestSpace tests,
               Lens *lens, int *lone, bool *above) {
    LevelSet phi = {analysis, analysis->program->code[analysis->open].operand[0],
                    switch_level(analysis, analysis->open)};
    Crossing c = crossing_of(phi, triangle);
    int steepest = 0;
    for (int side = 0; side < 3; side++) {
        if (!is_monotone(&c, side) && !is_clear(&c, side))
            return false;
        steepest =
            fabs(change_along(&c, side)) > fabs(change_along(&c, steepest)) ? side : steepest;
    }
    if (!is_monotone(&c, steepest)) // which also rules out a closed curve inside
        return false;

    double values[3];
    program_run_until(analysis->program, analysis->branch, phi.instruction, 3, triangle, values);
    bool high[3] = {values[0] > phi.level, values[1] > phi.level, values[2] > phi.level};
    *lone = high[0] == high[1] ? 2 : high[0] == high[2] ? 1 : 0;
    *above = high[*lone];
    Point steep = minus(triangle[(steepest + 1) % 3], triangle[steepest]);
    *lens = (Lens){.ends = {triangle[*lone], triangle[*lone]},
                   .rise = times(1 / change_along(&c, steepest), steep),
                   .sides = {{phi.instruction, phi.level, false, sides},
                             {phi.instruction, phi.level, true, sides}},
                   .noise = analysis->models[phi.instruction].noise};
    for (int side = 0; side < 3; side++) // a corner on the curve may have got the wrong sign
        if (!is_clear(&c, side))
            lens->unsure += 2 * lens->noise / (fabs(change_along(&c, side)) - c.wobble);
    if (high[0] == high[1] && high[1] == high[2]) {
        *above = !*above;
        return true;
    }
    lens->unsure += find_end(phi, &c, triangle, *lone, &lens->ends[0]);
    lens->unsure += find_end(phi, &c, triangle, (*lone + 2) % 3, &lens->ends[1]);
    return bound_branches(phi, tests, lens);
}

void lens_rule_create(LensRule *rule) {
    line_rule(2 * LENS_ALONG - 1, &rule->along);
    line_rule(2 * LENS_ACROSS - 1, &rule->across);
}

double lens_points(Analysis *analysis, const Lens *lens, const LensRule *rule, int test_degree,
                   Point *points, double *weights) {
    LevelSet phi = {analysis, lens->sides[0].instruction, lens->sides[0].level};
    Point feet[LENS_ALONG];
    double gamma[LENS_ALONG] = {0}, width = lens_area(lens) / lens->height;
    for (int i = 0; i < LENS_ALONG; i++)
        feet[i] = between(lens->ends[0], lens->ends[1], rule->along.point[i]);
    double left = find_roots(phi, LENS_ALONG, feet, lens->rise, 1, gamma);
    for (int i = 0; i < LENS_ALONG; i++)
        for (int j = 0; j < LENS_ACROSS; j++) {
            *points++ = plus(feet[i], times(rule->across.point[j] * gamma[i], lens->rise));
            *weights++ = width * rule->along.weight[i] * gamma[i] * rule->across.weight[j];
        }
    // Along `rise`, φ has a slope of at least 1/3.
    return 3 * (left + lens->noise) * width * lens->jump * bernstein_condition(test_degree);
}
