// Where the linear theory of thin plates ends: thick plates and large deflections.
#include "core/advice/advice.h"
#include "core/form/springs.h"
#include "core/mesh/boxtree.h"
#include "core/mesh/measure.h"
#include "core/mesh/topology.h"

// A plate is thin if its span is this many thicknesses. The span is twice the greatest distance
// from a rigid support, and at most the plate's length.
static const double SLENDERNESS = 5;

// Distances are found to within this share.
static const double ROUGHLY = 0.01;

// The rigid ones: edges that hold the deflection, and columns as segments of no length.
typedef struct {
    const Boundary *boundary;
    Point (*ends)[2];
    const BoxTree *tree;
} Supports;

static double distance_to_support(const void *context, int i, Point point) {
    const Point *ends = ((const Supports *)context)->ends[i];
    return distance(ends[0], ends[1]) > 0 ? distance_to_segment(point, ends[0], ends[1])
                                          : distance(point, ends[0]);
}

static bool find_supports(Pool *pool, const Boundary *boundary, Supports *supports, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    int count = 0, room = mesh->edge_count + mesh->vertex_count;
    *supports = (Supports){boundary, pool_alloc(pool, (size_t)room, sizeof *supports->ends)};
    Box *boxes = NEW(pool, Box, room);
    if (pool_exhausted(pool, fault))
        return false;
    for (int i = 0; i < room; i++) {
        int vertex = i - mesh->edge_count;
        if (vertex < 0 ? !(boundary->support[i] & HOLDS_VALUE)
                       : !holds_vertex(boundary->holds, vertex))
            continue;
        for (int end = 0; end < 2; end++)
            supports->ends[count][end] =
                mesh->vertices[vertex < 0 ? mesh->edges[i].vertex[end] : vertex];
        boxes[count] = box_around(supports->ends[count], 2);
        count++;
    }
    supports->tree = boxtree_create(pool, boxes, count, fault);
    return supports->tree != NULL;
}

// Is some point of the triangle as far as `reach` from all supports? It is halved until that shows.
static bool reaches(const Supports *supports, Point a, Point b, Point c, double reach) {
    if (distance(a, b) < greater(distance(b, c), distance(c, a)))
        return reaches(supports, b, c, a, reach);
    Point middle = between(a, b, 0.5); // of the longest side
    double enough = reach - greater(distance(middle, a), distance(middle, c));
    double gap = boxtree_least(supports->tree, middle, distance_to_support, supports, reach);
    if (gap < enough)
        return false;
    return gap >= (1 - ROUGHLY) * reach || reaches(supports, a, middle, c, reach) ||
           reaches(supports, middle, b, c, reach);
}

static bool has_span(const Supports *supports, double span) {
    const Mesh *mesh = supports->boundary->mesh;
    if (box_length(mesh->box) < (1 - ROUGHLY) * span)
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 1; corner + 1 < (int)mesh->shape; corner++)
            if (!holds_cell(supports->boundary->holds, cell) &&
                reaches(supports, cell_corner(mesh, cell, 0), cell_corner(mesh, cell, corner),
                        cell_corner(mesh, cell, corner + 1), span / 2))
                return true;
    return false;
}

static bool advise_on_thickness(const Boundary *boundary, double thickness, Warnings *warnings,
                                Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    Supports supports;
    if (!find_supports(&scratch, boundary, &supports, fault))
        return false;
    if (!has_span(&supports, SLENDERNESS * thickness))
        warn(warnings, "thick_plate",
             "The thickness %g is over a fifth of the span, on a plate that measures %g × %g. Are "
             "they in the same unit? Thin-plate theory leaves out shear deformation, and makes "
             "such a plate too stiff.",
             thickness, mesh->box.high.x - mesh->box.low.x, mesh->box.high.y - mesh->box.low.y);
    return true;
}

// The range of u less a plane with its mean gradient, at the cells' corners and middles. Sinking
// and tilting stretch nothing.
static double sag_of(const Level *level) {
    const BrokenSpace *broken = level->space->broken;
    const Mesh *mesh = broken->mesh;
    int corners = (int)mesh->shape;
    Point middle = times(corners == TRIANGLE ? 1.0 / 3 : 0.5, (Point){1, 1});
    Point tilt = {0, 0}; // the mean gradient
    for (int cell = 0; cell < mesh->cell_count; cell++)
        tilt = plus(tilt, times(cell_area(mesh, cell),
                                broken_jet(broken, level->nets, cell, middle).gradient));
    tilt = times(1 / mesh_area(mesh), tilt);
    double low = INFINITY, high = -INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int i = 0; i <= corners; i++) {
            Point reference = i < corners ? reference_corner(mesh->shape, i) : middle;
            Point at = i < corners ? cell_corner(mesh, cell, i) : cell_centre(mesh, cell);
            double u = broken_jet(broken, level->nets, cell, reference).u - dot(tilt, at);
            low = lesser(low, u);
            high = greater(high, u);
        }
    return high - low;
}

bool advise_on_theory(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    Warnings *warnings = &result->warnings;
    double thickness = problem->material.thickness;
    if (thickness == 0)
        return true;
    double deflection = level->load ? fabs(result->maximum.u) : 0;
    if (deflection > thickness / 2 && (springs_of(level->form) || level->boundary->prescribed))
        deflection = lesser(deflection, sag_of(level));
    if (deflection > thickness / 2)
        warn(warnings, "large_deflection",
             "The deflection is %.3g times the thickness. Beyond half the thickness the plate "
             "stretches as it bends, which linear theory leaves out. Check the units too.",
             deflection / thickness);
    return advise_on_thickness(level->mesh_boundary, thickness, warnings, fault);
}
