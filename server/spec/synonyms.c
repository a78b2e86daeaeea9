#include "server/spec/synonyms.h"

#include "server/spec/value.h"

#include <string.h>

static const char PLATE[] = "\"plate\": {\"E\": 210e9, \"thickness\": 0.01, \"nu\": 0.3}";
static const char ORTHOTROPIC[] =
    "\"plate\": {\"E1\": 12e9, \"E2\": 1e9, \"G12\": 0.7e9, \"nu12\": 0.3, \"thickness\": 0.02}";
static const char COLUMN[] = "\"supports\": [{\"at\": [x, y]}]";

static const Synonym SYNONYMS[] = {
    {"load pressure q p rhs source loads uniform_load", "", "f", "\"f\": 1"},
    {"bc bcs boundary_conditions boundaries edges support", "", "boundary",
     "\"boundary\": \"simply-supported\""},
    {"geometry shape", "", "domain", "\"domain\": \"unit-square\""},
    {"material", "", "plate", PLATE},
    {"order", "", "degree", "\"degree\": 4"},
    {"element", "", "method", "\"method\": \"argyris\""},
    {"name label", "", "title", "\"title\": \"Sheet 3\""},
    {"description note notes", "", "comment", "\"comment\": \"…\""},
    {"forces", "", "point_loads", "\"point_loads\": [{\"at\": [x, y], \"value\": 1}]"},
    {"parameters params variables constants", "", "let", "\"let\": {\"q\": 2}"},
    {"t h thickness", "plate", "thickness", PLATE},
    {"E young youngs young's youngs_modulus young's_modulus young_modulus modulus elastic_modulus",
     "plate", "E", PLATE},
    {"nu ν v poisson poissons poisson_ratio poissons_ratio poisson's_ratio", "plate", "nu", PLATE},
    {"rho ρ density", "plate", "density",
     "\"plate\": {\"E\": 210e9, \"thickness\": 0.01, \"nu\": 0.3, \"density\": 7850}"},
    {"cells n nx ny elements divisions", "mesh", "cells", "\"mesh\": {\"cells\": [8, 8]}"},
    {"refine refinements", "mesh", "refine", "\"mesh\": {\"refine\": 2}"},
    {"h size", "mesh", "size", "\"mesh\": {\"size\": 0.1}"},
    {"tolerance tol", "adapt", "tolerance", "\"adapt\": {\"tolerance\": 1e-4}"},
    {"max_dofs dofs", "adapt", "max_dofs", "\"adapt\": {\"max_dofs\": 50000}"},
    {"holes", "domain", "holes", "\"domain\": {\"polygon\": […], \"holes\": [[…]]}"},
    {"circle disc", "domain", "disk", "\"domain\": {\"disk\": [0, 0, 1]}"},
    {"modes count", "equation", "count", "\"equation\": {\"type\": \"vibration\", \"count\": 6}"},
    {"load force P F magnitude", "point_loads", "value", NULL},
    {"position point location", "point_loads", "at", NULL},
    {"condition", "boundary", "where", NULL},

    {"column columns posts piles props point_supports", "", "supports", COLUMN, true},
    {"wall walls line_supports", "", "supports",
     "\"supports\": [{\"along\": [[0, 0.5], [1, 0.5]]}]", true},
    {"spring springs bearings", "", "supports",
     "\"supports\": [{\"at\": [x, y], \"stiffness\": 1e6}]", true},
    {"settlement settlements", "", "supports",
     "\"supports\": [{\"at\": [x, y], \"deflection\": 0.01}]", true},
    {"winkler k soil subgrade subgrade_modulus bedding elastic_foundation", "", "foundation",
     "\"foundation\": 3e7"},
    {"pasternak", "", "foundation", "\"foundation\": {\"k\": 3e7, \"shear\": 1e6}", true},
    {"temperature temperature_gradient thermal_gradient heat dT delta_T ΔT alpha α", "", "thermal",
     "\"thermal\": \"1.2e-5*20/0.2\" for the curvature α ΔT/t", true},
    {"g self_weight own_weight dead_load weight", "", "gravity",
     "\"gravity\": 9.81 with a \"density\" in \"plate\"", true},
    {"Nx Ny Nxx Nyy Nxy tension membrane_forces in_plane_forces", "", "prestress",
     "\"prestress\": [Nx, Nxy, Ny] with tension positive (or as the \"thrust\" of buckling)", true},
    {"Nx Ny Nxx Nyy Nxy thrust compression shear", "equation", "thrust",
     "\"equation\": {\"type\": \"buckling\", \"thrust\": [Nx, Nxy, Ny]} with compression positive",
     true},
    {"mass point_masses", "", "masses", "\"masses\": [{\"at\": [x, y], \"value\": 1}]", true},
    {"patches area_loads", "", "patch_loads",
     "\"patch_loads\": [{\"in\": {\"rectangle\": [0, 0, 1, 1]}, \"value\": 1}]", true},
    {"zones materials drop_panels", "", "regions",
     "\"regions\": [{\"in\": {\"rectangle\": [0, 0, 1, 1]}, \"plate\": {\"thickness\": 0.3}}]",
     true},
    {"cuts", "", "sections", "\"sections\": [{\"along\": [[0, 0.5], [1, 0.5]]}]"},
    {"D rigidity flexural_rigidity stiffness", "plate", "D", "\"plate\": {\"D\": 1, \"nu\": 0.3}"},
    {"Ex", "plate", "E1", ORTHOTROPIC},
    {"Ey", "plate", "E2", ORTHOTROPIC},
    {"Gxy", "plate", "G12", ORTHOTROPIC},
    {"nuxy v12", "plate", "nu12", ORTHOTROPIC},
    {"theta orientation", "plate", "angle", NULL},
    {"winkler modulus stiffness", "foundation", "k", NULL},
    {"pasternak G", "foundation", "shear", NULL},
    {"k spring", "supports", "stiffness", NULL},
    {"settlement displacement", "supports", "deflection", NULL},
    {"position point location", "supports", "at", NULL},
    {"line path points", "supports", "along", NULL},
    {"where on", "supports", "boundary",
     "\"boundary\": [{\"type\": \"clamped\", \"where\": \"x == 0\"}] for the rim", true},
    {"at along in", "boundary", "supports", COLUMN, true},
    {"k spring", "boundary", "stiffness", NULL},
    {"settlement displacement", "boundary", "deflection", NULL},
    {"rotation", "boundary", "slope", NULL},
    {"force", "boundary", "load", NULL},
    {"load force p q", "line_loads", "value", NULL},
    {"line path points", "line_loads", "along", NULL},
    {"load pressure p q f", "patch_loads", "value", NULL},
    {"mass m", "masses", "value", NULL},
};

static bool has_word(const char *words, const char *word, bool exactly) {
    for (size_t length; *words; words += length + (words[length] == ' ')) {
        char one[40];
        length = strcspn(words, " ");
        snprintf(one, sizeof one, "%.*s", (int)length, words);
        if (exactly ? strcmp(one, word) == 0 : same_name(one, word))
            return true;
    }
    return false;
}

// A key may also have strayed to the top, or a load into the plate.
static const Synonym *find_row(const char *parent, const char *word, bool exactly) {
    const Synonym *stray = NULL;
    for (const Synonym *row = SYNONYMS; row < SYNONYMS + COUNT_OF(SYNONYMS); row++) {
        if (!has_word(row->words, word, exactly))
            continue;
        if (strcmp(row->parent, parent) == 0)
            return row;
        bool may_stray = !*parent || (row == SYNONYMS && strcmp(parent, "plate") == 0);
        stray = !stray && row->example && may_stray ? row : stray;
    }
    return stray;
}

// Case tells the force Nx from the count nx.
const Synonym *find_synonym(const char *parent, const char *word) {
    const Synonym *row = find_row(parent, word, true);
    return row ? row : find_row(parent, word, false);
}
