// A solution, with all that is needed to evaluate and draw it without the problem.
#pragma once

#include "core/element/broken.h"
#include "core/form/material.h"

typedef struct {
    const BrokenSpace *broken;
    const double *nets;
    const double *indicators; // η²(T); or NULL
    Material material;
    bool has_plate;
} Field;

// Derivatives jump across edges, so a point there gets the mean over the cells that hold it.
// A point outside is a fault at /probes/index. `warnings` may be NULL.
bool field_probe(const Field *field, const Point *points, int count, Jet *jets, Warnings *warnings,
                 Fault *fault);

// −M(u): positive where the plate sags.
Tensor bending_moments(Material material, Tensor hessian);

typedef struct {
    Tensor tensor;       // 6M/t², on the face that a positive u moves toward
    double principal[2]; // the greater first
    double von_mises;
} Stress;

Stress surface_stress(Material material, Tensor hessian);
