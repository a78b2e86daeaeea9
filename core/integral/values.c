#include "core/integral/values.h"

#include "core/base/vector.h"

// Of the listed functions, or of all if `chosen` is NULL.
static Values tabulate(Pool *pool, const Bernstein *basis, const uint8_t *chosen, int size,
                       int count, const Point *points, const double *weight) {
    SCOPED Pool scratch = {0};
    const CellMap identity = {.axis = {{1, 0}, {0, 1}}, .gradient = {{1, 0}, {0, 1}}};
    int n = basis->size;
    double *rows = NEW(pool, double, JUMP *count *size), *at = NEW(&scratch, double, count *n);
    pool->failed |= scratch.failed;
    if (pool->failed)
        return (Values){0};
    bernstein_table(basis, count, points, at);
    for (int i = 0; i < size; i++) {
        double unit[MAX_NET] = {0};
        unit[chosen ? chosen[i] : i] = 1;
        Derivatives d;
        net_derivatives(basis, &identity, unit, &d);
        for (int channel = VALUE; channel < JUMP; channel++)
            for (int q = 0; q < count; q++)
                rows[(channel * count + q) * size + i] =
                    vector_dot(n, at + q * n, channel_net(&d, channel));
    }
    return (Values){.count = count,
                    .size = size,
                    .points = pool_copy(pool, points, (size_t)count, sizeof *points),
                    .weight = pool_copy(pool, weight, (size_t)count, sizeof *weight),
                    .rows = rows};
}

// Only the rows: a Gauss rule's weights are symmetric.
static Values reversed(Pool *pool, Values side) {
    double *rows = NEW(pool, double, JUMP *side.count *side.size), *to = rows;
    for (int channel = VALUE; rows && channel < JUMP; channel++)
        for (int q = side.count - 1; q >= 0; q--, to += side.size)
            vector_copy(side.size, basis_row(&side, channel, q), to);
    side.rows = rows;
    return side;
}

const Reference *reference_create(Pool *pool, const Bernstein *basis, int degree,
                                  const LineRule *line, Fault *fault) {
    CellRule rule;
    cell_rule(basis->shape, degree, &rule);
    Reference made = {
        .cell = tabulate(pool, basis, NULL, basis->size, rule.count, rule.point, rule.weight)};
    for (int side = 0; line && side < (int)basis->shape; side++) {
        Point points[MAX_GAUSS_POINTS];
        for (int q = 0; q < line->count; q++)
            points[q] = between(reference_corner(basis->shape, side),
                                reference_corner(basis->shape, side + 1), line->point[q]);
        made.side[side] = tabulate(pool, basis, basis->near[side], basis->near_count, line->count,
                                   points, line->weight);
        made.back[side] = reversed(pool, made.side[side]);
    }
    const Reference *kept = pool_copy(pool, &made, 1, sizeof made);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

void map_rows(const CellMap *map, const Values *reference, int order, double *restrict rows) {
    int n = reference->count * reference->size; // entries of a channel
    const double *restrict from = reference->rows;
    vector_copy(n, from, rows);
    Chain c = chain_rule(map, 1);
    for (int s = 0; s < 2 && order >= 1; s++)
        for (int i = 0; i < n; i++)
            rows[(DX + s) * n + i] = c.of[0][s] * from[DX * n + i] + c.of[1][s] * from[DY * n + i];
    c = chain_rule(map, 2);
    for (int s = 0; s < 3 && order >= 2; s++)
        for (int i = 0; i < n; i++)
            rows[(DXX + s) * n + i] = c.of[0][s] * from[DXX * n + i] +
                                      c.of[1][s] * from[DXY * n + i] +
                                      c.of[2][s] * from[DYY * n + i];
}
