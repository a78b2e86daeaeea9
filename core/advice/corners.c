// The points of the boundary where moments or reactions are infinite.
#include "core/mesh/corners.h"
#include "core/advice/advice.h"
#include "core/boundary/clash.h"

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

// At a singular point u ~ r^λ with λ ≤ 2, and the reaction r^(λ − 3) has no integral on either
// side. That shows only if the two sides are reported apart.
static void advise_on_junction(const Level *level, int arriving, int leaving, Point at,
                               Warnings *warnings) {
    const Boundary *boundary = level->mesh_boundary;
    bool both_hold = boundary->support[arriving] & boundary->support[leaving] & HOLDS_VALUE;
    if (level->load && both_hold && boundary->rule[arriving] != boundary->rule[leaving])
        warn(warnings, "unbounded_reaction",
             "The two rules that meet at (%g, %g) each have an infinite reaction there. What "
             "\"boundary\" lists for them depends on the mesh, and only their sum means anything.",
             at.x, at.y);
}

static bool advise_on_clashes(const Level *level, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Clashes clashes;
    if (!find_clashes(&scratch, level->mesh_boundary, &clashes, fault))
        return false;
    for (int i = 0; i < clashes.count; i++) {
        Clash c = clashes.items[i];
        advise_on_junction(level, c.edges[0], c.edges[1], c.at, warnings);
    }
    return true;
}

bool advise_on_corners(const Level *level, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Boundary *boundary = level->mesh_boundary;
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
        shallow += is_shallow(a, b, angle);
        if (!is_singular(a, b, angle))
            continue;
        advise_on_junction(level, e, next, mesh->vertices[vertex], warnings);
        singular++;
        worst = angle > widest ? mesh->vertices[vertex] : worst;
        widest = greater(widest, angle);
    }
    if (singular > 0)
        warn(warnings, "unbounded_moment_at_corner",
             "The moments are unbounded at %d point%s of the boundary, as at (%g, %g), where the "
             "inner angle is %.0f°. Moments and stresses read there grow as the mesh is refined. "
             "The deflection stays finite, but all over the plate it converges more slowly, unless "
             "the mesh adapts.",
             singular, singular > 1 ? "s" : "", worst.x, worst.y, widest);
    if (shallow >= CORNERS_OF_A_CURVE)
        warn(warnings, "polygon_is_not_a_curve",
             "A supported edge has %d shallow corners. Each holds the slope, so the polygon is "
             "much stiffer than the curve that it may stand for (Babuška's paradox). For a curve, "
             "use a disk or a Gmsh mesh of order 2.",
             shallow);
    return advise_on_clashes(level, warnings, fault);
}
