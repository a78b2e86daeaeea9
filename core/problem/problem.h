// A problem as the core takes it. A reader fills in what the user gave, each value in its range;
// problem_settle fills in the rest. Whether it all fits the mesh is found out by solving.
#pragma once

#include "core/boundary/boundary.h"
#include "core/form/load.h"
#include "core/problem/field.h"
#include "core/problem/parameter.h"
#include "core/problem/structure.h"
#include "core/solver/solver.h"

// Factors fill far more in three dimensions.
enum { MAX_DOFS = 5000000, MAX_SOLID_DOFS = 500000, DEFAULT_DOFS = 20000 };
enum { MAX_MODES = 100, MAX_TIME_STEPS = 10000, MAX_FRAME_BYTES = 128 << 20 };

typedef struct {
    int asked; // for, or against; or UNSET
    bool enabled;
    double theta; // Dörfler's bulk parameter; 1 cuts every cell into four
    int max_dofs;
    double tolerance; // on the relative bound; or 0
} Adaptation;

typedef enum {
    REPORT_ESTIMATE = 1,
    REPORT_BOUND = 2,
    REPORT_STABILITY = 4,
    REPORT_CONDITION = 8,
    REPORT_CONSTANTS = 16,
    REPORT_ENCLOSURES = 32,
    REPORT_CONTRACTION = 64,
    USUAL_REPORTS = REPORT_ESTIMATE | REPORT_BOUND,
} Report;

typedef struct {
    Graph *graph; // of all the formulas
    const struct Equation *equation;
    void *parameters; // the equation's own
    int mode_count;
    int time_steps;       // at each scale, if it has several
    Formula density;      // ρ of a vibration, and 1 for buckling
    TensorFormula thrust; // of buckling; if it is absent, the identity
    bool in_hertz;        // is it a physical mass for each unit of area?
    Domain domain;
    MeshOptions mesh;
    Adaptation adapt;
    const Element *element;
    int degree;       // the least that is possible, if there is a formula
    int asked_degree; // an element with a degree of its own lets another pass
    Formula degree_formula;
    bool force; // go on where the method is known to be wrong
    Penalty penalty;
    PlateData plate;
    Material material; // a typical one, if the plate has several
    Structure structure;
    Rules rules;
    Loading loading; // without f, the load is that of `exact`
    Formula exact;
    Formula second_f, second_exact; // of a displacement's other component
    Probe *probes;                  // with only their places
    int probe_count;
    Path *sections; // to integrate moments and shear forces over
    int section_count;
    SolverOptions solver;
    unsigned report; // of Report
} Problem;

// The plate's weak form. Its tables are kept in the pool, which fails if memory is short.
TermList plate_terms(Pool *pool, const Problem *problem);

// B of A x = λ B x, times a factor: the mass of a vibration, or the thrust of buckling.
FormTerm mode_term(Pool *pool, const Problem *problem, double factor);

// Is the mass for each unit of area one number? Then `density` has it as a factor.
bool has_one_mass(const Problem *problem);

// The material and the foundation of a region.
PlateData region_plate(const Problem *problem, int region);
Foundation region_foundation(const Structure *structure, int region);

// The place of a key that makes it more than one isotropic plate that is held at its rim; or NULL.
const char *structure_key(const Problem *problem);

// Has it loads, heat or prescribed values, beside f, the point loads and the rules' data?
bool structure_is_loaded(const Problem *problem);

// The load under which the plate takes the deflection u.
Term plate_load_for(const Problem *problem, Term u);

static inline int dof_limit(const Problem *problem) {
    return problem->domain.kind == DOMAIN_BOX ? MAX_SOLID_DOFS : MAX_DOFS;
}

// Has the user said how fine the mesh is? For before the problem is settled.
static inline bool sets_fineness(const MeshOptions *mesh) {
    return mesh->cells[0] > 0 || mesh->size > 0 || mesh->refine != UNSET;
}
