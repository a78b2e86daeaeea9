// Interval arithmetic tells where something may happen. There a piece is cut along the jump or
// kink if that is straight, and otherwise into four, breadth first until the cell's budget is
// spent.
#include "core/form/pieces.h"

#include "core/formula/interval.h"

#include <string.h>

enum { MAX_PIECES = 1 << 14, MIN_BUDGET = 64, MAX_DEPTH = 20, QUEUE_SIZE = MAX_PIECES + 8 };

// A level line counts as straight once the function is this near to linear, relative to its range.
// That measures a circle's area to five digits.
static const double STRAIGHT = 1e-3;

// A piece is looked at from just inside, which keeps a jump along its own side out of sight.
static const double INSET = 1e-8;

struct Cutter {
    const Mesh *mesh;
    const Program *program;
    double mesh_area;
    Interval *ranges;
    bool *live;
    double *trace;
    CellMap map;
    Piece *queue, *done; // the queue is a ring
    int head, waiting, done_count, budget;
};

Cutter *cutter_create(Pool *pool, const Mesh *mesh, const Program *program, Fault *fault) {
    int room = program->degree < NOT_POLYNOMIAL ? 0 : QUEUE_SIZE;
    Cutter cutter = {.mesh = mesh,
                     .program = program,
                     .mesh_area = mesh_area(mesh),
                     .ranges = NEW(pool, Interval, program->length),
                     .live = NEW(pool, bool, program->length),
                     .trace = NEW(pool, double, program->length),
                     .queue = NEW(pool, Piece, room),
                     .done = NEW(pool, Piece, room)};
    Cutter *kept = pool_copy(pool, &cutter, 1, sizeof cutter);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

static void enqueue(Cutter *c, Point a, Point b, Point d, int depth, int next_instruction) {
    c->queue[(c->head + c->waiting++) % QUEUE_SIZE] =
        (Piece){{a, b, d}, RESOLVED, depth, next_instruction};
}

static bool quarter(Cutter *c, const Piece *piece, int next_instruction) {
    if (piece->depth == MAX_DEPTH || c->waiting + c->done_count + 4 > c->budget)
        return false;
    const Point *p = piece->corner;
    Point m[3] = {between(p[0], p[1], 0.5), between(p[1], p[2], 0.5), between(p[2], p[0], 0.5)};
    for (int i = 0; i < 3; i++)
        enqueue(c, p[i], m[i], m[(i + 2) % 3], piece->depth + 1, next_instruction);
    enqueue(c, m[0], m[1], m[2], piece->depth + 1, next_instruction);
    return true;
}

// Along the zero line of the linear function that has the values s just inside the corners.
static bool cut_straight(Cutter *c, const Piece *piece, const double *s, int next_instruction) {
    if (c->waiting + c->done_count + 3 > MAX_PIECES)
        return false;
    int lone = (s[0] > 0) == (s[1] > 0) ? 2 : (s[0] > 0) == (s[2] > 0) ? 1 : 0;
    int i = (lone + 1) % 3, j = (lone + 2) % 3;
    const Point *p = piece->corner;
    double at_lone = s[lone] - INSET * (s[0] + s[1] + s[2]) / 3; // back out at the true corner
    Point a = between(p[lone], p[i], greater(0, lesser(1, at_lone / (s[lone] - s[i]))));
    Point b = between(p[lone], p[j], greater(0, lesser(1, at_lone / (s[lone] - s[j]))));
    enqueue(c, p[lone], a, b, piece->depth, next_instruction);
    enqueue(c, a, p[i], p[j], piece->depth, next_instruction);
    enqueue(c, a, p[j], b, piece->depth, next_instruction);
    return true;
}

// Marks the instructions that matter here: not those of a branch that is never taken.
static void find_live(Cutter *c) {
    const Program *program = c->program;
    memset(c->live, 0, (size_t)program->length);
    for (int i = 0; i < program->output_count; i++)
        c->live[program->outputs[i]] = true;
    for (int at = program->length - 1; at >= 0; at--) {
        const Instruction *step = &program->code[at];
        Interval first = c->ranges[step->operand[0]];
        for (int i = 0; c->live[at] && i < op_arity(step->op); i++) {
            bool dead = step->op == OP_IF && ((i == 1 && interval_greatest(first) == 0) ||
                                              (i == 2 && !interval_has_zero(first)));
            c->live[step->operand[i]] |= !dead && !(step->op == OP_EXCEEDS && i == 1);
        }
    }
}

static bool may_break(const Cutter *c, int at) {
    const Instruction *step = &c->program->code[at];
    Interval result = c->ranges[at], argument = c->ranges[step->operand[0]];
    if (step->op == OP_ABS)
        return argument.low < 0 && argument.high > 0;
    return (step->op == OP_EXCEEDS || step->op == OP_SIGN || step->op == OP_FLOOR) &&
           result.low < result.high;
}

static bool nears_zero(Interval a) {
    return 8 * interval_least(a) < interval_greatest(a);
}

// Does the instruction's argument sweep over more than a low polynomial can follow?
static bool is_rough(const Cutter *c, int at) {
    const Instruction *step = &c->program->code[at];
    Interval a = c->ranges[step->operand[0]], b = c->ranges[step->operand[1]];
    double width = a.high - a.low;
    switch (step->op) {
    case OP_SIN:
    case OP_COS:
    case OP_SINH:
    case OP_COSH: return width > 2;
    case OP_EXP: return width > 3 && a.high > -25;
    case OP_TANH:
    case OP_ERF:
    case OP_ATAN:
    case OP_ASINH: return width > 1 + interval_least(a);
    case OP_SQRT:
    case OP_CBRT:
    case OP_LOG: return nears_zero(a);
    case OP_ASIN: return interval_greatest(a) > 1;
    case OP_POWER: return nears_zero(a) && (b.low < 0 || b.high != floor(b.low) || b.low > 16);
    case OP_DIVIDE: return nears_zero(b);
    default: return false;
    }
}

static double operand_at(Cutter *c, int at, Point point) {
    program_trace(c->program, point, c->trace);
    return c->trace[c->program->code[at].operand[0]];
}

// Cuts where the instruction jumps or kinks. Returns whether the piece was replaced.
static bool cut_at_break(Cutter *c, Piece *piece, const Point *inner, int at) {
    const Instruction *step = &c->program->code[at];
    double s[3], bend = 0, bias = 0;
    for (int i = 0; i < 3; i++)
        s[i] = operand_at(c, at, inner[i]);
    for (int i = 0; i < 3 && !c->program->code[step->operand[0]].affine; i++) {
        int j = (i + 1) % 3;
        double bulge = operand_at(c, at, between(inner[i], inner[j], 0.5)) - (s[i] + s[j]) / 2;
        bend = greater(bend, fabs(bulge));
        bias += bulge / 3;
    }
    for (int i = 0; i < 3; i++) // so that chords cut off as much as they add
        s[i] += bias;
    double low = lesser(s[0], lesser(s[1], s[2])), high = greater(s[0], greater(s[1], s[2]));
    Interval range = c->ranges[step->operand[0]];
    bool hides_more = range.high - range.low > 64 * (high - low) && piece->depth < 8 &&
                      !c->program->code[step->operand[0]].affine;
    bool several = step->op == OP_FLOOR && high - low > 1;
    if (hides_more || several || bend > STRAIGHT * (high - low)) {
        if (quarter(c, piece, at))
            return true;
        if (several || bend > 100 * STRAIGHT * (high - low))
            piece->resolution = UNRESOLVED;
    }
    double level = step->op == OP_FLOOR ? floor(high) : 0;
    if (piece->resolution != RESOLVED || !(low < level && high > level))
        return false;
    if (cut_straight(c, piece, (double[]){s[0] - level, s[1] - level, s[2] - level}, at + 1))
        return true;
    piece->resolution = UNRESOLVED;
    return false;
}

// Returns whether the piece was replaced by smaller ones.
static bool examine(Cutter *c, Piece *piece) {
    const Point *p = piece->corner;
    Point centre = times(1.0 / 3, plus(p[0], plus(p[1], p[2]))), inner[3];
    for (int i = 0; i < 3; i++)
        inner[i] = to_physical(&c->map, between(p[i], centre, INSET));
    const Program *program = c->program;
    program_enclose(program, box_around(inner, 3), c->ranges);
    find_live(c);
    for (int at = piece->next_instruction; at < program->length; at++)
        if (c->live[at] && may_break(c, at) && cut_at_break(c, piece, inner, at))
            return true;
    for (int at = 0; at < program->length; at++)
        if (c->live[at] && is_rough(c, at)) {
            if (quarter(c, piece, program->length))
                return true;
            program_enclose(program, box_widened(box_around(inner, 3), 1e-6 * sqrt(c->map.area)),
                            c->ranges);
            bool finite = isfinite(interval_greatest(c->ranges[program->outputs[0]]));
            piece->resolution = finite ? UNRESOLVED : UNBOUNDED;
            break;
        }
    return false;
}

int cutter_cut(Cutter *c, int cell, const Piece **pieces) {
    if (c->program->degree < NOT_POLYNOMIAL)
        return 0;
    c->map = cell_map(c->mesh, cell);
    // By the cell's width, so that the work along a line does not grow with the mesh.
    c->budget = max_int(MIN_BUDGET, (int)(MAX_PIECES / 2.0 * sqrt(c->map.area / c->mesh_area)));
    c->head = c->waiting = c->done_count = 0;
    enqueue(c, (Point){0, 0}, (Point){1, 0}, (Point){0, 1}, 0, 0);
    if (c->mesh->shape == RECTANGLE)
        enqueue(c, (Point){1, 1}, (Point){0, 1}, (Point){1, 0}, 0, 0);
    bool whole = true;
    while (c->waiting > 0) {
        Piece piece = c->queue[c->head];
        c->head = (c->head + 1) % QUEUE_SIZE;
        c->waiting--;
        if (orientation(piece.corner[0], piece.corner[1], piece.corner[2]) <= 0)
            continue;
        if (examine(c, &piece))
            whole = false;
        else
            c->done[c->done_count++] = piece;
    }
    *pieces = c->done;
    return whole ? 0 : c->done_count;
}
