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

static inline bool is_bent(const Field *field) {
    return !field->solid &&
           (field->kind == FIELD_PLATE || field->kind == FIELD_WITH_STRESS_FUNCTION);
}

// Do its probes have moments and shear forces?
static inline bool shows_moments(const Field *field) {
    return field->has_plate || field->makeup;
}

// Shear forces are third derivatives.
enum { LEAST_SHEAR_DEGREE = 3 };

static inline bool makeup_varies(const Field *field, int cell) {
    return field->makeup && field->makeup->varies[cell];
}

// The PROPERTIES at a point of a cell, from the makeup or else the material.
void properties_at(const Field *field, int cell, Point reference, double *properties);

// −D (u_xx, u_yy, 2 u_xy), without the thermal moments.
static inline Tensor elastic_moments(const double *p, Tensor hessian) {
    double xx = hessian.xx, yy = hessian.yy, twist = 2 * hessian.xy;
    return (Tensor){-(p[D11] * xx + p[D12] * yy + p[D13] * twist),
                    -(p[D13] * xx + p[D23] * yy + p[D33] * twist),
                    -(p[D12] * xx + p[D22] * yy + p[D23] * twist)};
}

// Positive where the plate sags.
static inline Tensor bending_moments(const double *p, Tensor hessian) {
    return tensor_minus(elastic_moments(p, hessian),
                        (Tensor){p[THERMAL_XX], p[THERMAL_XY], p[THERMAL_YY]});
}

// A plate's stress is 6M/t², on the face that a positive u moves toward. A displacement's is
// 2με + λ tr ε I, in plane strain. What a field does not have at a point is NaN.
typedef struct {
    Tensor moments;
    Point shear; // div M
    Tensor stress;
} Resultants;

// A field's first function on one cell of a plane mesh.
typedef struct {
    const Field *field;
    int cell;
    const Bernstein *basis;
    Derivatives derivatives[2];
    bool has_shear;
    double third[4][MAX_NET];                       // u_xxx, u_xxy, u_xyy, u_yyy
    double property_slopes[2][PROPERTIES][MAX_NET]; // along x and y, if the makeup varies
} CellField;

void cell_field(const Field *field, int cell, bool wants_shear, CellField *on_cell);

// Also gives the jet of each component; zero for a second that is not there.
Resultants forces_at(const CellField *on_cell, Point reference, Jet jets[2]);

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
    Resultants forces;   // in the plane
} Probe;

// Evaluates the first function at the probes' places. Derivatives jump across edges, so a point
// there gets the mean over the cells that hold it. A point outside is a fault at /probes/index.
bool field_probe(const Field *field, Probe *probes, int count, Warnings *warnings, Fault *fault);

// Finds the probes on a plane mesh.
bool locate_probes(Pool *pool, const Mesh *mesh, const Probe *probes, int count, Hits *hits,
                   Fault *fault);

typedef struct {
    double principal[2]; // the greater first
    double von_mises;
} Invariants;

// Of moments or stresses in this field.
Invariants invariants_of(const Field *field, Tensor tensor);
