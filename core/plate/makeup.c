#include "core/plate/makeup.h"

#include "core/form/placed.h"

// Properties from `first` on, and the term whose coefficient they are; or NULL.
typedef struct {
    Property first;
    const FormTerm *term;
} Origin;

enum { ORIGINS = 3 };

static bool varies_on(const Origin *origins, int cell) {
    for (const Origin *o = origins; o < origins + ORIGINS; o++)
        if (o->term && o->term->placed->of_cell[cell]->size > 1)
            return true;
    return false;
}

// Writes nets of this size.
static void write_cell(const Form *form, const Origin *origins, int cell, int size,
                       double *values) {
    double entries[STIFFNESS_ENTRIES];
    material_entries(cell_material(form, cell), entries);
    for (int at = 0; at < size; at++) {
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            values[(D11 + i) * size + at] = entries[i];
        for (const Origin *o = origins; o < origins + ORIGINS; o++)
            for (int i = 0; o->term && i < o->term->coefficient->width; i++)
                values[(o->first + i) * size + at] =
                    fitted_coefficient(o->term->placed->of_cell[cell], i, at);
    }
}

static bool place_thickness(Pool *pool, const Problem *problem, const BrokenSpace *broken,
                            FormTerm *term, Fault *fault) {
    int count = region_count(&problem->structure);
    Formula *formulas = NEW(pool, Formula, count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int region = 0; region < count; region++)
        formulas[region] = region_plate(problem, region).of[PLATE_THICKNESS];
    *term = coefficient_term(pool, OPERATOR, 0, (Coefficient){1, VALUE_UNIT, count, formulas});
    return !pool_exhausted(pool, fault) && term_place(pool, term, broken, fault);
}

bool find_makeup(Pool *pool, const Problem *problem, const Level *level, const Makeup **makeup,
                 Fault *fault) {
    *makeup = NULL;
    const Form *form = level->form;
    const FormTerm *heat = form ? find_term(&form->terms, IMPOSED, 2) : NULL;
    if (!form || !(heat || bending_of(form)->region_count > 0 || plate_varies(&problem->plate) ||
                   term_varies(bending_of(form)) || !plate_is_isotropic(&problem->plate)))
        return true;

    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    int cells = broken->mesh->cell_count, length = 0;
    FormTerm thickness;
    if (!place_thickness(&scratch, problem, broken, &thickness, fault))
        return false;
    const Origin origins[ORIGINS] = {{D11, term_varies(bending_of(form)) ? bending_of(form) : NULL},
                                     {THICKNESS, &thickness},
                                     {THERMAL_XX, heat}};
    bool by_region = !origins[0].term && !term_varies(&thickness) && !(heat && term_varies(heat));

    int *start = NEW(pool, int, cells),
        *of_region = NEW(&scratch, int, region_count(&problem->structure)); // its start plus 1
    bool *varies = NEW(pool, bool, cells);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < cells; cell++) {
        int *shared = &of_region[cell_region(broken->mesh, cell)];
        varies[cell] = varies_on(origins, cell);
        start[cell] = by_region && *shared > 0 ? *shared - 1 : length;
        *shared = start[cell] + 1;
        length += start[cell] < length
                      ? 0
                      : PROPERTIES * (varies[cell] ? cell_basis(broken, cell)->size : 1);
    }
    double *values = NEW(pool, double, length);
    *makeup = pool_copy(pool, &(Makeup){values, start, varies}, 1, sizeof(Makeup));
    if (pool_exhausted(pool, fault))
        return false;
    for (int cell = 0; cell < cells; cell++)
        write_cell(form, origins, cell, varies[cell] ? cell_basis(broken, cell)->size : 1,
                   values + start[cell]);
    return true;
}
