// A polynomial is no greater than its coefficients, which rules out all but a few cells.
#include "core/estimate/maximum.h"

#include "core/base/vector.h"

// Along the sides of both shapes, so that the search can slide along a side.
static const Point COMPASS[] = {{1, 0},  {-1, 0}, {0, 1}, {0, -1},
                                {1, -1}, {-1, 1}, {1, 1}, {-1, -1}};

enum { LATTICE = 16, MAX_MOVES = 2000 }; // a power of two keeps the steps exact

// Moves `best`, here in reference coordinates, to the point if that is in the cell and higher.
static bool try_point(const Bernstein *basis, const double *net, Point p, Maximum *best) {
    if (p.x < 0 || p.y < 0 || (basis->shape == TRIANGLE ? p.x + p.y : greater(p.x, p.y)) > 1)
        return false;
    double u = net_value(basis, net, p);
    if (fabs(u) <= fabs(best->u))
        return false;
    *best = (Maximum){.u = u, p, 0};
    return true;
}

static Maximum search_cell(const Bernstein *basis, const double *net) {
    Maximum best = {.u = 0};
    for (int j = 0; j <= LATTICE; j++)
        for (int i = 0; i <= LATTICE; i++)
            try_point(basis, net, (Point){(double)i / LATTICE, (double)j / LATTICE}, &best);
    double step = 0.5 / LATTICE;
    for (int move = 0; step > 1e-8 && move < MAX_MOVES; move++) {
        bool moved = false;
        for (int i = 0; i < COUNT_OF(COMPASS); i++)
            moved |= try_point(basis, net, plus(best.at, times(step, COMPASS[i])), &best);
        step /= moved ? 1 : 2;
    }
    return best;
}

Maximum find_maximum(const BrokenSpace *broken, const double *nets) {
    const Mesh *mesh = broken->mesh;
    Maximum best = {.u = nets[0], cell_corner(mesh, 0, 0), 0};
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            if (fabs(nets[broken->start[cell] + corner]) > fabs(best.u))
                best = (Maximum){
                    .u = nets[broken->start[cell] + corner], cell_corner(mesh, cell, corner), 0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Bernstein *basis = cell_basis(broken, cell);
        const double *net = nets + broken->start[cell];
        if (vector_peak(basis->size, net) <= fabs(best.u) * (1 + 1e-13))
            continue;
        Maximum local = search_cell(basis, net);
        CellMap map = cell_map(mesh, cell);
        if (fabs(local.u) > fabs(best.u))
            best = (Maximum){.u = local.u, to_physical(&map, local.at), 0};
    }
    return best;
}
