// A solution, with all that is needed to evaluate and draw it without the problem.
#pragma once

#include "core/element/broken.h"
#include "core/form/material.h"
#include "core/problem/assumption.h"
#include "core/problem/image.h"
#include "core/solid/measure.h"

typedef enum {
    FIELD_PLATE,
    FIELD_WITH_STRESS_FUNCTION,
    FIELD_SCALAR,
    FIELD_DISPLACEMENT,
    FIELD_KINDS
} FieldKind;

static inline int field_components(FieldKind kind) {
    return kind == FIELD_WITH_STRESS_FUNCTION || kind == FIELD_DISPLACEMENT ? 2 : 1;
}

// Of time steps 0 to `steps`, every `stride`-th is kept, and the last.
typedef struct {
    int steps, stride; // 0 without time
} Frames;

// −1 if the step is not kept.
static inline int frame_of(Frames frames, int step) {
    return step == frames.steps || step % frames.stride == 0
               ? (step + frames.stride - 1) / frames.stride
               : -1;
}

// What turns a plate's curvature into moments and stresses:
//
//     (Mxx, Myy, Mxy) = −D (u_xx, u_yy, 2 u_xy) − the thermal moments,
//
// with D symmetric. A thickness of 0 is not known.
typedef enum {
    D11,
    D12,
    D13,
    D22,
    D23,
    D33,
    THICKNESS,
    THERMAL_XX,
    THERMAL_XY,
    THERMAL_YY,
    PROPERTIES
} Property;

// A cell has PROPERTIES numbers, or if it `varies` as many nets of its own degree, one after the
// other. Cells may share theirs.
typedef struct {
    const double *values;
    const int *start; // of each cell's
    const bool *varies;
} Makeup;

typedef struct {
    const BrokenSpace *broken; // in the plane; or else:
    const SolidSpace *solid;
    double *nets; // of one function after the other: the solution, each mode or each frame
    int function_count;
    const double *indicators; // η²(T); or NULL
    Material material;
    bool has_plate;
    FieldKind kind; // a function has its components one after the other
    Frames frames;
    Lame lame;
    Image image;
    const Makeup *makeup; // in place of `material`, unless it is NULL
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
    unsigned assumptions; // of Assumption
} Enclosure;

typedef struct {
    Point at;
    double z;
    Jet jet;    // in a solid, without the Hessian
    Jet second; // the second component, if there is one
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
    Tensor tensor;
    double principal[2]; // the greater first
    double von_mises;
} Stress;

static inline bool has_stress(const Field *field) {
    return field->kind == FIELD_DISPLACEMENT || field->material.thickness > 0;
}

// A plate's is 6M/t², on the face that a positive u moves toward. A displacement's is
// 2με + λ tr ε I, in plane strain. Other fields have zero.
Stress stress_at(const Field *field, Jet first, Jet second);
