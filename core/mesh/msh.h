// Reads Gmsh's MSH files, versions 2.2 and 4.1, text and binary.
#pragma once

#include "core/mesh/triangulation.h"

typedef struct {
    const char *bytes; // with a NUL after them
    size_t size;
    const char *place;
} MshFile;

typedef struct {
    int dimension, tag;
    char name[128];
} PhysicalName;

// A line element, once for each physical group that it is in.
typedef struct {
    int node[2]; // ascending
    int group;
} MshLine;

typedef struct {
    int corner[3];
    int on_side[3]; // a node inside each side of a higher-order triangle; or −1
} MshTriangle;

// Nodes are counted from 0.
typedef struct {
    Point *nodes;
    double *heights; // their z
    MshTriangle *triangles;
    MshLine *lines;
    PhysicalName *names;
    int node_count, triangle_count, line_count, name_count;
} MshContent;

bool msh_read(Pool *pool, MshFile file, MshContent *content, Fault *fault);

// The checked mesh. Bit i of a segment's names says that it is in the physical curve names[i],
// which may be NULL; a name that the file lacks is a fault at /boundary/i/name.
Mesh *msh_mesh(Pool *pool, MshFile file, const char *const *names, int name_count,
               Warnings *warnings, Fault *fault);
