#include "core/form/material.h"

Matrix3 stiffness_matrix(const double d[STIFFNESS_ENTRIES]) {
    double r = M_SQRT2;
    return (Matrix3){
        {{d[0], d[1], r * d[2]}, {d[1], d[3], r * d[4]}, {r * d[2], r * d[4], 2 * d[5]}}};
}

void material_entries(Material material, double d[STIFFNESS_ENTRIES]) {
    Tensor x = moment_of(material, (Tensor){.xx = 1}), y = moment_of(material, (Tensor){.yy = 1});
    d[0] = x.xx;
    d[1] = x.yy;
    d[2] = x.xy;
    d[3] = y.yy;
    d[4] = y.xy;
    d[5] = moment_of(material, (Tensor){.xy = 0.5}).xy;
}

// The typical values are those of the mean over all rotations.
Material material_of(const double d[STIFFNESS_ENTRIES], Elasticity *general) {
    Matrix3 stiffness = stiffness_matrix(d);
    Eigenpairs pairs = eigenpairs_of(stiffness);
    *general = (Elasticity){stiffness, matrix_power(&pairs, -1), pairs.values[0], pairs.values[2]};
    double rigidity = (3 * (d[0] + d[3]) + 2 * d[1] + 4 * d[5]) / 8;
    return (Material){rigidity, (d[0] + d[3] + 6 * d[1] - 4 * d[5]) / (8 * rigidity),
                      .general = general};
}
