#include "server/field/quantity.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { FIRST_STRESS = 6 };

const char *const QUANTITY_NAMES[QUANTITY_COUNT + 1] = {
    "u", "ux", "uy", "mxx", "mxy", "myy", "stress_1", "stress_2", "von_mises", "indicator"};

int quantity_count(const Field *field) {
    return field->solid ? 1 : field->material.thickness > 0 ? QUANTITY_COUNT : FIRST_STRESS;
}

void quantities_at(const Field *field, Jet jet, double *values) {
    Tensor m = bending_moments(field->material, jet.hessian);
    Stress s = {0};
    if (quantity_count(field) > FIRST_STRESS)
        s = surface_stress(field->material, jet.hessian);
    const double all[QUANTITY_COUNT] = {jet.u, jet.gradient.x, jet.gradient.y, m.xx,       m.xy,
                                        m.yy,  s.principal[0], s.principal[1], s.von_mises};
    memcpy(values, all, sizeof all);
}

bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault) {
    char offered[200] = "";
    for (int i = 0; i <= INDICATOR; i++) {
        if (i == INDICATOR ? !field->indicators : i >= quantity_count(field))
            continue;
        *quantity = i;
        if (strcasecmp(name, QUANTITY_NAMES[i]) == 0)
            return true;
        size_t used = strlen(offered);
        snprintf(offered + used, sizeof offered - used, "%s%s", used ? ", " : "",
                 QUANTITY_NAMES[i]);
    }
    return FAIL(fault, FAULT_BAD_REQUEST, "",
                "This result has no field \"%.40s\". It has: %s. Stresses need plate.thickness, "
                "and the indicator needs the report \"estimate\".",
                name, offered);
}
