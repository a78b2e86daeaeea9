#include "server/spec/synonyms.h"

#include "server/spec/value.h"

#include <string.h>

static const char PLATE[] = "\"plate\": {\"E\": 210e9, \"thickness\": 0.01, \"nu\": 0.3}";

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
};

static bool has_word(const char *words, const char *word) {
    for (size_t length; *words; words += length + (words[length] == ' ')) {
        char one[40];
        length = strcspn(words, " ");
        snprintf(one, sizeof one, "%.*s", (int)length, words);
        if (same_name(one, word))
            return true;
    }
    return false;
}

// A key may also have strayed to the top, or a load into the plate.
const Synonym *find_synonym(const char *parent, const char *word) {
    const Synonym *stray = NULL;
    for (const Synonym *row = SYNONYMS; row < SYNONYMS + COUNT_OF(SYNONYMS); row++) {
        if (!has_word(row->words, word))
            continue;
        if (strcmp(row->parent, parent) == 0)
            return row;
        bool may_stray = !*parent || (row == SYNONYMS && strcmp(parent, "plate") == 0);
        stray = !stray && row->example && may_stray ? row : stray;
    }
    return stray;
}
