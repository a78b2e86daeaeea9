#include "core/form/tables.h"

#include "core/base/vector.h"

static const CellMap REFERENCE = {.axis = {{1, 0}, {0, 1}}, .gradient = {{1, 0}, {0, 1}}};

static void unit_derivatives(const Bernstein *basis, int function, Derivatives *derivatives) {
    double unit[MAX_NET] = {0};
    unit[function] = 1;
    net_derivatives(basis, &REFERENCE, unit, derivatives);
}

static Jet jet_at(const Bernstein *basis, const Derivatives *derivatives, Point reference) {
    double values[MAX_NET];
    bernstein_values(basis, reference, values);
    return derivatives_at(basis, derivatives, values);
}

static void tabulate_cell(Tables *tables, const Bernstein *basis) {
    int n = basis->size;
    Derivatives derivatives;
    for (int i = 0; i < n; i++) {
        unit_derivatives(basis, i, &derivatives);
        for (int q = 0; q < tables->rule.count; q++) {
            Tensor h = jet_at(basis, &derivatives, tables->rule.point[q]).hessian;
            double *rows = tables->hessian + 3 * q * n;
            rows[i] = h.xx;
            rows[n + i] = h.xy;
            rows[2 * n + i] = h.yy;
        }
    }
}

static void integrate_pairs(Tables *tables, int n) {
    double *matrix = tables->stiffness;
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++, matrix += n * n)
            for (int q = 0; q < tables->rule.count; q++) {
                const double *first = tables->hessian + (3 * q + a) * n;
                const double *second = tables->hessian + (3 * q + b) * n;
                double weight = tables->rule.weight[q];
                for (int i = 0; i < n; i++) {
                    vector_add(n, weight * first[i], second, matrix + i * n);
                    if (a < b)
                        vector_add(n, weight * second[i], first, matrix + i * n);
                }
            }
}

static void tabulate_side(SideRows *rows, const Bernstein *basis, const LineRule *line, int side) {
    Point start = reference_corner(basis->shape, side);
    Point end = reference_corner(basis->shape, side + 1);
    Derivatives derivatives;
    for (int i = 0; i < basis->near_count; i++) {
        unit_derivatives(basis, basis->near[side][i], &derivatives);
        for (int q = 0; q < line->count; q++) {
            Jet jet = jet_at(basis, &derivatives, between(start, end, line->point[q]));
            rows[q].gradient[0][i] = jet.gradient.x;
            rows[q].gradient[1][i] = jet.gradient.y;
            rows[q].hessian[0][i] = jet.hessian.xx;
            rows[q].hessian[1][i] = jet.hessian.xy;
            rows[q].hessian[2][i] = jet.hessian.yy;
        }
    }
}

Tables *tables_create(Pool *pool, const Bernstein *basis, const LineRule *line, Fault *fault) {
    int n = basis->size, k = basis->degree;
    Tables *tables = NEW(pool, Tables, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    cell_rule(basis->shape, basis->shape == TRIANGLE ? 2 * max_int(0, k - 2) : 2 * k,
              &tables->rule);
    tables->hessian = NEW(pool, double, 3 * tables->rule.count * n);
    tables->stiffness = NEW(pool, double, 6 * n * n);
    tables->side = NEW(pool, SideRows, (int)basis->shape * line->count);
    if (pool_exhausted(pool, fault))
        return NULL;
    tabulate_cell(tables, basis);
    integrate_pairs(tables, n);
    for (int side = 0; side < (int)basis->shape; side++)
        tabulate_side(tables->side + side * line->count, basis, line, side);
    return tables;
}
