#pragma once

#include "core/algebra/newton.h"
#include "core/bound/nakao.h"
#include "core/boundary/boundary.h"
#include "core/estimate/error.h"
#include "core/estimate/maximum.h"
#include "core/problem/problem.h"
#include "core/problem/quantities.h"
#include "core/solver/solver.h"

// A figure that was not computed is NaN.
typedef struct {
    int dofs, cells;
    double eta, bound, relative_bound, seconds;
    Errors error;
    const double *eigenvalues; // or NULL
} LevelFigures;

static inline LevelFigures level_figures(int dofs, int cells) {
    return (LevelFigures){dofs, cells, NAN, NAN, NAN, .error = {NAN, NAN, NAN, NAN}};
}

// Of Nakao, Hashimoto and Nagatou, for ‖Δ(u − u_h)‖.
typedef struct {
    NakaoBound bound;
    bool has_constants;
    NakaoConstants constants;
    double a_priori; // NaN unless the constants are proved
} HermiteBounds;

typedef struct {
    int edges;
    double length;
    double reaction; // the force on the plate, in the direction of positive u
} RuleFigures;

typedef struct {
    int dimension; // of its place
    double reaction;
} SupportFigures;

typedef enum {
    PHASE_MESH,
    PHASE_ASSEMBLE,
    PHASE_SOLVE,
    PHASE_ESTIMATE,
    PHASE_BOUND,
    PHASE_ERROR,
    PHASE_REPORT,
    PHASE_COUNT,
} Phase;

typedef struct {
    double time, mass, energy;
    int parts; // that it was cut into
} StepFigures;

// The solution at one of the ε that were asked for.
typedef struct {
    double epsilon;
    Errors error;
} Stage;

typedef struct {
    bool convex;  // away from the boundary layer, and on most of the area
    double share; // of the area
} Convexity;

typedef enum { LEAST, GREATEST } Sense;

typedef struct {
    double value; // of the discrete solution
    Point at;
    bool unbounded; // has the true field no such extreme?
} Extreme;

typedef struct {
    Extreme of[QUANTITY_COUNT][2]; // by Sense, for the quantities that the field has
} Extremes;

// M_nn and Q·n at a point of a section. A shear force that the field lacks is NaN.
typedef struct {
    double distance; // along the path
    Point at;
    double moment, shear;
} Station;

enum { STATIONS = 101 };

typedef struct {
    double length, moment, shear; // over the parts that are on the plate
    Station diagram[STATIONS];    // evenly spread over those
} SectionFigures;

enum { MAX_LEVELS = 200 };

typedef struct {
    Field field;
    LevelFigures history[MAX_LEVELS];
    int level_count;
    int later_levels;              // that came after the reported one, and were worse
    double area, compliance, load; // the area of a solid is its volume
    unsigned assumptions;          // of the bound
    Maximum maximum;
    Probe *probes;
    const Extremes *extremes;               // or NULL
    const SectionFigures *sections;         // of each of the problem's
    const Enclosure *eigenvalue_enclosures; // or NULL
    const HermiteBounds *hermite;           // or NULL
    RuleFigures rules[MAX_RULES + 1];       // the last in use is for the edges that no rule takes
    SupportFigures *supports;               // of each of the structure's
    double foundation_reaction;
    double least_sigma, greatest_sigma, kappa;
    double stability, condition;
    SolverReport solver;

    NewtonReport newton; // this and what follows is of Newton's method
    StepFigures *steps;
    int step_count, stage_count; // so far
    Frames frames;
    double epsilon; // the present one; or 0
    Stage stages[MAX_EPSILONS];
    Convexity convexity;
    Image image; // restored
    Lame lame;   // of a displacement

    Warnings warnings;
    double seconds[PHASE_COUNT];
} Result;

static inline const LevelFigures *last_level(const Result *result) {
    return &result->history[result->level_count - 1];
}

// The one that the result is of.
static inline const LevelFigures *reported_level(const Result *result) {
    return last_level(result) - result->later_levels;
}
