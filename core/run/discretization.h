// What the loop needs of a kind of mesh.
#pragma once

#include "core/problem/equation.h"

// Both `first` and `refine` fill in a level as far as its space.
typedef struct {
    bool (*first)(Run *run, Level *level);
    // The level after this one: with every cell cut, or by its indicators. Then it is within
    // max_dofs if any choice of cells is, and `next` stays empty if no cell is marked.
    bool (*refine)(Run *run, const Level *level, bool everywhere, Level *next);
    // Refuses, on the first level, whatever can be refused without solving.
    bool (*check)(Run *run, const Level *level);
    // Those of one function of the field, against the exact solution.
    bool (*measure_errors)(Run *run, const Level *level, const Field *field, Errors *errors);
    int growth; // of the unknowns when every cell is cut, at least
} Discretization;

extern const Discretization IN_THE_PLANE, IN_A_BOX;

// With less room than this below max_dofs, one more solve would gain too little.
#define NEARLY_FULL 0.85

// Refining `marked` cells took the unknowns from `now` to `dofs`, past the limit. About this many
// should just fit.
static inline int marks_that_fit(int marked, int now, int dofs, int limit) {
    return (int)(0.95 * marked * (limit - now) / (dofs - now));
}
