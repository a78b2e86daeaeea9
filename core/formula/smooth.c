#include "core/formula/smooth.h"

#include "core/base/vector.h"
#include "core/formula/derivative.h"

Smooth *smooth_create(Pool *pool, Formula formula, Fault *fault) {
    Smooth *function = NEW(pool, Smooth, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int order = 0; order < SMOOTH_ORDERS; order++) {
        Term terms[SMOOTH_ORDERS];
        for (int j = 0; j <= order; j++)
            terms[j] = partial(formula.graph, formula.term, order - j, j);
        function->order[order] = program_compile(pool, formula, terms, order + 1, fault);
        if (!function->order[order])
            return NULL;
    }
    // Far above the coordinates' round-off, and far below what comparisons allow for.
    function->step = program_is_piecewise(function->order[0]) ? 5e-14 * formula.graph->reach : 0;
    return function;
}

bool smooth_at(const Smooth *function, int order, Point point, double *values, Fault *fault) {
    vector_zero(order + 1, values);
    return !function || program_run_finite(function->order[order], 1, &point, values, fault);
}
