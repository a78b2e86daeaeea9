// A triangulation that can be changed in place: by splits, flips and removals.
//
// Side s belongs to the triangle s / 3 and runs counterclockwise. A change renumbers the sides of
// the triangles that it touches, but never the nodes.
#pragma once

#include "core/mesh/figure.h"

enum { NONE = -1 };

// What a side is, if it is not a segment of the rim.
enum { LOOSE = -1, FIXED = -2 };

typedef struct {
    int from; // NONE in a triangle that is gone
    int twin; // NONE on the rim
    int segment;
    bool is_new; // of a triangle's first side: has it changed since its shape was judged?
} WebSide;

typedef struct {
    Point at;
    int out;      // a side that leaves it; NONE if it is gone
    double sine;  // of the least angle that the given mesh had near it
    int ends[2];  // of the line that it was put on to mend shapes; or NONE
    bool settled; // is it where a figure wants it?
    bool stirred; // may the sides near it be flipped?
} WebNode;

typedef struct {
    Pool *pool; // once it has failed, changes do nothing
    const Mesh *given;
    double touching;
    WebNode *nodes;
    WebSide *sides;
    int *suspects; // triangles that may not be Delaunay's
    int node_count, side_count, suspect_count, node_capacity, side_capacity, suspect_capacity;
    bool changed;
} Web;

static inline int next_side(int s) {
    return s % 3 == 2 ? s - 2 : s + 1;
}

static inline int previous_side(int s) {
    return s % 3 == 0 ? s + 2 : s - 1;
}

static inline int side_end(const Web *web, int s) {
    return web->sides[next_side(s)].from;
}

static inline Point side_start(const Web *web, int s) {
    return web->nodes[web->sides[s].from].at;
}

static inline Leg side_leg(const Web *web, int s) {
    int segment = web->sides[s].segment;
    return (Leg){side_start(web, s), side_start(web, next_side(s)),
                 segment >= 0 ? web->given->segments[segment].curvature : 0};
}

// The sides that leave a node, counterclockwise, from the one on the rim if there is one:
// for (int first = fan_start(web, node), s = first; s != NONE; s = fan_next(web, s, first))
int fan_start(const Web *web, int node);

static inline int fan_next(const Web *web, int s, int first) {
    int next = web->sides[previous_side(s)].twin;
    return next == first ? NONE : next;
}

static inline bool node_on_rim(const Web *web, int node) {
    return web->sides[fan_start(web, node)].twin == NONE;
}

// The side from one node to another, or else the one back; or NONE.
int side_between(const Web *web, int from, int to);

// Of the triangle's least angle; negative if it is clockwise.
double least_sine(Point a, Point b, Point c);

// Its first nodes are the mesh's vertices.
bool web_create(Pool *pool, const Mesh *mesh, double touching, Web *web, Fault *fault);

// These return the new node; or NONE, if a triangle would fold.
int web_split_side(Web *web, int side, Point p);
int web_split_triangle(Web *web, int triangle, Point p);

// False if the side's two triangles are not convex together.
bool web_flip(Web *web, int side);

// Moves a node to p, which touches it, unless it is on the rim or has been settled before.
void web_settle(Web *web, int node, Point p);

void web_fix(Web *web, int side);

// Merges a node without fixed sides into a neighbour: `into`, or the best if that is NONE. Does
// nothing if a triangle would fold.
void web_remove(Web *web, int node, int into);

// Flips loose sides, near the changes since the last call, until they are Delaunay's.
void web_relax(Web *web);

// With the given mesh's segments, and with the nodes that are gone as unused vertices.
Mesh *web_mesh(Pool *pool, const Web *web, Fault *fault);
