// Terms compiled to a straight run of instructions, each of which handles a batch of points.
#pragma once

#include "core/formula/graph.h"
#include "core/formula/interval.h"

typedef struct {
    Op op;
    int operand[3];       // earlier instructions
    int target;           // a register
    int source[3];        // the operands' registers
    double value, radius; // as in Node
    bool only_slack;      // does it serve only to size the round-off of a comparison?
} Instruction;

static inline bool is_square(const Instruction *step) {
    return step->op == OP_MULTIPLY && step->operand[0] == step->operand[1];
}

enum { MAX_OUTPUTS = 16 };

typedef struct {
    Instruction *code;
    int length;
    int outputs[MAX_OUTPUTS], output_count; // instructions
    int degree;                             // the greatest of the outputs' polynomial degrees
    double *registers;
    const char *place;
} Program;

// Compiles terms of the formula's graph; faults name the formula's place.
Program *program_compile(Pool *pool, Formula formula, const Term *terms, int count, Fault *fault);

static inline Program *formula_compile(Pool *pool, Formula formula, Fault *fault) {
    return program_compile(pool, formula, &formula.term, 1, fault);
}

// values[o · count + i] is output o at points[i].
void program_run(Program *program, int count, const Point *points, double *values);

// The same, but a value that is not finite is a fault.
bool program_run_finite(Program *program, int count, const Point *points, double *values,
                        Fault *fault);

// The same with further variables: inputs[v][i] is the value of v at points[i], from VARIABLE_Z on.
bool program_run_with(Program *program, int count, const Point *points, const double *const *inputs,
                      double *values, Fault *fault);

// A switch is an instruction with a jump or a kink, and a branch is one of its smooth parts,
// continued. branch[i] is the result of a comparison, sign or floor; the sign that abs takes off;
// the truth of a condition; or the side of atan2's cut, ±1. NaN leaves instruction i as it is.
bool program_run_branch(Program *program, const double *branch, int count, const Point *points,
                        double *values, Fault *fault);

// The same for the result of one instruction, which need not be finite.
void program_run_until(Program *program, const double *branch, int last, int count,
                       const Point *points, double *values);

// ranges[i] holds the results of instruction i in the box.
void program_enclose(const Program *program, Box box, Interval *ranges);

// trace[i] is the result of instruction i at the point.
void program_trace(const Program *program, Point point, double *trace);

// Does the formula have a jump or a kink by its form: a comparison, abs, min, floor and the like?
bool program_is_piecewise(const Program *program);
