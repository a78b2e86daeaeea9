// The names that every formula knows.
#pragma once

#include "core/formula/graph.h"

typedef struct {
    const char *name;
    int arity; // 0 for a value such as x or pi; ANY_ARITY folds two or more from the left
    Op op;     // used if `build` is NULL
    Term (*build)(Graph *graph, const Term *arguments);
    unsigned twist;        // what is done before and after that
    bool last_is_optional; // and then NO_TERM
} Builtin;

enum { ANY_ARITY = -1, PIECES = -2 }; // the second takes pairs (value, condition)

enum { TAKES_DEGREES = 1, GIVES_DEGREES = 2, RECIPROCAL = 4 };

// Ends with a NULL name.
extern const Builtin BUILTINS[];

// Blind to case, except that E and R are not e and r: they are a plate's modulus and radius.
const Builtin *builtin_find(const char *name);

// Else a definition may hide it, so that adding a name breaks no spec.
bool builtin_is_reserved(const Builtin *builtin);

Term builtin_apply(Graph *graph, const Builtin *builtin, const Term *arguments);
