// Affine forms: a function near a centre as  middle + gradient · z ± rest.
//
// The offset z runs over the combinations Σ tᵢ zᵢ of a few given offsets with Σ |tᵢ| ≤ 1. Every bound
// here holds for complex tᵢ too, and an infinite rest says that the function may not be analytic
// there. So the same arithmetic gives a range on a triangle and, on a multiple of it, the bound that
// Cauchy's estimate needs.
#pragma once

#include "core/formula/interval.h"

enum { MAX_OFFSETS = 4 };

typedef struct {
    Box box;
    Point centre;
    double x[MAX_OFFSETS], y[MAX_OFFSETS]; // the offsets of its corners
    Point half_width;                      // the greatest of each
    Point blur; // by how much a point of the region, or its computed image, may miss their hull
} Region;

// The hull of up to four corners, about their mean.
Region region_of(const Point *corners, int count);

Region region_scaled(const Region *region, double factor);

// Of gradient · z on the hull itself.
static inline Interval region_extent(const Region *region, Point gradient) {
    Interval extent = {0, 0};
    for (int i = 0; i < MAX_OFFSETS; i++) {
        double along = gradient.x * region->x[i] + gradient.y * region->y[i];
        extent = interval_hull(extent, (Interval){along, along});
    }
    return extent;
}

typedef struct {
    double middle;
    Point gradient;
    double spread; // the greatest |gradient · z|
    double rest;
} Affine;

static inline double affine_radius(Affine a) {
    return a.spread + a.rest;
}

static inline double affine_at(Affine a, const Region *region, Point point) {
    return a.middle + dot(a.gradient, minus(point, region->centre));
}

// A function of which nothing is known but its range.
Affine affine_within(Interval range);

Affine affine_coordinate(const Region *region, Variable which);

// A smooth operation, with bounds on its derivatives by each operand, for rounding errors.
typedef struct {
    Affine form;
    double sensitivity[2];
} AffineResult;

// `side` is the branch of an atan2, or NaN.
AffineResult affine_apply(const Region *region, Op op, Affine a, Affine b, double side);

// The factor by which the region can grow before the operation's operands come near a singularity,
// or far enough into the complex plane for it to explode.
double affine_room(Op op, Affine a, Affine b);
