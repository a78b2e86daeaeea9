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

static bool holds_corner(const Mesh *mesh, Holds holds, int cell, int corner) {
    int before = (corner + (int)mesh->shape - 1) % (int)mesh->shape;
    return (holds.edges[cell_edge(mesh, cell, corner)] |
            holds.edges[cell_edge(mesh, cell, before)]) &
               HOLDS_VALUE ||
           holds_vertex(holds, cell_vertex(mesh, cell, corner)) || holds_cell(holds, cell);
}

static void stop_by_tension(Freedom *freedom, Tensor n) {
    double greatest = tensor_eigenvalue(n, 1), angle = atan2(2 * n.xy, n.xx - n.yy) / 2;
    Point axis = {cos(angle), sin(angle)};
    if (greatest > 0)
        stop_tilt(freedom, axis);
    if (tensor_eigenvalue(n, -1) > 1e-12 * fabs(greatest))
        stop_tilt(freedom, turned(axis));
}

void find_freedoms(const Mesh *mesh, Restraints restraints, const int *part, Freedom *freedoms) {
    Holds holds = restraints.holds;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            if (holds_corner(mesh, holds, cell, corner))
                reach_held_point(&freedoms[part[cell]], cell_corner(mesh, cell, corner));

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        Freedom *freedom = &freedoms[part[cell]];
        for (int corner = 0; corner < (int)mesh->shape; corner++) {
            int e = cell_edge(mesh, cell, corner);
            if (holds.edges[e] & HOLDS_SLOPE)
                stop_tilt(freedom, edge_frame(mesh, &mesh->edges[e]).normal);
            if (holds_corner(mesh, holds, cell, corner) && norm(freedom->farthest) > 0)
                stop_tilt(freedom, times(1 / norm(freedom->farthest),
                                         minus(cell_corner(mesh, cell, corner), freedom->anchor)));
        }
        if (restraints.membrane)
            stop_by_tension(freedom, restraints.membrane[cell]);
    }
}

// A support that a later rule for all edges has taken away is the likely cause. False.
static bool blame_blanket_rule(const Rules *rules, Fault *fault) {
    for (int r = rules->count - 1; r > 0; r--) {
        if (rules->items[r].where.graph || rules->items[r].name ||
            rules->items[r].on.kind != ON_ANY)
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

static bool check_parts_held(const Boundary *boundary, Restraints restraints, bool *floats,
                             Fault *fault) {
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
    Freedom *freedoms = NEW(&scratch, Freedom, part_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    find_freedoms(mesh, restraints, part, freedoms);
    *floats &= !freedoms[0].has_anchor;
    if (*floats)
        return true;
    const char *what = part_count == 1 ? "The plate" : "One of the plate's separate parts";
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Freedom *freedom = &freedoms[part[cell]];
        if (!freedom->has_anchor) {
            Point near = cell_centre(mesh, cell);
            return FAIL(fault, FAULT_ILL_POSED, "/boundary",
                        "%s can move up and down as a rigid body: no edge holds the deflection of "
                        "the material at (%g, %g). Clamp an edge, or simply support two; or give "
                        "\"supports\" or a \"foundation\".",
                        what, near.x, near.y);
        }
        if (count_motions(freedom, NEARLY_PARALLEL) > 0 && norm(freedom->farthest) == 0)
            return FAIL(fault, FAULT_ILL_POSED, "/supports",
                        "%s can tilt as a rigid body about its one support at (%g, %g). It takes "
                        "three columns that are not in line.",
                        what, freedom->anchor.x, freedom->anchor.y);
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

bool boundary_check_held(const Boundary *boundary, Restraints restraints, bool *floats,
                         Fault *fault) {
    return check_parts_held(boundary, restraints, floats, fault) ||
           (fault->kind == FAULT_ILL_POSED && blame_blanket_rule(boundary->rules, fault));
}
