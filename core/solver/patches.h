// The plate's matrix, held by vertex patches. A patch has the unknowns whose basis functions vanish
// outside the cells at one vertex, and their rows. Similar patches share those rows, so on a
// refined mesh the matrix takes little more room than its indices. For c0ip of one degree. Vectors
// have all degrees of freedom, with zeros at the held ones.
#pragma once

#include "core/base/catalogue.h"
#include "core/base/parallel.h"
#include "core/solver/stencil.h"

typedef struct {
    const Stencil *stencil;
    double scale; // of the stencil's rows: 1/h²
    int first;    // of its columns in Patches.dofs
    bool smoothed;
} Patch;

// The items come in parts that do not see each other's unknowns, and then the seam between those.
typedef struct {
    const Space *space;
    Patch *items;
    int count;
    int parts, start[MAX_PARTS + 2];
    int *dofs;
    const double *of_one; // the product with 1 at every degree of freedom; NULL if that is zero
} Patches;

// What patches_create needs besides the form.
typedef struct {
    const bool *fresh;   // only the patches with such a cell are smoothed
    Catalogue *stencils; // which serve all meshes of one form, and are kept in its pool
    bool thrifty;        // fail if so few patches are similar that a factorization would be faster
} PatchOptions;

Patches *patches_create(Pool *pool, const Form *form, PatchOptions options, Fault *fault);

// y = A x, or b − A x if there is a b. Round-off leaves about ε/h³ of the solution.
void patches_multiply(const Patches *patches, const double *b, const double *x, double *y);

// Solves A x = b on one patch after the other.
void patches_sweep(const Patches *patches, const double *b, double *x, bool backward);
