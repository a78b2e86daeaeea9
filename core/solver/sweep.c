// The kernels that multigrid spends its time in.
#include "core/base/vector.h"
#include "core/solver/patches.h"

enum { TILE = 3, LOOKAHEAD = 12 };

// A vector to multiply by: x[index[j]] − shift, or without an index x[j].
typedef struct {
    const double *x;
    const int *index;
    double shift;
} Factor;

// `height` times LANES rows at once, in registers of `width` doubles. Two sums for each hide the
// latency of the additions. A vector wider than the registers would be kept in memory.
#define DEFINE_TILE(width)                                                                         \
    INLINED void tile_in_##width(const double *matrix, int height, int stride, int columns,        \
                                 Factor f, double *y) {                                            \
        typedef double Vector                                                                      \
            __attribute__((vector_size((width) * sizeof(double)), aligned(8), may_alias));         \
        Vector sum[COLUMNS_AT_ONCE][TILE * LANES / (width)] = {0};                                 \
        for (int j = 0; j < columns; j += COLUMNS_AT_ONCE)                                         \
            for (int c = 0; c < COLUMNS_AT_ONCE; c++, matrix += stride) {                          \
                double x = f.index ? f.x[f.index[j + c]] - f.shift : f.x[j + c];                   \
                for (int i = 0; i < height * LANES / (width); i++)                                 \
                    sum[c][i] += ((const Vector *)matrix)[i] * x;                                  \
            }                                                                                      \
        for (int i = 0; i < height * LANES / (width); i++)                                         \
            ((Vector *)y)[i] = sum[0][i] + sum[1][i];                                              \
    }

DEFINE_TILE(8)
DEFINE_TILE(4)
DEFINE_TILE(2)

INLINED void multiply_tile(const double *matrix, int height, int stride, int columns, Factor f,
                           double *y) {
    switch (register_width()) {
    case 8: tile_in_8(matrix, height, stride, columns, f, y); break;
    case 4: tile_in_4(matrix, height, stride, columns, f, y); break;
    default: tile_in_2(matrix, height, stride, columns, f, y);
    }
}

INLINED void multiply(const double *matrix, int rows, int columns, Factor f, double *y) {
    int stride = round_up(rows, LANES);
    for (int i = 0; i < stride; i += TILE * LANES)
        switch ((stride - i) / LANES) {
        case 1: multiply_tile(matrix + i, 1, stride, columns, f, y + i); break;
        case 2: multiply_tile(matrix + i, 2, stride, columns, f, y + i); break;
        default: multiply_tile(matrix + i, TILE, stride, columns, f, y + i);
        }
}

typedef struct {
    const Patches *patches;
    const double *b, *x;
    double *y;
    bool backward;
} Pass;

// The processor's own prefetching loses track among the many rows of cells that a patch touches.
INLINED void prefetch(const Pass *pass, int at) {
    const Patches *patches = pass->patches;
    int ahead = at + (pass->backward ? -LOOKAHEAD : LOOKAHEAD), beyond = 2 * ahead - at;
    if (beyond < 0 || beyond >= patches->count)
        return;
    for (int j = 0; j < patches->items[beyond].stencil->columns; j += 16)
        __builtin_prefetch(patches->dofs + patches->items[beyond].first + j);
    const int *dofs = patches->dofs + patches->items[ahead].first;
    for (int j = 0; j < patches->items[ahead].stencil->size; j += 3) {
        __builtin_prefetch(pass->y + dofs[j]);
        __builtin_prefetch(pass->x + dofs[j]);
        __builtin_prefetch((pass->b ? pass->b : pass->x) + dofs[j]);
    }
}

// Bending is blind to constants but for round-off, so one is taken off and multiplied apart.
VECTORIZED static void multiply_part(const void *context, int part) {
    const Pass *pass = context;
    const Patches *patches = pass->patches;
    const double *b = pass->b, *x = pass->x;
    _Alignas(LANES * sizeof(double)) double product[MAX_COLUMNS] = {0};
    for (int at = patches->start[part]; at < patches->start[part + 1]; at++) {
        Patch patch = patches->items[at];
        const Stencil *stencil = patch.stencil;
        const int *dofs = patches->dofs + patch.first;
        prefetch(pass, at);
        multiply(stencil->rows, stencil->size, stencil->columns, (Factor){x, dofs, x[dofs[0]]},
                 product);
        for (int i = 0; patches->of_one && i < stencil->size; i++)
            product[i] += x[dofs[0]] / patch.scale * patches->of_one[dofs[i]];
        for (int i = 0; i < stencil->size; i++)
            pass->y[dofs[i]] = b ? b[dofs[i]] - patch.scale * product[i] : patch.scale * product[i];
    }
}

void patches_multiply(const Patches *patches, const double *b, const double *x, double *y) {
    const Space *space = patches->space;
    Pass pass = {patches, b, x, .y = y};
    run_parts(patches->parts, multiply_part, &pass);
    multiply_part(&pass, patches->parts);
    vector_zero(space->dof_count - space->free_count, y + space->free_count);
}

VECTORIZED static void sweep_part(const void *context, int part) {
    const Pass *pass = context;
    const Patches *patches = pass->patches;
    _Alignas(LANES * sizeof(double)) double residual[MAX_COLUMNS] = {0}, step[MAX_COLUMNS] = {0};
    int first = patches->start[part], count = patches->start[part + 1] - first;
    for (int p = 0; p < count; p++) {
        int at = first + (pass->backward ? count - 1 - p : p);
        Patch patch = patches->items[at];
        if (!patch.smoothed)
            continue;
        const Stencil *stencil = patch.stencil;
        const int *dofs = patches->dofs + patch.first;
        double area = 1 / patch.scale;
        prefetch(pass, at);
        multiply(stencil->rows, stencil->size, stencil->columns, (Factor){pass->x, dofs, 0},
                 residual);
        for (int i = 0; i < stencil->size; i++)
            residual[i] = area * pass->b[dofs[i]] - residual[i];
        multiply(stencil->inverse, stencil->size, round_up(stencil->size, COLUMNS_AT_ONCE),
                 (Factor){.x = residual}, step);
        for (int i = 0; i < stencil->size; i++)
            pass->y[dofs[i]] += step[i];
    }
}

void patches_sweep(const Patches *patches, const double *b, double *x, bool backward) {
    Pass pass = {patches, b, x, x, backward};
    if (backward)
        sweep_part(&pass, patches->parts);
    run_parts(patches->parts, sweep_part, &pass);
    if (!backward)
        sweep_part(&pass, patches->parts);
}
