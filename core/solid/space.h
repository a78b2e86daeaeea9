// Continuous polynomials on tetrahedra, in Bernstein form. A net lists its coefficients by their
// powers (α₁, α₂, α₃) of the last three barycentric coordinates, the first running fastest.
#pragma once

#include "core/formula/program.h"
#include "core/solid/tetrahedra.h"

#include <stdint.h>

enum {
    MAX_SOLID_DEGREE = 5,
    MAX_SOLID_NET = (MAX_SOLID_DEGREE + 1) * (MAX_SOLID_DEGREE + 2) * (MAX_SOLID_DEGREE + 3) / 6
};

typedef struct {
    int degree, size;
    uint8_t power[MAX_SOLID_NET][4];
    uint8_t index[MAX_SOLID_DEGREE + 1][MAX_SOLID_DEGREE + 1][MAX_SOLID_DEGREE + 1];
} SolidBasis;

typedef struct {
    const SolidMesh *mesh;
    SolidBasis basis;
    int dof_count, inner_count; // those inside the box come first
    int *dofs;                  // of each cell's net
} SolidSpace;

SolidSpace *solid_space_create(Pool *pool, const SolidMesh *mesh, int degree, Fault *fault);

void solid_values(const SolidBasis *basis, const double barycentric[4], double *values);

// The net, in the same degree, of the derivative along a direction in which the barycentric
// coordinates change at these rates.
void solid_derivative(const SolidBasis *basis, const double *net, const double rates[4],
                      double *derived);

// The nets of ∂x, ∂y and ∂z.
void solid_gradient(const SolidBasis *basis, const SolidMap *map, const double *net,
                    double gradient[3][MAX_SOLID_NET]);

void solid_expand(const SolidSpace *space, const double *u, double *nets);

// A Gauss rule with the basis at its points, and room for a program's values there.
typedef struct {
    int count;
    double (*point)[4], *weight, *basis; // the weights sum to one
    Point *plane;
    double *heights, *values;
} SolidRule;

bool solid_rule(Pool *pool, const SolidBasis *basis, int degree, SolidRule *rule, Fault *fault);

// Of a degree that is exact for a polynomial program times `factors` functions of the space, or
// with 0 factors for squares. One beyond the greatest rule gets that, as any smooth function would.
int solid_rule_degree(const SolidBasis *basis, const Program *program, int factors);

// Fills rule->values as program_run does.
bool solid_sample(const SolidMesh *mesh, int cell, Program *program, SolidRule *rule, Fault *fault);
