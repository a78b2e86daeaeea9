#include "core/bound/directions.h"

double straightness_tolerance(const Mesh *mesh, double length) {
    return 1e-10 + 2e-15 * box_reach(mesh->box) / length;
}

static void block(Directions *free, Point direction, double tolerance) {
    if (free->count == 2)
        *free = (Directions){1, {turned(direction)}};
    else if (fabs(dot(free->axis[0], direction)) > tolerance)
        free->count = 0;
}

Directions *find_directions(Pool *pool, const Mesh *mesh, const uint8_t *support, int tangent_mask,
                            int normal_mask, bool wanted) {
    Directions *free = NEW(pool, Directions, mesh->vertex_count);
    for (int v = 0; free && v < mesh->vertex_count; v++)
        free[v] = (Directions){2, {{1, 0}, {0, 1}}};
    for (int e = 0; free && e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && (on_boundary(&mesh->edges[e]) || (wanted && support[e] != 0));
             end++) {
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            double tolerance =
                8 * straightness_tolerance(mesh, frame.length); // the other may be shorter
            if (((support[e] & tangent_mask) != 0) == wanted)
                block(&free[mesh->edges[e].vertex[end]], turned(frame.normal), tolerance);
            if (((support[e] & normal_mask) != 0) == wanted)
                block(&free[mesh->edges[e].vertex[end]], frame.normal, tolerance);
        }
    return free;
}
