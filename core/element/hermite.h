// What the classical plate elements share: derivatives at the vertices, and normal slopes at the
// edges' midpoints.
//
// A vertex has the first 1, 3, 4 or 6 of (u, h u_x, h u_y, √2 h² u_xy, h² u_xx, h² u_yy), with h
// its shortest edge; an edge has h_E ∂ₙu. All are as large as u on cells of any size. At a
// supported vertex the derivatives are turned into an orthonormal frame that begins with the
// combinations that the supports fix, so exactly those are held, on slanted edges and at corners
// too.
#pragma once

#include "core/element/space.h"

// The rows of a cell's matrix, as in Element.to_net.
typedef struct {
    const Space *space;
    int cell, dof_count; // the cell is one of space->whole
    double *matrix;
} NetRows;

static inline double *net_row(NetRows rows, int coefficient) {
    return rows.matrix + coefficient * rows.dof_count;
}

// Writes the row of u + ∇u·first + D²u:second, taken at a corner.
void corner_row(NetRows rows, int corner, Point first, Tensor second, double *row);

// Fills the rows of the coefficients that the derivatives at the corners decide.
void fill_from_corners(NetRows rows, const Bernstein *basis);

// weights · net = the degree of freedom `dof`, or 0 if that is NO_DOF.
typedef struct {
    double weights[MAX_NET];
    int dof;
} Condition;

enum { NO_DOF = -1, MAX_CONDITIONS = 5 };

// That the slope at the middle of a side is its degree of freedom. The net is on the cell `piece`,
// which has that side as `piece_side`.
void slope_condition(NetRows rows, int side, int piece, int piece_side, Condition *condition);

// Fills the rows of `count` more coefficients, which are still zero, so that the conditions hold.
void fill_by_conditions(NetRows rows, int net_size, Condition *conditions, const int *coefficients,
                        int count);

// For a net on the whole cell with one coefficient left for each side's slope, in the order of the
// sides; and one more if there is a `further` condition.
void fill_from_slopes(NetRows rows, const int *coefficients, const Condition *further);

int one_dof(int degree);
int no_dofs(int degree);
int no_inner_dofs(Shape shape, int degree);

bool hermite_hold(Pool *pool, Space *space, bool *held, Fault *fault);
bool hermite_impose(const Space *space, EdgeData data, double *u, Fault *fault);

// For triangles, without data. It ignores no kink (see kinks.h), so on a polygon every function of
// a conforming element meets the supports, though it may be held more than they ask.
bool hermite_hold_strictly(Pool *pool, Space *space, bool *held, Fault *fault);
