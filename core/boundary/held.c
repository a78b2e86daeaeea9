#include "core/boundary/held.h"

#include "core/mesh/measure.h"

// What an edge asks at one of its ends.
typedef struct {
    int edge, vertex, count;
    Jet jet;
    Point directions[2]; // in which the gradient is held
} Demanded;

// The gradient's least-squares problem.
typedef struct {
    Tensor matrix;
    Point right;
} Normal;

static Demanded *list_demands(Pool *pool, const Boundary *boundary, int *count, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    int held = *count = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        held += boundary->support[e] != FREE;
    Demanded *demands = NEW(pool, Demanded, 2 * held);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && boundary->support[e] != FREE; end++) {
            const Edge *edge = &mesh->edges[e];
            Demanded *d = &demands[(*count)++];
            *d = (Demanded){e, edge->vertex[end]};
            if (!prescribed_jet(held_to(edge_values(boundary), mesh, e), mesh, e, end, 1, &d->jet,
                                fault))
                return NULL;
            Point normal = edge_frame(mesh, edge).normal;
            Support support = edge_curvature(mesh, edge) == 0 ? boundary->support[e] : FREE;
            if (support & HOLDS_VALUE)
                d->directions[d->count++] = turned(normal);
            if (support & HOLDS_SLOPE)
                d->directions[d->count++] = normal;
        }
    return demands;
}

static Point solve_normal(Normal n) {
    Tensor m = n.matrix;
    double trace = m.xx + m.yy, determinant = m.xx * m.yy - m.xy * m.xy;
    if (determinant <= 1e-14 * trace * trace) // all directions are parallel
        return trace > 0 ? times(1 / trace, n.right) : (Point){0, 0};
    return times(1 / determinant,
                 (Point){m.yy * n.right.x - m.xy * n.right.y, m.xx * n.right.y - m.xy * n.right.x});
}

// A rigid area's value must be that of whatever else holds its vertices. One clash is enough.
static void compare_with_areas(const Boundary *boundary, const Jet *jets, double round_off,
                               Clashes *clashes) {
    const Mesh *mesh = boundary->mesh;
    for (int cell = 0; boundary->cell_values && cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < (int)mesh->shape && holds_cell(boundary->holds, cell);
             corner++) {
            int v = cell_vertex(mesh, cell, corner), e = cell_edge(mesh, cell, corner);
            double gap = fabs(jets[v].u - boundary->cell_values[cell]);
            if (gap > round_off &&
                (holds_vertex(boundary->holds, v) || boundary->support[e] & HOLDS_VALUE)) {
                clashes->items[clashes->count++] = (Clash){mesh->vertices[v], {e, e}, 0, gap};
                return;
            }
        }
}

const Jet *find_held_jets(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    int count;
    const Demanded *demands = list_demands(&scratch, boundary, &count, fault);
    Normal *normals = NEW(&scratch, Normal, mesh->vertex_count);
    Jet *jets = NEW(pool, Jet, mesh->vertex_count);
    *clashes = (Clashes){NEW(pool, Clash, count + 1), 0};
    if (!demands || pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;

    double length = box_diameter(mesh->box), size = 0;
    for (const Demanded *d = demands; d < demands + count; d++) {
        Normal *n = &normals[d->vertex];
        if (boundary->support[d->edge] & HOLDS_VALUE)
            jets[d->vertex].u = d->jet.u;
        size = greater(size, fabs(d->jet.u) + length * norm(d->jet.gradient));
        for (const Point *a = d->directions; a < d->directions + d->count; a++)
            *n = (Normal){add_outer(n->matrix, 1, *a, *a),
                          plus(n->right, times(dot(*a, d->jet.gradient), *a))};
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        jets[v].gradient = solve_normal(normals[v]);
        if (holds_vertex(boundary->holds, v))
            jets[v].u = boundary->vertex_values ? boundary->vertex_values[v] : 0;
    }

    double round_off = 1e-12 * size * (1 + box_reach(mesh->box) / length);
    for (const Demanded *d = demands; d < demands + count; d++) {
        double gaps[2] = {
            boundary->support[d->edge] & HOLDS_VALUE ? fabs(d->jet.u - jets[d->vertex].u) : 0, 0};
        for (int i = 0; i < d->count; i++)
            gaps[1] = greater(gaps[1], fabs(dot(d->directions[i],
                                                minus(d->jet.gradient, jets[d->vertex].gradient))));
        int order = gaps[0] <= round_off;
        if (gaps[0] > round_off ||
            length * gaps[1] >
                round_off) // least squares leaves each side about half of a slope's gap
            clashes->items[clashes->count++] = (Clash){
                mesh->vertices[d->vertex], {d->edge, d->edge}, order, (1 + order) * gaps[order]};
    }
    compare_with_areas(boundary, jets, round_off, clashes);
    return jets;
}

bool find_all_clashes(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault) {
    bool has_data = false;
    for (int r = 0; r < boundary->rules->count; r++)
        has_data |= boundary->data[r] != NULL;
    *clashes = (Clashes){0};
    if ((boundary->prescribed || (has_data && boundary->holds.vertices)) &&
        !find_held_jets(pool, boundary, clashes, fault))
        return false;
    return clashes->count > 0 || boundary->prescribed ||
           find_clashes(pool, boundary, clashes, fault);
}
