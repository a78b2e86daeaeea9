// A problem as the core takes it. Each value is in its range; whether they fit together on the
// mesh is found out by solving.
#pragma once

#include "core/form/boundary.h"
#include "core/form/load.h"
#include "core/mesh/domain.h"
#include "core/solver/solver.h"

enum { MAX_DOFS = 5000000 };

typedef struct {
    bool enabled;
    double theta; // Dörfler's bulk parameter; 1 cuts every cell into four
    int max_dofs;
} Adaptation;

typedef enum {
    REPORT_ESTIMATE = 1,
    REPORT_BOUND = 2,
    REPORT_STABILITY = 4,
    REPORT_CONDITION = 8,
} Report;

typedef struct {
    Graph *graph; // of all the formulas
    Domain domain;
    MeshOptions mesh;
    Adaptation adapt;
    const Element *element;
    int degree; // the least that is possible, if there is a formula
    Formula degree_formula;
    Penalty penalty;
    Material material;
    bool has_plate; // was a material given?
    Rules rules;
    Loading loading; // without f, the load is that of `exact`
    Formula exact;
    Point *probes;
    int probe_count;
    SolverOptions solver;
    unsigned report; // of Report
} Problem;

// Unknowns for each cell of a large mesh.
double dofs_per_cell(const Problem *problem);
