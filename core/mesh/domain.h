// Every way to give a domain, and its first mesh.
#pragma once

#include "core/mesh/disk.h"
#include "core/mesh/lattice.h"
#include "core/mesh/locus.h"
#include "core/mesh/msh.h"
#include "core/mesh/outline.h"

typedef enum {
    DOMAIN_LATTICE,
    DOMAIN_DISK,
    DOMAIN_POLYGON,
    DOMAIN_TRIANGLES,
    DOMAIN_GMSH,
    DOMAIN_BOX, // in three dimensions; core/solid meshes it
} DomainKind;

typedef struct {
    DomainKind kind;
    union {
        Lattice lattice;
        Disk disk;
        Polygon polygon;
        Triangulation triangulation;
        MshFile file;
        double box[6]; // its lowest corner and its highest
    };
} Domain;

// With neither `cells` nor `size`, the mesh is the user's own or a coarse one to adapt from.
typedef struct {
    Shape shape;
    int cells[3]; // on a rectangle or box; or 0
    double size;  // the edge length to aim at; or 0
    int refine;
} MeshOptions;

static inline bool domain_is_rectangle(const Domain *domain) {
    return domain->kind == DOMAIN_LATTICE && !domain->lattice.excludes && !domain->lattice.is_slit;
}

static inline bool domain_is_meshed(const Domain *domain) {
    return domain->kind == DOMAIN_TRIANGLES || domain->kind == DOMAIN_GMSH;
}

static inline bool domain_takes_rectangles(const Domain *domain) {
    return domain->kind == DOMAIN_LATTICE && !domain->lattice.needs_falling_diagonal;
}

// The bricks along each side of a box.
void box_cells(const Domain *domain, const MeshOptions *options, double cells[3]);

// About how many cells the mesh will have, at no cost. 0 for a Gmsh file.
double domain_cell_estimate(const Domain *domain, const MeshOptions *options);

// For a plane domain. Refuses to refine past `max_cells`. `names` are as for msh_mesh.
Mesh *domain_mesh(Pool *pool, const Domain *domain, const MeshOptions *options, double max_cells,
                  const char *const *names, int name_count, Warnings *warnings, Fault *fault);

// The same, but it follows the loci, and it and all its ancestors bear their tags.
Mesh *domain_mesh_with_loci(Pool *pool, const Domain *domain, const MeshOptions *options,
                            double max_cells, const char *const *names, int name_count, Loci loci,
                            Layout *layout, Warnings *warnings, Fault *fault);

// The last is of a rectangle's sides, and of a domain's distance from the origin to its size.
static const double MIN_DIAMETER = 1e-15, MAX_DIAMETER = 1e15, MAX_DISPROPORTION = 1e8;

// Fourth powers of lengths must stay far within the range of doubles, and cells must be much
// larger than the round-off of their coordinates.
bool check_extent(Box box, const char *place, Fault *fault);
