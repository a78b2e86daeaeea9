#include "core/problem/quantities.h"

#include "core/base/vector.h"

static bool has_thickness(const Field *field) {
    for (int cell = 0; cell < (field->makeup ? field_cell_count(field) : 1); cell++) {
        double properties[PROPERTIES];
        properties_at(field, cell, (Point){0.25, 0.25}, properties);
        if (!(properties[THICKNESS] > 0))
            return false;
    }
    return true;
}

unsigned field_quantities(const Field *field) {
    if (field->solid)
        return 1 << Q_U;
    if (field->kind == FIELD_DISPLACEMENT)
        return 1 << Q_U | STRESS_QUANTITIES | 3 << Q_U1 | 7 << Q_SXX;
    if (!is_bent(field))
        return 1 << Q_U | SLOPE_QUANTITIES;
    return 1 << Q_U | SLOPE_QUANTITIES | MOMENT_QUANTITIES |
           (has_thickness(field) ? STRESS_QUANTITIES : 0) |
           (field->broken->min_degree >= LEAST_SHEAR_DEGREE ? SHEAR_QUANTITIES : 0) |
           (field->kind == FIELD_WITH_STRESS_FUNCTION ? 1 << Q_PSI : 0);
}

void quantities_at(const CellField *on_cell, Point reference, double *values) {
    const Field *field = on_cell->field;
    Jet jets[2];
    Resultants f = forces_at(on_cell, reference, jets);
    Invariants m = invariants_of(field, f.moments), s = invariants_of(field, f.stress);
    const double all[QUANTITY_COUNT] = {
        [Q_U] = field->kind == FIELD_DISPLACEMENT ? hypot(jets[0].u, jets[1].u) : jets[0].u,
        [Q_UX] = jets[0].gradient.x,
        [Q_UY] = jets[0].gradient.y,
        [Q_MXX] = f.moments.xx,
        [Q_MXY] = f.moments.xy,
        [Q_MYY] = f.moments.yy,
        [Q_STRESS_1] = s.principal[0],
        [Q_STRESS_2] = s.principal[1],
        [Q_VON_MISES] = s.von_mises,
        [Q_PSI] = jets[1].u,
        [Q_U1] = jets[0].u,
        [Q_U2] = jets[1].u,
        [Q_SXX] = f.stress.xx,
        [Q_SXY] = f.stress.xy,
        [Q_SYY] = f.stress.yy,
        [Q_M1] = m.principal[0],
        [Q_M2] = m.principal[1],
        [Q_QX] = f.shear.x,
        [Q_QY] = f.shear.y,
    };
    vector_copy(QUANTITY_COUNT, all, values);
}
