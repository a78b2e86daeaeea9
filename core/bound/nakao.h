// The bounds of Nakao, Hashimoto and Nagatou for Hermite splines on a clamped rectangle with equal
// cells. With C = 1/π², h the longer side of a cell, and any spline w without boundary conditions:
//
//     ‖Δ(u − u_h)‖ ≤ K ‖Δu_h − w‖ + C h² ‖f − Δw‖,       ‖Δ(u − u_h)‖ ≤ C₀ h² ‖f‖.
#pragma once

#include "core/form/form.h"
#include "core/form/load.h"
#include "core/solver/solver.h"

// Just above (2 + 2(20√21 C + 1)²)^½ and 1/π².
#define NAKAO_K 14.615522
#define NAKAO_C 0.10132118364234

typedef struct {
    bool applies;  // is the load enclosed?
    bool verified; // is it a polynomial, so that every rounding is enclosed?
    double a_posteriori, laplacian_misfit, load_misfit;
    double load_norm; // ‖f‖
    double algebraic; // for the distance of u_h from the Galerkin solution, and for quadrature
    int cells[2];
    double h[2];
} NakaoBound;

// For the equation Δ²u = f/D. The form is of the hermite element, and `nets` its solution.
bool nakao_bound(const Form *form, const SolverOptions *solver, const Load *load,
                 const double *nets, NakaoBound *bound, Fault *fault);

// With g the L² projection of f on the clamped splines and w that of Δu_h on all:
// ‖Δu_h − w‖ ≤ X ‖g‖ and ‖g − Δw‖ ≤ Y ‖g‖.
typedef struct {
    double x, y, c0;
    bool proved; // upper bounds, rather than computed values
} NakaoConstants;

// Either function may be NULL.
typedef struct {
    bool (*recall)(void *context, const char *key, NakaoConstants *constants);
    void (*remember)(void *context, const char *key, const NakaoConstants *constants);
    void *context;
} ConstantsCache;

enum { MAX_CELLS_FOR_CONSTANTS = 1000, MAX_CELLS_FOR_PROOF = 12100 }; // along a side; in all

bool nakao_constants(const int cells[2], const double h[2], ConstantsCache cache,
                     NakaoConstants *constants, Fault *fault);
