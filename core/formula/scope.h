// The names that formulas may use, and the limits on their texts.
#pragma once

#include "core/formula/graph.h"

enum { MAX_FORMULA_LENGTH = 10000, MAX_FORMULA_NESTING = 200, MAX_NAME_LENGTH = 40 };
enum { MAX_SCOPE_LENGTH = 1000000 }; // of all formulas together

// A named formula. It is parsed when first used, so definitions may come in any order.
typedef struct {
    const char *name, *text, *place;
    enum { DEFINITION_UNREAD, DEFINITION_READING, DEFINITION_READ } state;
    Term term;
} Definition;

typedef struct {
    Graph *graph;
    Definition *definitions;
    int definition_count;
    int length;                        // of all that was parsed
    const char *const *variable_names; // from VARIABLE_U on; any, or the list, may be NULL
} Scope;
