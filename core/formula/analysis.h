// What a program does on a small region: the range of each instruction, its rounding error, which
// switches are decided there, and how well polynomials can follow the outputs.
//
// A comparison is taken in its mathematical sense. Its slack counts only where both sides differ
// by a constant, as in floor(x) == 1, unless the analysis is made `with_slack`.
#pragma once

#include "core/formula/affine.h"
#include "core/formula/program.h"

// That an instruction's result is taken to lie on one side of a level. The switches that test it
// keep that branch, even where the region reaches beyond.
typedef struct Side {
    int instruction;
    double level;
    bool above;
    const struct Side *earlier; // or NULL
} Side;

// One instruction's result.
typedef struct {
    Affine form;
    Interval range;
    double noise;     // |computed − true| is at most this
    int degree;       // as a polynomial on the region, but for the noise
    unsigned ignored; // a bit for each operand that changes it by no more than the noise
    bool is_frozen;   // is its degree 0 only because the region is so small?
    bool open;        // is it a switch that may change its branch?
    bool live;        // do the outputs depend on it?
} Model;

enum { NO_INSTRUCTION = -1 };

typedef struct {
    Program *program;
    bool with_slack;
    Region region;
    Model *models;
    double *branch; // as in program_run_branch

    // The greatest over the outputs:
    double size, width, noise;
    int degree;
    double least; // |output| is nowhere below this

    int open;        // a live open switch whose argument is smooth, and if possible linear; or none
    double room;     // the least affine_room of the live instructions,
    int tightest;    // and whose it is; or none
    bool nears_pole; // does a divisor or the like nearly vanish?
    bool gentle;     // is there room enough for Gauss rules, as experience goes?

    Affine *far; // on a larger, complex region
    double *trace;
    bool traced, *marks;
} Analysis;

// A pole may miss a vertex just by the rounding of its coordinates.
static inline bool nearly_vanishes(Interval range) {
    return interval_least(range) <= 1e-9 * interval_greatest(range);
}

Analysis *analysis_create(Pool *pool, Program *program, bool with_slack, Fault *fault);

// `sides` may be NULL.
void analyse(Analysis *analysis, const Region *region, const Side *sides);

// The value of its argument at which an open switch changes its branch.
double switch_level(const Analysis *analysis, int at);

// The form of an instruction on another region, with the branches of the last analysis.
Affine continued_form(Analysis *analysis, const Region *region, int at);

// The same for the outputs: the greatest of their rests, and of their sizes.
void continued_outputs(Analysis *analysis, const Region *region, double *rest, double *size);

// The outputs differ from linear functions by at most `rest` on `radius` times the region.
typedef struct {
    double radius, rest;
} Cauchy;

// By Cauchy's estimate, the outputs are within this of polynomials of a degree n ≥ 1.
static inline double taylor_error(Cauchy cauchy, int n) {
    if (n < 1 || !(cauchy.radius > 1))
        return INFINITY;
    return cauchy.rest * pow(cauchy.radius, -n) / (cauchy.radius - 1);
}

// A radius that makes the error of degree n small; `enough` ends the search. No switch is open.
Cauchy find_cauchy(Analysis *analysis, int n, double enough);

// If the instruction depends on a single linear function of the place, its gradient. Else zero.
Point ridge_direction(Analysis *analysis, int at);
