#include "core/mesh/landing.h"

// A leg crowds an arc within this many times its bulge.
static const double ARC_ROOM = 3;

typedef struct {
    Leg side;
    Point middle, normal; // outward
    double touching;
    Point best;
    bool found;
} Landing;

// About how far p lies outside the side's circle or line.
static double height_over(const Landing *l, Point p) {
    Point d = minus(p, l->middle);
    return l->side.curvature * dot(d, d) / 2 + dot(l->normal, d);
}

static void offer(Landing *l, Point p) {
    if (distance_to_leg(p, l->side) > l->touching ||
        lesser(distance(p, l->side.a), distance(p, l->side.b)) <= l->touching ||
        (l->found && distance(p, l->middle) >= distance(l->best, l->middle)))
        return;
    // The plate keeps its shape, and p its coordinates if round-off is all that sets it off.
    Point outward = plus(l->normal, times(l->side.curvature, minus(p, l->middle)));
    double height = height_over(l, p), round_off = 1e-15 * box_reach(leg_box(l->side, 0));
    l->best = fabs(height) > round_off ? minus(p, times(height, outward)) : p;
    l->found = true;
}

// Along the line, the height is κt²/2 + βt + γ. A line that only grazes the side does not cross it.
static void offer_crossings(Landing *l, Leg line) {
    double length = distance(line.a, line.b), curvature = l->side.curvature;
    Point along = times(1 / length, minus(line.b, line.a));
    double start = dot(minus(l->middle, line.a), along);
    Point foot = plus(line.a, times(start, along));
    double beta = dot(l->normal, along), gamma = height_over(l, foot);
    double discriminant = square(beta) - 2 * curvature * gamma;
    if (discriminant <= 2 * fabs(curvature) * l->touching)
        return;
    double q = -(beta + copysign(sqrt(discriminant), beta));
    for (int i = 0; i < (curvature == 0 ? 1 : 2); i++) {
        double t = i == 0 ? 2 * gamma / q : q / curvature;
        Point p = plus(foot, times(t, along));
        // Two straight lines meet only once, and that may be at an end of either.
        bool is_new = start + t > 0 && start + t < length;
        for (int end = 0; end < 2 && curvature == 0; end++)
            is_new &= distance_to_leg(end ? l->side.b : l->side.a, line) > l->touching &&
                      distance_to_leg(end ? line.b : line.a, l->side) > l->touching;
        if (is_new)
            offer(l, p);
    }
}

// Does the leg come near an arc, on the plate or where the chord's triangle covers a hole?
static bool crowds_arc(const Landing *l, Leg leg) {
    double bulge = fabs(leg_bulge(l->side));
    Point along = minus(leg.b, leg.a);
    double t = leg_is_line(leg) ? dot(minus(l->middle, leg.a), along) / dot(along, along) : 0;
    const Point tried[] = {leg.a, leg.b, between(leg.a, leg.b, greater(0, lesser(1, t)))};
    for (int i = 0; i < COUNT_OF(tried) && bulge > l->touching; i++)
        if ((height_over(l, tried[i]) < -l->touching ||
             (l->side.curvature < 0 && height_over(l, tried[i]) > l->touching)) &&
            (i < 2 ? distance_to_leg(tried[i], l->side) : distance(tried[i], l->middle)) <
                ARC_ROOM * bulge)
            return true;
    return false;
}

Box landing_box(Leg side) {
    return leg_box(side, ARC_ROOM * fabs(leg_bulge(side)));
}

bool find_landing(Leg side, const Leg *legs, const int *indices, int count, double touching,
                  Point *at) {
    Point normal = times(1 / distance(side.a, side.b), turned(minus(side.a, side.b)));
    Landing l = {side, leg_point(side, 0.5), normal, .touching = touching};
    bool is_crowded = false;
    for (int k = count; k-- > 0;) {
        Leg leg = legs[indices[k]];
        offer(&l, leg.a);
        offer(&l, leg.b);
        if (leg_is_line(leg))
            offer_crossings(&l, leg);
        is_crowded |= leg.curvature == 0 && crowds_arc(&l, leg);
    }
    if (is_crowded && !l.found)
        offer(&l, l.middle);
    *at = l.best;
    return l.found;
}
