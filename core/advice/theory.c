// Where the linear theory of thin plates ends: thick plates, large deflections and point loads.
#include "core/advice/advice.h"
#include "core/mesh/measure.h"

// A plate is thin if its span is this many thicknesses. The span is twice the greatest distance
// from a support, and at most the plate's length.
static const double SLENDERNESS = 5;

// Distances are found to within this share.
static const double ROUGHLY = 0.01;

typedef struct {
    const Mesh *mesh;
    int *edges, count; // that hold the deflection
    int latest;        // which was near the last point, and is tried first
} Supports;

// The distance to the nearest support, or to any that is nearer than `enough`.
static double distance_to_supports(Supports *supports, Point point, double enough) {
    double least = INFINITY;
    for (int tried = 0; tried < supports->count; tried++) {
        int i = (supports->latest + tried) % supports->count;
        EdgeFrame frame = edge_frame(supports->mesh, &supports->mesh->edges[supports->edges[i]]);
        least = lesser(least, distance_to_segment(point, frame.start, frame.end));
        if (least < enough) {
            supports->latest = i;
            break;
        }
    }
    return least;
}

// Is some point of the triangle as far as `reach` from all supports? It is halved until that shows.
static bool reaches(Supports *supports, Point a, Point b, Point c, double reach) {
    if (distance(a, b) < greater(distance(b, c), distance(c, a)))
        return reaches(supports, b, c, a, reach);
    Point middle = between(a, b, 0.5); // of the longest side
    double enough = reach - greater(distance(middle, a), distance(middle, c));
    double gap = distance_to_supports(supports, middle, enough);
    if (gap < enough)
        return false;
    return gap >= (1 - ROUGHLY) * reach || reaches(supports, a, middle, c, reach) ||
           reaches(supports, middle, b, c, reach);
}

static bool has_span(Supports *supports, double span) {
    const Mesh *mesh = supports->mesh;
    if (box_length(mesh->box) < (1 - ROUGHLY) * span)
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 1; corner + 1 < (int)mesh->shape; corner++)
            if (reaches(supports, cell_corner(mesh, cell, 0), cell_corner(mesh, cell, corner),
                        cell_corner(mesh, cell, corner + 1), span / 2))
                return true;
    return false;
}

static bool advise_on_thickness(const Boundary *boundary, double thickness, Warnings *warnings,
                                Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    Supports supports = {mesh, .edges = NEW(&scratch, int, mesh->edge_count)};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        if (boundary->support[e] & HOLDS_VALUE)
            supports.edges[supports.count++] = e;
    if (!has_span(&supports, SLENDERNESS * thickness))
        warn(warnings, "thick_plate",
             "The thickness %g is over a fifth of the span, on a plate that measures %g × %g. Are "
             "they in the same unit? Thin-plate theory leaves out shear deformation, and makes "
             "such a plate too stiff.",
             thickness, mesh->box.high.x - mesh->box.low.x, mesh->box.high.y - mesh->box.low.y);
    return true;
}

// Such a force goes straight into the support.
static bool stands_on_a_support(const Level *level, int point) {
    const Mesh *mesh = level->space->mesh;
    for (const Hit *hit = level->load->hits.items;
         hit < level->load->hits.items + level->load->hits.count; hit++)
        for (int side = 0; side < (int)mesh->shape && hit->point == point; side++) {
            int e = cell_edge(mesh, hit->cell, side);
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            double gap =
                distance_to_segment(level->load->loading->points[point], frame.start, frame.end);
            if (level->space->support[e] & HOLDS_VALUE && gap <= 1e-14 * box_reach(mesh->box))
                return true;
        }
    return false;
}

static void advise_on_point_loads(const Level *level, Warnings *warnings) {
    const Loading *loading = level->load->loading;
    for (int i = 0; i < loading->point_count; i++)
        if (loading->forces[i] != 0 && !stands_on_a_support(level, i))
            warn(warnings, "unbounded_moment_at_point_load",
                 "The moments under a point load, as at (%g, %g), are unbounded. To read moments "
                 "or stresses there, spread the force over its real footprint in f.",
                 loading->points[i].x, loading->points[i].y);
}

bool advise_on_theory(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    Warnings *warnings = &result->warnings;
    double thickness = problem->material.thickness;
    if (level->load)
        advise_on_point_loads(level, warnings);
    if (thickness == 0)
        return true;
    if (level->load && fabs(result->maximum.u) > thickness / 2)
        warn(warnings, "large_deflection",
             "The deflection is %.3g times the thickness. Beyond half the thickness the plate "
             "stretches as it bends, which linear theory leaves out. Check the units too.",
             fabs(result->maximum.u) / thickness);
    return advise_on_thickness(level->mesh_boundary, thickness, warnings, fault);
}
