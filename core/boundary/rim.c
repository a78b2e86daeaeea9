#include "core/boundary/rim.h"

#include "core/mesh/measure.h"

enum { RESOLUTION = 200, MOST_PARTS = 5000, MOST_CELLS = 1 << 24 };

// A polygon's links as the edges of a mesh without cells. A slit has two banks.
static const Mesh *polygon_edges(Pool *pool, const Domain *domain, const Rules *rules,
                                 Fault *fault) {
    Outline outline;
    if (!outline_create(pool, &domain->polygon, &outline, fault))
        return NULL;
    Mesh *mesh = NEW(pool, Mesh, 1);
    Edge *edges = NEW(pool, Edge, 2 * outline.link_count);
    Segment *straight = NEW(pool, Segment, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    *mesh = (Mesh){
        .vertices = outline.points, .edges = edges, .segments = straight, .box = outline.box};
    for (const Link *link = outline.links; link < outline.links + outline.link_count; link++) {
        edges[mesh->edge_count++] = (Edge){{link->from, link->to}, .cell = {NO_CELL, NO_CELL}};
        if (link->path >= outline.loop_count)
            edges[mesh->edge_count++] = (Edge){{link->to, link->from}, .cell = {NO_CELL, NO_CELL}};
    }
    return mark_rim_parts(pool, domain, mesh, rules, fault) ? mesh : NULL;
}

static double spacing_on(const Mesh *mesh) {
    double perimeter = 0;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        perimeter += on_boundary(edge) ? edge_frame(mesh, edge).length : 0;
    return greater(box_diameter(mesh->box) / RESOLUTION, perimeter / MOST_PARTS);
}

// `rule` has an entry for each part of each edge.
static bool join_parts(Pool *pool, const Mesh *mesh, const uint8_t *rule, Rim *rim, Fault *fault) {
    double spacing = spacing_on(mesh);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        for (int part = 0, parts = survey_parts(mesh, edge, spacing); part < parts;
             part++, rule++) {
            if (part == 0 || rule[0] != rule[-1] || edge_curvature(mesh, edge) != 0) {
                rim->strokes = pool_reserve(pool, rim->strokes, &rim->capacity,
                                            (size_t)rim->count + 1, sizeof(Stroke));
                if (pool_exhausted(pool, fault))
                    return false;
                Point from =
                    part == 0 ? mesh->vertices[edge->vertex[0]] : rim->strokes[rim->count - 1].to;
                rim->strokes[rim->count++] = (Stroke){from, .rule = *rule};
            }
            rim->strokes[rim->count - 1].to = part + 1 == parts
                                                  ? mesh->vertices[edge->vertex[1]]
                                                  : edge_point(mesh, edge, (part + 1.0) / parts);
        }
    return true;
}

bool rim_trace(Pool *pool, const Domain *domain, const Rules *rules, Rim *rim, Fault *fault) {
    SCOPED Pool scratch = {0};
    *rim = (Rim){0};
    if (domain->kind == DOMAIN_BOX)
        return true;
    const Mesh *mesh =
        domain->kind == DOMAIN_POLYGON
            ? polygon_edges(&scratch, domain, rules, fault)
            : mesh_for_rules(&scratch, domain, &(MeshOptions){.shape = TRIANGLE}, MOST_CELLS, rules,
                             (Loci){0}, &(Layout){0}, &(Warnings){0}, fault);
    Survey survey;
    return mesh && survey_boundary(&scratch, mesh, rules, spacing_on(mesh), &survey, fault) &&
           join_parts(pool, mesh, survey.rule, rim, fault);
}
