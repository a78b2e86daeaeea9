// A cubic on each third of the triangle, joined with a continuous slope. It has u and ∇u at the
// corners, and the normal slope at the middle of each side.
#include "core/base/vector.h"
#include "core/element/hermite.h"

enum { DOFS = 12, NET = 10 };

// The rows of one third that its own side decides: the side itself and the row beside it.
static void fill_outer_rows(NetRows rows, const Bernstein *basis, int side) {
    int piece = 3 * rows.cell + side;
    for (int end = 0; end < 2; end++) {
        Point at = cell_corner(rows.space->mesh, piece, end);
        const int i[] = {3 * end, 1 + end, 2 * end}, j[] = {0, 0, 1};
        for (int n = 0; n < 3; n++) { // the corner, and a third of the way to each other corner
            Point toward = cell_corner(rows.space->mesh, piece,
                                       n == 0   ? end
                                       : n == 1 ? 1 - end
                                                : 2);
            corner_row(rows, (side + end) % 3, times(1.0 / 3, minus(toward, at)), (Tensor){0},
                       net_row(rows, basis->index[i[n]][j[n]]));
        }
    }
    Condition slope;
    slope_condition(rows, side, piece, 0, &slope);
    fill_by_conditions(rows, NET, &slope, (int[]){basis->index[1][1]}, 1);
}

// The slope is continuous across an inner edge if each coefficient on it is the mean of the one
// before it and of the two beside that.
static void to_net(const Space *space, int piece, int dof_count, double *matrix) {
    const Bernstein *basis = cell_basis(space->broken, piece);
    double nets[3][NET][DOFS] = {{{0}}}, ring[3][DOFS];
    for (int side = 0; side < 3; side++)
        fill_outer_rows((NetRows){space, piece / 3, DOFS, &nets[side][0][0]}, basis, side);
    int middle = basis->index[1][1], own = piece % 3;
    for (int corner = 0; corner < 3; corner++)
        for (int i = 0; i < DOFS; i++)
            ring[corner][i] = (nets[corner][basis->index[0][1]][i] + nets[corner][middle][i] +
                               nets[(corner + 2) % 3][middle][i]) /
                              3;
    for (int i = 0; i < DOFS; i++) {
        nets[own][basis->index[0][2]][i] = ring[own][i];
        nets[own][basis->index[1][2]][i] = ring[(own + 1) % 3][i];
        nets[own][basis->index[0][3]][i] = (ring[0][i] + ring[1][i] + ring[2][i]) / 3;
    }
    memcpy(matrix, nets[own], sizeof nets[own]);
}

const Element HSIEH_CLOUGH_TOCHER = {
    .name = "hct",
    .title = "Hsieh–Clough–Tocher triangle",
    .family = CONFORMING,
    .min_degree = 3,
    .max_degree = 3,
    .default_degree = 3,
    .on_triangles = true,
    .splits_cells = true,
    .vertex_dofs = 3,
    .edge_dofs = one_dof,
    .inner_dofs = no_inner_dofs,
    .to_net = to_net,
    .hold = hermite_hold,
    .impose = hermite_impose,
};
