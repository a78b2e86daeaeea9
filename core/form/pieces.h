// Cuts a cell into triangles on each of which a formula is smooth and varies gently, so that a
// Gauss rule integrates it well: a load on a small patch or a narrow peak is never missed.
#pragma once

#include "core/formula/program.h"
#include "core/mesh/measure.h"

typedef enum {
    RESOLVED,
    UNRESOLVED, // it should have been cut further
    UNBOUNDED,  // so too, and the formula may be infinite there
} Resolution;

typedef struct {
    Point corner[3]; // in the reference cell
    Resolution resolution;
    int depth, next_instruction; // the jumps and kinks before this instruction are dealt with
} Piece;

typedef struct Cutter Cutter;

Cutter *cutter_create(Pool *pool, const Mesh *mesh, const Program *program, Fault *fault);

// The cell's pieces, valid until the next call. Returns their number: 0 if it is fine as it is.
int cutter_cut(Cutter *cutter, int cell, const Piece **pieces);
