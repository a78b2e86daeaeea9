#include "core/formula/analysis.h"

#include <string.h>

enum { ALL_OPERANDS = 7 };

// Something that is constant on the region, as far as doubles can tell.
static Model constant_within(Interval range) {
    return (Model){affine_within(range), range, interval_width(range), 0, .ignored = ALL_OPERANDS};
}

Analysis *analysis_create(Pool *pool, Program *program, bool with_slack, Fault *fault) {
    int length = program->length;
    Analysis analysis = {program,
                         with_slack,
                         .models = NEW(pool, Model, length),
                         .branch = NEW(pool, double, length),
                         .far = NEW(pool, Affine, length),
                         .trace = NEW(pool, double, length),
                         .marks = NEW(pool, bool, length)};
    Analysis *kept = pool_copy(pool, &analysis, 1, sizeof analysis);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int at = 0; at < length; at++) {
        const Instruction *step = &program->code[at];
        if (step->op == OP_CONSTANT)
            kept->models[at] = constant_within(interval_around(step->value, step->radius));
    }
    return kept;
}

static Model open_within(Interval range) {
    return (Model){affine_within(range), range, interval_width(range), NOT_POLYNOMIAL,
                   .open = true};
}

static Model coordinate_model(const Region *region, Variable which) {
    Affine form = affine_coordinate(region, which);
    Box box = region->box;
    Interval range =
        which == VARIABLE_X ? (Interval){box.low.x, box.high.x} : (Interval){box.low.y, box.high.y};
    return (Model){form, range, form.rest, .degree = 1};
}

static bool are_opposite(const Instruction *code, int i, int j) {
    const Instruction *a = &code[i], *b = &code[j];
    return (a->op == OP_NEGATE && a->operand[0] == j) ||
           (b->op == OP_NEGATE && b->operand[0] == i) ||
           (a->op == OP_SUBTRACT && b->op == OP_SUBTRACT && a->operand[0] == b->operand[1] &&
            a->operand[1] == b->operand[0]);
}

// The range of a switch's argument, pushed to the sides that were chosen for it or its negative.
static Interval sided_range(const Analysis *analysis, int argument, const Side *sides) {
    Interval range = analysis->models[argument].range;
    Affine form = analysis->models[argument].form;
    bool is_sloped = analysis->models[argument].degree == 1 && form.spread > form.rest;
    if (is_sloped && !analysis->with_slack) // a line has no area
        range = (Interval){range.low == 0 ? DBL_MIN : range.low,
                           range.high == 0 ? -DBL_MIN : range.high};
    for (const Side *side = sides; side; side = side->earlier) {
        bool opposite = are_opposite(analysis->program->code, argument, side->instruction);
        if (!opposite && side->instruction != argument)
            continue;
        double level = opposite ? -side->level : side->level;
        double margin = DBL_EPSILON * fabs(level) + DBL_MIN;
        if (side->above != opposite)
            range =
                (Interval){greater(range.low, level + margin), greater(range.high, level + margin)};
        else
            range =
                (Interval){lesser(range.low, level - margin), lesser(range.high, level - margin)};
    }
    return range;
}

static Interval slack_of(Analysis *analysis, const Instruction *comparison) {
    const Model *gap = &analysis->models[comparison->operand[0]];
    if (analysis->with_slack)
        return analysis->models[comparison->operand[1]].range;
    if (gap->degree > 0 || gap->is_frozen || gap->range.high <= 0)
        return (Interval){0, 0};
    if (!analysis->traced)
        program_trace(analysis->program, analysis->region.centre, analysis->trace);
    analysis->traced = true;
    double slack = analysis->trace[comparison->operand[1]];
    return isfinite(slack) ? (Interval){slack, slack} : (Interval){0, 0};
}

static Model passed_on(Model model, int operand) {
    model.ignored = ALL_OPERANDS & ~(1U << operand);
    model.open = false;
    return model;
}

// min and max are choices between the two terms of a difference, and have narrower ranges.
static Interval choice_range(const Analysis *analysis, const Instruction *step) {
    const Instruction *code = analysis->program->code, *test = &code[step->operand[0]];
    const Instruction *gap = &code[test->operand[0]];
    Interval then = analysis->models[step->operand[1]].range;
    Interval otherwise = analysis->models[step->operand[2]].range;
    const Instruction *slack = &code[test->operand[1]];
    bool is_strict = test->op == OP_EXCEEDS && slack->op == OP_CONSTANT && slack->value == 0;
    for (int first = 1; is_strict && first <= 2; first++) {
        int a = step->operand[first], b = step->operand[3 - first]; // is the gap a − b?
        if ((gap->op == OP_SUBTRACT && gap->operand[0] == a && gap->operand[1] == b) ||
            (test->operand[0] == a && interval_greatest(analysis->models[b].range) == 0) ||
            (gap->op == OP_NEGATE && gap->operand[0] == b &&
             interval_greatest(analysis->models[a].range) == 0)) {
            double (*pick)(double, double) = first == 1 ? greater : lesser;
            return (Interval){pick(then.low, otherwise.low), pick(then.high, otherwise.high)};
        }
    }
    return interval_hull(then, otherwise);
}

static Model choice_model(Analysis *analysis, int at, Interval condition) {
    const Instruction *step = &analysis->program->code[at];
    if (interval_has_zero(condition) && interval_greatest(condition) > 0)
        return open_within(choice_range(analysis, step));
    int taken = interval_has_zero(condition) ? 2 : 1;
    analysis->branch[at] = taken == 1;
    return passed_on(analysis->models[step->operand[taken]], taken);
}

static Model abs_model(Analysis *analysis, int at, Interval sided) {
    Model a = passed_on(analysis->models[analysis->program->code[at].operand[0]], 0);
    if (sided.low < 0 && sided.high > 0)
        return open_within(interval_magnitude(a.range));
    analysis->branch[at] = sided.low < 0 ? -1 : 1;
    if (sided.low < 0) {
        a.form = affine_apply(&analysis->region, OP_NEGATE, a.form, a.form, NAN).form;
        a.range = (Interval){-a.range.high, -a.range.low};
    }
    return a;
}

// For a comparison, sign or floor.
static Model step_model(Analysis *analysis, int at, Interval sided) {
    const Instruction *step = &analysis->program->code[at];
    Interval slack = step->op == OP_EXCEEDS ? slack_of(analysis, step) : sided;
    Interval results = op_range(step->op, sided, slack, slack);
    if (results.low != results.high)
        return open_within(results);
    analysis->branch[at] = results.low;
    return constant_within(results);
}

static int smooth_degree(Op op, const Model *a, const Model *b) {
    switch (op) {
    case OP_NEGATE: return a->degree;
    case OP_ADD:
    case OP_SUBTRACT: return max_int(a->degree, b->degree);
    case OP_MULTIPLY: return min_int(a->degree + b->degree, NOT_POLYNOMIAL);
    case OP_DIVIDE: return b->degree == 0 ? a->degree : NOT_POLYNOMIAL;
    case OP_POWER: {
        double p = b->range.low;
        bool whole = p == b->range.high && p >= 0 && p == floor(p);
        return whole ? (int)lesser(a->degree * p, NOT_POLYNOMIAL) : NOT_POLYNOMIAL;
    }
    default: return NOT_POLYNOMIAL;
    }
}

// The computed operand may lie a little outside the true one's form.
static Affine with_noise(const Model *model) {
    Affine form = model->form;
    form.rest += model->degree > 0 ? model->noise : 0;
    return form;
}

// The form and the range each improve the other.
INLINED void tighten(const Region *region, Model *m) {
    if (m->form.rest + m->noise < INFINITY) {
        Interval extent = region_extent(region, m->form.gradient);
        double room = m->form.rest + m->noise + UNDERFLOW;
        m->range.low = greater(m->range.low, m->form.middle + extent.low - room);
        m->range.high = lesser(m->range.high, m->form.middle + extent.high + room);
    }
    double width = interval_width(m->range);
    if (!(m->form.rest <= width / 2) && m->degree > 1)
        m->form = affine_within(m->range);
    m->noise = m->noise < width && interval_greatest(m->range) > UNDERFLOW ? m->noise : width;
}

// Rounding changes a result by up to this share, so what varies less is a constant.
static const double FROZEN = 64 * DBL_EPSILON;

// A term that the sum's rounding swallows, such as the tail of a distant peak, counts as noise.
static unsigned swallowed_terms(const Model *a, const Model *b) {
    if (interval_width(b->range) < DBL_EPSILON * interval_least(a->range))
        return 2;
    return interval_width(a->range) < DBL_EPSILON * interval_least(b->range);
}

static bool slopes_cancel(const Model *a, const Model *b, const Model *sum) {
    return sum->degree == 1 && fabs(sum->form.gradient.x) <= FROZEN * fabs(a->form.gradient.x) &&
           fabs(sum->form.gradient.y) <= FROZEN * fabs(b->form.gradient.y);
}

// Fills in the model around its range. It is the hot spot, so it works in place.
INLINED void model_smooth(Analysis *analysis, int at, Op op, Model *m) {
    const int *operand = analysis->program->code[at].operand;
    const Model *a = &analysis->models[operand[0]];
    const Model *b = op_arity(op) == 2 ? &analysis->models[operand[1]] : a;
    bool is_sum = op == OP_ADD || op == OP_SUBTRACT;
    if ((a->degree == 0 && b->degree == 0) || m->range.low == m->range.high) {
        *m = constant_within(m->range);
        m->is_frozen = a->is_frozen || b->is_frozen;
        return;
    }
    Model frozen;
    m->open = m->is_frozen = false;
    m->ignored = is_sum ? swallowed_terms(a, b) : 0;
    if (m->ignored) {
        frozen = constant_within((m->ignored == 1 ? a : b)->range);
        *(m->ignored == 1 ? &a : &b) = &frozen;
    }
    AffineResult result =
        affine_apply(&analysis->region, op, with_noise(a), with_noise(b), analysis->branch[at]);
    m->form = result.form;
    m->degree = smooth_degree(op, a, b);
    double size =
        lesser(interval_greatest(m->range), fabs(m->form.middle) + affine_radius(m->form));
    m->noise = op_rounding(op) * size + result.sensitivity[0] * a->noise +
               (b->noise > 0 ? result.sensitivity[1] * b->noise : 0);
    tighten(&analysis->region, m);
    bool cancels = is_sum && slopes_cancel(a, b, m);
    if (cancels || interval_width(m->range) < FROZEN * interval_greatest(m->range)) {
        *m = constant_within(m->range);
        m->is_frozen = !cancels;
    }
}

INLINED void model_operation(Analysis *analysis, int at, Op op, Model *m) {
    const Instruction *step = &analysis->program->code[at];
    Interval a = analysis->models[step->operand[0]].range;
    Interval b = analysis->models[step->operand[1]].range;
    m->range = is_square(step) ? interval_square(a) : op_range(op, a, b, b);
    model_smooth(analysis, at, op, m);
}

// atan2(y, x) jumps where y changes its sign and x is negative.
static Model angle_model(Analysis *analysis, int at, Interval sided) {
    const int *operand = analysis->program->code[at].operand;
    Interval y = analysis->models[operand[0]].range, x = analysis->models[operand[1]].range;
    Model m = {.range = op_range(OP_ATAN2, y, x, x)};
    if (interval_has_zero(sided) && x.low <= 0)
        return open_within(m.range);
    if (x.low <= 0)
        analysis->branch[at] = sided.low > 0 ? 1 : -1;
    if (x.low <= 0 && !(y.low > 0 && sided.low > 0) && !(y.high < 0 && sided.high < 0))
        m.range = interval_around(analysis->branch[at] * PI / 2, 1.001 * PI);
    model_smooth(analysis, at, OP_ATAN2, &m);
    return m;
}

static Model switch_model(Analysis *analysis, int at, const Side *sides) {
    const Instruction *step = &analysis->program->code[at];
    Interval sided = sided_range(analysis, step->operand[0], sides);
    switch (step->op) {
    case OP_ABS: return abs_model(analysis, at, sided);
    case OP_IF: return choice_model(analysis, at, sided);
    case OP_ATAN2: return angle_model(analysis, at, sided);
    default: return step_model(analysis, at, sided);
    }
}

// A constant's model is made once, with the analysis.
static void model_instruction(Analysis *analysis, int at, const Side *sides) {
    const Instruction *step = &analysis->program->code[at];
    Model *m = &analysis->models[at];
    switch (step->op) {
    case OP_CONSTANT: break;
    case OP_VARIABLE: *m = coordinate_model(&analysis->region, (Variable)step->value); break;
    case OP_ADD: model_operation(analysis, at, OP_ADD, m); break;
    case OP_SUBTRACT: model_operation(analysis, at, OP_SUBTRACT, m); break;
    case OP_MULTIPLY: model_operation(analysis, at, OP_MULTIPLY, m); break;
    default:
        if (op_is_switch(step->op))
            *m = switch_model(analysis, at, sides);
        else
            model_operation(analysis, at, step->op, m);
    }
}

static bool uses_operand(const Analysis *analysis, int at, int i) {
    Op op = analysis->program->code[at].op;
    return i < op_arity(op) && !(analysis->models[at].ignored >> i & 1) &&
           !(op == OP_EXCEEDS && i == 1);
}

// An exponential's argument moves by little over 1, and a root's or a divisor's keeps its size.
static bool is_gentle(Op op, const Model *a, const Model *b, double room) {
    if (op == OP_EXP || op == OP_SIN || op == OP_COS || op == OP_SINH || op == OP_COSH ||
        (op == OP_POWER && b->range.high > 8))
        return room >= 3;
    Interval base = (op == OP_DIVIDE ? b : a)->range;
    bool is_power =
        op == OP_DIVIDE || op == OP_POWER || op == OP_SQRT || op == OP_CBRT || op == OP_LOG;
    if (is_power && interval_greatest(base) < 8 * interval_least(base))
        return true;
    return room >= (op == OP_ATAN2 ? 0.7 : 1.3);
}

static bool nears_pole(Op op, const Model *a, const Model *b) {
    if (op == OP_DIVIDE)
        return nearly_vanishes(b->range);
    return (op == OP_LOG || (op == OP_POWER && b->range.low < 0)) && nearly_vanishes(a->range);
}

// Backward from the outputs, so the open switch that is met last has no other before it.
static void follow_live(Analysis *analysis) {
    const Program *program = analysis->program;
    Model *models = analysis->models;
    int first_open = NO_INSTRUCTION, straight = NO_INSTRUCTION;
    analysis->room = INFINITY;
    analysis->gentle = true;
    analysis->nears_pole = false;
    analysis->tightest = NO_INSTRUCTION;
    for (int at = program->length - 1; at >= 0; at--) {
        if (!models[at].live || models[at].degree == 0)
            continue;
        const Instruction *step = &program->code[at];
        const Model *a = &models[step->operand[0]], *b = &models[step->operand[1]];
        for (int i = 0; i < 3; i++)
            models[step->operand[i]].live |= uses_operand(analysis, at, i);
        first_open = models[at].open ? at : first_open;
        straight = models[at].open && a->degree == 1 ? at : straight;
        if (step->op == OP_ADD || step->op == OP_SUBTRACT || step->op == OP_MULTIPLY ||
            (step->op == OP_DIVIDE && b->degree == 0))
            continue;
        double room = affine_room(step->op, a->form, b->form);
        analysis->nears_pole |= nears_pole(step->op, a, b);
        analysis->gentle &= is_gentle(step->op, a, b, room);
        if (room <= analysis->room && room < INFINITY) {
            analysis->room = room;
            analysis->tightest = at;
        }
    }
    analysis->open = straight != NO_INSTRUCTION ? straight : first_open;
}

static void summarize(Analysis *analysis) {
    analysis->size = analysis->width = analysis->noise = analysis->least = analysis->degree = 0;
    for (int o = 0; o < analysis->program->output_count; o++) {
        Model *output = &analysis->models[analysis->program->outputs[o]];
        output->live = true;
        analysis->size = greater(analysis->size, interval_greatest(output->range));
        analysis->least = greater(analysis->least, interval_least(output->range));
        analysis->width = greater(analysis->width, interval_width(output->range));
        analysis->noise = greater(analysis->noise, output->noise);
        analysis->degree = max_int(analysis->degree, output->degree);
    }
}

void analyse(Analysis *analysis, const Region *region, const Side *sides) {
    const Program *program = analysis->program;
    analysis->region = *region;
    analysis->traced = false;
    for (int at = 0; at < program->length; at++) {
        analysis->branch[at] = NAN;
        if (analysis->with_slack || !program->code[at].only_slack)
            model_instruction(analysis, at, sides);
        analysis->models[at].live = false;
    }
    summarize(analysis);
    follow_live(analysis);
}

double switch_level(const Analysis *analysis, int at) {
    Interval results = analysis->models[at].range;
    return analysis->program->code[at].op == OP_FLOOR ? ceil((results.low + results.high) / 2) : 0;
}

static Affine far_operand(const Analysis *analysis, int at, int i) {
    int operand = analysis->program->code[at].operand[i];
    return uses_operand(analysis, at, i) ? analysis->far[operand]
                                         : affine_within(analysis->models[operand].range);
}

static Affine far_form(const Analysis *analysis, const Region *region, int at) {
    const Instruction *step = &analysis->program->code[at];
    const Model *model = &analysis->models[at];
    double branch = analysis->branch[at];
    if (model->degree == 0)
        return model->form;
    if (model->open)
        return (Affine){.rest = INFINITY};
    if (step->op == OP_VARIABLE)
        return affine_coordinate(region, (Variable)step->value);
    if (step->op == OP_IF)
        return far_operand(analysis, at, branch != 0 ? 1 : 2);
    Affine a = far_operand(analysis, at, 0);
    if (step->op == OP_ABS)
        return branch > 0 ? a : affine_apply(region, OP_NEGATE, a, a, NAN).form;
    Affine b = op_arity(step->op) == 2 ? far_operand(analysis, at, 1) : a;
    return affine_apply(region, step->op, a, b, branch).form;
}

Affine continued_form(Analysis *analysis, const Region *region, int at) {
    for (int i = 0; i <= at; i++)
        if (analysis->models[i].live)
            analysis->far[i] = far_form(analysis, region, i);
    return analysis->far[at];
}

void continued_outputs(Analysis *analysis, const Region *region, double *rest, double *size) {
    continued_form(analysis, region, analysis->program->length - 1);
    *rest = *size = 0;
    for (int o = 0; o < analysis->program->output_count; o++) {
        Affine form = analysis->far[analysis->program->outputs[o]];
        *rest = greater(*rest, form.rest);
        *size = greater(*size, fabs(form.middle) + affine_radius(form));
    }
}

static const double LEAST_RADIUS = 1.25, GREATEST_RADIUS = 256, SHRINKING = 0.6;

Cauchy find_cauchy(Analysis *analysis, int n, double enough) {
    Cauchy best = {0, INFINITY};
    Cauchy trial = {.radius = lesser(analysis->room, GREATEST_RADIUS)};
    while (trial.radius > LEAST_RADIUS && taylor_error(best, n) > enough) {
        Region larger = region_scaled(&analysis->region, trial.radius);
        double size;
        continued_outputs(analysis, &larger, &trial.rest, &size);
        if (taylor_error(trial, n) > taylor_error(best, n))
            break;
        best = trial;
        trial.radius *= SHRINKING;
    }
    return best;
}

Point ridge_direction(Analysis *analysis, int at) {
    Point direction = {0, 0};
    memset(analysis->marks, 0, (size_t)at * sizeof(bool));
    analysis->marks[at] = true;
    for (; at >= 0; at--) {
        const Model *model = &analysis->models[at];
        if (!analysis->marks[at] || model->degree == 0)
            continue;
        for (int i = 0; i < 3 && model->degree > 1; i++)
            analysis->marks[analysis->program->code[at].operand[i]] |=
                uses_operand(analysis, at, i);
        if (model->degree > 1)
            continue;
        Point gradient = model->form.gradient;
        if (fabs(cross(direction, gradient)) > FROZEN * norm(direction) * norm(gradient))
            return (Point){0, 0};
        direction = gradient;
    }
    return direction;
}
