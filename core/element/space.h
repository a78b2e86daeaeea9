// An element on a mesh: the numbering of its degrees of freedom, and the map E from them to nets.
// The unknowns come first, in the order that the cells meet them; the held ones follow.
#pragma once

#include "core/element/broken.h"
#include "core/element/element.h"

struct Space {
    const Element *element;
    const Mesh *mesh; // that the nets are on; `cell` and `edge` always mean one of this
    const Mesh
        *whole; // that the degrees of freedom are on: the same, unless the element splits cells
    int pieces; // cells of `mesh` in one of `whole`
    const BrokenSpace *broken;
    const uint8_t *support; // holds.edges
    Holds holds;
    int dof_count, free_count;
    int *cell_start, *cell_dofs;
    int *edge_start, *number;          // see vertex_dof and edge_dof
    const struct VertexFrames *frames; // of an element with derivatives at the vertices
};

Space *space_create(Pool *pool, const Element *element, const BrokenSpace *broken, Holds holds,
                    Fault *fault);

static inline int vertex_dof(const Space *space, int vertex, int i) {
    return space->number[vertex * space->element->vertex_dofs + i];
}

// Counted along an edge that is a whole cell's side.
static inline int edge_dof(const Space *space, int edge, int i) {
    int cell = space->mesh->edges[edge].cell[0];
    int whole = space->pieces == 1 ? edge : cell_edge(space->whole, cell / 3, cell % 3);
    return space->number[space->edge_start[whole] + i];
}

static inline int edge_degree(const Space *space, int e) {
    const Edge *edge = &space->mesh->edges[e];
    const uint8_t *degree = space->broken->degree;
    return min_int(degree[edge->cell[0]], degree[edge->cell[!on_boundary(edge)]]);
}

static inline int cell_dof_count(const Space *space, int cell) {
    const int *start = space->cell_start + (space->pieces == 1 ? cell : cell / 3);
    return start[1] - start[0];
}

static inline const int *cell_dofs(const Space *space, int cell) {
    return space->cell_dofs + space->cell_start[space->pieces == 1 ? cell : cell / 3];
}

// Are the cell's degrees of freedom just its net?
static inline bool cell_is_plain(const Space *space, int cell) {
    return space->element->dofs_are_coefficients &&
           cell_dof_count(space, cell) == cell_basis(space->broken, cell)->size;
}

// The cell's block of E: a row for each coefficient, a column for each degree of freedom.
void cell_to_net(const Space *space, int cell, double *matrix);

// Sets the degrees of freedom of held vertices and cells to their values. Either array may be NULL.
void space_impose_values(const Space *space, const double *of_vertex, const double *of_cell,
                         double *u);

// nets = E u
void space_expand(const Space *space, const double *u, double *nets);

// dual = Eᵀ dual_nets: from a functional's values on the Bernstein basis to those on the space's.
void space_contract(const Space *space, const double *dual_nets, double *dual);
