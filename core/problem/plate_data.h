// A plate's material as an engineer gives it, and the stiffness that follows.
#pragma once

#include "core/form/material.h"
#include "core/formula/graph.h"

typedef enum {
    PLATE_E,
    PLATE_THICKNESS,
    PLATE_NU,
    PLATE_DENSITY,
    PLATE_E1,
    PLATE_E2,
    PLATE_G12,
    PLATE_NU12,
    PLATE_ANGLE,
    PLATE_D, // the rigidity; or the first of a matrix's entries, which follow
    PLATE_VALUES = PLATE_D + STIFFNESS_ENTRIES,
} PlateValue;

typedef struct {
    const char *place;        // NULL if it is not given
    Formula of[PLATE_VALUES]; // any may be absent
} PlateData;

static inline bool has_matrix(const PlateData *plate) {
    return plate->of[PLATE_D + 1].graph != NULL;
}

static inline bool plate_is_isotropic(const PlateData *plate) {
    return !has_matrix(plate) && !plate->of[PLATE_E1].graph;
}

bool plate_varies(const PlateData *plate);

// With the values of `change` in place of its own. Those that gave the stiffness in another way go.
PlateData plate_changed(PlateData plate, const PlateData *change);

// Has it all that its stiffness needs, and nothing that contradicts it?
bool check_plate(Graph *graph, const PlateData *plate, Fault *fault);

// Returns whether all entries are constant multiples of the first.
bool stiffness_formulas(Graph *graph, const PlateData *plate, Formula entries[STIFFNESS_ENTRIES]);

// Of a plate that does not vary. `general` is the room for that part of it.
Material constant_material(Graph *graph, const PlateData *plate, Elasticity *general);

// The same with only its rigidity, ν and thickness.
Material typical_material(Graph *graph, const PlateData *plate);

// Density times thickness; absent without a density.
Formula mass_per_area(const PlateData *plate);
