// What an equation tells the rest of the program: its parameters, what it takes, and how it is
// solved on one mesh.
#pragma once

#include "core/problem/progress.h"

#include <string.h>

// How one family of methods goes about it. `estimate` and `bound` may be NULL.
typedef struct {
    bool (*solve)(Run *run, Level *level);
    bool (*estimate)(Run *run, Level *level); // fills in the level's zeroed indicators
    bool (*bound)(Run *run, const Level *level, LevelFigures *figures);
    bool (*report)(Run *run, const Level *level); // on the last mesh, once the result has its field
} Procedure;

typedef enum {
    TAKES_LOAD = 1,   // f is a force
    TAKES_SOURCE = 2, // f is something else, and may depend on u and its slopes
    TAKES_POINT_LOADS = 4,
    TAKES_EXACT = 8,
    TAKES_MATERIAL = 16,
    TAKES_ANY_EDGES = 32,  // or only its own `support`, all round
    TAKES_ANY_METHOD = 64, // or only c0ip of one degree
    TAKES_HIERARCHY = 128, // multigrid and Schwarz
    TAKES_DISK = 256,
    TAKES_ANY_PLATE = TAKES_LOAD | TAKES_POINT_LOADS | TAKES_MATERIAL | TAKES_ANY_EDGES |
                      TAKES_ANY_METHOD | TAKES_DISK,
} Takes;

typedef struct Equation {
    const char *name;
    const Parameter *parameters;                        // or NULL
    size_t parameters_size;                             // of the struct that they are the fields of
    const char *variables[VARIABLE_COUNT - VARIABLE_U]; // the names that its formulas know them by
    const char *unknown; // what the first of those is, if no definition may hide its name

    unsigned takes, reports; // of Takes; of Report, beyond the usual ones
    Support support;         // of its edges, unless the spec gives another
    FieldKind field;
    bool has_modes;
    bool has_inertia;   // so the plate need not be held
    bool brings_domain; // in `settle`

    // Checks its parameters against each other, and fills in what follows from them.
    bool (*settle)(Problem *problem, Fault *fault);
    // Sets f to that of the exact solution; NULL if it cannot.
    void (*derive_load)(Problem *problem);

    const Procedure *primal, *mixed, *in_box; // the last two may be NULL
} Equation;

static inline const Procedure *procedure_for(const Problem *problem) {
    const Equation *equation = problem->equation;
    if (problem->domain.kind == DOMAIN_BOX)
        return equation->in_box;
    return problem->element->family == MIXED ? equation->mixed : equation->primal;
}

// Is it solved by Newton's method, as opposed to one linear solve?
static inline bool is_solved_by_newton(const Equation *equation) {
    return !equation->primal->estimate;
}

// Unknowns for each cell of a large mesh.
static inline double dofs_per_cell(const Problem *problem) {
    const Element *element = problem->element;
    double corners = problem->mesh.shape;
    if (problem->domain.kind == DOMAIN_BOX)
        return pow(problem->degree, 3) / 6;
    return field_components(problem->equation->field) *
           (element->vertex_dofs * (corners - 2) / 2 +
            element->edge_dofs(problem->degree) * corners / 2 +
            element->inner_dofs(problem->mesh.shape, problem->degree));
}

// For `settle`: refuses a key that has to be there, such as "/f". False.
static inline bool refuse_missing(const char *place, const char *example, Fault *fault) {
    const char *key = strrchr(place, '/') + 1;
    return FAIL(fault, FAULT_INVALID, place, "\"%s\" is missing. Add it, as in \"%s\": %s.", key,
                key, example);
}

// For `settle`: a formula that stands for a key that was left out.
static inline Formula zero_formula(const Problem *problem, const char *place) {
    return (Formula){problem->graph, TERM_ZERO, place, "0"};
}
