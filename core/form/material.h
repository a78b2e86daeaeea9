#pragma once

#include "core/mesh/mesh.h"

typedef struct {
    double rigidity, nu;
    double thickness; // 0 if it is not known
} Material;

// One for each region of a mesh, and of all that are made from it.
typedef struct {
    const Material *of;
    int count;
} Materials;

static inline Material material_at(Materials materials, const Mesh *mesh, int cell) {
    return materials.of[cell_region(mesh, cell)];
}

typedef struct {
    double mu, lambda;
} Lame;

// D = E t³ / 12(1 − ν²)
static inline double flexural_rigidity(double modulus, double thickness, double nu) {
    return modulus * thickness * thickness * thickness / (12 * (1 - nu * nu));
}

// M = D((1 − ν) D²u + ν Δu I). The engineer's bending moments are −M.
static inline Tensor moment_of(Material material, Tensor hessian) {
    double d = material.rigidity, nu = material.nu;
    return (Tensor){d * (hessian.xx + nu * hessian.yy), d * (1 - nu) * hessian.xy,
                    d * (hessian.yy + nu * hessian.xx)};
}

// The inverse of moment_of.
static inline Tensor curvature_of(Material material, Tensor m) {
    double nu = material.nu, factor = 1 / (material.rigidity * (1 - nu * nu));
    return (Tensor){factor * (m.xx - nu * m.yy), factor * (1 + nu) * m.xy,
                    factor * (m.yy - nu * m.xx)};
}

// M : D²u, twice the energy per area.
static inline double energy_density(Material material, Tensor hessian) {
    return tensor_dot(moment_of(material, hessian), hessian);
}

// D(1 − |ν|) |D²u|² ≤ M : D²u ≤ D(1 + |ν|) |D²u|², in every region.
typedef struct {
    double least, greatest;
} Stiffness;

static inline Stiffness stiffness_of(Materials materials) {
    Stiffness range = {INFINITY, 0};
    for (const Material *m = materials.of; m < materials.of + materials.count; m++) {
        range.least = lesser(range.least, m->rigidity * (1 - fabs(m->nu)));
        range.greatest = greater(range.greatest, m->rigidity * (1 + fabs(m->nu)));
    }
    return range;
}
