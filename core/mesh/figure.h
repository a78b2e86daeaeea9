// A locus as plain geometry, whether it was given by coordinates or by name.
#pragma once

#include "core/mesh/locus.h"

// A point has a == b. Only a part of the rim has a curvature, signed as a segment's.
typedef struct {
    Point a, b;
    double curvature;
} Piece;

// An area is what its pieces go round an odd number of times.
typedef struct {
    const Locus *locus;
    int dimension, count;
    Piece *pieces;
} Figure;

typedef struct {
    Figure *items;
    int count;
    double touching; // what is no farther apart is in one place
} Figures;

// For a plate within `box`. The figures of named loci are left empty: see msh.h.
bool figures_create(Pool *pool, Loci loci, Box box, Figures *figures, Fault *fault);

// How far a piece's middle lies to the right of its chord.
double piece_bulge(Piece piece);

double distance_to_piece(Point p, Piece piece);

Box piece_box(Piece piece, double margin);

// Records that a point of the figure is not on the plate, and is false.
bool refuse_off_plate(const Figure *figure, Point p, Box plate, Fault *fault);
