// Let g_E be the mean of ∇v on an edge. Two identities carry bounds from the supports to all cells:
//
//     v(b) − v(a) = g_E · (b − a)                  along an edge from a to b,
//     g_F − g_E = mean_T(D²v) (m_F − m_E)          between the midpoints of two sides of T.
//
// By Cauchy and Schwarz, g then changes by at most √(Σ |m_F − m_E|²/|T|) ‖D²v‖ along a chain of
// distinct cells.
#include "core/bound/flexibility.h"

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

// From the boundary edges that hold all of `wanted`.
static void spread_from(Walk *walk, Support wanted) {
    begin(walk);
    for (int e = 0; e < walk->mesh->edge_count; e++)
        if ((walk->support[e] & wanted) == wanted)
            enter(walk, walk->mesh->edges[e].cell[0], walk->mesh->edges[e].side[0]);
    spread(walk, 0);
}

// Bounds |g_E − g_start|, with `start` the edge at which the chain to E began.
static void carry_slopes(Walk *walk, int first, double *sums) {
    const Mesh *mesh = walk->mesh;
    for (int i = first; i < walk->reached; i++) {
        int cell = walk->queue[i], entry = walk->entry[cell];
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, entry)];
        sums[cell_edge(mesh, cell, entry)] =
            on_boundary(edge) ? 0 : sums[cell_edge(mesh, cell, entry)];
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

// `sums` is infinite on the part, as are the values.
static void bound_unclamped_part(Walk *walk, const Edge *hinge, double *sums) {
    const Mesh *mesh = walk->mesh;
    int first = walk->reached;
    enter(walk, hinge->cell[0], hinge->side[0]);
    spread(walk, first);
    carry_slopes(walk, first, sums);
    walk->value[hinge->vertex[0]] = walk->value[hinge->vertex[1]] = 0;
    carry_values(walk, first);
    double turn = greatest_turn(walk, first, hinge);
    for (int i = first; i < walk->reached; i++)
        for (int side = 0; side < 3; side++) {
            int e = cell_edge(mesh, walk->queue[i], side);
            walk->slope[e] = turn + sqrt(sums[e]);
        }
}

static void fill(double *numbers, int count, double value) {
    for (int i = 0; i < count; i++)
        numbers[i] = value;
}

double *find_flexibility(Pool *pool, const Mesh *mesh, const uint8_t *support, Fault *fault) {
    SCOPED Pool scratch = {0};
    Walk walk = {mesh,
                 support,
                 NEW(&scratch, int, mesh->cell_count),
                 NEW(&scratch, int, mesh->cell_count),
                 .slope = NEW(&scratch, double, mesh->edge_count),
                 .value = NEW(&scratch, double, mesh->vertex_count)};
    double *sums = NEW(&scratch, double, mesh->edge_count);
    double *flexibility = NEW(pool, double, mesh->cell_count);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;

    fill(sums, mesh->edge_count, INFINITY);
    fill(walk.value, mesh->vertex_count, INFINITY);
    spread_from(&walk, CLAMPED);
    carry_slopes(&walk, 0, sums);
    for (int e = 0; e < mesh->edge_count; e++)
        if (support[e] & HOLDS_VALUE && walk.entry[mesh->edges[e].cell[0]] == UNREACHED)
            bound_unclamped_part(&walk, &mesh->edges[e], sums);

    fill(walk.value, mesh->vertex_count, INFINITY);
    for (int e = 0; e < mesh->edge_count; e++)
        if (support[e] & HOLDS_VALUE)
            walk.value[mesh->edges[e].vertex[0]] = walk.value[mesh->edges[e].vertex[1]] = 0;
    spread_from(&walk, HOLDS_VALUE);
    carry_values(&walk, 0);

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner < 3; corner++)
            flexibility[cell] =
                greater(flexibility[cell], walk.value[cell_vertex(mesh, cell, corner)]);
        flexibility[cell] += greatest_sag(mesh, cell);
    }
    return flexibility;
}
