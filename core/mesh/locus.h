// The points, lines and areas of a plate that carry something: a support, a load, a material.
//
// The first mesh follows them all, so that each is a set of its vertices, edges or cells. Those
// get tags, and a tag stands for the set of loci that cover its item.
#pragma once

#include "core/mesh/mesh.h"
#include "core/mesh/outline.h"

typedef enum { AT_POINT, ALONG_PATH, IN_POLYGON, BY_NAME } LocusKind;

// Bit d is for the dimension d.
enum { POINTS = 1, LINES = 2, AREAS = 4 };

typedef struct {
    LocusKind kind;
    Path path;           // the point, the path, or the polygon's corners
    bool closed;         // does the path return to its start?
    bool is_rectangle;   // was it given as one?
    const char *name;    // of a Gmsh physical group
    unsigned dimensions; // that the group may have
    bool opens;          // is the mesh cut open along it, or around it, as at a slit?
    bool opens_if_area;  // for a name, whose dimension is not known yet
    const char *place;   // in the input
} Locus;

typedef struct {
    Locus *items;
    int count;
} Loci;

typedef struct {
    const int *loci; // ascending
    int count;
    bool is_bank; // of an edge: does another edge lie on the same line, across a slit or a cut?
} Cover;

// By tag. Tag 0 has no loci.
typedef struct {
    const Cover *of;
    int count;
} Covers;

// An area that `opens` also covers the edges of its outline, on both banks and on the rim.
typedef struct {
    Covers vertices, edges, cells;
    const int *dimension; // of each locus
    const Path *points;   // of each locus of dimension 0: where it is, a slit's banks counted once
} Layout;
