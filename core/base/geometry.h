// Points, boxes and symmetric tensors in the plane.
#pragma once

#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846

typedef struct {
    double x, y;
} Point;

typedef struct {
    Point low, high;
} Box;

typedef struct {
    double xx, xy, yy;
} Tensor;

static inline double square(double a) {
    return a * a;
}

// Unlike fmin and fmax these compile to one instruction; they are for operands that are not NaN.
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline int min_int(int a, int b) {
    return a < b ? a : b;
}

static inline int max_int(int a, int b) {
    return a > b ? a : b;
}

static inline Point plus(Point a, Point b) {
    return (Point){a.x + b.x, a.y + b.y};
}

static inline Point minus(Point a, Point b) {
    return (Point){a.x - b.x, a.y - b.y};
}

static inline Point times(double t, Point a) {
    return (Point){t * a.x, t * a.y};
}

static inline double dot(Point a, Point b) {
    return a.x * b.x + a.y * b.y;
}

static inline double cross(Point a, Point b) {
    return a.x * b.y - a.y * b.x;
}

static inline double norm(Point a) {
    return sqrt(dot(a, a));
}

static inline double distance(Point a, Point b) {
    return norm(minus(a, b));
}

static inline Point between(Point a, Point b, double t) {
    return plus(a, times(t, minus(b, a)));
}

// A quarter turn counterclockwise: it takes an outward normal to the tangent.
static inline Point turned(Point a) {
    return (Point){-a.y, a.x};
}

// Twice the area of the triangle; positive if it is counterclockwise.
static inline double orientation(Point a, Point b, Point c) {
    return cross(minus(b, a), minus(c, a));
}

static inline double distance_to_segment(Point p, Point a, Point b) {
    Point along = minus(b, a);
    double t = dot(minus(p, a), along) / dot(along, along);
    return distance(p, between(a, b, greater(0, lesser(1, t))));
}

static inline Box box_join(Box a, Box b) {
    return (Box){{lesser(a.low.x, b.low.x), lesser(a.low.y, b.low.y)},
                 {greater(a.high.x, b.high.x), greater(a.high.y, b.high.y)}};
}

static inline Box box_around(const Point *points, int count) {
    Box box = {points[0], points[0]};
    for (int i = 1; i < count; i++)
        box = box_join(box, (Box){points[i], points[i]});
    return box;
}

static inline Box box_widened(Box box, double margin) {
    return (Box){minus(box.low, (Point){margin, margin}), plus(box.high, (Point){margin, margin})};
}

static inline bool boxes_meet(Box a, Box b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

static inline double box_diameter(Box box) {
    return distance(box.low, box.high);
}

static inline double box_length(Box box) {
    return greater(box.high.x - box.low.x, box.high.y - box.low.y);
}

// The size of the greatest coordinate, which sets the size of round-off.
static inline double box_reach(Box box) {
    return greater(greater(-box.low.x, box.high.x), greater(-box.low.y, box.high.y));
}

// a · M b
static inline double tensor_along(Tensor m, Point a, Point b) {
    return m.xx * a.x * b.x + m.xy * (a.x * b.y + a.y * b.x) + m.yy * a.y * b.y;
}

// A : B
static inline double tensor_dot(Tensor a, Tensor b) {
    return a.xx * b.xx + 2 * a.xy * b.xy + a.yy * b.yy;
}

static inline Tensor tensor_minus(Tensor a, Tensor b) {
    return (Tensor){a.xx - b.xx, a.xy - b.xy, a.yy - b.yy};
}

// m + t (a bᵀ + b aᵀ)/2
static inline Tensor add_outer(Tensor m, double t, Point a, Point b) {
    return (Tensor){m.xx + t * a.x * b.x, m.xy + t * (a.x * b.y + a.y * b.x) / 2,
                    m.yy + t * a.y * b.y};
}

// The least eigenvalue, or with a sign of 1 the greatest.
static inline double tensor_eigenvalue(Tensor m, int sign) {
    return (m.xx + m.yy) / 2 + sign * hypot((m.xx - m.yy) / 2, m.xy);
}
