#include "core/bound/density.h"

#include "core/integral/sampler.h"

// The allowance for round-off in a cell's mass matrix, as a share of the cell's greatest mass.
static const double MASS_ROUNDING = 1e-13;

bool bound_density(Pool *pool, const BrokenSpace *broken, Program *density, DensityBounds *bounds,
                   Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = broken->mesh;
    Sampler *sampler = sample_weight(&scratch, broken, density, fault);
    bounds->peak = NEW(pool, double, mesh->cell_count);
    bounds->miss = NEW(pool, double, mesh->cell_count);
    if (!sampler || pool_exhausted(pool, fault))
        return false;
    for (Samples s; sampler_next(sampler, &s);) { // v² is at most the sum of its net's squares
        bounds->peak[s.at.cell] = greater(bounds->peak[s.at.cell], s.piece->size);
        bounds->miss[s.at.cell] += s.miss;
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        bounds->miss[cell] += MASS_ROUNDING * bounds->peak[cell] * cell_area(mesh, cell);
    return !sampler_failed(sampler);
}
