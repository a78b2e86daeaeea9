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
    double rim_cells; // see count_rim_cells; 0 if they were not counted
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

static inline double link_length(const Outline *outline, Link link) {
    return distance(outline->points[link.from], outline->points[link.to]);
}

// Faults name the place as /domain/polygon/i, /domain/holes/j or /domain/slits/j.
bool outline_create(Pool *pool, const Polygon *polygon, Outline *outline, Fault *fault);

// These two return −1 and false if memory is short.
int outline_add_point(Pool *pool, Outline *outline, Point p);
bool outline_add_link(Pool *pool, Outline *outline, Link link);

bool encircles(const Path *loop, Point p);

double polygon_area(const Polygon *polygon);
