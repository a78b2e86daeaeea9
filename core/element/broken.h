// Functions that are a polynomial on each cell, with no condition across edges. One is an array of
// nets, cell after cell. Every method's solution takes this form, so what follows a solve (norms,
// estimates, probes, pictures) is written once.
#pragma once

#include "core/element/bernstein.h"

typedef struct {
    const Mesh *mesh;
    const uint8_t *degree; // of each cell
    int min_degree, max_degree;
    int *start;                      // of each cell's net; start[cell_count] is the length
    Bernstein basis[MAX_DEGREE + 1]; // from min_degree to max_degree
} BrokenSpace;

// Keeps `degree`.
BrokenSpace *broken_create(Pool *pool, const Mesh *mesh, const uint8_t *degree, Fault *fault);

static inline int broken_size(const BrokenSpace *broken) {
    return broken->start[broken->mesh->cell_count];
}

static inline const Bernstein *cell_basis(const BrokenSpace *broken, int cell) {
    return &broken->basis[broken->degree[cell]];
}

void broken_derivatives(const BrokenSpace *broken, const double *nets, int cell,
                        Derivatives *derivatives);

// The net of the Laplacian of a net on the cell; it may replace that.
void cell_laplacian(const BrokenSpace *broken, int cell, const double *net, double *laplacian);

Jet broken_jet(const BrokenSpace *broken, const double *nets, int cell, Point reference);

void broken_remove_mean(const BrokenSpace *broken, double *nets);
