// Terms compiled to a straight run of instructions, each of which handles a batch of points.
#pragma once

#include "core/base/geometry.h"
#include "core/formula/graph.h"

typedef struct {
    Op op;
    int operand[3];  // earlier instructions
    int target;      // a register
    int source[3];   // the operands' registers
    double value;    // as in Node
    bool affine;     // is the result a polynomial of degree at most one?
    bool only_slack; // does it serve only to size the round-off of a comparison?
} Instruction;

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

// trace[i] is the result of instruction i at the point.
void program_trace(const Program *program, Point point, double *trace);

// Does the formula have a jump or a kink by its form: a comparison, abs, min, floor and the like?
bool program_is_piecewise(const Program *program);
