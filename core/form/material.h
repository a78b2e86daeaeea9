#pragma once

#include "core/base/symmetric.h"
#include "core/mesh/mesh.h"

// The entries of the symmetric D with (Mxx, Myy, Mxy) = D (u_xx, u_yy, 2 u_xy), row by row.
enum { STIFFNESS_ENTRIES = 6 };

// Any stiffness C. Its matrices act on (xx, yy, √2 xy), whose length is that of the tensor.
typedef struct {
    Matrix3 stiffness, compliance;
    double least, greatest; // eigenvalues
} Elasticity;

typedef struct {
    double rigidity, nu;       // only typical values, if there is a `general` stiffness
    double thickness;          // 0 if it is not known
    const Elasticity *general; // or NULL
    // It stands for a stiffness that varies between 1 − below and 1 + above times its own.
    double below, above;
} Material;

// One for each region of a mesh, and of all that are made from it; or one for each cell.
typedef struct {
    const Material *of;
    int count;
    bool by_cell;
} Materials;

static inline Material material_at(Materials materials, const Mesh *mesh, int cell) {
    return materials.of[materials.by_cell ? cell : cell_region(mesh, cell)];
}

Matrix3 stiffness_matrix(const double entries[STIFFNESS_ENTRIES]);
void material_entries(Material material, double entries[STIFFNESS_ENTRIES]);

// Fills in `general`, which it then refers to. It is of use only if general->least is positive.
Material material_of(const double entries[STIFFNESS_ENTRIES], Elasticity *general);

static inline Tensor tensor_by(const Matrix3 *m, Tensor t) {
    double y[3];
    for (int i = 0; i < 3; i++)
        y[i] = m->of[i][0] * t.xx + m->of[i][1] * t.yy + m->of[i][2] * M_SQRT2 * t.xy;
    return (Tensor){y[0], M_SQRT1_2 * y[2], y[1]};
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
    if (material.general)
        return tensor_by(&material.general->stiffness, hessian);
    double d = material.rigidity, nu = material.nu;
    return (Tensor){d * (hessian.xx + nu * hessian.yy), d * (1 - nu) * hessian.xy,
                    d * (hessian.yy + nu * hessian.xx)};
}

// The inverse of moment_of.
static inline Tensor curvature_of(Material material, Tensor m) {
    if (material.general)
        return tensor_by(&material.general->compliance, m);
    double nu = material.nu, factor = 1 / (material.rigidity * (1 - nu * nu));
    return (Tensor){factor * (m.xx - nu * m.yy), factor * (1 + nu) * m.xy,
                    factor * (m.yy - nu * m.xx)};
}

// M : D²u, twice the energy per area.
static inline double energy_density(Material material, Tensor hessian) {
    return tensor_dot(moment_of(material, hessian), hessian);
}

// least · |D²u|² ≤ M : D²u ≤ greatest · |D²u|². Under isotropy they are D(1 ∓ |ν|).
typedef struct {
    double least, greatest;
} Stiffness;

static inline Stiffness material_stiffness(Material m) {
    return (Stiffness){
        (1 - m.below) * (m.general ? m.general->least : m.rigidity * (1 - fabs(m.nu))),
        (1 + m.above) * (m.general ? m.general->greatest : m.rigidity * (1 + fabs(m.nu)))};
}

// All over the plate.
static inline Stiffness stiffness_of(Materials materials) {
    Stiffness range = {INFINITY, 0};
    for (int i = 0; i < materials.count; i++) {
        Stiffness own = material_stiffness(materials.of[i]);
        range = (Stiffness){lesser(range.least, own.least), greater(range.greatest, own.greatest)};
    }
    return range;
}
