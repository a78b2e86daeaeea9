// The integrals of a distributed load f. They are exact for a load f̃ nearby (see piece.h), and come
// with bounds on the difference.
#pragma once

#include "core/integral/sampler.h"

typedef struct {
    double squares; // ∫f̃² without the lenses
    double lenses;  // the L² norm of those
    double mass;    // a bound on ∫|f̃|
    double miss;
    double defect; // ‖f − f̃‖ in L², without the lenses
    double deep;   // ∫|f| on its smallest pieces
} CellPressure;

// |∫ (f − f̃) v| ≤ Σ_T miss_T max_T |v| + ripple ‖D²v‖
typedef struct {
    double *dual_nets; // ∫ f̃ v
    CellPressure *cells;
    double ripple;

    double absolute;   // ∫|f|, as sampled
    double unresolved; // the part of that on pieces that should have been cut further
    double at_poles;   // the part at poles whose integral has no bound
    double doubt;      // how much of the load may have been missed, apart from those
    bool diverges;     // is ∫|f| infinite for certain?
    int worst_cell;    // with the greatest miss
} Pressure;

bool integrate_pressure(Pool *pool, const BrokenSpace *broken, Program *f, Demand demand,
                        Pressure *pressure, Fault *fault);

// Σ_T weight_T miss_T + ripple
double pressure_missed(const Pressure *pressure, int cell_count, Demand demand);
