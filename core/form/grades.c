#include "core/form/grades.h"

// The least and the greatest eigenvalue of the net's coefficients, relative to the mean.
static Interval net_factors(const Fitted *fitted, const Elasticity *mean) {
    Eigenpairs pairs = eigenpairs_of(mean->stiffness);
    Matrix3 root = matrix_power(&pairs, -0.5);
    Interval factors = {1, 1};
    for (int at = 0; at < fitted->size && fitted->size > 1; at++) {
        double entries[STIFFNESS_ENTRIES];
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            entries[i] = fitted_coefficient(fitted, i, at);
        Matrix3 own = stiffness_matrix(entries);
        pairs = eigenpairs_of(congruent(&root, &own));
        factors = interval_hull(factors, (Interval){pairs.values[0], pairs.values[2]});
    }
    return factors;
}

static Material grade_cell(const Fitted *fitted, bool scales, Elasticity *general,
                           double *contrast) {
    double mean[STIFFNESS_ENTRIES];
    for (int i = 0; i < STIFFNESS_ENTRIES; i++)
        mean[i] = fitted_mean(fitted, i);
    Material material = material_of(mean, general);
    Interval factors = scales ? (Interval){1, 1} : net_factors(fitted, general);
    for (int at = 0; at < fitted->size && scales; at++)
        factors = interval_hull(
            factors, (Interval){fitted->values[at] / mean[0], fitted->values[at] / mean[0]});
    *contrast = factors.high / factors.low;

    // An error of δ in each entry changes the matrix by at most 4δ.
    double stray = scales ? fitted->worst[0] / mean[0]
                          : 4 * vector_peak(STIFFNESS_ENTRIES, fitted->worst) / general->least;
    factors = (Interval){factors.low - stray, factors.high + stray};
    if (scales)
        factors = (Interval){greater(factors.low, fitted->range[0].low / mean[0]),
                             lesser(factors.high, fitted->range[0].high / mean[0])};
    material.below = 1 - greater(0, factors.low);
    material.above = factors.high - 1;
    return material;
}

bool grade_stiffness(Pool *pool, const FormTerm *bending, Materials *materials, double *contrast,
                     Fault *fault) {
    const Mesh *mesh = bending->placed->broken->mesh;
    Material *of = NEW(pool, Material, mesh->cell_count);
    Elasticity *general = NEW(pool, Elasticity, mesh->cell_count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        of[cell] = grade_cell(bending->placed->of_cell[cell],
                              bending->coefficient->scales[cell_region(mesh, cell)], &general[cell],
                              &contrast[cell]);
    *materials = (Materials){of, mesh->cell_count, .by_cell = true};
    return true;
}

Tensor fitted_moment(const TermList *terms, const Mesh *mesh, int cell, const double *basis,
                     Tensor hessian) {
    const FormTerm *bending = &terms->items[0];
    if (!term_varies(bending))
        return moment_of(material_at(terms->materials, mesh, cell), hessian);
    double entries[STIFFNESS_ENTRIES];
    for (int i = 0; i < STIFFNESS_ENTRIES; i++)
        entries[i] = fitted_at(bending->placed->of_cell[cell], i, basis);
    Matrix3 stiffness = stiffness_matrix(entries);
    return tensor_by(&stiffness, hessian);
}
