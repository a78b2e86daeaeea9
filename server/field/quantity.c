#include "server/field/quantity.h"

#include "server/fault.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const char *const QUANTITY_NAMES[QUANTITY_COUNT + 1] = {
    "u",         "ux",  "uy", "mxx", "mxy", "myy", "stress_1", "stress_2",
    "von_mises", "psi", "u1", "u2",  "sxx", "sxy", "syy",      "indicator"};

// A bit for each name.
enum {
    U = 1,
    SLOPES = 3 << 1,
    MOMENTS = 7 << 3,
    STRESSES = 7 << 6,
    PSI = 1 << 9,
    ELASTIC = 31 << 10
};

bool has_quantity(const Field *field, int quantity) {
    static const unsigned OF_KIND[FIELD_KINDS] = {[FIELD_PLATE] = U | SLOPES | MOMENTS,
                                                  [FIELD_WITH_STRESS_FUNCTION] =
                                                      U | SLOPES | MOMENTS | PSI,
                                                  [FIELD_SCALAR] = U | SLOPES,
                                                  [FIELD_DISPLACEMENT] = U | STRESSES | ELASTIC};
    unsigned offered =
        field->solid ? U : OF_KIND[field->kind] | (field->material.thickness > 0 ? STRESSES : 0);
    return quantity == INDICATOR ? field->indicators != NULL : offered >> quantity & 1;
}

void cell_field(const Field *field, int cell, CellField *on_cell) {
    on_cell->field = field;
    on_cell->basis = cell_basis(field->broken, cell);
    for (int c = 0; c < field_components(field->kind); c++)
        broken_derivatives(field->broken, field->nets + c * broken_size(field->broken), cell,
                           &on_cell->derivatives[c]);
}

void quantities_at(const CellField *on_cell, Point reference, double *values) {
    const Field *field = on_cell->field;
    double functions[MAX_NET];
    bernstein_values(on_cell->basis, reference, functions);
    Jet jet = derivatives_at(on_cell->basis, &on_cell->derivatives[0], functions);
    Jet second = field_components(field->kind) == 2
                     ? derivatives_at(on_cell->basis, &on_cell->derivatives[1], functions)
                     : (Jet){0};
    Tensor m = bending_moments(field->material, jet.hessian);
    Stress s = stress_at(field, jet, second);
    const double all[QUANTITY_COUNT] = {field->kind == FIELD_DISPLACEMENT ? hypot(jet.u, second.u)
                                                                          : jet.u,
                                        jet.gradient.x,
                                        jet.gradient.y,
                                        m.xx,
                                        m.xy,
                                        m.yy,
                                        s.principal[0],
                                        s.principal[1],
                                        s.von_mises,
                                        second.u,
                                        jet.u,
                                        second.u,
                                        s.tensor.xx,
                                        s.tensor.xy,
                                        s.tensor.yy};
    memcpy(values, all, sizeof all);
}

bool find_quantity(const Field *field, const char *name, int *quantity, Fault *fault) {
    char offered[200] = "";
    for (int i = 0; i <= INDICATOR; i++) {
        if (!has_quantity(field, i))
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
