#include "core/formula/program.h"

#include "core/base/lanes.h"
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
                              .radius = node->radius,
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
INLINED void sweep(Op op, int n, const double *const in[3], double *restrict out) {
    for (int i = 0; i < n; i++)
        out[i] = op_value(op, in[0][i], in[1][i], in[2][i]);
}

INLINED void execute(const Instruction *step, int n, const Point *points, const double *input,
                     const double *const in[3], double *out) {
    switch (step->op) {
    case OP_CONSTANT:
        for (int i = 0; i < n; i++)
            out[i] = step->value;
        break;
    case OP_VARIABLE:
        for (int i = 0; i < n; i++)
            out[i] = input ? input[i] : leaf_value(step, points[i]);
        break;
    case OP_NEGATE: sweep(OP_NEGATE, n, in, out); break;
    case OP_ADD: sweep(OP_ADD, n, in, out); break;
    case OP_SUBTRACT: sweep(OP_SUBTRACT, n, in, out); break;
    case OP_MULTIPLY: sweep(OP_MULTIPLY, n, in, out); break;
    case OP_DIVIDE: sweep(OP_DIVIDE, n, in, out); break;
    default: sweep(step->op, n, in, out);
    }
}

static void execute_branch(Op op, double branch, int n, const double *const in[3], double *out) {
    for (int i = 0; i < n; i++)
        switch (op) {
        case OP_ABS: out[i] = branch * in[0][i]; break;
        case OP_IF: out[i] = isnan(in[0][i]) ? NAN : in[branch != 0 ? 1 : 2][i]; break;
        case OP_ATAN2: out[i] = angle_on_side(in[0][i], in[1][i], branch); break;
        default: out[i] = isnan(in[0][i]) ? NAN : branch;
        }
}

// What is to be computed: the given results, at points with further inputs, on a branch.
typedef struct {
    const int *results;
    int result_count, length;
    const double *const *inputs; // may be NULL, as may any of them
    const double *branch;        // may be NULL
} Task;

VECTORIZED static void run(Program *program, Task task, int count, const Point *points,
                           double *values) {
    double *registers = program->registers;
    for (int first = 0; first < count; first += BATCH) {
        int n = min_int(BATCH, count - first);
        for (int at = 0; at < task.length; at++) {
            const Instruction *step = &program->code[at];
            double *out = registers + step->target * BATCH;
            const double *const in[3] = {registers + step->source[0] * BATCH,
                                         registers + step->source[1] * BATCH,
                                         registers + step->source[2] * BATCH};
            const double *input =
                step->op == OP_VARIABLE && task.inputs ? task.inputs[(int)step->value] : NULL;
            if (task.branch && !isnan(task.branch[at]))
                execute_branch(step->op, task.branch[at], n, in, out);
            else
                execute(step, n, points + first, input ? input + first : NULL, in, out);
        }
        for (int o = 0; o < task.result_count; o++)
            vector_copy(n, registers + program->code[task.results[o]].target * BATCH,
                        values + o * count + first);
    }
}

static Task outputs_of(const Program *program, const double *const *inputs, const double *branch) {
    return (Task){program->outputs, program->output_count, program->length, inputs, branch};
}

static bool run_finite(Program *program, Task task, int count, const Point *points, double *values,
                       Fault *fault) {
    run(program, task, count, points, values);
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

void program_run(Program *program, int count, const Point *points, double *values) {
    run(program, outputs_of(program, NULL, NULL), count, points, values);
}

bool program_run_finite(Program *program, int count, const Point *points, double *values,
                        Fault *fault) {
    return program_run_with(program, count, points, NULL, values, fault);
}

bool program_run_with(Program *program, int count, const Point *points, const double *const *inputs,
                      double *values, Fault *fault) {
    return run_finite(program, outputs_of(program, inputs, NULL), count, points, values, fault);
}

bool program_run_branch(Program *program, const double *branch, int count, const Point *points,
                        double *values, Fault *fault) {
    return run_finite(program, outputs_of(program, NULL, branch), count, points, values, fault);
}

void program_run_until(Program *program, const double *branch, int last, int count,
                       const Point *points, double *values) {
    run(program, (Task){&last, 1, last + 1, .branch = branch}, count, points, values);
}

void program_enclose(const Program *program, Box box, Interval *ranges) {
    for (int at = 0; at < program->length; at++) {
        const Instruction *step = &program->code[at];
        const int *operand = step->operand;
        if (step->op == OP_CONSTANT)
            ranges[at] = interval_around(step->value, step->radius);
        else if (step->op == OP_VARIABLE)
            ranges[at] = (Interval){leaf_value(step, box.low), leaf_value(step, box.high)};
        else if (is_square(step))
            ranges[at] = interval_square(ranges[operand[0]]);
        else
            ranges[at] =
                op_range(step->op, ranges[operand[0]], ranges[operand[1]], ranges[operand[2]]);
    }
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
        if (op_is_switch(op) && op != OP_ATAN2)
            return true;
    }
    return false;
}
