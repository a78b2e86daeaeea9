// A conforming mesh of triangles or of rectangles, and the meshes that it was refined from.
//
// Cells are counterclockwise. Side s of a cell runs from corner s to corner s + 1; side 0 of a
// triangle is the one that bisection cuts. An edge runs the way its first cell's side does, so its
// normal points out of that cell. The two banks of a slit are different edges and vertices.
//
// Supports, loads and materials sit on tags: an edge's segment, a vertex's tag, and a cell's, which
// is its region. They are set once, and every mesh that is made from this one inherits them.
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

#include <stdint.h>

typedef enum { TRIANGLE = 3, RECTANGLE = 4 } Shape; // the number of corners

enum { NO_CELL = -1, NO_SEGMENT = -1, MAX_CORNERS = 4 };

typedef struct {
    int vertex[2];
    int cell[2];     // the second is NO_CELL on the boundary
    uint8_t side[2]; // which side of each cell it is
    int segment;     // its entry in Mesh.segments; inside the plate mostly NO_SEGMENT
} Edge;

typedef int Tag; // see locus.h

// What an edge hands down to its halves.
typedef struct {
    double curvature; // of the arc that the edge stands for; positive where it bulges outward
    uint64_t names;   // bit i: it bears the i-th of the names that the mesh was asked about
    int rule;         // that governs it, once that is settled
    Tag tag;
    bool is_cut; // is it a bank of a cut along a support? Then it is no part of the rim
} Segment;

typedef struct Mesh {
    Shape shape;
    int vertex_count, cell_count, edge_count;
    Point *vertices;
    int *cell_vertices, *cell_edges; // `shape` for each cell
    Edge *edges;
    Segment *segments;
    const Tag *vertex_tags, *cell_tags; // either may be NULL, for all 0
    Box box;
    const struct Mesh *coarser;    // whose vertices are the first of this one; or NULL
    int *parent;                   // each cell's cell in the coarser mesh; not after mesh_coarsen
    const struct Mesh *unbisected; // if bisections made this mesh: the one that they began with
} Mesh;

static inline int cell_vertex(const Mesh *mesh, int cell, int corner) {
    int n = (int)mesh->shape;
    return mesh->cell_vertices[n * cell + (corner < n ? corner : corner - n)];
}

static inline Point cell_corner(const Mesh *mesh, int cell, int corner) {
    return mesh->vertices[cell_vertex(mesh, cell, corner)];
}

static inline int cell_edge(const Mesh *mesh, int cell, int side) {
    return mesh->cell_edges[(int)mesh->shape * cell + side];
}

static inline int cell_region(const Mesh *mesh, int cell) {
    return mesh->cell_tags ? mesh->cell_tags[cell] : 0;
}

static inline bool on_boundary(const Edge *edge) {
    return edge->cell[1] == NO_CELL;
}

// The boundary that the rules govern.
static inline bool on_rim(const Mesh *mesh, const Edge *edge) {
    return on_boundary(edge) && !mesh->segments[edge->segment].is_cut;
}

static inline Tag edge_tag(const Mesh *mesh, const Edge *edge) {
    return edge->segment == NO_SEGMENT ? 0 : mesh->segments[edge->segment].tag;
}

static inline Tag vertex_tag(const Mesh *mesh, int vertex) {
    return mesh->vertex_tags ? mesh->vertex_tags[vertex] : 0;
}

static inline int edge_cell_count(const Edge *edge) {
    return on_boundary(edge) ? 1 : 2;
}
