// Quintics with u, ∇u and D²u at the corners, and the normal slope at the middle of each side.
#include "core/element/hermite.h"

static void to_net(const Space *space, int cell, int dof_count, double *matrix) {
    const Bernstein *basis = cell_basis(space->broken, cell);
    NetRows rows = {space, cell, dof_count, matrix};
    fill_from_corners(rows, basis);
    fill_from_slopes(rows, (int[]){basis->index[2][1], basis->index[2][2], basis->index[1][2]},
                     NULL);
}

const Element ARGYRIS = {
    .name = "argyris",
    .title = "Argyris triangle",
    .family = CONFORMING,
    .min_degree = 5,
    .max_degree = 5,
    .default_degree = 5,
    .on_triangles = true,
    .vertex_dofs = 6,
    .edge_dofs = one_dof,
    .inner_dofs = no_inner_dofs,
    .to_net = to_net,
    .hold = hermite_hold,
    .impose = hermite_impose,
};
