// Moments and shear forces across paths that the mesh need not follow.
#pragma once

#include "core/problem/result.h"

// The normal is to the left of a path. One that misses the plate is a fault at /sections/index.
bool integrate_sections(const Field *field, const Path *paths, int count, SectionFigures *figures,
                        Warnings *warnings, Fault *fault);

// Only looks for that fault.
bool check_sections(const Mesh *mesh, const Path *paths, int count, Fault *fault);
