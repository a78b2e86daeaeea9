// A solution, with all that is needed to evaluate and draw it without the problem.
#pragma once

#include "core/element/broken.h"
#include "core/form/material.h"
#include "core/solid/measure.h"

typedef struct {
    const BrokenSpace *broken; // in the plane; or else:
    const SolidSpace *solid;
    double *nets; // of one function after the other: the deflection, or each mode
    int function_count;
    const double *indicators; // η²(T); or NULL
    Material material;
    bool has_plate;
} Field;

int field_cell_count(const Field *field);

// The length of one function's nets.
int field_size(const Field *field);

// The field of one of its functions.
Field field_function(const Field *field, int index);

// Of its first function.
Maximum field_maximum(const Field *field);

typedef struct {
    bool given;
    double lower, upper;
} Enclosure;

typedef struct {
    Point at;
    double z;
    Jet jet; // in a solid, without the Hessian
    double uz;
    Enclosure enclosure; // of the true deflection
} Probe;

// Evaluates the first function at the probes' places. Derivatives jump across edges, so a point
// there gets the mean over the cells that hold it. A point outside is a fault at /probes/index.
bool field_probe(const Field *field, Probe *probes, int count, Warnings *warnings, Fault *fault);

// Finds the probes on a plane mesh.
bool locate_probes(Pool *pool, const Mesh *mesh, const Probe *probes, int count, Hits *hits,
                   Fault *fault);

// −M(u): positive where the plate sags.
Tensor bending_moments(Material material, Tensor hessian);

typedef struct {
    Tensor tensor;       // 6M/t², on the face that a positive u moves toward
    double principal[2]; // the greater first
    double von_mises;
} Stress;

Stress surface_stress(Material material, Tensor hessian);
