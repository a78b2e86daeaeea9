#include "core/formula/pole.h"

static const Growth UNKNOWN = {.most = INFINITY};

// |log d| ≤ d^(−ε)/(eε) for any ε > 0. This one leaves most powers of a logarithm integrable.
static const double LOG_ORDER = 0.05;

// Covers the rounding of all the bounds, since no difference below this share of its terms is used.
static const double SAFETY = 1.001, CANCELLED = 1e-4;

static Growth bounded(Interval range) {
    return (Growth){0, interval_least(range), .most = interval_greatest(range)};
}

// |parts · (a, b)| ≤ |parts| d, with equality across a line.
static Growth linear(Point parts, int dimension) {
    return (Growth){1, dimension == 1 ? norm(parts) : 0, norm(parts), true, parts};
}

// Between the eigenvalues of the two functions' Gram matrix.
static Growth sum_of_squares(Point p, Point q) {
    double trace = dot(p, p) + dot(q, q);
    return (Growth){2, square(cross(p, q)) / trace, .most = trace};
}

// The lower order dominates. Terms of one sign cannot cancel.
static Growth sum_growth(Growth a, Growth b, bool same_sign) {
    if (b.most == 0 || a.most == 0)
        return b.most == 0 ? a : b;
    if (b.order < a.order)
        return sum_growth(b, a, same_sign);
    double least = same_sign ? a.least + (a.order == b.order ? b.least : 0) : a.least - b.most;
    return (Growth){a.order, greater(0, least), .most = a.most + b.most};
}

static Growth product_growth(Growth a, Growth b) {
    if (a.most == 0 || b.most == 0)
        return (Growth){0};
    return (Growth){a.order + b.order, a.least * b.least, .most = a.most * b.most};
}

static Growth power_growth(Growth a, double p) {
    double first = pow(a.least, p), second = pow(a.most, p);
    return (Growth){p * a.order, lesser(first, second), .most = greater(first, second)};
}

static Growth log_growth(Growth a) {
    double of_factor = greater(fabs(log(a.least)), fabs(log(a.most)));
    return (Growth){-LOG_ORDER, 0, .most = of_factor + fabs(a.order) / (exp(1) * LOG_ORDER)};
}

static bool have_one_sign(Interval a, Interval b, Op op) {
    b = op == OP_SUBTRACT ? (Interval){-b.high, -b.low} : b;
    return (a.low >= 0 && b.low >= 0) || (a.high <= 0 && b.high <= 0);
}

// Linear combinations of a and b are followed exactly, for the sake of their sums of squares.
static bool find_linear(const Analysis *analysis, const Growth *growths, int at, Point *parts) {
    const Instruction *step = &analysis->program->code[at];
    const Growth *a = &growths[step->operand[0]], *b = &growths[step->operand[1]];
    const Model *first = &analysis->models[step->operand[0]];
    const Model *second = &analysis->models[step->operand[1]];
    switch (step->op) {
    case OP_NEGATE: *parts = times(-1, a->parts); return a->is_linear;
    case OP_ADD:
    case OP_SUBTRACT:
        *parts = plus(a->parts, times(step->op == OP_ADD ? 1 : -1, b->parts));
        return a->is_linear && b->is_linear && norm(*parts) > CANCELLED * a->most;
    case OP_MULTIPLY: {
        const Model *factor = a->is_linear ? second : first;
        *parts = times(factor->form.middle, (a->is_linear ? a : b)->parts);
        return (a->is_linear || b->is_linear) && factor->degree == 0 &&
               factor->noise < 1e-12 * fabs(factor->form.middle);
    }
    default: return false;
    }
}

static const Growth *squared_linear(const Analysis *analysis, const Growth *growths, int at) {
    const Instruction *step = &analysis->program->code[at];
    return is_square(step) && growths[step->operand[0]].is_linear ? &growths[step->operand[0]]
                                                                  : NULL;
}

static Growth operation_growth(const Analysis *analysis, const Growth *growths, int at) {
    const Instruction *step = &analysis->program->code[at];
    const int *operand = step->operand;
    Growth a = growths[operand[0]], b = growths[operand[1]], c = growths[operand[2]];
    Interval first = analysis->models[operand[0]].range,
             second = analysis->models[operand[1]].range;
    switch (step->op) {
    case OP_NEGATE:
    case OP_ABS: return (Growth){a.order, a.least, .most = a.most};
    case OP_ADD:
    case OP_SUBTRACT: {
        const Growth *p = squared_linear(analysis, growths, operand[0]);
        const Growth *q = squared_linear(analysis, growths, operand[1]);
        if (step->op == OP_ADD && p && q &&
            fabs(cross(p->parts, q->parts)) > CANCELLED * p->most * q->most)
            return sum_of_squares(p->parts, q->parts);
        return sum_growth(a, b, have_one_sign(first, second, step->op));
    }
    case OP_MULTIPLY: return product_growth(a, b);
    case OP_DIVIDE: return product_growth(a, power_growth(b, -1));
    case OP_SQRT: return power_growth(a, 0.5);
    case OP_CBRT: return power_growth(a, 1.0 / 3);
    case OP_POWER:
        return interval_width(second) < 1e-12 ? power_growth(a, (second.low + second.high) / 2)
                                              : UNKNOWN;
    case OP_LOG: return log_growth(a);
    case OP_SIN:
    case OP_TANH:
    case OP_ATAN:
    case OP_ASINH: return (Growth){a.order, .most = a.most}; // |g(z)| ≤ |z|
    case OP_IF:
        if (analysis->models[at].open)
            return (Growth){lesser(b.order, c.order), .most = greater(b.most, c.most)};
        return analysis->branch[at] != 0 ? b : c;
    default: return UNKNOWN;
    }
}

static Growth growth_of(const Analysis *analysis, const Growth *growths, int at, int dimension) {
    const Model *model = &analysis->models[at];
    Point parts;
    if (op_arity(analysis->program->code[at].op) == 0 || model->degree == 0)
        return bounded(model->range);
    if (find_linear(analysis, growths, at, &parts))
        return linear(parts, dimension);
    Growth growth = operation_growth(analysis, growths, at);
    growth = growth.most < INFINITY ? growth : UNKNOWN;
    double greatest = interval_greatest(model->range);
    bool range_says_more = growth.order < 0
                               ? greatest < growth.most / CANCELLED
                               : growth.order == 0 && growth.least == 0 && greatest <= growth.most;
    return range_says_more ? bounded(model->range) : growth;
}

static bool may_vanish(const Analysis *analysis, int at) {
    const Model *model = &analysis->models[at];
    return model->live && model->degree == 1 && nearly_vanishes(model->range);
}

// The candidates for a and b in this instruction: the terms of a² + b², or itself.
static bool find_seeds(const Analysis *analysis, int at, int dimension, int seeds[2]) {
    const Instruction *code = analysis->program->code;
    seeds[0] = seeds[1] = at;
    if (dimension == 1 || code[at].op != OP_ADD || !analysis->models[at].live)
        return dimension == 1 && may_vanish(analysis, at);
    for (int i = 0; i < 2; i++) {
        const Instruction *term = &code[code[at].operand[i]];
        seeds[i] = term->operand[0];
        if (!is_square(term) || !may_vanish(analysis, seeds[i]))
            return false;
    }
    return true;
}

static Pole pole_at(Analysis *analysis, const Point triangle[3], int dimension, const int seeds[2],
                    Growth *growths) {
    const Program *program = analysis->program;
    Pole pole = {.dimension = dimension};
    double values[2][3] = {{0}}, scale = 0;
    for (int i = 0; i < dimension; i++) {
        program_run_until(analysis->program, analysis->branch, seeds[i], 3, triangle, values[i]);
        pole.blur += analysis->models[seeds[i]].noise;
    }
    for (int j = 0; j < 3; j++)
        scale = greater(scale, hypot(values[0][j], values[1][j]) + pole.blur);
    for (int j = 0; j < 3; j++)
        pole.corner[j] = (Point){values[0][j] / scale, values[1][j] / scale};
    pole.blur /= scale;

    for (int at = 0; at < program->length; at++)
        if (at == seeds[0] || at == seeds[1])
            growths[at] = linear(at == seeds[0] ? (Point){scale, 0} : (Point){0, scale}, dimension);
        else if (!program->code[at].only_slack)
            growths[at] = growth_of(analysis, growths, at, dimension);
    for (int o = 0; o < program->output_count; o++)
        pole.growth = sum_growth(pole.growth, growths[program->outputs[o]], true);
    pole.growth.most *= SAFETY;
    return pole;
}

Pole find_pole(Analysis *analysis, const Point triangle[3], Growth *growths) {
    enum { MOST_TRIALS = 6 };
    int seeds[2], trials = 0;
    for (int dimension = 2; dimension >= 1; dimension--)
        for (int at = 0; at < analysis->program->length && trials < MOST_TRIALS; at++) {
            if (!find_seeds(analysis, at, dimension, seeds))
                continue;
            trials++;
            Pole pole = pole_at(analysis, triangle, dimension, seeds, growths);
            if (pole.growth.most < INFINITY)
                return pole;
        }
    return (Pole){.growth = UNKNOWN};
}

// Across a line, the share of a triangle's area at each value of a is at most 2 over their range.
// About a point, the mean is greatest on a disc of the same area.
double pole_mean(const Pole *pole) {
    const Point *c = pole->corner;
    double p = pole->growth.order;
    if (pole->dimension == 0 || p <= 1e-9 - pole->dimension)
        return INFINITY;
    if (p >= 0)
        return pole->growth.most;
    if (pole->dimension == 1) {
        Box box = box_around(c, 3);
        double range = box.high.x - box.low.x - 2 * pole->blur;
        return range > 0 ? pole->growth.most * 4 / (range * (p + 1)) : INFINITY;
    }
    double area = fabs(orientation(c[0], c[1], c[2])) / 2 - 4 * pole->blur;
    return area > 0 ? pole->growth.most * 2 / (p + 2) * pow(area / PI, p / 2) : INFINITY;
}
