// Which rule or support a held value belongs to. A support comes before a rule, and a later one
// before an earlier, as in what they prescribe.
#pragma once

#include "core/problem/layout.h"

// A bearer is a rule's index, the foundation, or FIRST_SUPPORT plus a support's index.
enum { FOUNDATION = MAX_RULES + 1, FIRST_SUPPORT };

// An edge, seen from the vertex at one of its ends.
typedef struct {
    int edge, end;
} Spoke;

// The borne edges at a vertex.
typedef struct {
    const Spoke *spokes;
    int count;
} Hub;

typedef struct {
    const Structure *structure;
    const Boundary *boundary;
    int *start; // of each vertex's spokes
    Spoke *spokes;
} Bearers;

// Fails if the pool is exhausted, also by earlier requests.
bool find_bearers(Pool *pool, const Structure *structure, const Boundary *boundary,
                  Bearers *bearers, Fault *fault);

// Does it hold the deflection of the plate, and not just that of a rigid area?
static inline bool is_borne(const Boundary *boundary, int e) {
    return boundary->support[e] & HOLDS_VALUE &&
           !holds_cell(boundary->holds, boundary->mesh->edges[e].cell[0]);
}

static inline Hub hub_at(const Bearers *bearers, int vertex) {
    const int *start = bearers->start + vertex;
    return (Hub){bearers->spokes + start[0], start[1] - start[0]};
}

// Of a borne edge.
int edge_bearer(const Bearers *bearers, int e);

// The rigid support of just that point, or of a cell; or −1.
int column_at(const Bearers *bearers, int vertex);
int area_at(const Bearers *bearers, int cell);

// Do several bearers hold the vertex?
bool is_shared(const Bearers *bearers, int vertex);
