// The scalars that a field offers at each point.
#pragma once

#include "core/problem/field.h"

// Files have them in this order, so a new one goes last.
typedef enum {
    Q_U,
    Q_UX,
    Q_UY,
    Q_MXX,
    Q_MXY,
    Q_MYY,
    Q_STRESS_1,
    Q_STRESS_2,
    Q_VON_MISES,
    Q_PSI,
    Q_U1,
    Q_U2,
    Q_SXX,
    Q_SXY,
    Q_SYY,
    Q_M1,
    Q_M2,
    Q_QX,
    Q_QY,
    QUANTITY_COUNT
} Quantity;

// Sets of them have a bit for each.
enum {
    SLOPE_QUANTITIES = 3 << Q_UX,
    MOMENT_QUANTITIES = 7 << Q_MXX | 3 << Q_M1,
    STRESS_QUANTITIES = 7 << Q_STRESS_1,
    SHEAR_QUANTITIES = 3 << Q_QX,
};

// Those that the field has on every cell.
unsigned field_quantities(const Field *field);

// Those that the field lacks are meaningless.
void quantities_at(const CellField *on_cell, Point reference, double *values);
