// All that makes a plate a structure, beyond one material, its rim and the load f.
#pragma once

#include "core/boundary/boundary.h"
#include "core/mesh/locus.h"
#include "core/problem/plate_data.h"

// k u − div(shear ∇u). Either may be absent.
typedef struct {
    Formula k, shear;
} Foundation;

typedef enum { SUPPORT, LINE_LOAD, PATCH_LOAD, MASS, REGION, FEATURE_KINDS } FeatureKind;

// What a place has.
typedef struct {
    FeatureKind kind;
    Support support;             // of a support, before springs take over
    Formula values[EDGE_VALUES]; // FORCE is a load's value, and a mass
    PlateData plate;             // these two are of a region
    Foundation foundation;
} Feature;

// A tensor's xx, xy and yy; or a multiple of the identity, with only the first.
typedef struct {
    Formula of[3];
} TensorFormula;

static inline Formula tensor_entry(const TensorFormula *tensor, int i) {
    return i == 2 && !tensor->of[2].graph ? tensor->of[0] : tensor->of[i];
}

typedef struct {
    Feature *features; // one for each locus; the supports come first
    Loci loci;
    Foundation foundation;
    TensorFormula prestress;
    Formula thermal, gravity; // the second is a constant

    const Layout *layout; // once there is a mesh
} Structure;

// A spring takes the place of the condition that it acts against.
static inline Support still_held(Support support, const Formula values[EDGE_VALUES]) {
    return support & ~((values[SPRING].graph ? HOLDS_VALUE : FREE) |
                       (values[ROTATIONAL_SPRING].graph ? HOLDS_SLOPE : FREE));
}

static inline bool is_rigid_support(const Feature *feature) {
    return feature->kind == SUPPORT && !feature->values[SPRING].graph;
}

static inline int support_count(const Structure *structure) {
    int count = 0;
    while (count < structure->loci.count && structure->features[count].kind == SUPPORT)
        count++;
    return count;
}

// Of the tag of a vertex, an edge or a cell, by its dimension.
static inline Cover cover_of(const Structure *structure, int dimension, Tag tag) {
    const Layout *layout = structure->layout;
    return tag == 0 ? (Cover){0}
                    : (dimension == 0   ? layout->vertices
                       : dimension == 1 ? layout->edges
                                        : layout->cells)
                          .of[tag];
}

static inline int region_count(const Structure *structure) {
    return structure->layout ? max_int(1, structure->layout->cells.count) : 1;
}
