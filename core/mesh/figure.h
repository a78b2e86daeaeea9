// A locus as plain geometry, whether it was given by coordinates or by name.
#pragma once

#include "core/mesh/locus.h"

// A point has a == b. Only a part of the rim has a curvature, signed as a segment's.
typedef struct {
    Point a, b;
    double curvature;
} Leg;

// An area is what its legs go round an odd number of times.
typedef struct {
    const Locus *locus;
    int dimension, count;
    Leg *legs;
} Figure;

static inline bool figure_opens(const Figure *figure) {
    return figure->locus->opens || (figure->locus->opens_if_area && figure->dimension == 2);
}

typedef struct {
    Figure *items;
    int count;
    double touching; // what is no farther apart is in one place
} Figures;

// For a plate within `box`. The figures of named loci are left empty: see msh_groups.h.
bool figures_create(Pool *pool, Loci loci, Box box, Figures *figures, Fault *fault);

// Is it neither a point nor an arc?
static inline bool leg_is_line(Leg leg) {
    return leg.curvature == 0 && distance(leg.a, leg.b) > 0;
}

// How far a leg's middle lies to the right of its chord.
double leg_bulge(Leg leg);

// As edge_point.
Point leg_point(Leg leg, double t);

double distance_to_leg(Point p, Leg leg);

Box leg_box(Leg leg, double margin);

// Records that a point of the figure is not on the plate, and is false.
bool refuse_off_plate(const Figure *figure, Point p, Box plate, Fault *fault);
