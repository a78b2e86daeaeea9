// Cuts each cell into pieces until Gauss rules miss little of a formula, or a budget is spent.
// Either way each piece has a bound on what they miss.
#pragma once

#include "core/integral/piece.h"

typedef enum {
    PLAIN,    // what a solution needs: Gauss rules do far better on a smooth f than their bounds
    HASTY,    // for estimates: a piece that looks gentle is left whole, whatever its bound
    THOROUGH, // the bounds themselves are small beside ∫|f|
} Care;

// How little: with care, or else to a tolerance if there are weights.
typedef struct {
    Care care;
    double tolerance;      // for Σ_T weight_T miss_T + √(Σ ripple²)
    const double *weights; // of each cell
    const bool *anchors;   // of each vertex, on triangles; or NULL
} Demand;

// The rules for a cell and for its triangles: what they are exact for, and their test polynomials.
typedef struct {
    int cell_rule, cell_tests;
    int piece_rule, piece_tests;
} RuleDegrees;

typedef struct Cutter Cutter;

Cutter *cutter_create(Pool *pool, const Mesh *mesh, Program *program, Demand demand, Fault *fault);

// The cell's pieces, valid until the next call. Returns their number, or 0 if memory is short.
int cutter_cut(Cutter *cutter, int cell, RuleDegrees degrees, const Piece **pieces);

// The branch of the formula on one of them, which is no lens.
const double *cutter_branch(Cutter *cutter, const Piece *piece);

Analysis *cutter_analysis(Cutter *cutter);
