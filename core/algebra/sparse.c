#include "core/algebra/sparse.h"

#include "core/base/vector.h"

#include <limits.h>
#include <stdlib.h>

// Writes the positions of the dofs below `size` in ascending order of dof; returns their number.
static int sort_unknowns(int size, const int *dofs, int count, int *order) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (dofs[i] >= size)
            continue;
        int at = kept++;
        for (; at > 0 && dofs[order[at - 1]] > dofs[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
    return kept;
}

bool cliques_create(Pool *pool, int max_count, Cliques *cliques, Fault *fault) {
    *cliques =
        (Cliques){.start = NEW(pool, int, max_count + 1), .centre = NEW(pool, Point, max_count)};
    return !pool_exhausted(pool, fault);
}

bool cliques_add(Pool *pool, Cliques *cliques, int size, const int *dofs, int count, Point centre,
                 Fault *fault) {
    int order[MAX_CLIQUE], end = cliques->start[cliques->count];
    cliques->members =
        pool_reserve(pool, cliques->members, &cliques->capacity, (size_t)end + count, sizeof(int));
    if (pool_exhausted(pool, fault))
        return false;
    count = sort_unknowns(size, dofs, count, order);
    for (int i = 0; i < count; i++)
        if (i == 0 || dofs[order[i]] != dofs[order[i - 1]])
            cliques->members[end++] = dofs[order[i]];
    if (cliques->centre)
        cliques->centre[cliques->count] = centre;
    cliques->start[++cliques->count] = end;
    return true;
}

// For each unknown, the cliques that have it.
typedef struct {
    int *start, *clique;
} Memberships;

static void find_memberships(const Cliques *cliques, int size, Memberships *of) {
    for (int at = 0; at < cliques->start[cliques->count]; at++)
        of->start[cliques->members[at] + 2]++;
    for (int i = 0; i < size; i++)
        of->start[i + 2] += of->start[i + 1];
    for (int c = 0; c < cliques->count; c++)
        for (int at = cliques->start[c]; at < cliques->start[c + 1]; at++)
            of->clique[of->start[cliques->members[at] + 1]++] = c;
}

// Visits each entry (i, j), j ≤ i, once and by rows, so that columns fill in ascending order. It
// advances next[j], and records i there if there is a `row`.
static void visit_entries(const Cliques *cliques, const Memberships *of, int size, int *last_row,
                          int *next, int *row) {
    memset(last_row, -1, (size_t)size * sizeof *last_row);
    for (int i = 0; i < size; i++)
        for (int m = of->start[i]; m < of->start[i + 1]; m++)
            for (const int *j = cliques->members + cliques->start[of->clique[m]];; j++) {
                if (last_row[*j] != i) {
                    last_row[*j] = i;
                    int at = next[*j]++;
                    if (row)
                        row[at] = i;
                }
                if (*j == i)
                    break;
            }
}

Sparse *sparse_create(Pool *pool, int size, Cliques cliques, Fault *fault) {
    SCOPED Pool scratch = {0};
    Memberships of = {NEW(&scratch, int, size + 2),
                      NEW(&scratch, int, cliques.start[cliques.count])};
    int *last_row = NEW(&scratch, int, size), *start = NEW(pool, int, size + 2);
    Sparse *matrix = NEW(pool, Sparse, 1);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;
    find_memberships(&cliques, size, &of);
    visit_entries(&cliques, &of, size, last_row, start + 2, NULL);
    for (int j = 0; j < size; j++)
        if (__builtin_add_overflow(start[j + 2], start[j + 1], &start[j + 2])) {
            fault_set(fault, FAULT_LIMIT, "/mesh",
                      "The matrix has more than %d entries. Take fewer cells or a lower degree.",
                      INT_MAX);
            return NULL;
        }
    *matrix = (Sparse){size, start, NEW(pool, int, start[size + 1]),
                       NEW(pool, double, start[size + 1]), cliques};
    if (pool_exhausted(pool, fault))
        return NULL;
    visit_entries(&cliques, &of, size, last_row, start + 1, matrix->row);
    return matrix;
}

void sparse_add(Sparse *matrix, const int *dofs, int count, const double *local) {
    int order[MAX_CLIQUE], kept = sort_unknowns(matrix->size, dofs, count, order);
    for (int a = 0, first = 0; a < kept; a++) {
        if (dofs[order[a]] != dofs[order[first]])
            first = a;
        const double *column = local + order[a] * count;
        for (int b = first, at = matrix->start[dofs[order[a]]]; b < kept; b++) {
            while (matrix->row[at] < dofs[order[b]])
                at++;
            matrix->value[at] += column[order[b]];
        }
    }
}

void sparse_add_matrix(Sparse *matrix, double t, const Sparse *other) {
    for (int j = 0; j < matrix->size; j++)
        for (int from = other->start[j], at = matrix->start[j]; from < other->start[j + 1];
             from++) {
            while (matrix->row[at] < other->row[from])
                at++;
            matrix->value[at] += t * other->value[from];
        }
}

Sparse *sparse_leading(Pool *pool, const Sparse *matrix, int size, Fault *fault) {
    Sparse block = {size, NEW(pool, int, size + 1), NEW(pool, int, matrix->start[size]),
                    NEW(pool, double, matrix->start[size]), matrix->cliques};
    Sparse *kept = pool_copy(pool, &block, 1, sizeof block);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int j = 0, count = 0; j < size; block.start[++j] = count)
        for (int at = matrix->start[j]; at < matrix->start[j + 1] && matrix->row[at] < size; at++) {
            block.row[count] = matrix->row[at];
            block.value[count++] = matrix->value[at];
        }
    return kept;
}

static int compare_indices(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

Sparse *sparse_block(Pool *pool, const Sparse *matrix, int *chosen, int size, Fault *fault) {
    qsort(chosen, (size_t)size, sizeof *chosen, compare_indices);
    int most = 0;
    for (int j = 0; j < size; j++)
        most += matrix->start[chosen[j] + 1] - matrix->start[chosen[j]];
    Sparse block = {size, NEW(pool, int, size + 1), NEW(pool, int, most),
                    .value = NEW(pool, double, most)};
    Sparse *kept = pool_copy(pool, &block, 1, sizeof block);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int j = 0, count = 0; j < size; block.start[++j] = count)
        for (int at = matrix->start[chosen[j]]; at < matrix->start[chosen[j] + 1]; at++) {
            const int *row =
                bsearch(&matrix->row[at], chosen, (size_t)size, sizeof *chosen, compare_indices);
            if (row) {
                block.row[count] = (int)(row - chosen);
                block.value[count++] = matrix->value[at];
            }
        }
    return kept;
}

void sparse_multiply(const Sparse *matrix, const double *x, double *y) {
    vector_zero(matrix->size, y);
    for (int j = 0; j < matrix->size; j++) {
        double total = matrix->value[matrix->start[j]] * x[j];
        for (int at = matrix->start[j] + 1; at < matrix->start[j + 1]; at++) {
            total += matrix->value[at] * x[matrix->row[at]];
            y[matrix->row[at]] += matrix->value[at] * x[j];
        }
        y[j] += total;
    }
}
