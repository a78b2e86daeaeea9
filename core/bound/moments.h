// A moment field σ in equilibrium with the load (after Braess, Pechstein and Schöberl).
//
// σ has degree k − 1 on each triangle. Its normal moment is continuous, and zero where the slope is
// not held, but for the moments that are applied on lines. For every continuous v of degree k that
// vanishes where the value is held,
//
//     b(σ, v) := Σ_T (∫_T σ:D²v − ∫_∂T σ_nn ∂ₙv) = load(v).
//
// A cell holds σ as |E_s|² σ_nn for the normals of its three sides s, each in Dubiner's basis. In
// these components the tables below serve every cell.
#pragma once

#include "core/bound/fit.h"
#include "core/bound/pliancy.h"
#include "core/bound/solved.h"
#include "core/element/dubiner.h"
#include "core/form/form.h"

enum {
    MAX_MOMENT_MODES = MAX_DEGREE * (MAX_DEGREE + 1) / 2,
    MAX_TRIANGLE_NET = (MAX_DEGREE + 1) * (MAX_DEGREE + 2) / 2
};

typedef struct {
    int k, net_size;
    int modes, low_modes; // of degree k − 1 and k − 2
    // For each Bernstein function of degree k:
    double hessian[MAX_TRIANGLE_NET][3][MAX_MOMENT_MODES]; // its reference Hessian
    double across[3][MAX_DEGREE][MAX_TRIANGLE_NET];        // at each side's Gauss points, its slope
    double along[3][MAX_DEGREE][MAX_TRIANGLE_NET];         // along the next side and along this one
    // σ with no normal moments and 4|T| b(σ, ·) = 1 on this function, 0 on the others off the
    // corners.
    double carrier[MAX_TRIANGLE_NET][3 * MAX_MOMENT_MODES];
    double trace[3][MAX_DEGREE][MAX_MOMENT_MODES]; // a component at its side's Gauss points
    double lift[3][MAX_DEGREE]
               [MAX_MOMENT_MODES]; // 1 at one of them, and orthogonal to degree k − 2
} MomentTables;

typedef struct {
    const Form *form; // of c0ip with one degree, on triangles
    const MomentTables *tables;
    double *sigma;
    const double *applied; // as LowerTerms.moments
    // Unless bending is all: M(u), with heat, projected on σ's degree; and for each cell the norm
    // of what that leaves.
    double *target, *off_target;
} Moments;

const MomentTables *moment_tables_create(Pool *pool, const Bernstein *basis, const LineRule *line,
                                         Fault *fault);

static inline double *cell_moments(const Moments *moments, int cell) {
    return moments->sigma + (size_t)cell * 3 * moments->tables->modes;
}

static inline double applied_moment(const Moments *moments, int edge, int i, int q) {
    return moments->applied ? moments->applied[(2 * edge + i) * moments->tables->k + q] : 0;
}

// σ is the sum of its components times these.
void unit_moments(const CellMap *map, Tensor unit[3]);

// Of the compliance norm ∫ σ : M⁻¹(σ) on a cell.
void moment_metric(const CellMap *map, Material material, Metric metric);

// The reference Hessian of a net, in Dubiner's basis.
void reference_hessian(const MomentTables *tables, const double *net,
                       double hessian[3][MAX_MOMENT_MODES]);

// Adds t · M(u) on a cell, in σ's components.
void add_moments_of(const Moments *moments, int cell, const double *nets, double t, double *sigma);

// Sets σ_nn in the cells of an edge to these values at its Gauss points, plus the applied moments.
// It keeps the cells' moments against degree k − 2.
void set_normal_moment(Moments *moments, int edge, const double *values);

// Adds a σ with no normal moments whose b on the cell is `dual` off the corners.
void add_carrier(Moments *moments, int cell, const double *dual);

// From a discrete solution, cell by cell: in equilibrium as far as that solves its equations.
bool moments_create(Pool *pool, const Solved *solved, const double *applied, Moments *moments,
                    Fault *fault);

// Brings σ nearer to M(u) by adding the symmetric curl of a continuous field, which carries no
// load.
bool moments_relax(Moments *moments, const double *nets, Fault *fault);

// Makes the head of this file true up to the round-off of σ itself, whatever σ was. The load is
// given as dual nets. What it leaves for the pins does at most the `rigid` work.
bool moments_equilibrate(Moments *moments, const double *load, const Pliancy *pliancy,
                         double *rigid, Fault *fault);

// A bound on ‖σ − M(u)‖ in the compliance norm.
double moments_distance(const Moments *moments, const double *nets);

// For any form, in moments_general.c. The first fills in the target. The second sets the normal
// moments, and adds the terms {M_nn(v)} [∂u] to `carried`.
bool aim_moments(Pool *pool, const Solved *solved, Moments *moments, Fault *fault);
bool take_edge_fluxes(const Solved *solved, Moments *moments, double *carried, Fault *fault);
