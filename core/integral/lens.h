// Exact integration along a curved jump.
//
// A smooth level line that crosses a triangle once is replaced by its chord, and each side of that
// takes its own branch of the formula. What this gets wrong is the lens between the chord and the
// curve. With the curve as a graph γ over the chord, the lens adds
//
//     ∫ γ(s) ∫₀¹ (f_below − f_above)(chord(s) + τ γ(s) · rise) dτ ds,
//
// and since γ is analytic, Gauss rules converge geometrically.
#pragma once

#include "core/element/quadrature.h"
#include "core/formula/analysis.h"
#include "core/mesh/measure.h"

typedef struct {
    Point ends[2];   // of the chord
    Point rise;      // a direction along which the switch's argument grows by about 1
    double height;   // |γ| is at most this
    Side sides[2];   // below the curve and above it
    double unsure;   // the share of the triangle whose side round-off leaves open
    double size;     // bounds the two branches on the lens
    double jump;     // and their difference
    double miss;     // as in Piece
    double noise;    // of the switch's argument
    bool is_crowded; // did it fail just because the formula does more nearby?
} Lens;

// The polynomials that a formula is integrated against.
typedef struct {
    CellMap cell;
    int degree; // in all
} TestSpace;

// For the open switch of the triangle that was analysed last. False unless the level line is proved
// to cross it once, with nothing else happening near; else `lone` is the corner that it cuts off,
// and `above` says on which side that is. Either way the analysis is spoiled.
bool find_lens(Analysis *analysis, const Point triangle[3], const Side *sides, TestSpace tests,
               Lens *lens, int *lone, bool *above);

// Analyses one branch on a parallelogram that holds the lens.
void analyse_lens(Analysis *analysis, const Lens *lens, bool above);

enum { LENS_ALONG = MAX_GAUSS_POINTS, LENS_ACROSS = 8, LENS_POINTS = LENS_ALONG * LENS_ACROSS };

typedef struct {
    LineRule along, across;
} LensRule;

void lens_rule_create(LensRule *rule);

// After analyse_lens: the points, and the signed weights of the branch below. Returns what the
// error of the computed curve adds to the lens's miss.
double lens_points(Analysis *analysis, const Lens *lens, const LensRule *rule, int test_degree,
                   Point *points, double *weights);

// A bound on its area.
static inline double lens_area(const Lens *lens) {
    return lens->height * fabs(cross(minus(lens->ends[1], lens->ends[0]), lens->rise));
}
