// From derivatives and slopes to nets, in closed form: no Vandermonde matrix is inverted.
#include "core/base/vector.h"
#include "core/element/frames.h"
#include "core/element/hermite.h"

int one_dof(int degree) {
    return 1;
}

int no_dofs(int degree) {
    return 0;
}

int no_inner_dofs(Shape shape, int degree) {
    return 0;
}

void corner_row(NetRows rows, int corner, Point first, Tensor second, double *row) {
    const VertexFrames *frames = rows.space->frames;
    int vertex = cell_vertex(rows.space->whole, rows.cell, corner),
        n = rows.space->element->vertex_dofs;
    double h = frames->size[vertex];
    const double weights[MAX_VERTEX_DOFS] = {1,
                                             first.x / h,
                                             first.y / h,
                                             sqrt(2) * second.xy / (h * h),
                                             second.xx / (h * h),
                                             second.yy / (h * h)};
    for (int i = 0; i < n; i++)
        row[corner * n + i] = frames->frame[vertex]
                                  ? vector_dot(n, frames->frame[vertex]->axis[i], weights)
                                  : weights[i];
}

// The coefficient i and j steps from a corner, along its sides a and b, is the blossom of the
// Taylor polynomial there.
void fill_from_corners(NetRows rows, const Bernstein *basis) {
    const Mesh *mesh = rows.space->whole;
    int k = basis->degree, n = rows.space->element->vertex_dofs, corners = (int)mesh->shape;
    int order = n == 1 ? 0 : n == 3 ? 1 : 2;
    for (int corner = 0; corner < corners; corner++) {
        Point at = cell_corner(mesh, rows.cell, corner);
        Point a = minus(cell_corner(mesh, rows.cell, corner + 1), at);
        Point b = minus(cell_corner(mesh, rows.cell, corner + corners - 1), at);
        for (int j = 0, first = 0; j <= order; first += k + 1 - (corners == 3) * j, j++)
            for (int i = 0; i + j <= order; i++) {
                if (n == 4 && (i == 2 || j == 2)) // u_xy alone of the second derivatives
                    continue;
                double mixed = corners == 3 ? k * (k - 1) : k * k;
                Tensor second = add_outer((Tensor){0}, i * j / mixed, a, b);
                second = add_outer(second, i * (i - 1) / (2.0 * k * (k - 1)), a, a);
                second = add_outer(second, j * (j - 1) / (2.0 * k * (k - 1)), b, b);
                corner_row(rows, corner, times(1.0 / k, plus(times(i, a), times(j, b))), second,
                           net_row(rows, basis->near[corner][first + i]));
            }
    }
}

void slope_condition(NetRows rows, int side, int piece, int piece_side, Condition *condition) {
    const Mesh *whole = rows.space->whole;
    EdgeFrame edge = edge_frame(whole, &whole->edges[cell_edge(whole, rows.cell, side)]);
    CellMap map = cell_map(rows.space->mesh, piece);
    Point middle = between(reference_corner(whole->shape, piece_side),
                           reference_corner(whole->shape, piece_side + 1), 0.5);
    bernstein_slopes(cell_basis(rows.space->broken, piece), middle,
                     reference_direction(&map, times(edge.length, edge.normal)),
                     condition->weights);
    condition->dof = (int)whole->shape * rows.space->element->vertex_dofs + side;
}

// Gauss–Jordan elimination with pivoting on the few conditions.
void fill_by_conditions(NetRows rows, int net_size, Condition *conditions, const int *coefficients,
                        int count) {
    int m = rows.dof_count, owner[MAX_CONDITIONS];
    double right[MAX_CONDITIONS][MAX_NET];
    for (int c = 0; c < count; c++) {
        vector_zero(m, right[c]);
        if (conditions[c].dof != NO_DOF)
            right[c][conditions[c].dof] = 1;
        for (int at = 0; at < net_size; at++)
            if (conditions[c].weights[at] != 0)
                vector_add(m, -conditions[c].weights[at], net_row(rows, at), right[c]);
        owner[c] = c;
    }
    for (int i = 0; i < count; i++) {
        int at = coefficients[i];
        for (int c = i + 1; c < count; c++)
            if (fabs(conditions[owner[c]].weights[at]) > fabs(conditions[owner[i]].weights[at])) {
                int swapped = owner[i];
                owner[i] = owner[c];
                owner[c] = swapped;
            }
        const double *pivot = conditions[owner[i]].weights;
        for (int c = 0; c < count; c++) {
            double factor = conditions[c].weights[at] / pivot[at];
            if (c == owner[i] || factor == 0)
                continue;
            vector_add(net_size, -factor, pivot, conditions[c].weights);
            vector_add(m, -factor, right[owner[i]], right[c]);
        }
    }
    for (int i = 0; i < count; i++)
        vector_add(m, 1 / conditions[owner[i]].weights[coefficients[i]], right[owner[i]],
                   net_row(rows, coefficients[i]));
}

void fill_from_slopes(NetRows rows, const int *coefficients, const Condition *further) {
    const Bernstein *basis = cell_basis(rows.space->broken, rows.cell);
    Condition conditions[MAX_CONDITIONS];
    int count = 0;
    for (; count < (int)basis->shape; count++)
        slope_condition(rows, count, rows.cell, count, &conditions[count]);
    if (further)
        conditions[count++] = *further;
    fill_by_conditions(rows, basis->size, conditions, coefficients, count);
}
