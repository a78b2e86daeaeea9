// The loads go down two forests. The first has a root in every cell with a supported edge, so a
// force near a support stays there: carried across the plate, the imbalance of tiny cells would
// swamp the bound. A simply supported root cannot take a moment about its edge, and the second
// forest, with one tree for each part of the plate, carries those to three reactions.
#include "core/bound/tree.h"

#include "core/base/disjoint.h"

#include <string.h>

// The functional p ↦ force · p(origin) + moment · ∇p on affine functions. A cell's origin is its
// corner 0.
typedef struct {
    double force;
    Point moment;
} Wrench;

static void add_wrench(Wrench *to, Point origin, Wrench w, Point from) {
    to->force += w.force;
    to->moment = plus(to->moment, plus(w.moment, times(w.force, minus(from, origin))));
}

typedef struct {
    const Mesh *mesh;
    int *order, *up; // the cells but the roots, each before its parent; the edge to that
    int count;
    int *link;       // the sets of cells that hang together
    uint8_t *degree; // the hinges of each cell that are still to be plucked
} Forest;

// More than a cell has hinges, so that it is never plucked.
enum { ROOT_DEGREE = 8 };

static void forest_reset(Forest *forest) {
    int cell_count = forest->mesh->cell_count;
    sets_reset(forest->link, cell_count);
    memset(forest->up, 0, (size_t)cell_count * sizeof(int));
    memset(forest->degree, 0, (size_t)cell_count);
}

// Kruskal's, by the edges' binary exponents. Round-off is greatest among the smallest cells, and
// cancels there if they hang together.
static void choose_hinges(Forest *forest) {
    const Mesh *mesh = forest->mesh;
    enum { CLASSES = 64 };
    int *link = forest->link, *next = forest->order, first[CLASSES];
    memset(first, -1, sizeof first);
    for (int e = mesh->edge_count - 1; e >= 0; e--) {
        int size =
            ilogb(edge_frame(mesh, &mesh->edges[e]).length / box_diameter(mesh->box)) + CLASSES - 1;
        size = max_int(0, min_int(CLASSES - 1, size));
        next[e] = first[size];
        first[size] = e;
    }
    for (int size = 0; size < CLASSES; size++)
        for (int e = first[size]; e >= 0; e = next[e]) {
            const int *cell = mesh->edges[e].cell;
            if (cell[1] == NO_CELL || sets_find(link, cell[0]) == sets_find(link, cell[1]))
                continue;
            sets_join(link, cell[0], cell[1]);
            for (int i = 0; i < 2; i++) {
                forest->degree[cell[i]]++;
                forest->up[cell[i]] ^= e;
            }
        }
}

// Plucks leaves. A cell's `up` is the XOR of its hinges, and so the last one when only that is
// left.
static void pluck_leaves(Forest *forest) {
    const Mesh *mesh = forest->mesh;
    forest->count = 0;
    for (int start = 0; start < mesh->cell_count; start++)
        for (int cell = start; forest->degree[cell] == 1;) {
            const Edge *edge = &mesh->edges[forest->up[cell]];
            int parent = edge->cell[edge->cell[0] == cell];
            forest->order[forest->count++] = cell;
            forest->up[parent] ^= forest->up[cell];
            forest->degree[cell] = 0;
            forest->degree[parent]--;
            cell = parent;
        }
}

// Moves all loads to the roots. A cell's function exceeds its parent's by [∂v] times the distance
// beyond their hinge.
static void carry_to_roots(const Forest *forest, Wrench *loads, double *hinges) {
    const Mesh *mesh = forest->mesh;
    for (int i = 0; i < forest->count; i++) {
        int cell = forest->order[i], e = forest->up[cell];
        const Edge *edge = &mesh->edges[e];
        int parent = edge->cell[edge->cell[0] == cell];
        EdgeFrame frame = edge_frame(mesh, edge);
        Wrench about_hinge = {0};
        add_wrench(&about_hinge, frame.start, loads[cell], cell_corner(mesh, cell, 0));
        hinges[e] += (edge->cell[0] == cell ? -1 : 1) * dot(about_hinge.moment, frame.normal);
        add_wrench(&loads[parent], cell_corner(mesh, parent, 0), about_hinge, frame.start);
        loads[cell] = (Wrench){0};
    }
}

// Returns whether any load is left.
static bool carry_to_nearby_supports(const Space *space, Forest *forest, Wrench *loads,
                                     double *hinges) {
    const Mesh *mesh = space->mesh;
    forest_reset(forest);
    for (int e = 0, ground = NO_CELL; e < mesh->edge_count; e++)
        if (space->support[e] & HOLDS_VALUE) {
            ground = ground == NO_CELL ? mesh->edges[e].cell[0] : ground;
            sets_join(forest->link, ground, mesh->edges[e].cell[0]);
            forest->degree[mesh->edges[e].cell[0]] = ROOT_DEGREE;
        }
    choose_hinges(forest);
    pluck_leaves(forest);
    carry_to_roots(forest, loads, hinges);

    for (int e = 0; e < mesh->edge_count; e++) {
        if (!(space->support[e] & HOLDS_VALUE))
            continue;
        int cell = mesh->edges[e].cell[0];
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        Wrench about_edge = {0};
        add_wrench(&about_edge, frame.start, loads[cell], cell_corner(mesh, cell, 0));
        double moment = dot(about_edge.moment, frame.normal);
        bool is_clamped = space->support[e] & HOLDS_SLOPE;
        hinges[e] -= is_clamped ? moment : 0;
        loads[cell] = (Wrench){0, times(is_clamped ? 0 : moment, frame.normal)};
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (loads[cell].force != 0 || norm(loads[cell].moment) != 0)
            return true;
    return false;
}

// Adds the legs' reactions to the cells' loads, so that each part's sum to zero.
static bool balance(const Mesh *mesh, const Tripods *tripods, Wrench *loads, double *hinges,
                    Fault *fault) {
    SCOPED Pool scratch = {0};
    Wrench *totals = NEW(&scratch, Wrench, tripods->count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        add_wrench(&totals[tripods->part[cell]], tripods->of_part[tripods->part[cell]].box.low,
                   loads[cell], cell_corner(mesh, cell, 0));
    for (int p = 0; p < tripods->count; p++) {
        const Tripod *tripod = &tripods->of_part[p];
        double vector[3], shares[3];
        tripod_vector(tripod, totals[p].force, tripod->box.low, totals[p].moment, vector);
        tripod_shares(tripod, vector, shares);
        for (int i = 0; i < 3; i++) {
            TripodLeg leg = tripod->legs[i];
            Wrench reaction = {-shares[i] * !leg.is_slope,
                               times(-shares[i], leg_moment(mesh, tripod, leg))};
            add_wrench(&loads[leg.cell], cell_corner(mesh, leg.cell, 0), reaction,
                       cell_corner(mesh, leg.cell, leg.corner));
            hinges[cell_edge(mesh, leg.cell, leg.corner)] -=
                leg.is_slope * shares[i] * box_diameter(tripod->box);
        }
    }
    return true;
}

static bool carry_across_parts(const Tripods *tripods, Forest *forest, Wrench *loads,
                               double *hinges, Fault *fault) {
    const Mesh *mesh = forest->mesh;
    forest_reset(forest);
    choose_hinges(forest);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        forest->degree[cell] += forest->link[cell] == cell ? ROOT_DEGREE : 0;
    pluck_leaves(forest);
    if (!balance(mesh, tripods, loads, hinges, fault))
        return false;
    carry_to_roots(forest, loads, hinges);
    return true;
}

bool carry_to_supports(const Space *space, const Tripods *tripods, const double *forces,
                       double *hinges, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = space->mesh;
    Forest forest = {
        mesh, NEW(&scratch, int, mesh->edge_count), NEW(&scratch, int, mesh->cell_count),
        .link = NEW(&scratch, int, mesh->cell_count), NEW(&scratch, uint8_t, mesh->cell_count)};
    bool *placed = NEW(&scratch, bool, mesh->vertex_count);
    Wrench *loads = NEW(&scratch, Wrench, mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < 3; corner++) {
            int v = cell_vertex(mesh, cell, corner);
            add_wrench(&loads[cell], cell_corner(mesh, cell, 0),
                       (Wrench){placed[v] ? 0 : forces[v], {0, 0}}, mesh->vertices[v]);
            placed[v] = true;
        }
    return !carry_to_nearby_supports(space, &forest, loads, hinges) ||
           carry_across_parts(tripods, &forest, loads, hinges, fault);
}
