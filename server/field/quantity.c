#include "server/field/quantity.h"

#include "server/fault.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const char *const QUANTITY_NAMES[NAMED_QUANTITIES] = {
    "u",  "ux",  "uy",  "mxx", "mxy", "myy", "stress_1", "stress_2", "von_mises", "psi",   "u1",
    "u2", "sxx", "sxy", "syy", "m1",  "m2",  "qx",       "qy",       "indicator", "degree"};

unsigned named_quantities(const Field *field) {
    return field_quantities(field) | (field->indicators ? 1U << INDICATOR : 0) | 1U << CELL_DEGREE;
}

double cell_quantity(const Field *field, int quantity, int cell) {
    if (quantity == INDICATOR)
        return sqrt(field->indicators[cell]);
    return field->solid ? field->solid->basis.degree : field->broken->degree[cell];
}

bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault) {
    char offered[200] = "";
    unsigned named = named_quantities(field);
    for (int i = 0; i < NAMED_QUANTITIES; i++) {
        if (!(named >> i & 1))
            continue;
        *quantity = i;
        if (strcasecmp(name, QUANTITY_NAMES[i]) == 0)
            return true;
        size_t used = strlen(offered);
        snprintf(offered + used, sizeof offered - used, "%s%s", used ? ", " : "",
                 QUANTITY_NAMES[i]);
    }
    return FAIL(
        fault, FAULT_BAD_REQUEST, "",
        "This result has no field \"%.40s\". It has: %s. Stresses need plate.thickness, "
        "shear forces need degree 3 or more, and the indicator needs the report \"estimate\".",
        name, offered);
}
