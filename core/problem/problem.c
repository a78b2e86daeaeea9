#include "core/problem/problem.h"

#include "core/form/strong.h"

TermList plate_terms(Pool *pool, const Problem *problem) {
    Materials materials = {pool_copy(pool, &problem->material, 1, sizeof(Material)), 1};
    TermList terms = {.materials = materials};
    if (materials.of)
        terms.items[terms.count++] = bending_term(pool, materials);
    return terms;
}

// The graph's pool holds the tables, so that a lack of memory shows in graph_check.
Term plate_load_for(const Problem *problem, Term u) {
    Graph *graph = problem->graph;
    TermList terms = plate_terms(graph->pool, problem);
    return graph->pool->failed ? TERM_ZERO : strong_formula(&terms, graph, &u, 0);
}
