// The basis functions of a cell, or those near an edge, at a patch's points.
#pragma once

#include "core/form/integrand.h"
#include "core/form/plate.h"

typedef struct {
    const PlateForm *form;
    CellRule rule;
    LineRule line;
    double *on_cell, *on_side[MAX_CORNERS]; // on the reference cell: [channel][function][point]

    int count, channels; // of the present patch
    int dofs[MAX_NET];   // may repeat on an edge
    double *table;       // [channel][function][point]
} PatchBasis;

bool patch_basis_create(Pool *pool, const PlateForm *form, PatchBasis *basis, Fault *fault);

// These also set the patch's geometry. `channels` counts from VALUE.
void patch_basis_on_cell(PatchBasis *basis, int cell, int channels, Patch *patch);
void patch_basis_on_edge(PatchBasis *basis, int edge, Patch *patch);

static inline double *basis_row(const PatchBasis *basis, const Patch *patch, int channel,
                                int function) {
    return basis->table + (channel * basis->count + function) * patch->count;
}

// values[channel] becomes those of the function with these degrees of freedom.
void patch_evaluate(const PatchBasis *basis, const Patch *patch, const double *u,
                    double (*values)[MAX_PATCH_POINTS]);
