// The frames of hermite.h.
#pragma once

#include <stdbool.h>

enum { MAX_VERTEX_DOFS = 6 };

typedef struct {
    double axis[MAX_VERTEX_DOFS][MAX_VERTEX_DOFS]; // degree of freedom i is axis[i] · derivatives
} Frame;

typedef struct VertexFrames {
    double *size;        // h at each vertex
    const Frame **frame; // NULL inside the plate
    bool strict;         // see hermite_hold_strictly
} VertexFrames;
