#include "core/plate/indicators.h"

#include "core/base/vector.h"
#include "core/estimate/residual.h"
#include "core/form/placed.h"
#include "core/plate/modes.h"
#include "core/solid/measure.h"

// A mode is the deflection of the form A − λB under no load.
static bool primal_indicators(Run *run, const Level *level, FormTerm mode, int j, const double *u,
                              double *own) {
    const Problem *problem = &run->problem;
    TermList terms = level->form->terms;
    Formula f = problem->loading.f;
    if (level->modes.count > 0) {
        mode.factor = -level->modes.values[j];
        terms.items[terms.count++] = mode;
        f = (Formula){problem->graph, TERM_ZERO, problem->density.place};
    }
    if (!residual_indicators(level->form, &terms, level->boundary, f, u, own, run->fault))
        return false;
    add_point_terms(level->boundary->mesh, level->load, 1 / problem->material.rigidity, own);
    return true;
}

// Of the j-th function, whose nets have this size.
static bool find_indicators(Run *run, const Level *level, FormTerm mode, int j, size_t size,
                            double *own) {
    const double *u = level->nets + j * size;
    if (!level->moments)
        return primal_indicators(run, level, mode, j, u, own);
    const double *w = level->moments + j * size;
    Drive drive = {level->modes.count > 0, level->load, level->drive};
    if (drive.is_mode)
        *(run->problem.equation->has_inertia ? &drive.inertia : &drive.thrust) =
            level->modes.values[j];
    if (level->solid)
        return solid_indicators(level->solid, rule_support(&run->problem.rules, 0) == CLAMPED,
                                drive, u, w, own, run->fault);
    return mixed_indicators(level->form, level->boundary, drive, u, w, own, run->fault);
}

bool estimate_plate(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    Field field = {level->space ? level->space->broken : NULL, .solid = level->solid};
    int cells = field_cell_count(&field);
    double *own = NEW(&scratch, double, cells);
    FormTerm mode = level->modes.count > 0 ? mode_term(&scratch, &run->problem, 1) : (FormTerm){0};
    if (pool_exhausted(&scratch, run->fault) ||
        !term_place(&scratch, &mode, field.broken, run->fault))
        return false;
    for (int j = 0; j < max_int(1, level->modes.count); j++) {
        vector_zero(cells, own);
        if (!find_indicators(run, level, mode, j, (size_t)field_size(&field), own))
            return false;
        vector_add(cells, level->modes.count > 0 ? level->modes.weights[j] : 1, own,
                   level->indicators);
    }
    return true;
}
