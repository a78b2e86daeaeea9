#include "core/estimate/jumps.h"

#include "core/base/vector.h"

static double *jump_net(const Jumps *jumps, int edge, JumpKind kind) {
    return jumps->nets + ((size_t)edge * JUMP_KINDS + kind) * (size_t)(jumps->degree + 1);
}

// Adds ∂ₜM_nt to the shear on a side: ∂ₜ of a net of one variable, in the same degree.
static void add_twist_slope(const double *twist, int k, double length, double *shear) {
    for (int i = 0; i <= k; i++)
        shear[i] += ((i > 0 ? i * (twist[i] - twist[i - 1]) : 0) +
                     (i < k ? (k - i) * (twist[i + 1] - twist[i]) : 0)) /
                    length;
}

void jumps_add_cell(Jumps *jumps, const BrokenSpace *broken, int cell, const Forces *f) {
    const Mesh *mesh = broken->mesh;
    const Bernstein *basis = cell_basis(broken, cell);
    int k = basis->degree;
    for (int side = 0; side < (int)mesh->shape; side++) {
        int e = cell_edge(mesh, cell, side);
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        bool first = mesh->edges[e].cell[0] == cell;
        Point n = times(first ? 1 : -1, frame.normal);
        double trace[JUMP_KINDS][MAX_DEGREE + 1] = {{0}}, twist[MAX_DEGREE + 1] = {0};
        for (int i = 0; i <= k; i++) {
            int at = basis->near[side][first ? i : k - i];
            Tensor m = {f->flux[DXX][at], f->flux[DXY][at] / 2, f->flux[DYY][at]};
            trace[VALUE_JUMP][i] = (first ? 1 : -1) * f->u.u[at];
            trace[SLOPE_JUMP][i] = dot(n, (Point){f->u.x[at], f->u.y[at]});
            trace[MOMENT_JUMP][i] = (first ? 1 : -1) * tensor_along(m, n, n);
            trace[SHEAR_JUMP][i] = dot(n, (Point){f->shear[0][at], f->shear[1][at]});
            twist[i] = tensor_along(m, n, turned(n));
        }
        if (on_boundary(&mesh->edges[e]))
            add_twist_slope(twist, k, frame.length, trace[SHEAR_JUMP]);
        for (JumpKind kind = 0; kind < JUMP_KINDS; kind++) {
            for (int degree = k; degree < jumps->degree; degree++)
                bernstein_line_elevate(degree, trace[kind]);
            vector_add(jumps->degree + 1, 1, trace[kind], jump_net(jumps, e, kind));
        }
    }
}

Jumps *jumps_create(Pool *pool, const BrokenSpace *broken, Fault *fault) {
    int k = broken->max_degree;
    Jumps *jumps = NEW(pool, Jumps, 1);
    double *storage = NEW(pool, double, (size_t)broken->mesh->edge_count *JUMP_KINDS *(k + 1));
    if (pool_exhausted(pool, fault))
        return NULL;
    *jumps = (Jumps){.degree = k, .nets = storage};
    line_rule(2 * k + 2, &jumps->line);
    for (int q = 0; q < jumps->line.count; q++)
        bernstein_line_values(k, jumps->line.point[q], jumps->basis[q]);
    return jumps;
}

const Jumps *jumps_of(Pool *pool, const Form *form, const double *nets, Fault *fault) {
    const BrokenSpace *broken = form->space->broken;
    const Couplings *sums = sum_couplings(pool, &form->terms, fault);
    Jumps *jumps = sums ? jumps_create(pool, broken, fault) : NULL;
    for (int cell = 0; jumps && cell < broken->mesh->cell_count; cell++) {
        Forces forces;
        cell_forces(&form->terms, sums, broken, nets, cell, &forces);
        jumps_add_cell(jumps, broken, cell, &forces);
    }
    return jumps;
}

double jump_at(const Jumps *jumps, int edge, JumpKind kind, int point) {
    const double *net = jump_net(jumps, edge, kind);
    double value = 0;
    for (int i = 0; i <= jumps->degree; i++)
        value += jumps->basis[point][i] * net[i];
    return value;
}
