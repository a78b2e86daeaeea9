// Continuous P_k or Q_k. Cells share the coefficients on their common edge, which has the lower of
// their degrees. Two methods use it.
#include "core/element/space.h"

static int edge_dofs(int degree) {
    return degree - 1;
}

static int inner_dofs(Shape shape, int degree) {
    return net_size(shape, degree) - (int)shape * degree;
}

// A side of lower degree is raised to the cell's.
static void to_net(const Space *space, int cell, int dof_count, double *matrix) {
    const Bernstein *basis = cell_basis(space->broken, cell);
    int corners = (int)basis->shape, k = basis->degree, column = corners;
    for (int side = 0; side < corners; side++) {
        int degree = edge_degree(space, cell_edge(space->mesh, cell, side));
        for (int i = 0; i <= degree; i++) {
            double trace[MAX_DEGREE + 1] = {0};
            trace[i] = 1;
            for (int lower = degree; lower < k; lower++)
                bernstein_line_elevate(lower, trace);
            int dof = i == 0 ? side : i == degree ? (side + 1) % corners : column++;
            for (int along = 0; along <= k; along++)
                matrix[basis->near[side][along] * dof_count + dof] = trace[along];
        }
    }
    for (int row = corners * k; row < basis->size; row++)
        matrix[row * dof_count + column++] = 1;
}

// The coefficient i = 0…degree along an edge, or −1 if the edge's support leaves it free.
static int held_dof(const Space *space, int e, int i) {
    const Edge *edge = &space->mesh->edges[e];
    if (!(space->support[e] & HOLDS_VALUE))
        return -1;
    if (i == 0 || i == edge_degree(space, e))
        return vertex_dof(space, edge->vertex[i > 0], 0);
    bool only_ends =
        space->element->family != MIXED && holds_only_ends(space->mesh, edge, space->support[e]);
    return only_ends ? -1 : edge_dof(space, e, i - 1);
}

static bool hold(Pool *pool, Space *space, bool *held, Fault *fault) {
    for (int e = 0; e < space->mesh->edge_count; e++)
        for (int i = 0; space->support[e] != FREE && i <= edge_degree(space, e); i++)
            if (held_dof(space, e, i) >= 0)
                held[held_dof(space, e, i)] = true;
    return true;
}

// Interpolates at equally spaced points. The slope is imposed weakly, by the form.
static bool impose_on_edge(const Space *space, int e, const Smooth *g, double *u, Fault *fault) {
    EdgeFrame frame = edge_frame(space->mesh, &space->mesh->edges[e]);
    int k = edge_degree(space, e);
    double trace[MAX_DEGREE + 1] = {0};
    for (int i = 0; i <= k; i++) {
        Point point = i == k ? frame.end : between(frame.start, frame.end, (double)i / k);
        if (held_dof(space, e, i) >= 0 && !smooth_at(g, 0, point, &trace[i], fault))
            return false;
    }
    bernstein_line_interpolate(k, trace);
    for (int i = 0; i <= k; i++)
        if (held_dof(space, e, i) >= 0)
            u[held_dof(space, e, i)] = trace[i];
    return true;
}

static bool impose(const Space *space, EdgeData data, double *u, Fault *fault) {
    for (int e = 0; e < space->mesh->edge_count; e++) {
        Prescribed held =
            space->support[e] & HOLDS_VALUE ? held_to(data, space->mesh, e) : (Prescribed){0};
        const Smooth *g = held.data ? held.data : held.deflection;
        if (g && !impose_on_edge(space, e, g, u, fault))
            return false;
    }
    return true;
}

const Element C0IP = {
    .name = "c0ip",
    .title = "C0 interior penalty",
    .family = PENALIZED,
    .min_degree = 2,
    .max_degree = MAX_DEGREE,
    .default_degree = 3,
    .on_triangles = true,
    .on_rectangles = true,

    .vertex_dofs = 1,
    .edge_dofs = edge_dofs,
    .inner_dofs = inner_dofs,
    .dofs_are_coefficients = true,
    .to_net = to_net,
    .hold = hold,
    .impose = impose,
};

const Element CIARLET_RAVIART = {
    .name = "ciarlet-raviart",
    .title = "Ciarlet–Raviart mixed method",
    .family = MIXED,
    .min_degree = 1,
    .max_degree = 5,
    .default_degree = 2,
    .on_triangles = true,
    .vertex_dofs = 1,
    .edge_dofs = edge_dofs,
    .inner_dofs = inner_dofs,
    .dofs_are_coefficients = true,
    .to_net = to_net,
    .hold = hold,
    .impose = impose,
};
