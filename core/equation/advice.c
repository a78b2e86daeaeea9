#include "core/equation/advice.h"

#include "core/equation/adapt.h"
#include "core/mesh/corners.h"

// The inner angle, in degrees, beyond which the moments at a corner between two kinds of edge are
// unbounded (Williams; with a guided edge, by reflection). With a free edge it varies a little
// with ν.
static const double CRITICAL_ANGLE[4][4] = {
    [FREE] = {[FREE] = 180, [SIMPLY_SUPPORTED] = 90, [GUIDED] = 90, [CLAMPED] = 95},
    [SIMPLY_SUPPORTED] = {[FREE] = 90, [SIMPLY_SUPPORTED] = 90, [GUIDED] = 45, [CLAMPED] = 129},
    [GUIDED] = {[FREE] = 90, [SIMPLY_SUPPORTED] = 45, [GUIDED] = 90, [CLAMPED] = 90},
    [CLAMPED] = {[FREE] = 95, [SIMPLY_SUPPORTED] = 129, [GUIDED] = 90, [CLAMPED] = 180},
};

static bool is_singular(Support a, Support b, double angle) {
    bool straight = a == b && fabs(angle - 180) < 0.01;
    bool mirrored = (a == GUIDED || b == GUIDED) && fabs(angle - 90) < 0.01;
    return !straight && !mirrored && angle > CRITICAL_ANGLE[a][b] + 0.01;
}

static bool advise_on_corners(const Boundary *boundary, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    int *leaving = mesh_leaving_edges(&scratch, mesh), singular = 0, shallow = 0;
    if (pool_exhausted(&scratch, fault))
        return false;

    double widest = 0;
    Point worst = {0, 0};
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]))
            continue;
        int vertex = mesh->edges[e].vertex[1], next = leaving[vertex];
        double angle = inner_angle(mesh, &mesh->edges[e], &mesh->edges[next]);
        Support a = boundary->support[e], b = boundary->support[next];
        shallow += a == b && (a == SIMPLY_SUPPORTED || a == GUIDED) && fabs(angle - 180) > 0.01 &&
                   fabs(angle - 180) < 31;
        if (!is_singular(a, b, angle))
            continue;
        singular++;
        worst = angle > widest ? mesh->vertices[vertex] : worst;
        widest = greater(widest, angle);
    }
    if (singular > 0)
        warn(warnings, "unbounded_moment_at_corner",
             "The moments are unbounded at %d point%s of the boundary, as at (%g, %g), where the "
             "inner angle is %.0f°. Moments and stresses read there grow as the mesh is refined; "
             "the deflection is not affected.",
             singular, singular > 1 ? "s" : "", worst.x, worst.y, widest);
    if (shallow >= 6)
        warn(warnings, "polygon_is_not_a_curve",
             "A supported edge has %d shallow corners. Each holds the slope, so the polygon is "
             "much stiffer than the curve that it may stand for (Babuška's paradox). For a curve, "
             "use a disk or a Gmsh mesh of order 2.",
             shallow);
    return true;
}

static bool advise_on_rim(const Problem *problem, const Level *level, Result *result,
                          Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->mesh;
    bool *mixed = NEW(&scratch, bool, mesh->edge_count);
    int count;
    if (pool_exhausted(&scratch, fault) ||
        !boundary_find_mixed(mesh, &problem->rules, rule_resolution(mesh), mixed, &count, fault))
        return false;
    double slivers = 0;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]))
            continue;
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        slivers += 2.0 / 3 * fabs(edge_bulge(mesh, &mesh->edges[e])) * frame.length;
        if (mixed[e])
            warn(&result->warnings, "rule_changes_inside_edge",
                 "A rule ends inside the edge from (%g, %g) to (%g, %g), which takes the rule of "
                 "its midpoint. Put a vertex there, or let the mesh adapt.",
                 frame.start.x, frame.start.y, frame.end.x, frame.end.y);
    }
    if (slivers > 0.005 * result->area)
        warn(&result->warnings, "coarse_rim",
             "The mesh's straight edges miss %.1f%% of the area along the curved rim, and the "
             "deflection may be off by a few times that. Refine, or let the mesh adapt.",
             100 * slivers / result->area);
    for (int r = 0; r < problem->rules.count; r++)
        if (result->rules[r].edges == 0)
            warn(&result->warnings, "rule_overridden",
                 "Later rules override boundary rule %d on all its edges. The last rule wins, so "
                 "put the general one first.",
                 r);
    return true;
}

static void advise_on_loads(const Problem *problem, const Level *level, Result *result) {
    Warnings *warnings = &result->warnings;
    const Loading *loading = &problem->loading;
    for (int i = 0; i < loading->point_count; i++)
        if (loading->forces[i] != 0)
            warn(warnings, "unbounded_moment_at_point_load",
                 "The moments under a point load, as at (%g, %g), are unbounded. To read moments "
                 "or stresses there, spread the force over its real footprint in f.",
                 loading->points[i].x, loading->points[i].y);
    double thickness = problem->material.thickness;
    if (thickness > 0 && fabs(result->maximum.u) > thickness / 2)
        warn(warnings, "large_deflection",
             "The deflection is %.3g times the thickness. Beyond half the thickness the plate "
             "stretches as it bends, which linear theory leaves out. Check the units too.",
             fabs(result->maximum.u) / thickness);
}

void advise_on_method(const Level *level, Warnings *warnings) {
    if (level->form->least_a <= 1)
        warn(warnings, "penalty_below_guarantee",
             "The penalty amounts to a = %.3g on some edge. Stability is guaranteed only for "
             "a > 1, so the result may be poor; a = 2 is recommended.",
             level->form->least_a);
    if (level->load && level->load->unresolved > 0.02 * level->load->absolute) {
        Point near = cell_centre(level->mesh, level->load->worst_cell);
        warn(warnings, "load_not_resolved",
             "The load varies too fast for this mesh's quadrature, as near (%g, %g), and the "
             "result may be far off. Take a finer mesh.",
             near.x, near.y);
    }
}

bool give_advice(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    advise_on_method(level, &result->warnings);
    if (level->space->free_count == 0)
        warn(&result->warnings, "no_unknowns",
             "The supports fix every degree of freedom of this mesh. Refine it.");
    if (level->load)
        advise_on_loads(problem, level, result);
    return advise_on_corners(level->boundary, &result->warnings, fault) &&
           advise_on_rim(problem, level, result, fault);
}
