#include "core/element/broken.h"

#include "core/base/vector.h"
#include "core/mesh/topology.h"

BrokenSpace *broken_create(Pool *pool, const Mesh *mesh, const uint8_t *degree, Fault *fault) {
    BrokenSpace *broken = NEW(pool, BrokenSpace, 1);
    int *start = NEW(pool, int, mesh->cell_count + 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    *broken =
        (BrokenSpace){.mesh = mesh, .degree = degree, .min_degree = MAX_DEGREE, .start = start};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        broken->min_degree = min_int(broken->min_degree, degree[cell]);
        broken->max_degree = max_int(broken->max_degree, degree[cell]);
        start[cell + 1] = start[cell] + net_size(mesh->shape, degree[cell]);
    }
    for (int k = broken->min_degree; k <= broken->max_degree; k++)
        bernstein_init(&broken->basis[k], mesh->shape, k);
    return broken;
}

void broken_derivatives(const BrokenSpace *broken, const double *nets, int cell,
                        Derivatives *derivatives) {
    CellMap map = cell_map(broken->mesh, cell);
    net_derivatives(cell_basis(broken, cell), &map, nets + broken->start[cell], derivatives);
}

void cell_laplacian(const BrokenSpace *broken, int cell, const double *net, double *laplacian) {
    CellMap map = cell_map(broken->mesh, cell);
    Derivatives d;
    net_derivatives(cell_basis(broken, cell), &map, net, &d);
    for (int at = 0; at < cell_basis(broken, cell)->size; at++)
        laplacian[at] = d.xx[at] + d.yy[at];
}

Jet broken_jet(const BrokenSpace *broken, const double *nets, int cell, Point reference) {
    Derivatives derivatives;
    double values[MAX_NET];
    broken_derivatives(broken, nets, cell, &derivatives);
    bernstein_values(cell_basis(broken, cell), reference, values);
    return derivatives_at(cell_basis(broken, cell), &derivatives, values);
}

// All basis functions of a cell have the same integral.
void broken_remove_mean(const BrokenSpace *broken, double *nets) {
    double integral = 0;
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        int size = cell_basis(broken, cell)->size;
        integral +=
            cell_area(broken->mesh, cell) / size * vector_sum(size, nets + broken->start[cell]);
    }
    double mean = integral / mesh_area(broken->mesh);
    for (int at = 0; at < broken_size(broken); at++)
        nets[at] -= mean;
}
