// Which rule governs each boundary edge, and what it prescribes there.
#pragma once

#include "core/boundary/part.h"
#include "core/element/element.h"
#include "core/mesh/domain.h"

enum { MAX_RULES = 64 };

// What a rule or a support may give beside its kind. Each is for a unit of length, if on a line.
typedef enum { DEFLECTION, SLOPE, FORCE, MOMENT, SPRING, ROTATIONAL_SPRING, EDGE_VALUES } EdgeValue;

// Rule i takes the edges that meet `where` and, if it has a name or an `on`, whose segment has bit
// i set.
typedef struct {
    Support support;
    Formula where, data; // either may be absent
    const char *name;
    RimPart on;
    Formula values[EDGE_VALUES]; // any may be absent
} Rule;

static inline bool rule_admits(const Rule *rule, int index, const Segment *segment) {
    return (!rule->name && rule->on.kind == ON_ANY) || segment->names >> index & 1;
}

typedef struct {
    Rule items[MAX_RULES];
    int count;
    bool is_list; // or was one kind of edge named for all?
} Rules;

// The index rules->count stands for no rule.
static inline Support rule_support(const Rules *rules, int index) {
    return index < rules->count ? rules->items[index].support : CLAMPED;
}

// As domain_mesh_with_loci, with the rules' bits on its segments. The bank of a cut has no rule.
Mesh *mesh_for_rules(Pool *pool, const Domain *domain, const MeshOptions *options, double max_cells,
                     const Rules *rules, Loci loci, Layout *layout, Warnings *warnings,
                     Fault *fault);

// Sets the bits of the rules that have an `on`.
bool mark_rim_parts(Pool *pool, const Domain *domain, Mesh *mesh, const Rules *rules, Fault *fault);

// Points on boundary edges, and the rule that governs each.
typedef struct {
    int count;
    int *edge;
    Point *point;
    uint8_t *rule;
    bool meets[MAX_RULES]; // does the rule take any point, even if a later one overrides it?
} Survey;

// An edge of the rim has equal parts, no longer than `spacing`; other edges none.
int survey_parts(const Mesh *mesh, const Edge *edge, double spacing);

// Takes the middles of those parts.
bool survey_boundary(Pool *pool, const Mesh *mesh, const Rules *rules, double spacing,
                     Survey *survey, Fault *fault);

typedef struct {
    const Mesh *mesh;
    const Rules *rules;
    uint8_t *support; // of each edge
    uint8_t *rule;    // the last that takes it; rules->count if none does, and then it is clamped
    const Smooth *data[MAX_RULES + 1];

    // With the supports inside the plate, which also add to `support`. The arrays may be NULL.
    Holds holds;
    const Prescribed **prescribed; // for each edge, if a rule or a support gives such values
    const double *vertex_values, *cell_values;
    bool prescribes_piecewise; // may such a formula have a jump or a kink?
} Boundary;

// From the rules of the mesh's segments: see resolve.h.
Boundary *boundary_create(Pool *pool, const Mesh *mesh, const Rules *rules, Fault *fault);

static inline const Smooth *edge_data(const Boundary *boundary, int edge) {
    return boundary->data[boundary->rule[edge]];
}

static inline EdgeData edge_values(const Boundary *boundary) {
    return (EdgeData){boundary->data, boundary->rule, boundary->prescribed};
}
