// Biquadratics without x²y², with u at the corners and the normal slope at the middle of each side.
#include "core/element/hermite.h"

// ∂ξξηη is the second difference in both directions: by corners, sides and centre.
static const Condition NO_X2_Y2 = {{1, 1, 1, 1, -2, -2, -2, -2, 4}, NO_DOF};

static void to_net(const Space *space, int cell, int dof_count, double *matrix) {
    NetRows rows = {space, cell, dof_count, matrix};
    fill_from_corners(rows, cell_basis(space->broken, cell));
    fill_from_slopes(rows, (int[]){4, 5, 6, 7, 8}, &NO_X2_Y2);
}

const Element INCOMPLETE_BIQUADRATIC = {
    .name = "incomplete-biquadratic",
    .title = "Incomplete biquadratic rectangle",
    .family = NONCONFORMING,
    .min_degree = 2,
    .max_degree = 2,
    .default_degree = 2,
    .on_rectangles = true,
    .vertex_dofs = 1,
    .edge_dofs = one_dof,
    .inner_dofs = no_inner_dofs,
    .to_net = to_net,
    .hold = hermite_hold,
    .impose = hermite_impose,
};
