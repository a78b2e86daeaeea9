// Reads a formula's text into a graph. What could be read in two ways is refused, with the mend.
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

// Checks the definitions' names and parses their texts.
bool scope_check(Scope *scope, Fault *fault);

// The formula keeps `place`, which must outlive it.
bool formula_parse(Scope *scope, const char *text, const char *place, Formula *formula,
                   Fault *fault);
