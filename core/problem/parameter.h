// A named value that a user may set, declared once. Whoever reads specs takes all from this: how to
// read it, check its range, fill in its default, and write it back.
#pragma once

#include "core/formula/graph.h"
#include "core/problem/image.h"

#include <stddef.h>

// Each with the type of its field. One that is not given and has no fallback is zero, or UNSET if
// it is an int.
typedef enum {
    IS_NUMBER,   // double
    IS_POSITIVE, // double
    IS_WHOLE,    // int
    IS_NAME,     // int: `least` plus its index in `names`
    IS_FLAG,     // bool
    IS_FORMULA,  // Formula
    IS_VARYING,  // Formula; if it is a constant, a number in its range
    IS_TENSOR,   // TensorFormula
    IS_POINT,    // Point
    IS_FALLING,  // Epsilons
    IS_IMAGE,    // Picture, with colours
    IS_MASK,     // Picture, with damage
} ParameterKind;

enum { UNSET = -1, MAX_EPSILONS = 32 };

typedef struct {
    double of[MAX_EPSILONS];
    int count;
} Epsilons;

typedef struct {
    Image image;
    const char *file; // as it was given
} Picture;

typedef struct {
    const char *name; // NULL ends a list
    ParameterKind kind;
    size_t offset;        // of its field
    const char *example;  // of a value, if it is required
    const char *fallback; // its default, as it would be typed
    double least, most;   // of a number; none if both are 0
    const char *range;    // those two in words, unless it is whole
    const char *limited;  // the noun for a count whose `most` is a limit, not a matter of sense
    unsigned variables;   // that a formula may depend on, a bit for each
    const char *const *names;
    bool positive; // must a constant of IS_VARYING be so?
} Parameter;

enum { OF_PLACE = 1 << VARIABLE_X | 1 << VARIABLE_Y | 1 << VARIABLE_Z };
