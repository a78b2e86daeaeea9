// Reads Gmsh's MSH files, versions 2.2 and 4.1, text and binary.
#pragma once

#include "core/mesh/triangulation.h"

enum { MAX_MSH_SECTIONS = 16 }; // of nodes and entities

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
    int corner_count, corner[4];
    int on_side[4]; // a node inside each side of a higher-order cell; or −1
    bool halved;    // is it one of a quadrangle's two triangles?
} MshCell;

// An element of any dimension, once for each physical group that it is in.
typedef struct {
    int dimension, group;
    int corner_count, corner[4];
} MshMember;

// Nodes are counted from 0.
typedef struct {
    double (*positions)[3];
    Point *nodes; // in their plane
    MshCell *cells;
    MshLine *lines;
    MshMember *members;
    PhysicalName *names;
    int node_count, cell_count, line_count, member_count, name_count;
    int partition; // that all cells are in, if the file is one of a partitioned mesh's; or 0
} MshContent;

// A fault names the format that the file has instead, and a way to convert it.
bool msh_check_format(MshFile file, Fault *fault);

// All but `nodes` and `members`; and all but `nodes`.
bool msh_read(Pool *pool, MshFile file, MshContent *content, Fault *fault);
bool msh_read_with_members(Pool *pool, MshFile file, MshContent *content, Fault *fault);

// Once its quadrangles are split.
int msh_triangle_count(const MshContent *content);

// Sets `nodes`, and cuts each quadrangle into two triangles.
bool msh_flatten(Pool *pool, MshContent *content, const char *place, Warnings *warnings,
                 Fault *fault);

// The checked mesh. Bit i of a segment's names says that it is in the physical curve names[i],
// which may be NULL; a name that the file lacks is a fault at /boundary/i/name.
Mesh *msh_mesh(Pool *pool, MshFile file, const char *const *names, int name_count,
               Warnings *warnings, Fault *fault);
