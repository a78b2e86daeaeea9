#include "core/plate/bearers.h"

bool find_bearers(Pool *pool, const Structure *structure, const Boundary *boundary,
                  Bearers *bearers, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    int *start = NEW(pool, int, mesh->vertex_count + 1);
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++)
            start[mesh->edges[e].vertex[end]] += is_borne(boundary, e);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        start[vertex + 1] += start[vertex];
    *bearers = (Bearers){structure, boundary, start, NEW(pool, Spoke, start[mesh->vertex_count])};
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && is_borne(boundary, e); end++)
            bearers->spokes[--start[mesh->edges[e].vertex[end]]] = (Spoke){e, end};
    return true;
}

static int bearer_of(const Bearers *bearers, int dimension, Tag tag, int otherwise) {
    int support = rigid_support_of(bearers->structure, dimension, tag);
    return support >= 0 ? FIRST_SUPPORT + support : otherwise;
}

int edge_bearer(const Bearers *bearers, int e) {
    const Mesh *mesh = bearers->boundary->mesh;
    return bearer_of(bearers, 1, edge_tag(mesh, &mesh->edges[e]), bearers->boundary->rule[e]);
}

int column_at(const Bearers *bearers, int vertex) {
    return bearer_of(bearers, 0, vertex_tag(bearers->boundary->mesh, vertex), -1);
}

int area_at(const Bearers *bearers, int cell) {
    return bearer_of(bearers, 2, cell_region(bearers->boundary->mesh, cell), -1);
}

bool is_shared(const Bearers *bearers, int vertex) {
    Hub hub = hub_at(bearers, vertex);
    for (int i = 1; i < hub.count; i++)
        if (edge_bearer(bearers, hub.spokes[i].edge) != edge_bearer(bearers, hub.spokes[0].edge))
            return true;
    return hub.count > 0 && column_at(bearers, vertex) >= 0;
}
