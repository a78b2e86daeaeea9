// Quadratics with u at the corners, and the normal slope at the middle of each side.
#include "core/element/hermite.h"

static void to_net(const Space *space, int cell, int dof_count, double *matrix) {
    NetRows rows = {space, cell, dof_count, matrix};
    fill_from_corners(rows, cell_basis(space->broken, cell));
    fill_from_slopes(rows, (int[]){3, 4, 5}, NULL);
}

const Element MORLEY = {
    .name = "morley",
    .title = "Morley triangle",
    .family = NONCONFORMING,
    .min_degree = 2,
    .max_degree = 2,
    .default_degree = 2,
    .on_triangles = true,
    .vertex_dofs = 1,
    .edge_dofs = one_dof,
    .inner_dofs = no_inner_dofs,
    .to_net = to_net,
    .hold = hermite_hold,
    .impose = hermite_impose,
};
