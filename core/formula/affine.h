// Affine forms: a function near a centre as  middle + gradient · z ± rest.
//
// The offset z runs over the combinations Σ tᵢ zᵢ of a few given offsets with Σ |tᵢ| ≤ 1. Every
// bound here holds for complex tᵢ too, and an infinite rest says that the function may not be
// analytic there. So the same arithmetic gives a range on a triangle and, on a multiple of it, the
// bound that Cauchy's estimate needs.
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

INLINED double gradient_size(const Region *region, Point gradient) {
    return fabs(gradient.x) * region->half_width.x + fabs(gradient.y) * region->half_width.y;
}

// With the rounding of its own parts in the rest.
INLINED Affine affine_rounded(const Region *region, double middle, Point gradient, double rest,
                              double rounding) {
    rest += rounding * (fabs(middle) + 4 * (gradient_size(region, gradient) + rest));
    if (!(rest < INFINITY))
        return (Affine){.rest = INFINITY};
    return (Affine){middle, gradient, interval_greatest(region_extent(region, gradient)), rest};
}

INLINED AffineResult affine_sum(const Region *region, Affine a, double sign, Affine b) {
    return (AffineResult){affine_rounded(region, a.middle + sign * b.middle,
                                         plus(a.gradient, times(sign, b.gradient)), a.rest + b.rest,
                                         op_rounding(OP_ADD)),
                          {1, 1}};
}

INLINED AffineResult affine_product(const Region *region, Affine a, Affine b) {
    Point first = times(b.middle, a.gradient), second = times(a.middle, b.gradient);
    double rest = fabs(a.middle) * b.rest + fabs(b.middle) * a.rest +
                  affine_radius(a) * affine_radius(b) +
                  DBL_EPSILON * gradient_size(region, first); // the two may cancel
    return (AffineResult){affine_rounded(region, a.middle * b.middle, plus(first, second), rest,
                                         op_rounding(OP_MULTIPLY)),
                          {fabs(b.middle) + affine_radius(b), fabs(a.middle) + affine_radius(a)}};
}

// For all but sums and products.
AffineResult affine_function(const Region *region, Op op, Affine a, Affine b, double side);

// `side` is the branch of an atan2, or NaN.
INLINED AffineResult affine_apply(const Region *region, Op op, Affine a, Affine b, double side) {
    switch (op) {
    case OP_ADD: return affine_sum(region, a, 1, b);
    case OP_SUBTRACT: return affine_sum(region, a, -1, b);
    case OP_MULTIPLY: return affine_product(region, a, b);
    default: return affine_function(region, op, a, b, side);
    }
}

// The factor by which the region can grow before the operation's operands come near a singularity,
// or far enough into the complex plane for it to explode.
double affine_room(Op op, Affine a, Affine b);
