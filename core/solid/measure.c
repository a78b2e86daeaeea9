#include "core/solid/measure.h"

#include "core/base/vector.h"
#include "core/formula/derivative.h"

enum { DERIVATIVES = 13 }; // the value, three slopes and the nine entries of the Hessian

bool solid_errors(const SolidSpace *space, const double *nets, Formula exact, Errors *errors,
                  Fault *fault) {
    SCOPED Pool scratch = {0};
    const SolidBasis *basis = &space->basis;
    Term terms[DERIVATIVES] = {exact.term};
    for (int i = 1; i < DERIVATIVES; i++)
        terms[i] = derivative(exact.graph, terms[(i - 1) / 3], (Variable)((i - 1) % 3));
    Program *program = program_compile(&scratch, exact, terms, DERIVATIVES, fault);
    SolidRule rule;
    if (!program ||
        !solid_rule(&scratch, basis, solid_rule_degree(basis, program, 0), &rule, fault))
        return false;
    double squares[3] = {0}, derived[DERIVATIVES][MAX_SOLID_NET];
    for (int cell = 0, n = basis->size; cell < space->mesh->cell_count; cell++) {
        SolidMap map = solid_map(space->mesh, cell);
        vector_copy(n, nets + cell * n, derived[0]);
        for (int i = 0; i < 4; i++)
            solid_gradient(basis, &map, derived[i], &derived[3 * i + 1]);
        if (!solid_sample(space->mesh, cell, program, &rule, fault))
            return false;
        for (int i = 0; i < DERIVATIVES; i++)
            for (int q = 0; q < rule.count; q++)
                squares[(i > 0) + (i > 3)] += map.volume * rule.weight[q] *
                                              square(rule.values[i * rule.count + q] -
                                                     vector_dot(n, rule.basis + q * n, derived[i]));
    }
    *errors = (Errors){sqrt(squares[0]), sqrt(squares[1]), sqrt(squares[2]), sqrt(squares[2])};
    return true;
}

static bool may_hold(const SolidMesh *mesh, int cell, Vertex point, double margin) {
    for (int axis = 0; axis < 3; axis++) {
        int below = 0, above = 0;
        for (int i = 0; i < 4; i++) {
            double offset = mesh->vertices[mesh->cells[cell].vertex[i]].x[axis] - point.x[axis];
            below += offset < -margin;
            above += offset > margin;
        }
        if (below == 4 || above == 4)
            return false;
    }
    return true;
}

bool solid_evaluate(const SolidSpace *space, const double *nets, Vertex point, double values[4]) {
    const SolidMesh *mesh = space->mesh;
    int n = space->basis.size, count = 0;
    double margin = 1e-9 * brick_length(mesh->brick);
    vector_zero(4, values);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!may_hold(mesh, cell, point, margin))
            continue;
        SolidMap map = solid_map(mesh, cell);
        Vertex offset = point;
        vector_add(3, -1, mesh->vertices[mesh->cells[cell].vertex[0]].x, offset.x);
        double barycentric[4], least = 1, at[MAX_SOLID_NET], gradient[3][MAX_SOLID_NET];
        for (int i = 0; i < 4; i++) {
            barycentric[i] = (i == 0) + vector_dot(3, map.gradient[i], offset.x);
            least = lesser(least, barycentric[i]);
        }
        if (least < -1e-9)
            continue;
        solid_values(&space->basis, barycentric, at);
        solid_gradient(&space->basis, &map, nets + cell * n, gradient);
        for (int i = 0; i < 4; i++)
            values[i] += vector_dot(n, at, i == 0 ? nets + cell * n : gradient[i - 1]);
        count++;
    }
    vector_scale(4, 1.0 / max_int(count, 1), values);
    return count > 0;
}

// A compass search along the edges' directions, from the greatest coefficient's lattice point.
static double search_cell(const SolidBasis *basis, const double *net, double best[4]) {
    int top = 0;
    for (int at = 0; at < basis->size; at++)
        top = fabs(net[at]) > fabs(net[top]) ? at : top;
    double at[MAX_SOLID_NET];
    for (int i = 0; i < 4; i++)
        best[i] = (double)basis->power[top][i] / basis->degree;
    solid_values(basis, best, at);
    double u = vector_dot(basis->size, at, net), step = 0.25;
    for (int move = 0; step > 1e-8 && move < 2000; move++) {
        double before = u;
        for (int pair = 0; pair < 16; pair++) {
            double point[4], shift = lesser(step, best[pair / 4]);
            vector_copy(4, best, point);
            point[pair / 4] -= shift;
            point[pair % 4] += shift;
            solid_values(basis, point, at);
            double value = vector_dot(basis->size, at, net);
            if (fabs(value) > fabs(u) * (1 + 1e-15)) {
                u = value;
                vector_copy(4, point, best);
            }
        }
        step /= u == before ? 2 : 1;
    }
    return u;
}

Maximum solid_maximum(const SolidSpace *space, const double *nets) {
    int n = space->basis.size, start = 0, cell_count = space->mesh->cell_count;
    for (int at = 0; at < n * cell_count; at++)
        start = fabs(nets[at]) > fabs(nets[start]) ? at : start;
    Maximum best = {.u = 0};
    for (int i = 0; i < cell_count; i++) {
        int cell = (start / n + i) % cell_count;
        if (i > 0 && vector_peak(n, nets + cell * n) <= fabs(best.u) * (1 + 1e-13))
            continue;
        double barycentric[4], u = search_cell(&space->basis, nets + cell * n, barycentric);
        Vertex at = solid_point(space->mesh, cell, barycentric);
        if (i == 0 || fabs(u) > fabs(best.u))
            best = (Maximum){.u = u, {at.x[0], at.x[1]}, at.x[2]};
    }
    return best;
}
