// The corners and junctions where moments or reactions are infinite.
#include "core/advice/advice.h"
#include "core/boundary/held.h"
#include "core/plate/bearers.h"
#include "core/reading/star.h"

// The inner angle, in degrees, beyond which the moments at a corner between two kinds of edge are
// unbounded (Williams; with a guided edge, by reflection). With a free edge it varies a little
// with ν.
static const double CRITICAL_ANGLE[4][4] = {
    [FREE] = {[FREE] = 180, [SIMPLY_SUPPORTED] = 90, [GUIDED] = 90, [CLAMPED] = 95},
    [SIMPLY_SUPPORTED] = {[FREE] = 90, [SIMPLY_SUPPORTED] = 90, [GUIDED] = 45, [CLAMPED] = 129},
    [GUIDED] = {[FREE] = 90, [SIMPLY_SUPPORTED] = 45, [GUIDED] = 90, [CLAMPED] = 90},
    [CLAMPED] = {[FREE] = 95, [SIMPLY_SUPPORTED] = 129, [GUIDED] = 90, [CLAMPED] = 180},
};

// So many corners that turn by less than this many degrees look like a curve.
enum { CORNERS_OF_A_CURVE = 6, SHALLOW_TURN = 31 };

static bool is_singular(Support a, Support b, double angle) {
    bool straight = a == b && is_straight(angle);
    bool mirrored = (a == GUIDED || b == GUIDED) && fabs(angle - 90) < ANGLE_ROUNDING;
    return !straight && !mirrored && angle > CRITICAL_ANGLE[a][b] + ANGLE_ROUNDING;
}

static bool is_shallow(Support a, Support b, double angle) {
    return a == b && (a == SIMPLY_SUPPORTED || a == GUIDED) && !is_straight(angle) &&
           fabs(angle - 180) < SHALLOW_TURN;
}

typedef struct {
    const Level *level;
    const Mesh *mesh;
    Stars *stars;
    Bearers bearers;
    Warnings *warnings;
    int rim_points, shallow_edges, shallow_walls; // counts of corners
    double widest;                                // of the rim's singular ones
    Point worst;
    int inner; // a singular vertex where more than the rim meets; or −1
} Corners;

// At a singular point u ~ r^λ with λ ≤ 2, and the reaction r^(λ − 3) has no integral on any side.
// That shows only if the sides are reported apart.
static bool would_show(const Corners *c, int vertex) {
    return c->level->load && is_shared(&c->bearers, vertex) &&
           !has_warning(c->warnings, "unbounded_reaction");
}

static void advise_on_junction(const Corners *c, int vertex) {
    Point at = c->mesh->vertices[vertex];
    if (would_show(c, vertex))
        warn(c->warnings, "unbounded_reaction",
             "The rules or supports that meet at (%g, %g) each have an infinite reaction there. "
             "What the result lists for them depends on the mesh, and only their sum means "
             "anything.",
             at.x, at.y);
}

static bool advise_on_clashes(const Corners *c, Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_all_clashes(&scratch, c->level->boundary, &clashes, fault))
        return false;
    for (const Clash *clash = clashes.items; clash < clashes.items + clashes.count; clash++)
        for (int end = 0; end < 2; end++) {
            int vertex = c->mesh->edges[clash->edges[1]].vertex[end];
            if (distance(c->mesh->vertices[vertex], clash->at) <= 1e-14 * box_reach(c->mesh->box))
                advise_on_junction(c, vertex);
        }
    return true;
}

// Is it a corner of the rim and nothing else?
static bool is_rim_corner(const Corners *c, int vertex, const Wedge *wedge) {
    Nook nook = c->stars->first[vertex], last = nook;
    for (Nook next = nook; !wedge->is_closed && next.cell != NO_CELL;
         next = next_nook(c->mesh, next))
        last = next;
    return wedge->count == 1 &&
           on_rim(c->mesh, &c->mesh->edges[cell_edge(c->mesh, nook.cell, nook.corner)]) &&
           on_rim(c->mesh, &c->mesh->edges[arriving_edge(c->mesh, last)]);
}

static void inspect_corner(Corners *c, int vertex) {
    Wedge wedge;
    bool found = find_wedge(c->stars, vertex, &wedge);
    bool of_rim = found && is_rim_corner(c, vertex, &wedge);
    Support a = wedge.support[0], b = wedge.support[1];
    double angle = sector_degrees(&wedge, 0);
    c->shallow_edges += of_rim && is_shallow(a, b, angle);
    c->shallow_walls += wedge.is_closed && wedge.count == 2 && is_shallow(a, b, angle);
    if (!of_rim && c->inner >= 0 && !would_show(c, vertex))
        return;
    if (found && !(of_rim && is_isotropic(wedge.properties[0])
                       ? is_singular(a, b, angle)
                       : severity_of(c->stars, &wedge) == INFINITE_MOMENTS))
        return;
    advise_on_junction(c, vertex);
    c->rim_points += of_rim;
    c->inner = of_rim || c->inner >= 0 ? c->inner : vertex;
    if (of_rim && angle > c->widest + ANGLE_ROUNDING) {
        c->widest = angle;
        c->worst = c->mesh->vertices[vertex];
    }
}

static void advise_on_moments(const Corners *c) {
    static const char CONSEQUENCE[] =
        "Moments and stresses read there grow as the mesh is refined. The deflection stays finite, "
        "but all over the plate it converges more slowly, unless the mesh adapts.";
    if (c->rim_points > 0)
        warn(c->warnings, "unbounded_moment_at_corner",
             "The moments are unbounded at %d point%s of the boundary, as at (%g, %g), where the "
             "inner angle is %.0f°%s. %s",
             c->rim_points, c->rim_points > 1 ? "s" : "", c->worst.x, c->worst.y, c->widest,
             c->inner >= 0 ? "; and where a support or a region ends or turns" : "", CONSEQUENCE);
    else if (c->inner >= 0)
        warn(c->warnings, "unbounded_moment_at_corner",
             "The moments are unbounded where a support or a region ends or turns, as at (%g, %g). "
             "%s",
             c->mesh->vertices[c->inner].x, c->mesh->vertices[c->inner].y, CONSEQUENCE);
}

static void advise_on_polygons(const Corners *c) {
    bool of_rim = c->shallow_edges >= CORNERS_OF_A_CURVE;
    if (of_rim || c->shallow_walls >= CORNERS_OF_A_CURVE)
        warn(c->warnings, "polygon_is_not_a_curve",
             "A %s has %d shallow corners. Each holds the slope, so the polygon is much stiffer "
             "than the curve that it may stand for (Babuška's paradox). For a curve, %s.",
             of_rim ? "supported edge" : "wall", of_rim ? c->shallow_edges : c->shallow_walls,
             of_rim ? "use a disk or a Gmsh mesh of order 2"
                    : "put columns at the corners instead, or give the wall a \"stiffness\"");
}

bool advise_on_corners(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    SCOPED Pool scratch = {0};
    Corners c = {level, level->space->mesh,
                 find_stars(&scratch, level->space, &result->field, fault),
                 .warnings = &result->warnings, .inner = -1};
    if (!c.stars ||
        !find_bearers(&scratch, &problem->structure, level->boundary, &c.bearers, fault))
        return false;
    for (int vertex = 0; vertex < c.mesh->vertex_count; vertex++)
        if (c.stars->has_rays[vertex])
            inspect_corner(&c, vertex);
    advise_on_moments(&c);
    advise_on_polygons(&c);
    return advise_on_clashes(&c, fault);
}
