// Bicubics with u, ∇u and u_xy at the corners: the tensor product of cubic Hermite splines.
#include "core/element/hermite.h"

static void to_net(const Space *space, int cell, int dof_count, double *matrix) {
    fill_from_corners((NetRows){space, cell, dof_count, matrix}, cell_basis(space->broken, cell));
}

const Element BOGNER_FOX_SCHMIT = {
    .name = "hermite",
    .alias = "bfs",
    .title = "Bogner–Fox–Schmit rectangle",
    .family = CONFORMING,
    .min_degree = 3,
    .max_degree = 3,
    .default_degree = 3,
    .on_rectangles = true,
    .vertex_dofs = 4,
    .edge_dofs = no_dofs,
    .inner_dofs = no_inner_dofs,
    .to_net = to_net,
    .hold = hermite_hold,
    .impose = hermite_impose,
};
