// Williams' analysis of a point where supports or materials meet: near it u ~ r^(λ+1) g(θ).
#pragma once

#include "core/element/element.h"
#include "core/problem/field.h"

typedef enum { SMOOTH, INFINITE_SHEAR, INFINITE_MOMENTS } Severity;

enum { MAX_SECTORS = 8 };

// Sector i lies between the rays i and i + 1. The first and the last ray are edges of the plate; or
// else they are the same one, a full turn apart. The plate is continuous over any other ray.
typedef struct {
    int count;
    bool is_closed;
    double angle[MAX_SECTORS + 1]; // of each ray, ascending, in radians
    Support support[MAX_SECTORS + 1];
    double properties[MAX_SECTORS][PROPERTIES];
} Wedge;

// Moments are infinite if an exponent has 0 < Re λ < 1, and shear forces if one has 1 < Re λ < 2.
// Whole exponents belong to polynomials.
Severity wedge_severity(const Wedge *wedge);
