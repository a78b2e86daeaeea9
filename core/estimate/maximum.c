// A polynomial is no greater than its coefficients, which rules out all but a few cells.
#include "core/estimate/maximum.h"

#include "core/base/vector.h"

// Along the sides of both shapes, so that the search can slide along a side.
static const Point COMPASS[] = {{1, 0},  {-1, 0}, {0, 1}, {0, -1},
                                {1, -1}, {-1, 1}, {1, 1}, {-1, -1}};

enum { LATTICE = 16, MAX_MOVES = 2000 }; // a power of two keeps the steps exact

// Moves `best` to the point if that is in the cell and higher.
static bool try_point(const Hill *hill, Point p, Summit *best) {
    if (p.x < 0 || p.y < 0 || (hill->shape == TRIANGLE ? p.x + p.y : greater(p.x, p.y)) > 1)
        return false;
    double height = hill->height(hill->context, p);
    if (height <= best->height)
        return false;
    *best = (Summit){height, p};
    return true;
}

Summit climb(Hill hill) {
    Summit best = {-INFINITY};
    for (int j = 0; j <= LATTICE; j++)
        for (int i = 0; i <= LATTICE; i++)
            try_point(&hill, (Point){(double)i / LATTICE, (double)j / LATTICE}, &best);
    double step = 0.5 / LATTICE;
    for (int move = 0; step > 1e-8 && move < MAX_MOVES; move++) {
        bool moved = false;
        for (int i = 0; i < COUNT_OF(COMPASS); i++)
            moved |= try_point(&hill, plus(best.reference, times(step, COMPASS[i])), &best);
        step /= moved ? 1 : 2;
    }
    return best;
}

typedef struct {
    const Bernstein *basis;
    const double *net;
} CellNet;

static double size_at(const void *context, Point reference) {
    const CellNet *u = context;
    return fabs(net_value(u->basis, u->net, reference));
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
        Summit top = climb((Hill){basis->shape, size_at, &(CellNet){basis, net}});
        CellMap map = cell_map(mesh, cell);
        if (top.height > fabs(best.u))
            best = (Maximum){
                .u = net_value(basis, net, top.reference), to_physical(&map, top.reference), 0};
    }
    return best;
}
