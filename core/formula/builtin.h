// The names that every formula knows.
#pragma once

#include "core/formula/graph.h"

typedef struct {
    const char *name;
    int arity; // 0 for a value such as x or pi; ANY_ARITY folds two or more from the left
    Op op;     // used if `build` is NULL
    Term (*build)(Graph *graph, const Term *arguments);
} Builtin;

enum { ANY_ARITY = -1 };

// Ends with a NULL name.
extern const Builtin BUILTINS[];

// Blind to case, except that E and R are not e and r: they are a plate's modulus and radius.
const Builtin *builtin_find(const char *name);

Term builtin_apply(Graph *graph, const Builtin *builtin, const Term *arguments);
