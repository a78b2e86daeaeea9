// A part of a cell that one quadrature rule serves, with a bound on what that rule misses.
//
// On a piece P the rule integrates exactly some f̃ in place of the formula f: the polynomial that
// fits its samples best. For every test polynomial q, and every v with second derivatives,
//
//     |∫ (f − f̃) q| ≤ miss · max|q|,     |∫ (f − f̃) v| ≤ miss · max|v| + ripple · ‖D²v‖_P.
#pragma once

#include "core/formula/pole.h"
#include "core/integral/lens.h"

typedef enum {
    PIECE_CELL,    // all of it
    PIECE_POLYGON, // convex, with three or four corners
    PIECE_SLIVER,  // holds a straight jump, and is as thin as round-off; f̃ is 0 there
    PIECE_LENS, // f̃ is the difference of two branches, plus a polynomial of at most `miss` in L¹
} PieceKind;

typedef struct {
    PieceKind kind;
    int depth, corner_count;
    Point corner[MAX_CORNERS];
    bool is_strip; // beside a curve
    const Side *sides;
    const Lens *lens;
    const double *branch; // of the formula, if it was kept

    int degree; // of f, if a rule for that is enough; else NOT_POLYNOMIAL
    double miss, ripple;
    double defect;    // ‖f − f̃‖ in L²
    double size;      // |f| is at most this
    double least;     // ∫|f| is at least this
    double reducible; // the part of `miss` that cutting can remove
    double relative;  // that, over the area and the width of f's range
    double discount;  // of `miss`, near an anchor: see Anchors
    bool unbounded;   // is its range, or nearly? Then `miss` leaves out ∫|f̃|
    bool gentle;      // as in Analysis
    bool diverges;    // is ∫|f| infinite for certain?
} Piece;

// Corners of a triangular cell T at which every v vanishes. On T shrunk by a factor t toward one,
//
//     |v| ≤ t (3 + 2 log₂ 1/t) (max of |v| at the corners + max of |v − linear interpolant|'s
//     bound),
//
// since each halving changes the interpolant's slopes by at most twice that bound. So a load that
// is not integrable at a support may still do finite work.
typedef struct {
    CellMap cell;
    bool at[3];
} Anchors;

// What is integrated, and how.
typedef struct {
    Analysis *analysis;
    Growth *growths;
    int test_degree; // of the test polynomials, in the sense of the rule
    int rule_degree; // that it is exact for
    Anchors anchors;
    bool hasty;    // is a gentle part of a cell left without a sharp bound?
    double enough; // a relative error that needs no sharper bound
} Quadrature;

double piece_area(const Piece *piece);

// Analyses the piece, and leaves its branch in the analysis.
void piece_analyse(const Quadrature *quadrature, const Piece *piece);

// Analyses the piece and fills in its figures.
void piece_assess(const Quadrature *quadrature, Piece *piece);

// What is known of the formula where it is smooth.
typedef struct {
    Cauchy cauchy;
    int degree;
    double width, noise;
} Smoothness;

// Fills in the figures from that.
void piece_assess_smooth(const Quadrature *quadrature, Smoothness known, Piece *piece);
