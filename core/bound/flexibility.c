// Let g_E be the mean of ∇v on an edge. Two identities carry bounds from the supports to all cells:
//
//     v(b) − v(a) = g_E · (b − a)                  along an edge from a to b,
//     g_F − g_E = mean_T(D²v) (m_F − m_E)          between the midpoints of two sides of T.
//
// By Cauchy and Schwarz, g then changes by at most √(Σ |m_F − m_E|²/|T|) ‖D²v‖ along a chain of
// distinct cells.
#include "core/bound/flexibility.h"

#include "core/base/vector.h"
#include "core/element/element.h"

typedef struct {
    const Mesh *mesh;
    const uint8_t *support;
    int *queue, *entry; // the cells in the order of a walk, and the side by which each is entered
    int reached;
    double *slope; // for each edge: first the sum under the root, then the bound on |g_E|
    double *value; // for each vertex
} Walk;

enum { UNREACHED = -1 };

static void begin(Walk *walk) {
    walk->reached = 0;
    for (int cell = 0; cell < walk->mesh->cell_count; cell++)
        walk->entry[cell] = UNREACHED;
}

static void enter(Walk *walk, int cell, int side) {
    if (cell == NO_CELL || walk->entry[cell] != UNREACHED)
        return;
    walk->entry[cell] = side;
    walk->queue[walk->reached++] = cell;
}

// Breadth first, from the cells in the queue from `head` on.
static void spread(Walk *walk, int head) {
    for (; head < walk->reached; head++)
        for (int side = 0; side < 3; side++) {
            const Edge *edge = &walk->mesh->edges[cell_edge(walk->mesh, walk->queue[head], side)];
            int other = edge->cell[0] == walk->queue[head];
            enter(walk, edge->cell[other], edge->side[other]);
        }
}

// At the edges that hold all of `wanted`.
static void begin_at(Walk *walk, Support wanted) {
    begin(walk);
    for (int e = 0; e < walk->mesh->edge_count; e++)
        for (int i = 0; (walk->support[e] & wanted) == wanted && i < 2; i++)
            enter(walk, walk->mesh->edges[e].cell[i], walk->mesh->edges[e].side[i]);
}

// Bounds |g_E − g_start|, with `start` the edge at which the chain to E began.
static void carry_slopes(Walk *walk, int first, double *sums) {
    const Mesh *mesh = walk->mesh;
    for (int i = first; i < walk->reached; i++) {
        int cell = walk->queue[i], entry = walk->entry[cell];
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, entry)];
        if (on_boundary(edge))
            sums[cell_edge(mesh, cell, entry)] = 0;
        for (int turn = 1; turn <= 2; turn++) { // m_F − m_E is half of the third side
            int e = cell_edge(mesh, cell, (entry + turn) % 3);
            Point third = minus(cell_corner(mesh, cell, (entry + 3 - turn) % 3),
                                cell_corner(mesh, cell, (entry + 4 - turn) % 3));
            const Edge *next = &mesh->edges[e];
            int beyond = next->cell[next->cell[0] == cell];
            bool leads_on = beyond != NO_CELL && cell_edge(mesh, beyond, walk->entry[beyond]) == e;
            double sum = sums[cell_edge(mesh, cell, entry)] +
                         dot(third, third) / (4 * cell_area(mesh, cell));
            if (leads_on || sums[e] == INFINITY)
                sums[e] = sum;
        }
    }
    for (int i = first; i < walk->reached; i++)
        for (int side = 0; side < 3; side++) {
            int e = cell_edge(mesh, walk->queue[i], side);
            walk->slope[e] = sqrt(sums[e]);
        }
}

// Each cell has values at the ends of its entry, and hands one to its third corner.
static void carry_values(Walk *walk, int first) {
    const Mesh *mesh = walk->mesh;
    for (int i = first; i < walk->reached; i++) {
        int cell = walk->queue[i], entry = walk->entry[cell];
        int apex = cell_vertex(mesh, cell, (entry + 2) % 3);
        for (int end = 0; end < 2; end++) {
            int from = cell_vertex(mesh, cell, (entry + end) % 3);
            int e = cell_edge(mesh, cell, (entry + 2 - end) % 3);
            double rise = distance(mesh->vertices[from], mesh->vertices[apex]) * walk->slope[e];
            walk->value[apex] = lesser(walk->value[apex], walk->value[from] + rise);
        }
    }
}

// A part with no clamped edge may turn about its first supported one: g = γn there. The walk from
// that edge bounds v less this rotation, so each other support limits γ.
static double greatest_turn(const Walk *walk, int first, const Edge *pivot) {
    const Mesh *mesh = walk->mesh;
    EdgeFrame hinge = edge_frame(mesh, pivot);
    double turn = INFINITY;
    for (int i = first; i < walk->reached; i++)
        for (int side = 0; side < 3; side++) {
            int e = cell_edge(mesh, walk->queue[i], side);
            if (walk->support[e] == FREE || &mesh->edges[e] == pivot)
                continue;
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            Point held = walk->support[e] & HOLDS_SLOPE ? frame.normal : turned(frame.normal);
            double lever = fabs(dot(minus(frame.end, hinge.start), hinge.normal));
            double by_slope = walk->slope[e] / fabs(dot(held, hinge.normal));
            double by_value = walk->value[mesh->edges[e].vertex[1]] / lever;
            turn = by_slope < turn ? by_slope : turn;
            turn = walk->support[e] & HOLDS_VALUE && by_value < turn ? by_value : turn;
        }
    return turn;
}

// The walk from a side bounds v less an affine function, which the legs then limit.
// Returns the bound on its gradient.
static double greatest_tilt(const Walk *walk, const Tripod *tripod) {
    const Mesh *mesh = walk->mesh;
    double along[2][3], tilt = 0, length = box_diameter(tripod->box);
    tripod_shares(tripod, (double[]){0, 1, 0}, along[0]);
    tripod_shares(tripod, (double[]){0, 0, 1}, along[1]);
    for (int i = 0; i < 3; i++) {
        TripodLeg leg = tripod->legs[i];
        double rest = leg.is_slope ? length * walk->slope[cell_edge(mesh, leg.cell, leg.corner)]
                                   : walk->value[cell_vertex(mesh, leg.cell, leg.corner)];
        tilt += hypot(along[0][i], along[1][i]) * rest / length;
    }
    return tilt;
}

// From a side of a cell: one on the rim that is supported, if the part has any. `sums` is infinite
// on the part, as are the values.
static void bound_unclamped_part(Walk *walk, int cell, int side, const Tripod *tripod,
                                 double *sums) {
    const Mesh *mesh = walk->mesh;
    int first = walk->reached, start = cell_edge(mesh, cell, side);
    enter(walk, cell, side);
    spread(walk, first);
    carry_slopes(walk, first, sums);
    for (int end = 0; end < 2; end++)
        walk->value[mesh->edges[start].vertex[end]] = 0;
    carry_values(walk, first);
    double turn = greatest_tilt(walk, tripod);
    if (walk->support[start] & HOLDS_VALUE)
        turn = lesser(turn, greatest_turn(walk, first, &mesh->edges[start]));
    for (int i = first; i < walk->reached; i++)
        for (int s = 0; s < 3; s++) {
            int e = cell_edge(mesh, walk->queue[i], s);
            walk->slope[e] = turn + sqrt(sums[e]);
        }
}

static void start_at_corner(Walk *walk, int cell, int corner) {
    const Mesh *mesh = walk->mesh;
    int e = cell_edge(mesh, cell, corner);
    double *next = &walk->value[cell_vertex(mesh, cell, corner + 1)];
    walk->value[cell_vertex(mesh, cell, corner)] = 0;
    *next = lesser(*next, edge_frame(mesh, &mesh->edges[e]).length * walk->slope[e]);
    enter(walk, cell, corner);
}

// From all that is held or pinned.
static void bound_values(Walk *walk, Holds holds, const Tripods *tripods) {
    const Mesh *mesh = walk->mesh;
    for (int e = 0; e < mesh->edge_count; e++)
        if (walk->support[e] & HOLDS_VALUE)
            walk->value[mesh->edges[e].vertex[0]] = walk->value[mesh->edges[e].vertex[1]] = 0;
    begin_at(walk, HOLDS_VALUE);
    for (int cell = 0; holds.vertices && cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < 3; corner++)
            if (holds.vertices[cell_vertex(mesh, cell, corner)])
                start_at_corner(walk, cell, corner);
    for (const Tripod *t = tripods->of_part; t < tripods->of_part + tripods->count; t++)
        for (int i = t->held; i < 3; i++)
            start_at_corner(walk, t->legs[i].cell, t->legs[i].corner);
    spread(walk, 0);
    carry_values(walk, 0);
}

static void fill(double *numbers, int count, double value) {
    for (int i = 0; i < count; i++)
        numbers[i] = value;
}

bool find_flexibility(Pool *pool, const Mesh *mesh, Holds holds, const Tripods *tripods,
                      Flexibility *flexibility, Fault *fault) {
    SCOPED Pool scratch = {0};
    Walk walk = {mesh,
                 holds.edges,
                 NEW(&scratch, int, mesh->cell_count),
                 NEW(&scratch, int, mesh->cell_count),
                 .slope = NEW(&scratch, double, mesh->edge_count),
                 .value = NEW(&scratch, double, mesh->vertex_count)};
    double *sums = NEW(&scratch, double, mesh->edge_count);
    *flexibility =
        (Flexibility){NEW(pool, double, mesh->cell_count), NEW(pool, double, mesh->cell_count)};
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;

    fill(sums, mesh->edge_count, INFINITY);
    fill(walk.value, mesh->vertex_count, INFINITY);
    begin_at(&walk, CLAMPED);
    spread(&walk, 0);
    carry_slopes(&walk, 0, sums);
    for (int any = 0; any < 2; any++) // supported edges come first
        for (int e = 0; e < mesh->edge_count; e++) {
            const Edge *edge = &mesh->edges[e];
            if (on_boundary(edge) && (any || holds.edges[e] & HOLDS_VALUE) &&
                walk.entry[edge->cell[0]] == UNREACHED)
                bound_unclamped_part(&walk, edge->cell[0], edge->side[0],
                                     &tripods->of_part[tripods->part[edge->cell[0]]], sums);
        }
    fill(walk.value, mesh->vertex_count, INFINITY);
    bound_values(&walk, holds, tripods);

    // ∇v is within h/√|T| · ‖D²v‖ of a side's g, in the mean over that side and over the triangle.
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double value = 0, slope = 0;
        for (int corner = 0; corner < 3; corner++) {
            value = greater(value, walk.value[cell_vertex(mesh, cell, corner)]);
            slope = greater(slope, walk.slope[cell_edge(mesh, cell, corner)]);
        }
        double sag = greatest_sag(mesh, cell);
        flexibility->value[cell] = value + sag;
        flexibility->slope[cell] = slope + 2 * sag / cell_diameter(mesh, cell);
    }
    return true;
}
