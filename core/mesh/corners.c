#include "core/mesh/corners.h"

#include "core/mesh/boxtree.h"

// Points this near, as a share of the coordinates' size, are one.
static const double COINCIDENT = 1e-12;

static int *edges_by_end(Pool *pool, const Mesh *mesh, int end) {
    int *edges = NEW(pool, int, mesh->vertex_count);
    for (int e = 0; edges && e < mesh->edge_count; e++)
        if (on_boundary(&mesh->edges[e]))
            edges[mesh->edges[e].vertex[end]] = e;
    return edges;
}

int *mesh_leaving_edges(Pool *pool, const Mesh *mesh) {
    return edges_by_end(pool, mesh, 0);
}

int *mesh_arriving_edges(Pool *pool, const Mesh *mesh) {
    return edges_by_end(pool, mesh, 1);
}

// The angle between the edge and its arc.
static double half_arc(const Mesh *mesh, const Edge *edge) {
    double sine = edge_curvature(mesh, edge) * edge_frame(mesh, edge).length / 2;
    return asin(lesser(1, greater(-1, sine)));
}

double inner_angle(const Mesh *mesh, const Edge *arriving, const Edge *leaving) {
    EdgeFrame in = edge_frame(mesh, arriving), out = edge_frame(mesh, leaving);
    double turn = atan2(cross(in.normal, out.normal), dot(in.normal, out.normal));
    if (turn > PI - 1e-9) // the tip of a slit
        turn = -PI;
    double bend = half_arc(mesh, arriving) + half_arc(mesh, leaving);
    // Arcs through a mesh's nodes only approximate one smooth rim.
    return bend != 0 && fabs(turn - bend) < 0.02 ? 180 : 180 - (turn - bend) * 180 / PI;
}

Point arc_normal(const Mesh *mesh, const Edge *edge, double t) {
    EdgeFrame frame = edge_frame(mesh, edge);
    double angle = (2 * t - 1) * half_arc(mesh, edge);
    return plus(times(cos(angle), frame.normal), times(sin(angle), turned(frame.normal)));
}

// Does `other` run against `edge`, through its start and on beside it?
static bool faces(const Mesh *mesh, const Edge *edge, const Edge *other) {
    EdgeFrame a = edge_frame(mesh, edge), b = edge_frame(mesh, other);
    double round_off = COINCIDENT * box_reach(mesh->box);
    return distance(a.normal, times(-1, b.normal)) < ANGLE_ROUNDING * PI / 180 &&
           distance_to_segment(a.start, b.start, b.end) <= round_off &&
           distance(a.start, b.start) > round_off;
}

int *mesh_facing_edges(Pool *pool, const Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    int count = 0, *facing = NEW(pool, int, mesh->edge_count);
    for (int e = 0; e < mesh->edge_count; e++)
        count += on_boundary(&mesh->edges[e]);
    int *edges = NEW(&scratch, int, count), *near = NEW(&scratch, int, count);
    Box *boxes = NEW(&scratch, Box, count);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;
    for (int e = 0, i = 0; e < mesh->edge_count; e++) {
        facing[e] = NO_EDGE;
        if (!on_boundary(&mesh->edges[e]))
            continue;
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        boxes[i] = box_widened(box_around((Point[]){frame.start, frame.end}, 2),
                               COINCIDENT * box_reach(mesh->box));
        edges[i++] = e;
    }
    const BoxTree *tree = boxtree_create(&scratch, boxes, count, fault);
    for (int i = 0; tree && i < count; i++) {
        const Edge *edge = &mesh->edges[edges[i]];
        Box start = box_around(&mesh->vertices[edge->vertex[0]], 1);
        for (int j = boxtree_search(tree, start, near) - 1; j >= 0; j--)
            if (faces(mesh, edge, &mesh->edges[edges[near[j]]]))
                facing[edges[i]] = edges[near[j]];
    }
    return tree ? facing : NULL;
}

int *mesh_next_on_rim(Pool *pool, const Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    const int *leaving = mesh_leaving_edges(&scratch, mesh), *facing = NULL;
    int *next = NEW(pool, int, mesh->edge_count);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_rim(mesh, &mesh->edges[e]))
            continue;
        next[e] = leaving[mesh->edges[e].vertex[1]];
        while (!on_rim(mesh, &mesh->edges[next[e]])) {
            facing = facing ? facing : mesh_facing_edges(&scratch, mesh, fault);
            if (!facing)
                return NULL;
            if (facing[next[e]] == NO_EDGE) {
                fault_set(fault, FAULT_INTERNAL, "", "A cut in the mesh has only one bank.");
                return NULL;
            }
            next[e] = leaving[mesh->edges[facing[next[e]]].vertex[1]];
        }
    }
    return next;
}
