#include "core/boundary/rigid.h"

#include "core/mesh/topology.h"

static void stop_tilt(Freedom *freedom, Point direction) {
    if (norm(freedom->stopped) == 0)
        freedom->stopped = direction;
    freedom->spread = greater(freedom->spread, fabs(cross(freedom->stopped, direction)));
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

void find_freedoms(const Mesh *mesh, const uint8_t *support, const int *part, Freedom *freedoms) {
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && support[e] & HOLDS_VALUE; end++)
            reach_held_point(&freedoms[part[mesh->edges[e].cell[0]]],
                             mesh->vertices[mesh->edges[e].vertex[end]]);
    for (int e = 0; e < mesh->edge_count; e++) {
        if (support[e] == FREE)
            continue;
        Freedom *freedom = &freedoms[part[mesh->edges[e].cell[0]]];
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        if (support[e] & HOLDS_SLOPE)
            stop_tilt(freedom, frame.normal);
        for (int end = 0; end < 2 && support[e] & HOLDS_VALUE; end++)
            stop_tilt(freedom, times(1 / norm(freedom->farthest),
                                     minus(end ? frame.end : frame.start, freedom->anchor)));
    }
}

// A support that a later rule for all edges has taken away is the likely cause. False.
static bool blame_blanket_rule(const Rules *rules, Fault *fault) {
    for (int r = rules->count - 1; r > 0; r--) {
        if (rules->items[r].where.graph || rules->items[r].name)
            continue;
        for (int earlier = 0; earlier < r; earlier++)
            if (rules->items[earlier].support & ~rules->items[r].support)
                return FAIL(
                    fault, FAULT_ILL_POSED, "/boundary",
                    "Rule %d has no \"where\", so it takes every edge and overrides rule %d "
                    "(counted from 0): the last rule wins. Put the general rule first. %s",
                    r, earlier, fault->detail);
    }
    return false;
}

static bool check_parts_held(const Boundary *boundary, bool *floats, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    int *part = NEW(&scratch, int, mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    int part_count = mesh_label_parts(mesh, part);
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
    find_freedoms(mesh, boundary->support, part, freedoms);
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
        if (count_motions(freedom, NEARLY_PARALLEL) > 0)
            return FAIL(
                fault, FAULT_ILL_POSED, "/boundary",
                "%s can turn as a rigid body about the line through (%g, %g) and (%g, %g), "
                "on which all its supports lie. Clamp an edge, or support one off that line.",
                what, freedom->anchor.x, freedom->anchor.y, freedom->anchor.x + freedom->farthest.x,
                freedom->anchor.y + freedom->farthest.y);
    }
    return true;
}

bool boundary_check_held(const Boundary *boundary, bool *floats, Fault *fault) {
    return check_parts_held(boundary, floats, fault) ||
           (fault->kind == FAULT_ILL_POSED && blame_blanket_rule(boundary->rules, fault));
}
