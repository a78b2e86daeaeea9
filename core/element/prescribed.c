#include "core/element/prescribed.h"

#include "core/mesh/corners.h"

static bool smooth_jet(const Smooth *g, Point at, Point inward, int order, Jet *jet, Fault *fault) {
    double value = 0, first[2] = {0}, second[3] = {0};
    Point inside = smooth_inside(g, at, inward);
    bool ok = smooth_at(g, 0, at, &value, fault) &&
              (order < 1 || smooth_at(g, 1, inside, first, fault)) &&
              (order < 2 || smooth_at(g, 2, inside, second, fault));
    *jet = (Jet){value, {first[0], first[1]}, {second[0], second[1], second[2]}};
    return ok;
}

// With w the deflection, s the slope and κ the edge's curvature,
//     u_n = s,   u_tt = w_tt + κ (s − w_n),   u_nt = s_t − κ w_t.
bool prescribed_jet(Prescribed held, const Mesh *mesh, int e, double t, int order, Jet *jet,
                    Fault *fault) {
    const Edge *edge = &mesh->edges[e];
    EdgeFrame frame = edge_frame(mesh, edge);
    Point at = t == 1 ? frame.end : between(frame.start, frame.end, t);
    Point inward =
        t == 0 || t == 1 ? minus(cell_centre(mesh, edge->cell[0]), at) : times(-1, frame.normal);
    if (!smooth_jet(held.data ? held.data : held.deflection, at, inward, order, jet, fault))
        return false;
    if (held.data || order == 0)
        return true;
    Jet s;
    if (!smooth_jet(held.slope, at, inward, order - 1, &s, fault))
        return false;
    double curvature = edge_curvature(mesh, edge);
    Point n = curvature != 0 ? arc_normal(mesh, edge, t) : frame.normal, along = turned(n);
    double more_n = s.u - dot(jet->gradient, n), more_tt = curvature * more_n;
    double more_nt = dot(s.gradient, along) - curvature * dot(jet->gradient, along) -
                     tensor_along(jet->hessian, n, along);
    jet->gradient = plus(jet->gradient, times(more_n, n));
    jet->hessian = add_outer(add_outer(jet->hessian, more_tt, along, along), 2 * more_nt, n, along);
    return true;
}
