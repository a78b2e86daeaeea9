// Boundary rules that probably do not do what was meant.
#include "core/advice/advice.h"
#include "core/mesh/corners.h"

// A support that is shorter than this share of the plate's diameter looks like a column.
static const double SHORT = 1.0 / 16;

// Between two corners that are sharper than this many degrees, it is the end of a strip instead.
enum { END_OF_STRIP = 120 };

typedef struct {
    const Boundary *boundary;
    const Mesh *mesh;
    const int *leaving, *arriving; // of each vertex
    const int *facing;             // of each edge
    Warnings *warnings;
} Tour;

static int edge_after(const Tour *tour, int e) {
    return tour->leaving[tour->mesh->edges[e].vertex[1]];
}

static int edge_before(const Tour *tour, int e) {
    return tour->arriving[tour->mesh->edges[e].vertex[0]];
}

static double angle_after(const Tour *tour, int e) {
    return inner_angle(tour->mesh, &tour->mesh->edges[e], &tour->mesh->edges[edge_after(tour, e)]);
}

// Does a coordinate reach the result other than through a comparison? Or is it just a number?
static bool is_no_condition(const Program *where, bool *uncompared) {
    for (int at = 0; at < where->length; at++) {
        const Instruction *step = &where->code[at];
        uncompared[at] = step->op == OP_VARIABLE;
        for (int i = 0; step->op != OP_EXCEEDS && i < op_arity(step->op); i++)
            uncompared[at] |= uncompared[step->operand[i]];
    }
    const Instruction *last = &where->code[where->outputs[0]];
    return uncompared[where->outputs[0]] || (last->op == OP_CONSTANT && last->value != 1);
}

static bool advise_on_conditions(const Rules *rules, Warnings *warnings, Fault *fault) {
    for (int r = 0; r < rules->count; r++) {
        if (!rules->items[r].where.graph)
            continue;
        SCOPED Pool scratch = {0};
        const Program *where = formula_compile(&scratch, rules->items[r].where, fault);
        bool *uncompared = where ? NEW(&scratch, bool, where->length) : NULL;
        if (!where || pool_exhausted(&scratch, fault))
            return false;
        if (is_no_condition(where, uncompared))
            warn(warnings, "where_is_no_condition",
                 "In boundary rule %d, \"where\" or a part of it compares nothing, and so counts "
                 "as true wherever it is not zero. For the line x − 1 = 0, write \"x == 1\".",
                 r);
    }
    return true;
}

// The next edge of the outline or of a hole, across the mouths of any slits and cuts.
static int edge_across_slits(const Tour *tour, int e) {
    int next = edge_after(tour, e);
    for (int slits = 0; tour->facing[next] != NO_EDGE && slits < tour->mesh->edge_count; slits++)
        next = edge_after(tour, tour->facing[next]);
    return next;
}

// The plate is to the left of its edges, so those of a hole enclose a negative area.
static void advise_on_loop(const Tour *tour, int first, bool *seen) {
    const Mesh *mesh = tour->mesh;
    Point origin = mesh->vertices[mesh->edges[first].vertex[0]];
    double twice_area = 0;
    for (int e = first; !seen[e]; e = edge_across_slits(tour, e)) {
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        twice_area += orientation(origin, frame.start, frame.end);
        seen[e] = true;
    }
    Point middle = edge_point(mesh, &mesh->edges[first], 0.5);
    if (twice_area < 0)
        warn(tour->warnings, "hole_is_clamped",
             "No rule takes the edge of the hole at (%g, %g), so it is clamped. For an opening, "
             "give it a rule of the type \"free\"; if it is meant to be clamped, say so in a rule.",
             middle.x, middle.y);
}

static void advise_on_holes(const Tour *tour, bool *seen) {
    const Boundary *boundary = tour->boundary;
    for (int e = 0; e < tour->mesh->edge_count; e++)
        if (on_rim(tour->mesh, &tour->mesh->edges[e]) &&
            boundary->rule[e] == boundary->rules->count &&
            !holds_cell(boundary->holds, tour->mesh->edges[e].cell[0]) &&
            tour->facing[e] == NO_EDGE && !seen[e])
            advise_on_loop(tour, e, seen);
}

// Simply supported edges, one after the other.
typedef struct {
    int first, last;
    Box box;
    bool has_inner_corner;
    int hinge; // one of them that is a slit's bank, with the other bank held too; or NO_EDGE
} Bearing;

static Bearing bearing_around(const Tour *tour, int start, bool *seen) {
    const Mesh *mesh = tour->mesh;
    const uint8_t *support = tour->boundary->support;
    Bearing b = {.first = start, .hinge = NO_EDGE};
    while (support[edge_before(tour, b.first)] == SIMPLY_SUPPORTED &&
           edge_before(tour, b.first) != start)
        b.first = edge_before(tour, b.first);
    b.box = box_around(&mesh->vertices[mesh->edges[b.first].vertex[0]], 1);
    for (int e = b.first; support[e] == SIMPLY_SUPPORTED && !seen[e]; e = edge_after(tour, e)) {
        seen[e] = true;
        b.last = e;
        b.box = box_join(b.box, box_around(&mesh->vertices[mesh->edges[e].vertex[1]], 1));
        b.has_inner_corner |= angle_after(tour, e) > 180 + ANGLE_ROUNDING;
        if (tour->facing[e] != NO_EDGE && support[tour->facing[e]] & HOLDS_VALUE)
            b.hinge = e;
    }
    return b;
}

static bool looks_like_a_column(const Tour *tour, Bearing b) {
    const uint8_t *support = tour->boundary->support;
    int before = edge_before(tour, b.first), after = edge_after(tour, b.last);
    bool alone = support[before] != CLAMPED && support[after] != CLAMPED;
    bool ends_a_strip = !b.has_inner_corner && angle_after(tour, before) < END_OF_STRIP &&
                        angle_after(tour, b.last) < END_OF_STRIP;
    return alone && !ends_a_strip && box_diameter(b.box) < SHORT * box_diameter(tour->mesh->box);
}

static void advise_on_bearing(const Tour *tour, Bearing b) {
    const Mesh *mesh = tour->mesh;
    if (looks_like_a_column(tour, b)) {
        Point at = between(b.box.low, b.box.high, 0.5);
        warn(
            tour->warnings, "short_support_clamps",
            "The short support at (%g, %g) holds the deflection all along its edges, and with that "
            "the slope along them. So it partly clamps the plate, however short it is. A plate "
            "that can turn on a column there deflects more: for that, put {\"at\": [x, y]} under "
            "\"supports\".",
            at.x, at.y);
    } else if (b.hinge != NO_EDGE) {
        Point at = edge_point(mesh, &mesh->edges[b.hinge], 0.5);
        warn(
            tour->warnings, "slit_is_a_hinge",
            "The supported slit through (%g, %g) is a hinge: no bending moment crosses it. A plate "
            "that runs on over a wall is stiffer: for that, leave the slit out and put its path "
            "under \"supports\", as {\"along\": …}.",
            at.x, at.y);
    }
}

bool advise_on_supports(const Boundary *boundary, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    Tour tour = {boundary,
                 mesh,
                 mesh_leaving_edges(&scratch, mesh),
                 mesh_arriving_edges(&scratch, mesh),
                 mesh_facing_edges(&scratch, mesh, fault),
                 warnings};
    bool *in_a_loop = NEW(&scratch, bool, mesh->edge_count);
    bool *in_a_bearing = NEW(&scratch, bool, mesh->edge_count);
    if (!tour.facing || pool_exhausted(&scratch, fault) ||
        !advise_on_conditions(boundary->rules, warnings, fault))
        return false;
    advise_on_holes(&tour, in_a_loop);
    for (int e = 0; e < mesh->edge_count; e++)
        if (on_boundary(&mesh->edges[e]) && boundary->support[e] == SIMPLY_SUPPORTED &&
            !in_a_bearing[e])
            advise_on_bearing(&tour, bearing_around(&tour, e, in_a_bearing));
    return true;
}
