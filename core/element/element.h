// A finite element: where its degrees of freedom sit, which of them a support fixes, and how they
// make a cell's net. Assembly and all that follows see only the nets.
#pragma once

#include "core/element/bernstein.h"
#include "core/element/prescribed.h"
#include "core/formula/smooth.h"

// The essential conditions on an edge. What is not held has its natural condition.
typedef enum {
    FREE = 0,
    HOLDS_VALUE = 1,
    HOLDS_SLOPE = 2,
    SIMPLY_SUPPORTED = HOLDS_VALUE,
    GUIDED = HOLDS_SLOPE, // the Cahn–Hilliard conditions
    CLAMPED = HOLDS_VALUE | HOLDS_SLOPE,
} Support;

typedef struct Space Space;

// All that is held on a mesh.
typedef struct {
    const uint8_t *edges;         // a Support for each. An inner one holds at most the value
    const bool *vertices, *cells; // where the value is held; either may be NULL
    bool pinned;                  // also that at vertex 0, for problems that are blind to constants
} Holds;

static inline bool holds_vertex(Holds holds, int vertex) {
    return holds.vertices && holds.vertices[vertex];
}
static inline bool holds_cell(Holds holds, int cell) {
    return holds.cells && holds.cells[cell];
}

// What each edge is held to.
typedef struct {
    const Smooth *const *of_rule;        // a function that gives all the edge's data; NULL is none
    const uint8_t *rule;                 // of each edge
    const Prescribed *const *prescribed; // of each edge, which comes first; may be NULL
} EdgeData;

// How the discrete problem makes up for what the element lacks of a continuous slope.
typedef enum {
    CONFORMING,    // it lacks nothing
    NONCONFORMING, // jumps are ignored, as they vanish in the mean
    PENALIZED,     // by interior penalty terms
    MIXED,         // −Δu is a second unknown, so first derivatives are enough
} Family;

// A cell lists the degrees of freedom of its corners, of its sides along each side, and its own.
typedef struct {
    const char *name, *alias, *title;
    Family family;
    int min_degree, max_degree, default_degree;
    bool on_triangles, on_rectangles;
    bool splits_cells; // it is a polynomial on each third of a triangle, as in mesh_split

    int vertex_dofs; // the first is the value; the others are derivatives, see hermite.h
    int (*edge_dofs)(int degree);
    int (*inner_dofs)(Shape shape, int degree);

    // They are net coefficients, so a cell that has as many as its net needs no `to_net`.
    bool dofs_are_coefficients;

    // Fills the zeroed matrix, a row for each coefficient: net = matrix · dofs.
    void (*to_net)(const Space *space, int cell, int dof_count, double *matrix);

    // Sets held[dof] for those that the supports fix. It may keep what it needs in the space.
    bool (*hold)(Pool *pool, Space *space, bool *held, Fault *fault);

    // Sets the same ones in `u` to what the data asks for.
    bool (*impose)(const Space *space, EdgeData data, double *u, Fault *fault);
} Element;

extern const Element C0IP, BOGNER_FOX_SCHMIT, ARGYRIS, HSIEH_CLOUGH_TOCHER, MORLEY,
    INCOMPLETE_BIQUADRATIC, CIARLET_RAVIART;

// Ends with NULL.
extern const Element *const ELEMENTS[];

// Fixing u along the chords of a supported rim leads to another plate (Babuška's paradox), so
// there it is fixed at the vertices alone.
static inline bool holds_only_ends(const Mesh *mesh, const Edge *edge, Support support) {
    return support == SIMPLY_SUPPORTED && edge_curvature(mesh, edge) != 0;
}

static inline Prescribed held_to(EdgeData data, const Mesh *mesh, int e) {
    if (data.prescribed && data.prescribed[e])
        return *data.prescribed[e];
    return (Prescribed){.data = on_boundary(&mesh->edges[e]) ? data.of_rule[data.rule[e]] : NULL};
}
