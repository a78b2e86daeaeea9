// Times multigrid's kernels on a million unknowns, beside a loop that only moves memory.
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/create.h"
#include "core/mesh/lattice.h"
#include "core/solver/cycle.h"

#include <stdio.h>

enum { ROUNDS = 20, STREAM = 1 << 25 };

static const Tier *clamped_square(Pool *pool, int cells, int degree, Fault *fault) {
    const Mesh *mesh = lattice_mesh(pool, &NAMED_LATTICES[0], TRIANGLE, cells, cells, fault);
    if (!mesh)
        return NULL;
    uint8_t *degrees = NEW(pool, uint8_t, mesh->cell_count),
            *support = NEW(pool, uint8_t, mesh->edge_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    memset(degrees, degree, (size_t)mesh->cell_count);
    for (int e = 0; e < mesh->edge_count; e++)
        support[e] = on_boundary(&mesh->edges[e]) ? CLAMPED : FREE;
    const BrokenSpace *broken = broken_create(pool, mesh, degrees, fault);
    const Space *space = broken ? space_create(pool, &C0IP, broken, (Holds){support}, fault) : NULL;
    Materials materials = {&(Material){.rigidity = 1}, 1};
    TermList terms = single_term(bending_term(pool, materials));
    const Form *form = space ? form_create(pool, space, &terms, (Penalty){.a = 2}, fault) : NULL;
    return form ? tiers_create(pool, form, &DEFAULT_SOLVER, fault) : NULL;
}

// A pass must move the patches, their indices and three vectors.
static void time_kernels(const Tier *tier) {
    const Patches *patches = tier->patches;
    int n = patches->space->free_count;
    double bytes = 3.0 * n * sizeof(double), best[2] = {INFINITY, INFINITY};
    for (int p = 0; p < patches->count; p++)
        bytes += (double)(sizeof(Patch) + patches->items[p].stencil->columns * sizeof(int));
    for (int i = 0; i < n; i++)
        tier->b[i] = 1;
    for (int round = 0; round < 2 * ROUNDS; round++) {
        double started = clock_seconds();
        if (round % 2 == 0)
            patches_sweep(patches, tier->b, tier->x, false);
        else
            patches_multiply(patches, tier->b, tier->x, tier->residual);
        best[round % 2] = lesser(best[round % 2], clock_seconds() - started);
    }
    printf("  degree %d: a sweep %.1f ms, %.1f GB/s; a residual %.1f ms, %.1f GB/s\n",
           patches->space->broken->max_degree, 1e3 * best[0], 1e-9 * bytes / best[0], 1e3 * best[1],
           1e-9 * bytes / best[1]);
}

int main(void) {
    SCOPED Pool pool = {0};
    Fault fault;
    const Tier *tiers[] = {clamped_square(&pool, 512, 2, &fault),
                           clamped_square(&pool, 340, 3, &fault)};
    double *x = NEW(&pool, double, STREAM), *y = NEW(&pool, double, STREAM), best = INFINITY;
    if (!tiers[0] || !tiers[1] || pool_exhausted(&pool, &fault))
        return fprintf(stderr, "%s\n", fault.detail), 1;
    time_kernels(tiers[0]);
    time_kernels(tiers[1]);
    for (int i = 0; i < STREAM; i++)
        x[i] = i;
    for (int round = 0; round < ROUNDS; round++) {
        double started = clock_seconds();
        vector_add(STREAM, 2, x, y);
        best = lesser(best, clock_seconds() - started);
    }
    printf("  y += 2x on 512 MB: %.1f GB/s\n", 3e-9 * STREAM * sizeof *x / best);
    return y[1] != 2 * ROUNDS;
}
