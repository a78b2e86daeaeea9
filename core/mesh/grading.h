// How large a polygon's cells should be: as small as its sides and gaps ask, and growing from
// there.
#pragma once

#include "core/mesh/boxtree.h"
#include "core/mesh/outline.h"

enum { MAX_GRADED_POINTS = 200000 };

// The area of an equilateral triangle with sides of 1.
#define UNIT_CELL_AREA 0.4330127

typedef struct {
    const Polygon *polygon;
    Outline outline;  // each link is to be one edge
    int corner_count; // its first points are the polygon's; the others follow along its sides
    double size;      // of the cells far from it
    const BoxTree *links;
} Grading;

// Cuts the links until none is longer than `size`, nor much longer than its gap to other links or
// than its neighbours, so that triangles with good angles can stand on them.
bool grading_create(Pool *pool, const Polygon *polygon, double size, Grading *grading,
                    Fault *fault);

// Are some links far shorter than the size?
bool grading_is_steep(const Grading *grading);

// The edge length that a cell at p should have.
double graded_size(const Grading *grading, Point p);

// Is p outside the outer loop, by at least `gap`?
bool is_clear_of_plate(const Grading *grading, Point p, double gap);

// About how many cells the outline needs beyond those that fill the area, on the high side. 0 if
// the polygon cannot be meshed.
double count_rim_cells(const Polygon *polygon);

// No mesh of the polygon has larger cells.
double coarsest_size(const Polygon *polygon);
