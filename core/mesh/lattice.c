#include "core/mesh/lattice.h"

#include "core/mesh/measure.h"
#include "core/mesh/refine.h"
#include "core/mesh/topology.h"

#include <string.h>

static bool on_axis(double coordinate) {
    return fabs(coordinate) < 1e-9;
}

static bool l_shape_excludes(Point p) {
    return p.x > 0 && p.y > 0;
}

static bool cusp_excludes(Point p) {
    return p.y < 0 && p.x > -p.y;
}

static bool dumbbell_excludes(Point p) {
    return p.x > 1 && p.x < 3 && p.y > -0.75;
}

static bool dumbbell_is_slit(Point p) {
    return on_axis(p.y) && p.x < 0;
}

static bool four_slit_is_slit(Point p) {
    return (on_axis(p.y) && fabs(p.x) > 0.5) || (on_axis(p.x) && fabs(p.y) > 0.5);
}

const Lattice NAMED_LATTICES[] = {
    {"unit-square", {{0, 0}, {1, 1}}, {1, 1}, NULL, NULL, false},
    {"l-shape", {{-1, -1}, {1, 1}}, {2, 2}, l_shape_excludes, NULL, false},
    {"cusp", {{-1, -1}, {1, 1}}, {2, 2}, cusp_excludes, NULL, true},
    {"dumbbell-slit", {{-1, -1}, {5, 1}}, {24, 8}, dumbbell_excludes, dumbbell_is_slit, false},
    {"four-slit", {{-1, -1}, {1, 1}}, {4, 4}, NULL, four_slit_is_slit, false},
    {0},
};

static void offer_cell(Mesh *grid, const Lattice *lattice, const int *vertices) {
    int n = (int)grid->shape;
    memcpy(grid->cell_vertices + n * grid->cell_count, vertices, (size_t)n * sizeof *vertices);
    if (!lattice->excludes || !lattice->excludes(cell_centre(grid, grid->cell_count)))
        grid->cell_count++;
}

static void fill_grid(Mesh *grid, const Lattice *lattice, Grid lines) {
    int nx = lines.cells[0], ny = lines.cells[1];
    for (int j = 0; j <= ny; j++)
        for (int i = 0; i <= nx; i++)
            grid->vertices[j * (nx + 1) + i] = (Point){lines.lines[0][i], lines.lines[1][j]};
    grid->cell_count = 0;
    for (int j = 0; j < ny; j++)
        for (int i = 0; i < nx; i++) {
            int sw = j * (nx + 1) + i, se = sw + 1, nw = sw + nx + 1, ne = nw + 1;
            if (grid->shape == RECTANGLE) {
                offer_cell(grid, lattice, (int[]){sw, se, ne, nw});
            } else if (lattice->needs_falling_diagonal) {
                offer_cell(grid, lattice, (int[]){se, nw, sw});
                offer_cell(grid, lattice, (int[]){nw, se, ne});
            } else {
                offer_cell(grid, lattice, (int[]){ne, sw, se});
                offer_cell(grid, lattice, (int[]){sw, ne, nw});
            }
        }
}

Mesh *lattice_mesh(Pool *pool, const Lattice *lattice, Shape shape, int nx, int ny, Fault *fault) {
    if (nx % (2 * lattice->cells[0]) == 0 && ny % (2 * lattice->cells[1]) == 0) {
        const Mesh *coarser = lattice_mesh(pool, lattice, shape, nx / 2, ny / 2, fault);
        return coarser ? mesh_refine(pool, coarser, fault) : NULL;
    }
    SCOPED Pool scratch = {0};
    Grid grid = {{NEW(&scratch, double, nx + 1), NEW(&scratch, double, ny + 1)}, {nx, ny}};
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int i = 0; i <= nx; i++)
        grid.lines[0][i] = grid_line(lattice->box.low.x, lattice->box.high.x, i, nx);
    for (int j = 0; j <= ny; j++)
        grid.lines[1][j] = grid_line(lattice->box.low.y, lattice->box.high.y, j, ny);
    return grid_mesh(pool, lattice, shape, grid, fault);
}

Mesh *grid_mesh(Pool *pool, const Lattice *lattice, Shape shape, Grid lines, Fault *fault) {
    SCOPED Pool scratch = {0};
    int nx = lines.cells[0], ny = lines.cells[1];
    Mesh *grid = mesh_create(&scratch, shape, (nx + 1) * (ny + 1), 2 * nx * ny, fault);
    if (!grid)
        return NULL;
    fill_grid(grid, lattice, lines);
    if (!mesh_connect(&scratch, grid, fault))
        return NULL;
    bool *cut = NEW(&scratch, bool, grid->edge_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int e = 0; e < grid->edge_count && lattice->is_slit; e++)
        cut[e] = lattice->is_slit(edge_point(grid, &grid->edges[e], 0.5));
    return mesh_separate(pool, grid, cut, fault);
}
