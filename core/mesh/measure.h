// The geometry of one cell or edge.
#pragma once

#include "core/mesh/mesh.h"

// x = origin + ξ axis[0] + η axis[1], from the triangle (0,0), (1,0), (0,1) or the unit square.
typedef struct {
    Point origin, axis[2];
    Point gradient[2]; // ∇ξ and ∇η
    double area;
} CellMap;

static inline CellMap cell_map(const Mesh *mesh, int cell) {
    Point origin = cell_corner(mesh, cell, 0);
    Point a = minus(cell_corner(mesh, cell, 1), origin);
    Point b = minus(cell_corner(mesh, cell, (int)mesh->shape - 1), origin);
    double det = cross(a, b);
    return (CellMap){origin,
                     {a, b},
                     {times(-1 / det, turned(b)), times(1 / det, turned(a))},
                     mesh->shape == TRIANGLE ? det / 2 : det};
}

static inline Point to_physical(const CellMap *map, Point reference) {
    return plus(map->origin,
                plus(times(reference.x, map->axis[0]), times(reference.y, map->axis[1])));
}

// A direction in the reference cell's coordinates.
static inline Point reference_direction(const CellMap *map, Point direction) {
    return (Point){dot(map->gradient[0], direction), dot(map->gradient[1], direction)};
}

static inline Point to_reference(const CellMap *map, Point physical) {
    return reference_direction(map, minus(physical, map->origin));
}

static inline Point reference_corner(Shape shape, int corner) {
    corner %= (int)shape;
    return (Point){corner == 1 || (corner == 2 && shape == RECTANGLE), corner >= 2};
}

static inline double cell_area(const Mesh *mesh, int cell) {
    double twice = orientation(cell_corner(mesh, cell, 0), cell_corner(mesh, cell, 1),
                               cell_corner(mesh, cell, 2));
    return mesh->shape == TRIANGLE ? twice / 2 : twice;
}

static inline double cell_diameter(const Mesh *mesh, int cell) {
    Point a = cell_corner(mesh, cell, 0), b = cell_corner(mesh, cell, 1),
          c = cell_corner(mesh, cell, 2);
    return greater(distance(a, c), greater(distance(a, b), distance(b, c)));
}

static inline Point cell_centre(const Mesh *mesh, int cell) {
    Point total = {0, 0};
    for (int corner = 0; corner < (int)mesh->shape; corner++)
        total = plus(total, cell_corner(mesh, cell, corner));
    return times(1.0 / mesh->shape, total);
}

static inline Box cell_box(const Mesh *mesh, int cell) {
    Point corners[MAX_CORNERS];
    for (int corner = 0; corner < MAX_CORNERS; corner++)
        corners[corner] = cell_corner(mesh, cell, corner);
    return box_around(corners, MAX_CORNERS);
}

typedef struct {
    Point start, end, normal;
    double length;
} EdgeFrame;

static inline EdgeFrame edge_frame(const Mesh *mesh, const Edge *edge) {
    Point start = mesh->vertices[edge->vertex[0]], end = mesh->vertices[edge->vertex[1]];
    double length = distance(start, end);
    return (EdgeFrame){start, end, times(1 / length, turned(minus(start, end))), length};
}

static inline double edge_curvature(const Mesh *mesh, const Edge *edge) {
    return on_boundary(edge) ? mesh->segments[edge->segment].curvature : 0;
}

// How far the middle of an arc lies to the right of its chord.
static inline double arc_bulge(double chord, double curvature) {
    double half = chord / 2, sine = curvature * half;
    return half * sine / (1 + sqrt(greater(0, 1 - sine * sine)));
}

// The point at a fraction t of the way along an arc.
static inline Point arc_point(Point start, Point end, double curvature, double t) {
    if (curvature == 0)
        return between(start, end, t);
    double chord = distance(start, end);
    double widest = asin(greater(-1, lesser(1, curvature * chord / 2)));
    double angle = (2 * t - 1) * widest;
    double out = 2 * sin((widest + angle) / 2) * sin((widest - angle) / 2) / curvature;
    Point foot = between(start, end, 0.5 + sin(angle) / (curvature * chord));
    return plus(foot, times(out, times(1 / chord, turned(minus(start, end)))));
}

// How far the middle of the arc lies outside the edge.
static inline double edge_bulge(const Mesh *mesh, const Edge *edge) {
    return arc_bulge(edge_frame(mesh, edge).length, edge_curvature(mesh, edge));
}

static inline Point edge_point(const Mesh *mesh, const Edge *edge, double t) {
    return arc_point(mesh->vertices[edge->vertex[0]], mesh->vertices[edge->vertex[1]],
                     edge_curvature(mesh, edge), t);
}
