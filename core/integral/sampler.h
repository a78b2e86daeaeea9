// Walks the mesh and hands out quadrature points with a program's values and the Bernstein basis
// there, and with a bound on what they miss.
//
//     for (Samples s; sampler_next(sampler, &s);) …
//     if (sampler_failed(sampler)) …
#pragma once

#include "core/element/broken.h"
#include "core/integral/cutter.h"
#include "core/integral/values.h"

typedef enum {
    FOR_MOMENTS,  // the outputs times a function of the space, and their own squares
    FOR_PRODUCTS, // the outputs times two functions of the space
    FOR_SQUARES,  // the squares of their differences from one
} Purpose;

// A cell, or one of its pieces; these come one after the other. A lens comes twice, with each
// branch and with weights of both signs, and a sliver, or a piece that adds nothing, has no points.
typedef struct {
    Values at; // without derivatives; over a cell the weights sum to its area
    bool first_of_cell;
    const double *output[MAX_OUTPUTS]; // the program's
    const Piece *piece;
    double miss; // the piece's, with its discount and with all that only the samples tell
} Samples;

typedef struct Sampler Sampler;

// A value that is not finite ends the walk and is recorded in `fault`.
Sampler *sampler_create(Pool *pool, const BrokenSpace *broken, Program *program, Purpose purpose,
                        Demand demand, Fault *fault);

// For weight · u v.
static inline Sampler *sample_weight(Pool *pool, const BrokenSpace *broken, Program *weight,
                                     Fault *fault) {
    return sampler_create(pool, broken, weight, FOR_PRODUCTS, (Demand){.care = THOROUGH}, fault);
}

bool sampler_next(Sampler *sampler, Samples *samples);

bool sampler_failed(const Sampler *sampler);
