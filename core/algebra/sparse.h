// A sparse symmetric matrix that is a sum of small dense ones.
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

// The sets of unknowns that the dense matrices couple, each with a place in the plane.
typedef struct {
    int count, capacity;
    int *start, *members; // each set ascending
    Point *centre;        // NULL for a block, or a matrix from three dimensions
} Cliques;

enum { MAX_CLIQUE = 324 }; // whoever assembles asserts that its local matrices fit

bool cliques_create(Pool *pool, int max_count, Cliques *cliques, Fault *fault);

// Leaves out repeats, and what is not below `size`.
bool cliques_add(Pool *pool, Cliques *cliques, int size, const int *dofs, int count, Point centre,
                 Fault *fault);

// The lower triangle by columns, with ascending rows.
typedef struct {
    int size;
    int *start, *row;
    double *value;
    Cliques cliques;
} Sparse;

// A matrix that need not be symmetric. Its entries below the diagonal and on it are `lower`. Those
// above lie in `upper`, transposed; that is NULL for a symmetric one.
typedef struct {
    Sparse *lower, *upper;
} Jacobian;

// The zero matrix with room for every clique.
Sparse *sparse_create(Pool *pool, int size, Cliques cliques, Fault *fault);

// Adds the symmetric count × count matrix. The dofs may repeat or be held, as in cliques_add, and
// must lie in one clique.
void sparse_add(Sparse *matrix, const int *dofs, int count, const double *local);

// A += t B, where B has no entry that A has no room for.
void sparse_add_matrix(Sparse *matrix, double t, const Sparse *other);

// The first `size` rows and columns.
Sparse *sparse_leading(Pool *pool, const Sparse *matrix, int size, Fault *fault);

// The rows and columns `chosen`, which it sorts.
Sparse *sparse_block(Pool *pool, const Sparse *matrix, int *chosen, int size, Fault *fault);

// y = A x
void sparse_multiply(const Sparse *matrix, const double *x, double *y);
