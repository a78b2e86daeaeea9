// A term's coefficient and attachments on one mesh, as polynomials of the cells' degrees.
#pragma once

#include "core/element/quadrature.h"
#include "core/form/term.h"
#include "core/integral/fitted.h"
#include "core/mesh/locate.h"

typedef struct {
    int edge;
    const Fitted *fitted; // its LINE_PARTS, as nets that run the way the edge does
} AttachedLine;

typedef struct Placed {
    const BrokenSpace *broken;
    const Fitted **of_cell;                              // NULL without a coefficient
    const Interpolation *interpolations[MAX_DEGREE + 1]; // if that varies
    AttachedLine *lines; // of the greatest degree. An edge may have two
    int line_count;
    Hits hits; // of the points
} Placed;

// Sets term->placed, if it has a coefficient or attachments.
bool term_place(Pool *pool, FormTerm *term, const BrokenSpace *broken, Fault *fault);

// Adds a linear term or a source, times `weight` unless that is NULL.
void term_add(const FormTerm *term, const Mesh *mesh, Integrand *p, const double *weight);

// A point of a line's quadrature in one of its cells, or an attached point. Each of an inner edge's
// two cells has half.
typedef struct {
    int cell;
    Point reference, outward; // both in the reference cell
    double part[LINE_PARTS];  // with the weight and the term's factor
} Spot;

// for (Spots spots = spots_of(term); next_spot(&spots, &spot);) …
typedef struct {
    const FormTerm *term;
    LineRule rule;
    int next;
} Spots;

Spots spots_of(const FormTerm *term);
bool next_spot(Spots *spots, Spot *spot);

// At the fraction t of a line, with the weight 1, in its edge's i-th cell.
Spot spot_on_line(const FormTerm *term, const AttachedLine *line, int i, double t);

// The basis functions' values at the spot, and their outward slopes.
void spot_rows(const BrokenSpace *broken, const Spot *spot, double rows[LINE_PARTS][MAX_NET]);

// What the spot sets against v and against ∂ₙv, under these nets. NULL nets are zero.
void spot_forces(const FormTerm *term, const Spot *spot, const double *nets,
                 double forces[LINE_PARTS]);

// What fitting leaves open of a cell's fluxes, for each order of the test function: bounds on their
// lengths' integrals, and on √|T| times their L² norms, but for those of lines.
typedef struct {
    double of_order[MAX_ORDER + 1];
} Doubt;

// Of the operators under these nets and of the sources with these roles, for each cell. NULL if
// memory is short.
const Doubt *find_doubts(Pool *pool, const TermList *terms, const BrokenSpace *broken,
                         const double *nets, unsigned sources);

// Bounds on the derivatives on a cell, by channel.
void derivative_peaks(const BrokenSpace *broken, const double *nets, int cell, double peaks[JUMP]);
