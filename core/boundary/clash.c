// Each side's data is read a little way from the point, since one formula may be piecewise, or
// singular there. A true jump keeps its size as the two readings draw nearer.
#include "core/boundary/clash.h"

#include "core/base/vector.h"
#include "core/mesh/corners.h"

enum { ORDERS = 3, BISECTIONS = 40 };

// The far reading, as a share of the coordinates' size and at most of the plate's. The near one is
// still beyond the round-off that comparisons allow for.
static const double FAR = 1e-8, FAR_AT_MOST = 1e-4, NEAR_TO_FAR = 1.0 / 64;

// A jump keeps this share of its size, and is at least this share of the data's.
static const double PERSISTENT = 0.95, NOTICEABLE = 1e-6;

// Directions that differ by less are one.
static const double PARALLEL = 1e-3;

// The j + 1 derivatives of order j, scaled so that their norm does not depend on the axes.
typedef struct {
    double of[ORDERS];
} Partials;

// The boundary on one side of a point.
typedef struct {
    int edge;
    double t;       // where the point is on the edge
    double outward; // ±1: the way that t runs from there
} Side;

// They are not finite where the data is singular, and then no comparison holds.
static Partials partials_at(const Boundary *boundary, int e, double t, int order) {
    const Smooth *g = edge_data(boundary, e);
    Point point = edge_point(boundary->mesh, &boundary->mesh->edges[e], t);
    Point inward = times(-1, edge_frame(boundary->mesh, &boundary->mesh->edges[e]).normal);
    point = order > 0 ? smooth_inside(g, point, inward) : point;
    Partials d = {{0}};
    if (g)
        program_run(g->order[order], 1, &point, d.of);
    if (order == 2)
        d.of[1] *= sqrt(2);
    return d;
}

static double size_of(Partials d) {
    return sqrt(vector_dot(ORDERS, d.of, d.of));
}

static Partials subtract(Partials a, Partials b) {
    vector_add(ORDERS, -1, b.of, a.of);
    return a;
}

static Partials symmetric_product(Point a, Point b) {
    return (Partials){{a.x * b.x, (a.x * b.y + a.y * b.x) / sqrt(2), a.y * b.y}};
}

// Appends the derivatives that the side's conditions leave free. At order 2 it holds the
// deflection.
static int add_free(const Boundary *boundary, Side side, int order, Partials *free, int count) {
    Support support = boundary->support[side.edge];
    Point n = arc_normal(boundary->mesh, &boundary->mesh->edges[side.edge], side.t), t = turned(n);
    if (order == 0 && !(support & HOLDS_VALUE))
        free[count++] = (Partials){{1}};
    if (order == 1 && !(support & HOLDS_VALUE))
        free[count++] = (Partials){{t.x, t.y}};
    if (order == 1 && !(support & HOLDS_SLOPE))
        free[count++] = (Partials){{n.x, n.y}};
    if (order == 2)
        free[count++] = symmetric_product(n, support & HOLDS_SLOPE ? n : t);
    return count;
}

// The distance of d from the span of `free`, by Gram–Schmidt.
static double distance_from_span(Partials d, Partials *free, int count) {
    for (int i = 0; i < count; i++) {
        double length = size_of(free[i]);
        if (length < PARALLEL)
            continue;
        vector_scale(ORDERS, 1 / length, free[i].of);
        vector_add(ORDERS, -vector_dot(ORDERS, d.of, free[i].of), free[i].of, d.of);
        for (int j = i + 1; j < count; j++)
            vector_add(ORDERS, -vector_dot(ORDERS, free[j].of, free[i].of), free[i].of, free[j].of);
    }
    return size_of(d);
}

// What the free derivatives cannot make up of the difference between the data, read `offset` away.
static double gap_between(const Boundary *boundary, const Side sides[2], int order, double offset) {
    Partials data[2], free[4];
    int count = 0;
    for (int i = 0; i < 2; i++) {
        Side side = sides[i];
        double length = edge_frame(boundary->mesh, &boundary->mesh->edges[side.edge]).length;
        data[i] = partials_at(boundary, side.edge, side.t + side.outward * offset / length, order);
        count = add_free(boundary, side, order, free, count);
    }
    return distance_from_span(subtract(data[0], data[1]), free, count);
}

static int highest_order(const Boundary *boundary, int arriving, int leaving) {
    const Mesh *mesh = boundary->mesh;
    bool both_hold = boundary->support[arriving] & boundary->support[leaving] & HOLDS_VALUE;
    bool straight = edge_curvature(mesh, &mesh->edges[arriving]) == 0 &&
                    edge_curvature(mesh, &mesh->edges[leaving]) == 0;
    return both_hold && straight && boundary->rule[arriving] != boundary->rule[leaving] ? 2 : 1;
}

// The greatest Lʲ |Dʲg| at the middles of the edges, for a plate of diameter L.
static double data_size(const Boundary *boundary) {
    const Mesh *mesh = boundary->mesh;
    double size = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int order = 0; boundary->support[e] != FREE && order <= 1; order++)
            size = fmax(size, pow(box_diameter(mesh->box), order) *
                                  size_of(partials_at(boundary, e, 0.5, order)));
    return size;
}

static bool sides_clash(const Boundary *boundary, const Side sides[2], double size, Clash *clash) {
    const Mesh *mesh = boundary->mesh;
    double diameter = box_diameter(mesh->box);
    double far = lesser(FAR * box_reach(mesh->box), FAR_AT_MOST * diameter);
    *clash = (Clash){edge_point(mesh, &mesh->edges[sides[1].edge], sides[1].t),
                     .edges = {sides[0].edge, sides[1].edge}};
    for (; clash->order <= highest_order(boundary, sides[0].edge, sides[1].edge); clash->order++) {
        clash->gap = gap_between(boundary, sides, clash->order, NEAR_TO_FAR * far);
        if (clash->gap * pow(diameter, clash->order) > NOTICEABLE * size &&
            clash->gap > PERSISTENT * gap_between(boundary, sides, clash->order, far))
            return true;
    }
    return false;
}

// How far the value and the gradient at the middle of [a, b] are from the mean of those at its
// ends.
static double roughness(const Boundary *boundary, int e, double a, double b) {
    double total = 0;
    for (int order = 0; order <= 1; order++) {
        Partials middle = partials_at(boundary, e, (a + b) / 2, order);
        Partials rise = subtract(middle, partials_at(boundary, e, a, order));
        Partials further = subtract(partials_at(boundary, e, b, order), middle);
        total += pow(box_diameter(boundary->mesh->box), order) * size_of(subtract(further, rise));
    }
    return total;
}

// Where piecewise data most likely jumps inside the edge, by bisection. NaN if that is at an end.
static double roughest_point(const Boundary *boundary, int e) {
    const double end = 1e-3;
    double a = end, b = 1 - end;
    for (int step = 0; step < BISECTIONS; step++) {
        double middle = (a + b) / 2;
        if (roughness(boundary, e, a, middle) > roughness(boundary, e, middle, b))
            b = middle;
        else
            a = middle;
    }
    return a > end && b < 1 - end ? (a + b) / 2 : NAN;
}

static bool clashes_inside(const Boundary *boundary, int e, double size, Clash *clash) {
    const Smooth *g = edge_data(boundary, e);
    double t = g && program_is_piecewise(g->order[0]) ? roughest_point(boundary, e) : NAN;
    return !isnan(t) && sides_clash(boundary, (Side[]){{e, t, -1}, {e, t, 1}}, size, clash);
}

static bool has_data(const Boundary *boundary) {
    for (int r = 0; r < boundary->rules->count; r++)
        if (boundary->data[r])
            return true;
    return false;
}

bool find_clashes(Pool *pool, const Boundary *boundary, Clashes *clashes, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = boundary->mesh;
    *clashes = (Clashes){0};
    if (!has_data(boundary))
        return true;
    int held_edges = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        held_edges += boundary->support[e] != FREE;
    const int *leaving = mesh_leaving_edges(&scratch, mesh);
    Clash *found = clashes->items = NEW(pool, Clash, 2 * held_edges);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    double size = data_size(boundary);
    for (int e = 0; e < mesh->edge_count; e++) {
        if (boundary->support[e] == FREE || !on_rim(mesh, &mesh->edges[e]))
            continue;
        Side at_end[2] = {{e, 1, -1}, {leaving[mesh->edges[e].vertex[1]], 0, 1}};
        if (on_rim(mesh, &mesh->edges[at_end[1].edge]))
            clashes->count += sides_clash(boundary, at_end, size, &found[clashes->count]);
        clashes->count += clashes_inside(boundary, e, size, &found[clashes->count]);
    }
    return true;
}

const Clash *worst_jump(Clashes clashes) {
    const Clash *worst = NULL;
    for (int i = 0; i < clashes.count; i++) {
        const Clash *c = &clashes.items[i];
        if (!worst || c->order < worst->order || (c->order == worst->order && c->gap > worst->gap))
            worst = c;
    }
    return worst && has_infinite_energy(worst) ? worst : NULL;
}
