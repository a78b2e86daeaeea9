// A field sampled on a finer mesh of flat triangles or tetrahedra, for programs that draw only
// those.
#pragma once

#include "server/field/quantity.h"

enum { MAX_SUBDIVISION = 16, MAX_SURFACE_POINTS = 12000000 };

// In the plane the mesh's vertices are the first points. A cell's pieces stand together, in the
// cells' order. Where cells meet, a quantity that jumps is the mean of its values.
typedef struct {
    const Field *field;
    int point_count, piece_count, pieces_per_cell;
    int corners; // of a piece: 3, or 4 in a solid
    Point *points;
    double *heights; // their z, in a solid
    int *pieces;
    double *values[NAMED_QUANTITIES]; // NULL for those that were not asked for
} Surface;

static inline int value_count(const Surface *surface, int quantity) {
    return quantity < QUANTITY_COUNT ? surface->point_count : field_cell_count(surface->field);
}

// Cuts each edge into `subdivision` parts; 0 chooses enough to show the degree.
bool surface_sample(Pool *pool, const Field *field, int quantity, int subdivision, Surface *surface,
                    Fault *fault);

// Its part for solids, once the values of cells are there.
bool sample_solid(Pool *pool, int subdivision, bool with_values, Surface *surface, Fault *fault);
