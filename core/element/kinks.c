// A supported edge holds the slope along it, and a guided edge the slope across it. Two such edges
// whose directions differ by a small θ hold the whole slope at their vertex. But the deflection
// behaves there like r^(1 + θ/π): its slope vanishes at the point, and is all there at any distance
// that a mesh can see. So an element with the slope as a degree of freedom has two bad choices. If
// it holds the slope, its error falls like h^(θ/π). If it does not, it converges to a plate that is
// softer, by a share of the order of θ.
#include "core/element/kinks.h"

#include "core/mesh/corners.h"

// In radians: up to this θ, halving h takes less than a tenth off the error.
static const double SHALLOW_KINK = 0.45;

// By how much, in radians, the rounding of coordinates can turn one edge against the other.
static double rounding_angle(const Mesh *mesh, EdgeFrame a, EdgeFrame b) {
    return 1e-9 + 2e-14 * box_reach(mesh->box) / lesser(a.length, b.length);
}

Kink kink_between(const Mesh *mesh, const int edges[2]) {
    const Edge *arriving = &mesh->edges[edges[0]], *leaving = &mesh->edges[edges[1]];
    if (edge_curvature(mesh, arriving) != 0 || edge_curvature(mesh, leaving) != 0)
        return CURVED;
    EdgeFrame a = edge_frame(mesh, arriving), b = edge_frame(mesh, leaving);
    double miss = lesser(fabs(cross(a.normal, b.normal)), fabs(dot(a.normal, b.normal)));
    if (miss <= rounding_angle(mesh, a, b))
        return NO_KINK;
    return miss < SLIGHT_KINK ? SLIGHT : CORNER;
}

static bool holds_one_slope(Support support) {
    return support == SIMPLY_SUPPORTED || support == GUIDED;
}

static Point held_direction(const Space *space, int e) {
    Point normal = edge_frame(space->mesh, &space->mesh->edges[e]).normal;
    return space->support[e] == GUIDED ? normal : turned(normal);
}

// θ; or a right angle where the above does not apply, as at a sharp tip.
static double angle_between_held_slopes(const Space *space, const int edges[2]) {
    const Mesh *mesh = space->mesh;
    if (!holds_one_slope(space->support[edges[0]]) || !holds_one_slope(space->support[edges[1]]) ||
        inner_angle(mesh, &mesh->edges[edges[0]], &mesh->edges[edges[1]]) < 45)
        return PI / 2;
    Point a = held_direction(space, edges[0]), b = held_direction(space, edges[1]);
    return atan2(fabs(cross(a, b)), fabs(dot(a, b)));
}

bool advise_on_kinks(const Space *space, bool bound_is_large, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = space->mesh;
    const int *leaving = mesh_leaving_edges(&scratch, mesh);
    if (pool_exhausted(&scratch, fault))
        return false;
    double ignored = 0;
    Point example = {0, 0};
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]))
            continue;
        int vertex = mesh->edges[e].vertex[1];
        const int edges[] = {e, leaving[vertex]};
        Kink kink = kink_between(mesh, edges);
        double angle = angle_between_held_slopes(space, edges);
        Point at = mesh->vertices[vertex];
        if (bound_is_large && (kink == SLIGHT || kink == CORNER) && angle < SHALLOW_KINK)
            warn(warnings, "kink_spoils_bound",
                 "At (%g, %g) two edges hold slopes in directions only %.2g rad apart. The bound "
                 "still holds, but is large, and refining hardly helps. If the kink comes from "
                 "rounding, give the coordinates all their digits, or leave that vertex out.",
                 at.x, at.y, angle);
        if (space->element->family != CONFORMING)
            continue;
        if (kink == SLIGHT && angle < SHALLOW_KINK) {
            ignored += angle;
            example = at;
        }
        if (kink == CORNER && angle < SHALLOW_KINK)
            warn(warnings, "kink_locks_element",
                 "At (%g, %g) two edges hold slopes in directions only %.2g rad apart. The method "
                 "%s then holds the whole slope there and is much too stiff, and refining hardly "
                 "helps. Use \"method\": \"c0ip\".",
                 at.x, at.y, angle, space->element->name);
    }
    if (ignored > 0)
        warn(warnings, "kink_ignored",
             "The method %s ignores kinks of under %g rad in the supports, as at (%g, %g). They "
             "add up to %.2g rad, and it converges to a plate that is softer by a share of up to "
             "about "
             "that size. If they come from rounding, give the coordinates more digits.",
             space->element->name, SLIGHT_KINK, example.x, example.y, ignored);
    return true;
}
