#include "core/form/rigid.h"

// A held point stops the translation. What remains is a gradient, which must vanish along the line
// to every other held point and along every held normal.
typedef struct {
    bool has_anchor, cannot_tilt;
    Point anchor;
    Point farthest; // from the anchor to the held point that is farthest from it
    Point stopped;  // a unit direction in which the slope is stopped; or zero
} Freedom;

static const double PARALLEL = 1e-6;

static void stop_slope(Freedom *freedom, Point direction) {
    if (norm(freedom->stopped) == 0)
        freedom->stopped = direction;
    freedom->cannot_tilt |= fabs(cross(freedom->stopped, direction)) > PARALLEL;
}

static void reach_held_point(Freedom *freedom, Point point) {
    if (!freedom->has_anchor)
        *freedom = (Freedom){.has_anchor = true, .anchor = point};
    Point offset = minus(point, freedom->anchor);
    if (norm(offset) > norm(freedom->farthest)) {
        freedom->farthest = offset;
        freedom->stopped = times(1 / norm(offset), offset);
    }
}

static void restrain(const Boundary *boundary, const int *part, Freedom *freedoms) {
    const Mesh *mesh = boundary->mesh;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && boundary->support[e] & HOLDS_VALUE; end++)
            reach_held_point(&freedoms[part[mesh->edges[e].cell[0]]],
                             mesh->vertices[mesh->edges[e].vertex[end]]);
    for (int e = 0; e < mesh->edge_count; e++) {
        if (boundary->support[e] == FREE)
            continue;
        Freedom *freedom = &freedoms[part[mesh->edges[e].cell[0]]];
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        if (boundary->support[e] & HOLDS_SLOPE)
            stop_slope(freedom, frame.normal);
        for (int end = 0; end < 2 && boundary->support[e] & HOLDS_VALUE; end++)
            stop_slope(freedom, times(1 / norm(freedom->farthest),
                                      minus(end ? frame.end : frame.start, freedom->anchor)));
    }
}

bool boundary_check_held(const Boundary *boundary, bool *floats, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    int *part = NEW(&scratch, int, mesh->cell_count), part_count = 0;
    if (pool_exhausted(&scratch, fault))
        return false;
    mesh_label_parts(mesh, part);
    for (int cell = 0; cell < mesh->cell_count; cell++) // renumbered from 0
        part[cell] = part[cell] == cell ? part_count++ : part[part[cell]];

    *floats = part_count == 1;
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        *floats &= !on_boundary(edge) || boundary->support[e] == GUIDED;
    }
    if (*floats)
        return true;

    Freedom *freedoms = NEW(&scratch, Freedom, part_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    restrain(boundary, part, freedoms);
    const char *what = part_count == 1 ? "The plate" : "One of the plate's separate parts";
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Freedom *freedom = &freedoms[part[cell]];
        if (!freedom->has_anchor) {
            Point near = cell_centre(mesh, cell);
            return FAIL(fault, FAULT_ILL_POSED, "/boundary",
                        "%s can move up and down as a rigid body: no edge holds the deflection of "
                        "the material at (%g, %g). Clamp an edge, or simply support two.",
                        what, near.x, near.y);
        }
        if (!freedom->cannot_tilt)
            return FAIL(
                fault, FAULT_ILL_POSED, "/boundary",
                "%s can turn as a rigid body about the line through (%g, %g) and (%g, %g), "
                "on which all its supports lie. Clamp an edge, or support one off that line.",
                what, freedom->anchor.x, freedom->anchor.y, freedom->anchor.x + freedom->farthest.x,
                freedom->anchor.y + freedom->farthest.y);
    }
    return true;
}
