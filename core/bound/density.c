#include "core/bound/density.h"

#include "core/formula/interval.h"

// The allowance for round-off in a cell's mass matrix, as a share of the cell's greatest mass.
static const double MASS_ROUNDING = 1e-13;

bool bound_density(Pool *pool, const BrokenSpace *broken, Program *density, DensityBounds *bounds,
                   Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = broken->mesh;
    Interval *ranges = NEW(&scratch, Interval, density->length);
    bounds->peak = NEW(pool, double, mesh->cell_count);
    bounds->miss = NEW(pool, double, mesh->cell_count);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        program_enclose(density, cell_box(mesh, cell), ranges);
        double peak = ranges[density->outputs[0]].high;
        double quadrature_miss = 0; // taken to be exact
        bounds->peak[cell] = peak;
        bounds->miss[cell] = quadrature_miss + MASS_ROUNDING * peak * cell_area(mesh, cell);
    }
    return true;
}
