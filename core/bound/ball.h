// Numbers with a radius that encloses all rounding, in extended precision.
#pragma once

#include <float.h>
#include <math.h>

typedef struct {
    long double mid, radius;
} Ball;

// The radius is itself rounded, a few times, and the middle once.
static inline Ball ball_rounded(long double mid, long double radius) {
    return (Ball){mid, (radius + LDBL_EPSILON * fabsl(mid)) * (1 + 8 * LDBL_EPSILON)};
}

static inline Ball ball_of(long double exact) {
    return (Ball){exact, 0};
}

static inline Ball ball_add(Ball a, Ball b) {
    return ball_rounded(a.mid + b.mid, a.radius + b.radius);
}

static inline Ball ball_subtract(Ball a, Ball b) {
    return ball_rounded(a.mid - b.mid, a.radius + b.radius);
}

static inline Ball ball_multiply(Ball a, Ball b) {
    return ball_rounded(a.mid * b.mid,
                        fabsl(a.mid) * b.radius + a.radius * (fabsl(b.mid) + b.radius));
}

// b is well away from zero.
static inline Ball ball_divide(Ball a, Ball b) {
    long double quotient = a.mid / b.mid;
    return ball_rounded(quotient,
                        (a.radius + fabsl(quotient) * b.radius) / (fabsl(b.mid) - b.radius));
}

static inline Ball ball_ratio(long double a, long double b) {
    return ball_divide(ball_of(a), ball_of(b));
}

// A double that is no less than any |x| in the ball.
static inline double ball_ceiling(Ball a) {
    return (double)(fabsl(a.mid) + a.radius) * (1 + 4 * DBL_EPSILON);
}

static inline double ball_root_ceiling(Ball a) {
    return sqrt(ball_ceiling(a)) * (1 + 4 * DBL_EPSILON);
}
