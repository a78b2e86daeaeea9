#include "core/boundary/resolve.h"

#include "core/boundary/stretches.h"
#include "core/mesh/refine.h"
#include "core/mesh/topology.h"

// `mend` is for a rule with a condition.
static bool check_meets(const Mesh *mesh, const Rules *rules, const bool *meets, const char *mend,
                        Fault *fault) {
    for (int r = 0; r < rules->count; r++) {
        const Rule *rule = &rules->items[r];
        if (meets[r])
            continue;
        if (rule->on.kind != ON_ANY && !rule->where.graph && !rule->name)
            return FAIL(
                fault, FAULT_INVALID, place_of("/boundary", r).text,
                "This rule meets no boundary edge: %s. Mend its \"on\", or leave the rule out.",
                rule->on.side != ANY_INDEX  ? "that side has no length"
                : rule->on.kind == ON_HOLES ? "the plate has no holes"
                                            : "the plate has no slits");
        if (!rule->where.graph && rule->on.kind == ON_ANY)
            return FAIL(
                fault, FAULT_INVALID, place_of("/boundary", r).text,
                "This rule meets no boundary edge: the physical curve in its \"name\" has "
                "no line element on the plate's boundary. A curve inside the plate goes under "
                "\"supports\"; and with Mesh.SaveAll, MSH 2.2 loses the groups.");
        return FAIL(fault, FAULT_INVALID, place_of("/boundary", r).text,
                    "This rule meets no boundary edge%s. The plate lies within [%g, %g] × "
                    "[%g, %g]. %s",
                    rule->on.kind != ON_ANY ? " in the part that its \"on\" names"
                    : rule->name            ? " that has both its \"name\" and its \"where\""
                                            : "",
                    mesh->box.low.x, mesh->box.high.x, mesh->box.low.y, mesh->box.high.y, mend);
    }
    return true;
}

static void warn_of_change(const Mesh *mesh, const Edge *edge, const char *mend,
                           Warnings *warnings) {
    EdgeFrame frame = edge_frame(mesh, edge);
    warn(warnings, "rule_changes_inside_edge",
         "A rule ends inside the edge from (%g, %g) to (%g, %g), which takes the rule of its "
         "midpoint. The result and its bounds are for that plate. %s",
         frame.start.x, frame.start.y, frame.end.x, frame.end.y, mend);
}

bool rules_by_midpoints(Pool *pool, Mesh *mesh, const Rules *rules, Warnings *warnings,
                        Fault *fault) {
    SCOPED Pool scratch = {0};
    Survey survey;
    Stretches stretches;
    if (!survey_boundary(&scratch, mesh, rules, INFINITY, &survey, fault) ||
        !check_meets(mesh, rules, survey.meets,
                     "On a mesh that is used as it is, \"where\" is tested at each edge's "
                     "midpoint. Mend the condition, or let the mesh adapt.",
                     fault) ||
        !find_stretches(&scratch, mesh, rules, &stretches, warnings, fault) ||
        !mesh_add_segments(pool, mesh, fault))
        return false;
    for (int i = 0; i < survey.count; i++) {
        const Edge *edge = &mesh->edges[survey.edge[i]];
        const Stretch *first = &stretches.items[stretches.first[survey.edge[i]]];
        mesh->segments[edge->segment].rule = survey.rule[i];
        if (first->end < 1 || first->rule != survey.rule[i])
            warn_of_change(mesh, edge, "Put a vertex there, or let the mesh adapt.", warnings);
    }
    return true;
}

// The first mesh, each of whose boundary edges has a segment of its own, with their stretches.
typedef struct {
    const Mesh *mesh;
    Stretches stretches;
    int *edge_of; // each segment
} Origin;

// The stretches along an edge of a finer mesh.
typedef struct {
    const Edge *whole; // that it is a part of
    const Stretch *first, *last;
} Span;

// A point's place along a segment, which grows from its start to its end.
static double along(const Origin *origin, const Edge *whole, Point point) {
    EdgeFrame frame = edge_frame(origin->mesh, whole);
    return dot(minus(point, frame.start), turned(frame.normal));
}

static double end_of(const Origin *origin, const Edge *whole, const Stretch *stretch) {
    return stretch->end == 1 ? INFINITY
                             : along(origin, whole, edge_point(origin->mesh, whole, stretch->end));
}

static Span span_of(const Origin *origin, const Mesh *mesh, const Edge *edge) {
    int e = origin->edge_of[edge->segment];
    Span span = {&origin->mesh->edges[e],
                 .first = origin->stretches.items + origin->stretches.first[e]};
    while (end_of(origin, span.whole, span.first) <=
           along(origin, span.whole, mesh->vertices[edge->vertex[0]]))
        span.first++;
    for (span.last = span.first; end_of(origin, span.whole, span.last) <
                                 along(origin, span.whole, mesh->vertices[edge->vertex[1]]);)
        span.last++;
    return span;
}

// The end of a rule that is nearest to an edge's midpoint, and how far that is in the edge's
// length.
static double nearest_end(const Origin *origin, const Mesh *mesh, const Edge *edge, Point *end) {
    Span span = span_of(origin, mesh, edge);
    double least = INFINITY;
    for (const Stretch *stretch = span.first; stretch < span.last; stretch++) {
        Point point = edge_point(origin->mesh, span.whole, stretch->end);
        double off = distance(point, edge_point(mesh, edge, 0.5)) / edge_frame(mesh, edge).length;
        *end = off < least ? point : *end;
        least = lesser(least, off);
    }
    return least;
}

// Bisects the edges along which the rule changes. A new vertex slides to such a change if that lies
// in the middle third of its edge, and any other comes nearer to the middle by the halving. So
// triangles keep their shapes. Returns the mesh itself if nothing is left to do.
static Mesh *bisect_toward_ends(Pool *pool, const Origin *origin, Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool *split = NEW(&scratch, bool, mesh->edge_count), any = false;
    if (pool_exhausted(&scratch, fault))
        return NULL;
    Point end = {0, 0};
    for (int e = 0; e < mesh->edge_count; e++) {
        split[e] = on_rim(mesh, &mesh->edges[e]) &&
                   nearest_end(origin, mesh, &mesh->edges[e], &end) < INFINITY;
        any |= split[e];
    }
    Mesh *fine = any ? mesh_bisect(pool, mesh, split, fault) : mesh;
    for (int e = 0, midpoint = mesh->vertex_count; fine && e < mesh->edge_count;
         midpoint += split[e++])
        if (split[e] && on_rim(mesh, &mesh->edges[e]) &&
            nearest_end(origin, mesh, &mesh->edges[e], &end) < 0.17)
            fine->vertices[midpoint] = end;
    return fine;
}

// Rectangles are cut by a whole line of the grid, unless it leaves a row that is far too thin.
static Mesh *cut_through_an_end(Pool *pool, const Origin *origin, Mesh *mesh, Fault *fault) {
    Point end = {0, 0};
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_rim(mesh, edge) && nearest_end(origin, mesh, edge, &end) < 0.4999) {
            EdgeFrame frame = edge_frame(mesh, edge);
            double thinnest = lesser(distance(end, frame.start), distance(end, frame.end));
            if (thinnest > 1e-4 * box_diameter(mesh->box))
                return mesh_cut_rectangles(pool, mesh, end, turned(frame.normal), fault);
        }
    return mesh;
}

static bool tag_edges(Pool *pool, const Origin *origin, Mesh *mesh, Warnings *warnings,
                      Fault *fault) {
    SCOPED Pool scratch = {0};
    uint8_t *rule = NEW(&scratch, uint8_t, mesh->edge_count);
    for (int e = 0; rule && e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        if (!on_rim(mesh, edge))
            continue;
        Span span = span_of(origin, mesh, edge);
        if (span.first < span.last)
            warn_of_change(mesh, edge,
                           "This mesh cannot follow all the rules' ends: raise adapt.max_dofs, or "
                           "take triangles.",
                           warnings);
        while (end_of(origin, span.whole, span.first) <
               along(origin, span.whole, edge_point(mesh, edge, 0.5)))
            span.first++;
        rule[e] = (uint8_t)span.first->rule;
    }
    if (pool_exhausted(&scratch, fault) || !mesh_add_segments(pool, mesh, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        if (on_rim(mesh, &mesh->edges[e]))
            mesh->segments[mesh->edges[e].segment].rule = rule[e];
    return true;
}

Mesh *rules_by_points(Pool *pool, Mesh *mesh, const Rules *rules, double max_cells,
                      Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Origin origin = {mesh, .edge_of = NEW(&scratch, int, mesh->edge_count)};
    Survey finite; // a condition that is no number at a midpoint is refused
    if (pool_exhausted(&scratch, fault) || !mesh_add_segments(pool, mesh, fault) ||
        !survey_boundary(&scratch, mesh, rules, INFINITY, &finite, fault) ||
        !find_stretches(&scratch, mesh, rules, &origin.stretches, warnings, fault) ||
        !check_meets(mesh, rules, origin.stretches.meets,
                     "A rule must hold along a part of the boundary, and not just at points.",
                     fault))
        return NULL;
    for (int e = 0; e < mesh->edge_count; e++)
        if (on_rim(mesh, &mesh->edges[e]))
            origin.edge_of[mesh->edges[e].segment] = e;
    for (;;) {
        Mesh *next = (mesh->shape == TRIANGLE ? bisect_toward_ends
                                              : cut_through_an_end)(pool, &origin, mesh, fault);
        if (!next)
            return NULL;
        if (next == mesh || next->cell_count > max_cells)
            return tag_edges(pool, &origin, mesh, warnings, fault) ? mesh : NULL;
        mesh = next;
        mesh->coarser = mesh->unbisected = NULL; // its new vertices need not be midpoints
    }
}
