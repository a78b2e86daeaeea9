// A polygon with holes and slits, checked and turned into points and the links between them.
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

enum { MAX_POLYGON_POINTS = 5000 };

typedef struct {
    Point *points; // a loop in either orientation, closed or not; a slit has two
    int count;
} Path;

typedef struct {
    Path outer, *holes, *slits;
    int hole_count, slit_count;
} Polygon;

typedef struct {
    int from, to;
    int path; // 0 is the outer loop; the holes and then the slits follow
} Link;

// Links meet only at their ends. Those of a path stand together and in order.
typedef struct {
    Point *points;
    Link *links;
    int point_count, link_count, point_capacity, link_capacity;
    int loop_count;
    Box box;
} Outline;

// Faults name the place as /domain/polygon/i, /domain/holes/j or /domain/slits/j.
bool outline_create(Pool *pool, const Polygon *polygon, Outline *outline, Fault *fault);

// The same outline with links no longer than `size`, nor much longer than the gap to other links
// or than their neighbours, so that triangles with good angles can stand on them.
bool outline_grade(Pool *pool, const Outline *outline, double size, Outline *graded, Fault *fault);

double polygon_area(const Polygon *polygon);
