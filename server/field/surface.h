// A field sampled on a finer mesh of flat triangles, for programs that draw only those.
#pragma once

#include "server/field/quantity.h"

enum { MAX_SUBDIVISION = 16, MAX_SURFACE_POINTS = 12000000 };

// The mesh's vertices are the first points. A cell's triangles stand together, in the cells' order.
// Where cells meet, a quantity that jumps is the mean of its values.
typedef struct {
    const Field *field;
    int point_count, triangle_count, triangles_per_cell;
    Point *points;
    int *triangles;
    double *values[QUANTITY_COUNT]; // NULL for those that were not asked for
    double *indicators;             // η(T) for each cell; or NULL
} Surface;

// Cuts each edge into `subdivision` parts; 0 chooses enough to show the degree.
bool surface_sample(Pool *pool, const Field *field, int quantity, int subdivision, Surface *surface,
                    Fault *fault);
