// A problem as the core takes it. Each value is in its range; whether they fit together on the
// mesh is found out by solving.
#pragma once

#include "core/problem/field.h"
#include "core/boundary/boundary.h"
#include "core/form/load.h"
#include "core/mesh/domain.h"
#include "core/solver/solver.h"

// Factors fill far more in three dimensions.
enum { MAX_DOFS = 5000000, MAX_SOLID_DOFS = 500000, MAX_MODES = 100 };

typedef struct Level Level;
typedef struct Problem Problem;
typedef struct Run Run;

// How one family of methods solves an equation on one mesh.
typedef struct {
    bool (*solve)(Level *level, const Problem *problem, Warnings *warnings, Fault *fault);
    bool (*estimate)(Level *level, Fault *fault); // adds to the level's indicators
} Procedure;

typedef struct {
    const char *name;
    bool has_modes;
    bool has_inertia; // so the plate need not be held
    const Procedure *primal, *mixed;

    // Or else it is a System, by c0ip on uniform meshes, with one kind of edge all round.
    bool (*solve_system)(Run *run, Level *level);
    Support support;
    FieldKind field;
} Equation;

extern const Equation BIHARMONIC, VIBRATION, BUCKLING, VON_KARMAN, MONGE_AMPERE, CAHN_HILLIARD,
    INPAINTING, STRAIN_GRADIENT;

// Ends with NULL.
extern const Equation *const EQUATIONS[];

typedef struct {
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
} Report;

enum { MAX_TIME_STEPS = 10000, MAX_EPSILONS = 32, MAX_FRAME_BYTES = 128 << 20 };

// Of the equations that are a System; each uses some.
typedef struct {
    Formula data; // on the boundary: ψ, or g
    Formula initial;
    double epsilons[MAX_EPSILONS];
    int epsilon_count;
    Formula energy, mobility;
    double dt;
    int steps, seed;
    int frames; // to keep at most, after the first; or 0
    Image image;
    double fidelity;
    Lame lame;
    double gamma;
    Formula second_load, second_exact;
} Parameters;

struct Problem {
    Graph *graph; // of all the formulas
    const Equation *equation;
    Parameters parameters;
    int mode_count;
    Formula density; // ρ of a vibration, and 1 for buckling
    bool in_hertz;   // is it a physical mass for each unit of area?
    Domain domain;
    MeshOptions mesh;
    Adaptation adapt;
    const Element *element;
    int degree; // the least that is possible, if there is a formula
    Formula degree_formula;
    bool degree_ignored; // was another asked for than the element has?
    bool force;          // go on where the method is known to be wrong
    Penalty penalty;
    Material material;
    bool has_plate; // was a material given?
    Rules rules;
    Loading loading; // without f, the load is that of `exact`
    Formula exact;
    Probe *probes; // with only their places
    int probe_count;
    SolverOptions solver;
    unsigned report; // of Report
};

// Unknowns for each cell of a large mesh.
double dofs_per_cell(const Problem *problem);

static inline int dof_limit(const Problem *problem) {
    return problem->domain.kind == DOMAIN_BOX ? MAX_SOLID_DOFS : MAX_DOFS;
}
