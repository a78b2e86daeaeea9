#include "core/boundary/boundary.h"

#include "core/mesh/topology.h"

#include <string.h>

int survey_parts(const Mesh *mesh, const Edge *edge, double spacing) {
    return on_rim(mesh, edge) ? max_int(1, (int)ceil(edge_frame(mesh, edge).length / spacing)) : 0;
}

static bool apply_rule(Survey *survey, const Mesh *mesh, const Rule *rule, int index,
                       Fault *fault) {
    SCOPED Pool scratch = {0};
    double *holds = NEW(&scratch, double, survey->count);
    if (pool_exhausted(&scratch, fault))
        return false;
    if (rule->where.graph) {
        Program *where = formula_compile(&scratch, rule->where, fault);
        if (!where || !program_run_finite(where, survey->count, survey->point, holds, fault))
            return false;
    }
    for (int i = 0; i < survey->count; i++) {
        const Segment *segment = &mesh->segments[mesh->edges[survey->edge[i]].segment];
        if ((!rule->where.graph || holds[i] != 0) && rule_admits(rule, index, segment)) {
            survey->rule[i] = (uint8_t)index;
            survey->meets[index] = true;
        }
    }
    return true;
}

bool survey_boundary(Pool *pool, const Mesh *mesh, const Rules *rules, double spacing,
                     Survey *survey, Fault *fault) {
    size_t room = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        room += (size_t)survey_parts(mesh, &mesh->edges[e], spacing);
    *survey = (Survey){.edge = NEW(pool, int, room),
                       .point = NEW(pool, Point, room),
                       .rule = NEW(pool, uint8_t, room)};
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int part = 0, n = survey_parts(mesh, &mesh->edges[e], spacing); part < n; part++) {
            survey->edge[survey->count] = e;
            survey->point[survey->count++] = edge_point(mesh, &mesh->edges[e], (part + 0.5) / n);
        }
    memset(survey->rule, rules->count, room);
    for (int i = 0; i < rules->count; i++)
        if (!apply_rule(survey, mesh, &rules->items[i], i, fault))
            return false;
    return true;
}

bool mark_rim_parts(Pool *pool, const Domain *domain, Mesh *mesh, const Rules *rules,
                    Fault *fault) {
    SCOPED Pool scratch = {0};
    const RimPart *parts = NULL;
    for (int r = 0; r < rules->count; r++) {
        const Rule *rule = &rules->items[r];
        if (rule->on.kind == ON_ANY)
            continue;
        parts = parts ? parts
                : mesh_add_segments(pool, mesh, fault)
                    ? find_rim_parts(&scratch, domain, mesh, fault)
                    : NULL;
        if (!parts)
            return false;
        for (int e = 0; e < mesh->edge_count; e++) {
            if (!on_rim(mesh, &mesh->edges[e]))
                continue;
            uint64_t *names = &mesh->segments[mesh->edges[e].segment].names, bit = (uint64_t)1 << r;
            if (!part_includes(rule->on, parts[e]))
                *names &= ~bit;
            else if (!rule->name)
                *names |= bit;
        }
    }
    return true;
}

Mesh *mesh_for_rules(Pool *pool, const Domain *domain, const MeshOptions *options, double max_cells,
                     const Rules *rules, Loci loci, Layout *layout, Warnings *warnings,
                     Fault *fault) {
    const char *names[MAX_RULES];
    for (int r = 0; r < rules->count; r++)
        names[r] = rules->items[r].name;
    Mesh *mesh = domain_mesh_with_loci(pool, domain, options, max_cells, names, rules->count, loci,
                                       layout, warnings, fault);
    for (int e = 0; mesh && loci.count > 0 && e < mesh->edge_count; e++)
        if (mesh->edges[e].segment != NO_SEGMENT && !on_rim(mesh, &mesh->edges[e]))
            mesh->segments[mesh->edges[e].segment].rule = rules->count;
    return mesh && mark_rim_parts(pool, domain, mesh, rules, fault) ? mesh : NULL;
}

Boundary *boundary_create(Pool *pool, const Mesh *mesh, const Rules *rules, Fault *fault) {
    Boundary *boundary = NEW(pool, Boundary, 1);
    uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
    uint8_t *rule = NEW(pool, uint8_t, mesh->edge_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    *boundary = (Boundary){.mesh = mesh, .rules = rules, .support = support, .rule = rule};
    for (int e = 0; e < mesh->edge_count; e++) {
        if (mesh->edges[e].segment == NO_SEGMENT)
            continue;
        rule[e] = (uint8_t)mesh->segments[mesh->edges[e].segment].rule;
        support[e] = (uint8_t)(on_boundary(&mesh->edges[e]) ? rule_support(rules, rule[e]) : FREE);
        if (support[e] == GUIDED && edge_curvature(mesh, &mesh->edges[e]) != 0) {
            fault_set(fault, FAULT_UNSUPPORTED, place_of("/boundary", rule[e]).text,
                      "Cahn–Hilliard conditions on a curved rim would converge to another "
                      "problem's solution. Use them on straight edges; a rim may be clamped, "
                      "simply supported or free.");
            return NULL;
        }
    }
    for (int r = 0; r < rules->count; r++)
        if (rules->items[r].data.graph) {
            boundary->data[r] = smooth_create(pool, rules->items[r].data, fault);
            if (!boundary->data[r])
                return NULL;
        }
    return boundary;
}
