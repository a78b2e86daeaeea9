#include "core/mesh/corners.h"

int *mesh_leaving_edges(Pool *pool, const Mesh *mesh) {
    int *leaving = NEW(pool, int, mesh->vertex_count);
    for (int e = 0; leaving && e < mesh->edge_count; e++)
        if (on_boundary(&mesh->edges[e]))
            leaving[mesh->edges[e].vertex[0]] = e;
    return leaving;
}

double inner_angle(const Mesh *mesh, const Edge *arriving, const Edge *leaving) {
    EdgeFrame in = edge_frame(mesh, arriving), out = edge_frame(mesh, leaving);
    double turn = atan2(cross(in.normal, out.normal), dot(in.normal, out.normal));
    if (turn > PI - 1e-9) // the tip of a slit
        turn = -PI;
    double bend = asin(lesser(1, greater(-1, edge_curvature(mesh, arriving) * in.length / 2))) +
                  asin(lesser(1, greater(-1, edge_curvature(mesh, leaving) * out.length / 2)));
    // Arcs through a mesh's nodes only approximate one smooth rim.
    return bend != 0 && fabs(turn - bend) < 0.02 ? 180 : 180 - (turn - bend) * 180 / PI;
}
