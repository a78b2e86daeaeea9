// What makes two patches alike, so that their rows are the same but for a factor.
#pragma once

#include "core/solver/stencil.h"

// What a region's constant coefficients are, and what they are blind to.
typedef struct {
    int number;         // the same for regions with the same coefficients, on every mesh of a form
    bool has_size;      // terms of lower order do not scale as bending does
    bool has_direction; // it is not isotropic
} Medium;

// One for each region, or a single one.
typedef struct {
    const Medium *of;
    int count;
} Media;

bool media_create(Pool *pool, const Form *form, Media *media, Fault *fault);

enum { MAX_KEY = 3 * MAX_AROUND + 3 };

// Lists all that the kernels' rows depend on, and returns the list's length. The rows' factor is
// `scale`, which is 1/h².
int describe_patch(const Form *form, Media media, const Around *around, int64_t key[MAX_KEY],
                   double *scale);
