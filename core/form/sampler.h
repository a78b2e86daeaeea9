// Walks the mesh and hands out quadrature points with a program's values and the Bernstein basis
// there. The program runs on many cells' points at once.
//
//     for (Samples s; sampler_next(sampler, &s);) …
//     if (sampler_failed(sampler)) …
#pragma once

#include "core/element/broken.h"
#include "core/form/pieces.h"

typedef enum {
    FOR_MOMENTS,  // the outputs times a function of the space
    FOR_PRODUCTS, // the outputs times two of them
    FOR_SQUARES,  // the squares of their differences
} Integrand;

// A cell, or one of its pieces; these come one after the other.
typedef struct {
    int cell, count;
    bool first_of_cell;
    Resolution resolution;
    const double *weight; // they sum to the area
    const double *basis;  // count rows of the cell's net size
    const double *value[MAX_OUTPUTS];
} Samples;

typedef struct Sampler Sampler;

// A value that is not finite ends the walk and is recorded in `fault`.
Sampler *sampler_create(Pool *pool, const BrokenSpace *broken, Program *program,
                        Integrand integrand, Fault *fault);
bool sampler_next(Sampler *sampler, Samples *samples);
bool sampler_failed(const Sampler *sampler);
