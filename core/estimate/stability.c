#include "core/estimate/stability.h"

#include "core/algebra/spectrum.h"
#include "core/form/assemble.h"

bool measure_stability(const Form *form, double *stability, double *condition, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Sparse *matrix = form_matrix(&scratch, form, fault);
    Operator inverse = matrix ? inverse_operator(&scratch, matrix, fault) : (Operator){0};
    if (!inverse.apply)
        return false;
    if (condition) {
        double forward = 0, backward = 0;
        if (!estimate_one_norm(matrix_operator(matrix), &forward, fault) ||
            !estimate_one_norm(inverse, &backward, fault))
            return false;
        *condition = forward * backward;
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
