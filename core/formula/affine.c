#include "core/formula/affine.h"

#include "core/formula/arithmetic.h"

Region region_of(const Point *corners, int count) {
    Region region = {.box = box_around(corners, count)};
    for (int i = 0; i < count; i++)
        region.centre = plus(region.centre, times(1.0 / count, corners[i]));
    for (int i = 0; i < count; i++) {
        region.x[i] = corners[i].x - region.centre.x;
        region.y[i] = corners[i].y - region.centre.y;
        region.half_width.x = greater(region.half_width.x, fabs(region.x[i]));
        region.half_width.y = greater(region.half_width.y, fabs(region.y[i]));
    }
    region.blur.x = 4 * DBL_EPSILON * (fabs(region.centre.x) + region.half_width.x);
    region.blur.y = 4 * DBL_EPSILON * (fabs(region.centre.y) + region.half_width.y);
    return region;
}

Region region_scaled(const Region *region, double factor) {
    Region scaled = *region;
    for (int i = 0; i < MAX_OFFSETS; i++) {
        scaled.x[i] *= factor;
        scaled.y[i] *= factor;
    }
    scaled.half_width = times(factor, region->half_width);
    return scaled;
}

Affine affine_within(Interval range) {
    double width = interval_width(range);
    if (width == INFINITY)
        return (Affine){.rest = INFINITY};
    double rounding = width > 0 ? DBL_EPSILON * interval_greatest(range) : 0;
    return (Affine){range.low + width / 2, .rest = width / 2 + rounding};
}

Affine affine_coordinate(const Region *region, Variable which) {
    if (which == VARIABLE_X)
        return (Affine){region->centre.x, {1, 0}, region->half_width.x, region->blur.x};
    return (Affine){region->centre.y, {0, 1}, region->half_width.y, region->blur.y};
}

// A function g of one variable on the complex disc |z − c| ≤ r.
typedef struct {
    double value, slope; // g(c) and g′(c)
    double bend, peak;   // bounds on |g″| and |g|; infinite if there is none
} Disc;

static const Disc SINGULAR = {0, 0, INFINITY, INFINITY};

static Disc power_on_disc(double p, double c, double r) {
    double far = fabs(c) + r, near = fabs(c) - r;
    if (p == floor(p) && p >= 2) {
        double lowered = p == 2 ? 1 : raised(far, p - 2);
        return (Disc){raised(c, p), p * raised(c, p - 1), p * (p - 1) * lowered,
                      lowered * far * far};
    }
    if (!(near > 0))
        return SINGULAR;
    if (p == -1)
        return (Disc){1 / c, -1 / (c * c), 2 / (near * near * near), 1 / near};
    double value = p == 0.5 ? sqrt(c) : pow(c, p), steepest = p < 2 ? near : far;
    double at_steepest = p == 0.5 ? sqrt(steepest) : pow(steepest, p);
    return (Disc){value, p * value / c, fabs(p * (p - 1)) * at_steepest / square(steepest),
                  p < 0 ? at_steepest : INFINITY};
}

// g″ = ±g, and g(c + z) = g(c) cos z + g′(c) sin z, or the same with cosh and sinh.
static Disc wave_on_disc(double value, double slope, double r) {
    double growth = exp(r), cosh_r = (growth + 1 / growth) / 2;
    double peak = (fabs(value) + fabs(slope) * lesser(r, 1)) * cosh_r;
    return (Disc){value, slope, peak, peak};
}

// |cosh(x + iy)|² = sinh² x + cos² y, and tanh″ = −2 sinh / cosh³.
static Disc tanh_on_disc(double c, double r) {
    double least = square(sinh(greater(0, fabs(c) - r))) + (r < PI / 2 ? square(cos(r)) : 0);
    double peak = sqrt(1 + 1 / least);
    return (Disc){tanh(c), 1 / square(cosh(c)), 2 * peak / least, peak};
}

// For the inverse functions, whose g″ is z over a power of (z − s)(z + s), with s = i or 1.
static Disc inverse_on_disc(Op op, double c, double r) {
    double distance = (op == OP_ASIN ? 1 - fabs(c) : hypot(1, c)) - r, far = fabs(c) + r;
    double value = op_value(op, c, 0, 0);
    if (!(distance > 0))
        return SINGULAR;
    switch (op) {
    case OP_ATAN: return (Disc){value, 1 / (1 + c * c), 2 * far / pow(distance, 4), INFINITY};
    case OP_ASINH: return (Disc){value, 1 / hypot(1, c), far / pow(distance, 3), INFINITY};
    default:
        return (Disc){value, 1 / sqrt((1 - c) * (1 + c)),
                      far / pow(distance * (1 + fabs(c) - r), 1.5), INFINITY};
    }
}

static Disc function_on_disc(Op op, double c, double r) {
    switch (op) {
    case OP_SQRT: return power_on_disc(0.5, c, r);
    case OP_CBRT: {
        double value = cbrt(c), bend = power_on_disc(1.0 / 3, fabs(c), r).bend;
        return (Disc){value, value / (3 * c), bend, INFINITY};
    }
    case OP_EXP: return (Disc){exp(c), exp(c), exp(c + r), exp(c + r)};
    case OP_LOG: return c > r ? (Disc){log(c), 1 / c, 1 / square(c - r), INFINITY} : SINGULAR;
    case OP_SIN: return wave_on_disc(sin(c), cos(c), r);
    case OP_COS: return wave_on_disc(cos(c), -sin(c), r);
    case OP_SINH: return wave_on_disc(sinh(c), cosh(c), r);
    case OP_COSH: return wave_on_disc(cosh(c), sinh(c), r);
    case OP_TANH: return tanh_on_disc(c, r);
    case OP_ERF: { // |exp(−z²)| = exp(y² − x²)
        double scale = 2 / sqrt(PI), gauss = exp(r * r - square(greater(0, fabs(c) - r)));
        return (Disc){erf(c), scale * exp(-c * c), 2 * scale * (fabs(c) + r) * gauss, INFINITY};
    }
    default: return inverse_on_disc(op, c, r);
    }
}

// By Taylor's formula, or by the triangle inequality where that is less.
static AffineResult compose(const Region *region, Disc g, Affine a) {
    double r = affine_radius(a), slope = fabs(g.slope);
    double tail = lesser(g.bend * r * r / 2, g.peak + fabs(g.value) + slope * r);
    return (AffineResult){affine_rounded(region, g.value, times(g.slope, a.gradient),
                                         slope * a.rest + tail, op_rounding(OP_EXP)),
                          {slope + g.bend * r}};
}

static AffineResult divide(const Region *region, Affine a, Affine b) {
    AffineResult inverse = compose(region, power_on_disc(-1, b.middle, affine_radius(b)), b);
    AffineResult result = affine_product(region, a, inverse.form);
    result.sensitivity[1] *= inverse.sensitivity[0];
    return result;
}

// aᵇ = aᵖ · exp((b − p) log a), with p the middle of b.
static AffineResult power_of(const Region *region, Affine a, Affine b) {
    AffineResult fixed = compose(region, power_on_disc(b.middle, a.middle, affine_radius(a)), a);
    if (affine_radius(b) == 0)
        return fixed;
    b.middle = 0;
    AffineResult logarithm = affine_function(region, OP_LOG, a, b, NAN);
    AffineResult exponent = affine_product(region, logarithm.form, b);
    AffineResult factor = affine_function(region, OP_EXP, exponent.form, b, NAN);
    AffineResult result = affine_product(region, fixed.form, factor.form);
    double by_exponent = result.sensitivity[1] * factor.sensitivity[0];
    result.sensitivity[0] = result.sensitivity[0] * fixed.sensitivity[0] +
                            by_exponent * exponent.sensitivity[0] * logarithm.sensitivity[0];
    result.sensitivity[1] = by_exponent * exponent.sensitivity[1];
    return result;
}

// atan2(y, x) = (log(x + iy) − log(x − iy))/2i, and both arguments move by at most `moved` of
// their length.
static AffineResult angle(const Region *region, Affine y, Affine x, double side) {
    double length = hypot(x.middle, y.middle), moved = 0;
    for (int i = 0; i < MAX_OFFSETS; i++) {
        Point offset = {region->x[i], region->y[i]};
        moved = greater(moved, norm((Point){dot(x.gradient, offset), dot(y.gradient, offset)}));
    }
    moved = (moved + x.rest + y.rest) / length;
    if (!(moved < 1))
        return (AffineResult){{.rest = INFINITY}, {INFINITY, INFINITY}};
    Point gradient = minus(times(x.middle, y.gradient), times(y.middle, x.gradient));
    double rest = (x.rest + y.rest) / length + moved * moved / (2 * (1 - moved)) +
                  op_rounding(OP_ATAN2) * moved;
    double steepest = 1 / (length * (1 - moved));
    return (AffineResult){affine_rounded(region, angle_on_side(y.middle, x.middle, side),
                                         times(1 / square(length), gradient), rest,
                                         op_rounding(OP_ATAN2)),
                          {steepest, steepest}};
}

AffineResult affine_function(const Region *region, Op op, Affine a, Affine b, double side) {
    switch (op) {
    case OP_NEGATE:
        return (AffineResult){{-a.middle, times(-1, a.gradient), a.spread, a.rest}, {1}};
    case OP_DIVIDE: return divide(region, a, b);
    case OP_POWER: return power_of(region, a, b);
    case OP_ATAN2: return angle(region, a, b, side);
    default: return compose(region, function_on_disc(op, a.middle, affine_radius(a)), a);
    }
}

// An argument may go this share of the way to a singularity, and an exponential grow by e^GROWTH.
static const double TOWARD_SINGULARITY = 0.55, GROWTH = 4;

// The root of spread · ρ + rest · ρ² = limit: a rest grows about as the square of the region.
static double room_within(Affine a, double limit) {
    double room = 2 * limit / (a.spread + sqrt(square(a.spread) + 4 * a.rest * limit));
    return room > 0 ? room : affine_radius(a) == 0 ? INFINITY : 0;
}

double affine_room(Op op, Affine a, Affine b) {
    double size = fabs(a.middle);
    switch (op) {
    case OP_EXP:
    case OP_SIN:
    case OP_COS:
    case OP_SINH:
    case OP_COSH: return room_within(a, GROWTH);
    case OP_ERF: return room_within(a, greater(sqrt(GROWTH), TOWARD_SINGULARITY * size));
    case OP_TANH: return room_within(a, greater(1.2, TOWARD_SINGULARITY * size));
    case OP_ATAN:
    case OP_ASINH: return room_within(a, TOWARD_SINGULARITY * hypot(1, size));
    case OP_ASIN: return room_within(a, TOWARD_SINGULARITY * greater(0, 1 - size));
    case OP_SQRT:
    case OP_CBRT:
    case OP_LOG: return room_within(a, TOWARD_SINGULARITY * size);
    case OP_DIVIDE: return room_within(b, TOWARD_SINGULARITY * fabs(b.middle));
    case OP_POWER:
        if (b.middle == floor(b.middle) && b.middle >= 0 && b.middle <= 2 * GROWTH &&
            affine_radius(b) == 0)
            return INFINITY;
        return room_within(a, lesser(TOWARD_SINGULARITY, GROWTH / fabs(b.middle)) * size);
    case OP_ATAN2: {
        Affine both = {.spread = hypot(a.spread, b.spread), .rest = a.rest + b.rest};
        return room_within(both, TOWARD_SINGULARITY * hypot(a.middle, b.middle));
    }
    default: return INFINITY;
    }
}
