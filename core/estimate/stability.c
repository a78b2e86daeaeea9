#include "core/estimate/stability.h"

#include "core/algebra/spectrum.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"

// The greatest sum of a column's sizes. `sums` are zero.
static double one_norm(const Sparse *matrix, double *sums) {
    for (int j = 0; j < matrix->size; j++)
        for (int at = matrix->start[j]; at < matrix->start[j + 1]; at++) {
            sums[j] += fabs(matrix->value[at]);
            sums[matrix->row[at]] += matrix->row[at] > j ? fabs(matrix->value[at]) : 0;
        }
    return vector_peak(matrix->size, sums);
}

bool measure_stability(const Form *form, double *stability, double *condition, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *matrix = form_matrix(&scratch, form, fault);
    Operator inverse = matrix ? inverse_operator(&scratch, matrix, fault) : (Operator){0};
    if (!inverse.apply)
        return false;
    if (condition) {
        double *sums = NEW(&scratch, double, matrix->size), backward = 0;
        if (pool_exhausted(&scratch, fault) || !estimate_one_norm(inverse, &backward, fault))
            return false;
        *condition = one_norm(matrix, sums) * backward;
    }
    if (stability && form->greatest_sigma == 0) { // without edge terms the form is the mesh norm
        *stability = 1;
    } else if (stability) {
        Form mesh_norm = *form;
        mesh_norm.only_penalty = true;
        const Sparse *norm = form_matrix(&scratch, &mesh_norm, fault);
        double reciprocal;
        // The low end of this spectrum is crowded; the value is far better than this residual.
        if (!norm || !greatest_eigenvalues(inverse, matrix_operator(norm),
                                           (Lanczos){.count = 1, .tolerance = 1e-4, .kept = 20},
                                           &reciprocal, NULL, fault))
            return false;
        *stability = 1 / reciprocal;
    }
    return true;
}
