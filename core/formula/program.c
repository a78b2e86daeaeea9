#include "core/formula/program.h"

#include "core/base/vector.h"
#include "core/formula/arithmetic.h"

enum { BATCH = 128 }; // points at a time: the live registers stay in the cache

typedef enum { UNUSED, FOR_SLACK, FOR_VALUE } Use;

static void mark_uses(const Graph *graph, const Term *terms, int count, Use *use) {
    for (int i = 0; i < count; i++)
        use[terms[i]] = FOR_VALUE;
    for (Term term = graph->count - 1; term >= 0; term--) {
        const Node *node = &graph->nodes[term];
        for (int i = 0; use[term] != UNUSED && i < op_arity(node->op); i++) {
            Use passed = node->op == OP_EXCEEDS && i == 1 ? FOR_SLACK : use[term];
            if (passed > use[node->operand[i]])
                use[node->operand[i]] = passed;
        }
    }
}

// Gives each result a register that is free again after its last use. Returns their number.
static int assign_registers(Program *program, int *last_use, int *spare) {
    Instruction *code = program->code;
    for (int at = 0; at < program->length; at++)
        for (int i = 0; i < op_arity(code[at].op); i++)
            last_use[code[at].operand[i]] = at;
    for (int i = 0; i < program->output_count; i++)
        last_use[program->outputs[i]] = -1;
    int register_count = 0, spare_count = 0;
    for (int at = 0; at < program->length; at++) {
        code[at].target = spare_count > 0 ? spare[--spare_count] : register_count++;
        for (int i = 0; i < op_arity(code[at].op); i++) {
            int operand = code[at].operand[i];
            code[at].source[i] = code[operand].target;
            if (last_use[operand] == at) {
                spare[spare_count++] = code[operand].target;
                last_use[operand] = -1;
            }
        }
    }
    return register_count;
}

Program *program_compile(Pool *pool, Formula formula, const Term *terms, int count, Fault *fault) {
    const Graph *graph = formula.graph;
    if (!graph_check(graph, formula.place, fault))
        return NULL;
    SCOPED Pool scratch = {0};
    Use *use = NEW(&scratch, Use, graph->count);
    int *position = NEW(&scratch, int, graph->count);
    int *last_use = NEW(&scratch, int, graph->count), *spare = NEW(&scratch, int, graph->count);
    Program *program = NEW(pool, Program, 1);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;

    mark_uses(graph, terms, count, use);
    for (Term term = 0; term < graph->count; term++)
        if (use[term] != UNUSED)
            position[term] = program->length++;
    program->code = NEW(pool, Instruction, program->length);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (Term term = 0; term < graph->count; term++) {
        const Node *node = &graph->nodes[term];
        if (use[term] == UNUSED)
            continue;
        Instruction *step = &program->code[position[term]];
        *step = (Instruction){.op = node->op == OP_REACH ? OP_CONSTANT : node->op,
                              .value = node->op == OP_REACH ? graph->reach : node->value,
                              .affine = node->degree <= 1,
                              .only_slack = use[term] == FOR_SLACK};
        for (int i = 0; i < op_arity(node->op); i++)
            step->operand[i] = position[node->operand[i]];
    }
    program->place = formula.place;
    program->output_count = count;
    for (int i = 0; i < count; i++) {
        program->outputs[i] = position[terms[i]];
        program->degree = max_int(program->degree, graph->nodes[terms[i]].degree);
    }
    program->registers = NEW(pool, double, assign_registers(program, last_use, spare) * BATCH);
    return pool_exhausted(pool, fault) ? NULL : program;
}

static double leaf_value(const Instruction *step, Point point) {
    return step->op == OP_CONSTANT ? step->value : step->value == VARIABLE_X ? point.x : point.y;
}

// Inlined with a constant `op` this is a plain loop, which the compiler vectorizes.
static inline void sweep(Op op, int n, const double *const in[3], double *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = op_value(op, in[0][i], in[1][i], in[2][i]);
}

static void execute(const Instruction *step, double *registers, int n, const Point *points,
                    const double *const *inputs, int first) {
    double *out = registers + step->target * BATCH;
    const double *const in[3] = {registers + step->source[0] * BATCH,
                                 registers + step->source[1] * BATCH,
                                 registers + step->source[2] * BATCH};
    switch (step->op) {
    case OP_CONSTANT:
    case OP_VARIABLE:
        if (inputs && step->op == OP_VARIABLE && inputs[(int)step->value])
            vector_copy(n, inputs[(int)step->value] + first, out);
        else
            for (int i = 0; i < n; i++)
                out[i] = leaf_value(step, points[first + i]);
        break;
    case OP_NEGATE: sweep(OP_NEGATE, n, in, out); break;
    case OP_ADD: sweep(OP_ADD, n, in, out); break;
    case OP_SUBTRACT: sweep(OP_SUBTRACT, n, in, out); break;
    case OP_MULTIPLY: sweep(OP_MULTIPLY, n, in, out); break;
    case OP_DIVIDE: sweep(OP_DIVIDE, n, in, out); break;
    default: sweep(step->op, n, in, out);
    }
}

static void run(Program *program, int count, const Point *points, const double *const *inputs,
                double *values) {
    for (int first = 0; first < count; first += BATCH) {
        int n = min_int(BATCH, count - first);
        for (int at = 0; at < program->length; at++)
            execute(&program->code[at], program->registers, n, points, inputs, first);
        for (int o = 0; o < program->output_count; o++)
            vector_copy(n, program->registers + program->code[program->outputs[o]].target * BATCH,
                        values + o * count + first);
    }
}

void program_run(Program *program, int count, const Point *points, double *values) {
    run(program, count, points, NULL, values);
}

bool program_run_finite(Program *program, int count, const Point *points, double *values,
                        Fault *fault) {
    return program_run_with(program, count, points, NULL, values, fault);
}

bool program_run_with(Program *program, int count, const Point *points, const double *const *inputs,
                      double *values, Fault *fault) {
    run(program, count, points, inputs, values);
    for (int i = 0; i < program->output_count * count; i++)
        if (!isfinite(values[i]))
            return FAIL(fault, FAULT_NOT_FINITE, program->place,
                        "The formula, or a derivative of it that is needed, is %s at (%g, %g). "
                        "Look for a division by zero, an overflow, or a root or logarithm of a "
                        "negative number; if(condition, a, b) can guard it.",
                        isnan(values[i]) ? "not a number" : "infinite", points[i % count].x,
                        points[i % count].y);
    return true;
}

void program_trace(const Program *program, Point point, double *trace) {
    for (int at = 0; at < program->length; at++) {
        const Instruction *step = &program->code[at];
        const int *operand = step->operand;
        trace[at] = op_arity(step->op) == 0 ? leaf_value(step, point)
                                            : op_value(step->op, trace[operand[0]],
                                                       trace[operand[1]], trace[operand[2]]);
    }
}

bool program_is_piecewise(const Program *program) {
    for (int at = 0; at < program->length; at++) {
        Op op = program->code[at].op;
        if (op == OP_ABS || op == OP_SIGN || op == OP_FLOOR || op == OP_EXCEEDS || op == OP_IF)
            return true;
    }
    return false;
}
