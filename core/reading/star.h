// The cells around a vertex, and the wedge that their supports and materials make.
#pragma once

#include "core/element/space.h"
#include "core/mesh/corners.h"
#include "core/mesh/locate.h"
#include "core/reading/wedge.h"

// A corner of a cell. Its side of the same number leaves the vertex.
typedef struct {
    int cell, corner;
} Nook;

static inline int arriving_edge(const Mesh *mesh, Nook nook) {
    return cell_edge(mesh, nook.cell, (nook.corner + (int)mesh->shape - 1) % (int)mesh->shape);
}

// The next around the vertex, counterclockwise; past the boundary it has NO_CELL.
static inline Nook next_nook(const Mesh *mesh, Nook nook) {
    const Edge *edge = &mesh->edges[arriving_edge(mesh, nook)];
    int other = edge->cell[0] == nook.cell;
    return (Nook){edge->cell[other], edge->side[other]};
}

static inline Hit hit_of(const Mesh *mesh, Nook nook) {
    return (Hit){.cell = nook.cell, .reference = reference_corner(mesh->shape, nook.corner)};
}

enum { REMEMBERED_WEDGES = 16 };

typedef struct {
    const Space *space;
    const Field *field;
    Nook *first;    // of each vertex: one that begins at the boundary, or else at a ray
    bool *has_rays; // does the boundary, a wall or an interface reach it? Not in a rigid area

    Wedge known[REMEMBERED_WEDGES]; // the latest that were analysed
    Severity severities[REMEMBERED_WEDGES];
    int known_count;
} Stars;

Stars *find_stars(Pool *pool, const Space *space, const Field *field, Fault *fault);

// False if the vertex has too many rays.
bool find_wedge(const Stars *stars, int vertex, Wedge *wedge);

// wedge_severity, without the work for the commonest wedges and for those that were just met.
Severity severity_of(Stars *stars, const Wedge *wedge);

// Do these properties differ by no more than nets that stand for one formula on two cells?
bool properties_agree(const double *a, const double *b, Property first, Property last);

bool is_isotropic(const double *properties);

// Does the stiffness or the thermal moment jump across this inner edge, at one of its ends?
bool is_interface(const Field *field, const Edge *edge, int end);

static inline double sector_degrees(const Wedge *wedge, int sector) {
    return (wedge->angle[sector + 1] - wedge->angle[sector]) * 180 / PI;
}

static inline bool has_angle(const Wedge *wedge, int sector, double degrees) {
    return fabs(sector_degrees(wedge, sector) - degrees) < ANGLE_ROUNDING;
}

static inline bool is_right_corner(const Wedge *wedge) {
    return wedge->count == 1 && has_angle(wedge, 0, 90);
}

// Does just one straight line pass through the point, or none?
static inline bool is_plain(const Wedge *wedge) {
    if (wedge->is_closed && wedge->count == 1)
        return wedge->support[0] == FREE;
    return wedge->count == 1 + wedge->is_closed && wedge->support[0] == wedge->support[1] &&
           has_angle(wedge, 0, 180);
}
