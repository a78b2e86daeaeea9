// The straight lines along which formulas may jump or kink, as their form shows.
#pragma once

#include "core/base/geometry.h"
#include "core/formula/graph.h"

// gradient · x + offset
typedef struct {
    Point gradient;
    double offset;
} Linear;

enum { MAX_CREASES = 32 };

// Each is where a function with a unit gradient is zero.
typedef struct {
    Linear items[MAX_CREASES];
    int count;
} Creases;

// Adds those of the formulas that are not there yet, as far as there is room. Not all are found.
bool find_creases(const Formula *formulas, int count, Creases *creases, Fault *fault);
