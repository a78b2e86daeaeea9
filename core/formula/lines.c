// A comparison turns where its gap a − b is zero. Newton's method finds points of that line, and
// there the formula is compared with its values on both sides. It acts on the line alone if
//
//   - some choice in it is greater on the line than beside it, which an ordinary jump is not;
//   - that shows in the result, unlike in `x < 1 || x == 1`;
//   - nothing in it is singular there, unlike in the guard `if(r == 0, 1, sin(r)/r)`.
#include "core/formula/lines.h"

#include "core/formula/derivative.h"
#include "core/formula/program.h"

enum { SEEDS = 16, NEWTON_STEPS = 100, BUDGET = 20000000 }; // of operations

// As shares of the coordinates' size: a step that ends Newton's method, and one to beside the line.
static const double CONVERGED = 1e-14, BESIDE = 1e-9;

// Values differ if they do by this share. One vanishes on the line if it falls to this share there.
static const double DISTINCT = 1e-4, VANISHING = 1e-2;

enum { ON, LEFT, RIGHT, PLACES };

typedef struct {
    Program *formula;
    Program **gaps; // each with its gradient
    int gap_count;
    Box box;
    double *trace[PLACES];
    double work;
    Accepts *accepts;
    const void *context;
} Search;

// A point where a gap is zero, and the direction across that line.
typedef struct {
    Point at, across;
} Spot;

static bool in_box(const Search *s, Point point) {
    return boxes_meet(box_widened(s->box, CONVERGED * box_reach(s->box)), (Box){point, point});
}

// The gap's value, and its gradient.
static double read_gap(Search *s, int gap, Point at, Point *gradient) {
    double values[3];
    program_run(s->gaps[gap], 1, &at, values);
    s->work += s->gaps[gap]->length;
    *gradient = (Point){values[1], values[2]};
    return values[0];
}

// Moves the spot to where `gap` is zero: across that line, or else along the line that it is on.
static bool move_to_zero(Search *s, int gap, bool along_its_line, Spot *spot) {
    for (int step = 0; step < NEWTON_STEPS; step++) {
        Point gradient;
        double value = read_gap(s, gap, spot->at, &gradient);
        if (!along_its_line && norm(gradient) > 0)
            spot->across = times(1 / norm(gradient), gradient);
        Point direction = along_its_line ? turned(spot->across) : spot->across;
        double length = value == 0 ? 0 : -value / dot(gradient, direction);
        if (!isfinite(length))
            return false;
        spot->at = plus(spot->at, times(length, direction));
        if (fabs(length) <= CONVERGED * box_reach(s->box))
            return true;
    }
    return false;
}

// On a side of the box, the plate's side of the line stands for both.
static bool trace_around(Search *s, Spot spot) {
    Point step = times(BESIDE * box_reach(s->box), spot.across);
    Point left = plus(spot.at, step), right = minus(spot.at, step);
    if (!in_box(s, spot.at) || !(in_box(s, left) || in_box(s, right)))
        return false;
    program_trace(s->formula, spot.at, s->trace[ON]);
    program_trace(s->formula, in_box(s, left) ? left : right, s->trace[LEFT]);
    program_trace(s->formula, in_box(s, right) ? right : left, s->trace[RIGHT]);
    s->work += PLACES * s->formula->length;
    return true;
}

static double size_beside(const Search *s, int at) {
    return greater(fabs(s->trace[LEFT][at]), fabs(s->trace[RIGHT][at]));
}

static bool some_choice_peaks(const Search *s) {
    for (int at = 0; at < s->formula->length; at++) {
        const Instruction *step = &s->formula->code[at];
        if (step->op == OP_IF && !step->only_slack &&
            fabs(s->trace[ON][at]) > (1 + DISTINCT) * size_beside(s, at))
            return true;
    }
    return false;
}

static bool result_stands_out(const Search *s) {
    int at = s->formula->outputs[0];
    double on = s->trace[ON][at], left = s->trace[LEFT][at], right = s->trace[RIGHT][at];
    double margin = DISTINCT * fabs(on);
    return on != 0 && (on > greater(left, right) + margin || on < lesser(left, right) - margin);
}

static bool vanishes(const Search *s, int at) {
    return fabs(s->trace[ON][at]) < VANISHING * size_beside(s, at);
}

static bool is_singular(const Search *s, const Instruction *step) {
    const int *operand = step->operand;
    switch (step->op) {
    case OP_DIVIDE: return vanishes(s, operand[1]);
    case OP_LOG: return vanishes(s, operand[0]);
    case OP_POWER: return vanishes(s, operand[0]) && s->trace[ON][operand[1]] < 0;
    case OP_ATAN2:
        return hypot(s->trace[ON][operand[0]], s->trace[ON][operand[1]]) <
               VANISHING * hypot(size_beside(s, operand[0]), size_beside(s, operand[1]));
    default: return false;
    }
}

static bool is_guard(const Search *s) {
    for (int at = 0; at < s->formula->length; at++)
        if (!s->formula->code[at].only_slack && is_singular(s, &s->formula->code[at]))
            return true;
    return false;
}

static bool acts_at(Search *s, Spot spot) {
    return trace_around(s, spot) && some_choice_peaks(s) && result_stands_out(s) && !is_guard(s) &&
           s->accepts(s->context, spot.at);
}

// Other comparisons may leave only a point or a short piece of the line. So this tries where they
// cross it, and just before and after.
static bool acts_at_a_crossing(Search *s, int gap, Spot *spot) {
    for (int other = 0; other < s->gap_count && s->work < BUDGET; other++) {
        Spot crossing = *spot;
        if (other == gap || !move_to_zero(s, other, true, &crossing))
            continue;
        for (int side = -1; side <= 1; side++) {
            Point step = times(side * BESIDE * box_reach(s->box), turned(crossing.across));
            Spot near = {plus(crossing.at, step), crossing.across};
            if (move_to_zero(s, gap, false, &near) && acts_at(s, near)) {
                *spot = near;
                return true;
            }
        }
    }
    return false;
}

// Spread evenly over the box, and on no round coordinates.
static Point seed(Box box, int i) {
    const double golden_ratio = 1.618033988749895;
    Point share = {(i + 1 / golden_ratio) / SEEDS, fmod((i + 1) * golden_ratio, 1)};
    Point size = minus(box.high, box.low);
    return plus(box.low, (Point){share.x * size.x, share.y * size.y});
}

static bool acts_along(Search *s, int gap, Point *found) {
    for (int i = 0; i < SEEDS && s->work < BUDGET; i++) {
        Spot spot = {.at = seed(s->box, i)};
        if (!move_to_zero(s, gap, false, &spot) || !trace_around(s, spot) || !some_choice_peaks(s))
            continue;
        if (acts_at(s, spot) || acts_at_a_crossing(s, gap, &spot)) {
            *found = spot.at;
            return true;
        }
    }
    return false;
}

// Those of min and max, which have no slack, are left out: they join without a jump.
static bool compile_gaps(Pool *pool, Formula formula, Search *s) {
    Graph *g = formula.graph;
    Fault unheard;
    bool *used = NEW(pool, bool, formula.term + 1);
    s->gaps = NEW(pool, Program *, s->formula->length);
    if (pool->failed)
        return false;
    used[formula.term] = true;
    for (Term term = formula.term; term >= 0 && s->work < BUDGET / 2.0; term--) {
        Node node = g->nodes[term];
        bool compares = used[term] && node.op == OP_EXCEEDS;
        for (int i = 0; used[term] && i < (compares ? 1 : op_arity(node.op)); i++)
            used[node.operand[i]] = true;
        if (!compares || node.operand[1] == TERM_ZERO)
            continue;
        Term gap = node.operand[0], terms[] = {gap, partial(g, gap, 1, 0), partial(g, gap, 0, 1)};
        s->gaps[s->gap_count] = program_compile(pool, formula, terms, COUNT_OF(terms), &unheard);
        if (!s->gaps[s->gap_count++])
            return false;
        s->work += g->count;
    }
    return true;
}

bool formula_acts_on_a_line(Formula formula, Box box, Accepts *accepts, const void *context,
                            Point *found) {
    SCOPED Pool scratch = {0};
    Fault unheard;
    Search s = {formula_compile(&scratch, formula, &unheard), .box = box, .accepts = accepts,
                .context = context};
    if (!s.formula || !compile_gaps(&scratch, formula, &s))
        return false;
    for (int place = 0; place < PLACES; place++)
        s.trace[place] = NEW(&scratch, double, s.formula->length);
    for (int gap = 0; !scratch.failed && gap < s.gap_count; gap++)
        if (acts_along(&s, gap, found))
            return true;
    return false;
}
