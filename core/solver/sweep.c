// The kernels that multigrid spends its time in.
#include "core/base/vector.h"
#include "core/solver/patches.h"

enum { TILE = 4 };

// A vector to multiply by: x[index[j]] − shift, or without an index x[j].
typedef struct {
    const double *x;
    const int *index;
    double shift;
} Factor;

// `height` vectors of rows at once, in registers. Two sums for each hide the latency of the
// additions.
INLINED void multiply_tile(const Lanes *matrix, int height, int stride, int columns, Factor f,
                           Lanes *y) {
    Lanes sum[COLUMNS_AT_ONCE][TILE] = {0};
    for (int j = 0; j < columns; j += COLUMNS_AT_ONCE)
        for (int c = 0; c < COLUMNS_AT_ONCE; c++, matrix += stride) {
            double x = f.index ? f.x[f.index[j + c]] - f.shift : f.x[j + c];
            for (int i = 0; i < height; i++)
                sum[c][i] += matrix[i] * x;
        }
    for (int i = 0; i < height; i++)
        y[i] = sum[0][i] + sum[1][i];
}

INLINED void multiply(const double *matrix, int rows, int columns, Factor f, double *y) {
    int stride = round_up(rows, LANES) / LANES;
    for (int i = 0; i < stride; i += TILE) {
        const Lanes *tile = (const Lanes *)matrix + i;
        switch (stride - i) {
        case 1: multiply_tile(tile, 1, stride, columns, f, (Lanes *)y + i); break;
        case 2: multiply_tile(tile, 2, stride, columns, f, (Lanes *)y + i); break;
        case 3: multiply_tile(tile, 3, stride, columns, f, (Lanes *)y + i); break;
        default: multiply_tile(tile, TILE, stride, columns, f, (Lanes *)y + i);
        }
    }
}

// The stencil's rows times x. They are blind to constants but for round-off, so one is taken off.
INLINED void multiply_rows(const Stencil *stencil, const int *dofs, const double *x, double *y) {
    multiply(stencil->rows, stencil->size, stencil->columns, (Factor){x, dofs, x[dofs[0]]}, y);
}

VECTORIZED void patches_multiply(const Patches *patches, const double *b, const double *x,
                                 double *y) {
    const Space *space = patches->space;
    _Alignas(sizeof(Lanes)) double product[MAX_COLUMNS];
    for (const Patch *patch = patches->items; patch < patches->items + patches->count; patch++) {
        const int *dofs = patches->dofs + patch->first;
        multiply_rows(patch->stencil, dofs, x, product);
        for (int i = 0; i < patch->stencil->size; i++)
            y[dofs[i]] = b ? b[dofs[i]] - patch->scale * product[i] : patch->scale * product[i];
    }
    vector_zero(space->dof_count - space->free_count, y + space->free_count);
}

VECTORIZED void patches_sweep(const Patches *patches, const double *b, double *x, bool backward) {
    _Alignas(sizeof(Lanes)) double residual[MAX_COLUMNS], step[MAX_COLUMNS];
    for (int p = 0; p < patches->count; p++) {
        const Patch *patch = &patches->items[backward ? patches->count - 1 - p : p];
        if (!patch->smoothed)
            continue;
        const Stencil *stencil = patch->stencil;
        const int *dofs = patches->dofs + patch->first;
        double area = 1 / patch->scale;
        multiply_rows(stencil, dofs, x, residual);
        for (int i = 0; i < stencil->size; i++)
            residual[i] = area * b[dofs[i]] - residual[i];
        multiply(stencil->inverse, stencil->size, round_up(stencil->size, COLUMNS_AT_ONCE),
                 (Factor){.x = residual}, step);
        for (int i = 0; i < stencil->size; i++)
            x[dofs[i]] += step[i];
    }
}
