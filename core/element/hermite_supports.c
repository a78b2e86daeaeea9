// Which combinations of a vertex's derivatives the supports fix, and to what.
#include "core/base/vector.h"
#include "core/element/frames.h"
#include "core/element/hermite.h"
#include "core/element/kinks.h"
#include "core/mesh/corners.h"

// A condition is implied by others if the part of it that is orthogonal to them is shorter than a
// tolerance. At a kink θ that part is about θ; but θ² for u_tt beside a clamped edge.
static const double SMOOTH = 0.05; // along a rim, and at a kink that is ignored
static const double EXACT = 1e-9;  // far below SLIGHT_KINK², and far above round-off

enum { MAX_EDGE_CONDITIONS = 5 };

// A frame as it grows by Gram–Schmidt, with the values of its held degrees of freedom.
typedef struct {
    Frame frame;
    int dimension, count, held_count;
    double value[MAX_VERTEX_DOFS];
} Draft;

// Adds axis · derivatives = value, unless what is there implies it within the tolerance.
static bool add_axis(Draft *d, const double *axis, double value, double tolerance) {
    double rest[MAX_VERTEX_DOFS] = {0};
    int n = d->dimension;
    vector_copy(n, axis, rest);
    for (int i = 0; i < 2 * d->count; i++) { // twice, for orthogonality to round-off
        double share = vector_dot(n, rest, d->frame.axis[i % d->count]);
        vector_add(n, -share, d->frame.axis[i % d->count], rest);
        value -= share * d->value[i % d->count];
    }
    double length = sqrt(vector_dot(n, rest, rest));
    if (length <= tolerance || d->count == n)
        return false;
    vector_scale(n, 1 / length, rest);
    vector_copy(n, rest, d->frame.axis[d->count]);
    d->value[d->count++] = value / length;
    return true;
}

// Fills the frame up with the derivatives from the `first` on.
static void add_unit_axes(Draft *d, int first) {
    for (int i = first; i < d->dimension; i++) {
        double unit[MAX_VERTEX_DOFS] = {0};
        unit[i] = 1;
        add_axis(d, unit, 0, 0.3);
    }
}

// The scaled derivatives that an edge is held to at one of its ends.
static bool derivatives_of(const Space *space, const EdgeData *data, int e, int end, double *scaled,
                           Fault *fault) {
    int dimension = space->element->vertex_dofs;
    double h = space->frames->size[space->mesh->edges[e].vertex[end]];
    Jet jet = {0};
    if (data && space->support[e] != FREE &&
        !prescribed_jet(held_to(*data, space->mesh, e), space->mesh, e, end,
                        (dimension > 1) + (dimension > 3), &jet, fault))
        return false;
    Tensor second = jet.hessian;
    vector_copy(MAX_VERTEX_DOFS,
                (double[]){jet.u, h * jet.gradient.x, h * jet.gradient.y,
                           sqrt(2) * h * h * second.xy, h * h * second.xx, h * h * second.yy},
                scaled);
    return true;
}

// What an edge asks at one of its ends: axis · derivatives = axis · jet.
typedef struct {
    int count;
    double axis[MAX_EDGE_CONDITIONS][MAX_VERTEX_DOFS], jet[MAX_VERTEX_DOFS];
} EdgeEnd;

// A held value fixes u, u_t and u_tt at the edge's end; a held slope u_n and u_nt.
static void list_conditions(const Space *space, int e, int end, EdgeEnd *asked) {
    const Edge *edge = &space->mesh->edges[e];
    Support support = space->support[e];
    EdgeFrame frame = edge_frame(space->mesh, edge);
    double curvature = edge_curvature(space->mesh, edge);
    double sine = (end ? 1 : -1) * greater(-1, lesser(1, curvature * frame.length / 2));
    Point n = plus(times(sqrt(1 - sine * sine), frame.normal), times(sine, turned(frame.normal)));
    Point t = turned(n); // of the arc
    bool along = support & HOLDS_VALUE && !holds_only_ends(space->mesh, edge, support);
    const struct {
        bool applies;
        double axis[MAX_VERTEX_DOFS];
    } conditions[MAX_EDGE_CONDITIONS] = {
        {support & HOLDS_VALUE, {1}},
        {along, {0, t.x, t.y}},
        {along, {0, 0, 0, sqrt(2) * t.x * t.y, t.x * t.x, t.y * t.y}},
        {support & HOLDS_SLOPE, {0, n.x, n.y}},
        {support & HOLDS_SLOPE, {0, 0, 0, (n.x * t.y + n.y * t.x) / sqrt(2), n.x * t.x, n.y * t.y}},
    };
    asked->count = 0;
    for (int i = 0; i < MAX_EDGE_CONDITIONS; i++)
        if (conditions[i].applies)
            vector_copy(MAX_VERTEX_DOFS, conditions[i].axis, asked->axis[asked->count++]);
}

static void add_conditions(Draft *d, const EdgeEnd *asked, double tolerance) {
    for (int i = 0; i < asked->count; i++)
        add_axis(d, asked->axis[i], vector_dot(d->dimension, asked->axis[i], asked->jet),
                 tolerance);
}

// Those of which only θ² is new. Dividing by that would magnify any mismatch of the two edges'
// data, so the new axis takes its value from this edge's data alone.
static void add_faint_conditions(Draft *d, const EdgeEnd *asked) {
    for (int i = 0; i < asked->count; i++)
        if (add_axis(d, asked->axis[i], 0, EXACT))
            d->value[d->count - 1] =
                vector_dot(d->dimension, d->frame.axis[d->count - 1], asked->jet);
}

// How many degrees of freedom two straight edges hold if they meet at no special angle.
static int held_at_any_corner(const Space *space, const int edges[2]) {
    int values = 0, slopes = 0;
    for (int i = 0; i < 2; i++) {
        values += (space->support[edges[i]] & HOLDS_VALUE) != 0;
        slopes += (space->support[edges[i]] & HOLDS_SLOPE) != 0;
    }
    int first_derivatives = min_int(values + slopes, 2);
    int second_derivatives = min_int(values + slopes, space->element->vertex_dofs - 3);
    return (values > 0) + first_derivatives + second_derivatives;
}

// From the boundary edges that arrive at a vertex and leave it.
static bool add_rim(const Space *space, const int edges[2], const EdgeData *data, Draft *d,
                    Fault *fault) {
    const Mesh *mesh = space->mesh;
    Kink kink = kink_between(mesh, edges);
    EdgeEnd asked[2];
    for (int i = 0; i < 2; i++) {
        if (!derivatives_of(space, data, edges[i], 1 - i, asked[i].jet, fault))
            return false;
        list_conditions(space, edges[i], 1 - i, &asked[i]);
        bool smooth = kink == SLIGHT || edge_curvature(mesh, &mesh->edges[edges[i]]) != 0;
        add_conditions(d, &asked[i], smooth ? SMOOTH : SLIGHT_KINK);
    }
    if (kink == CORNER)
        add_faint_conditions(d, &asked[1]);
    if (kink == SLIGHT && space->frames->strict && d->count < held_at_any_corner(space, edges))
        add_unit_axes(d, 1); // holding every derivative meets the ignored conditions too
    return true;
}

// The edges at each vertex that may ask something of it.
typedef struct {
    const int *arriving, *leaving; // on the boundary
    bool *on_boundary;
    int *first_wall, *next_wall; // lists of 1 + 2 · edge + end, for the inner edges that are held
} Stars;

static bool stars_create(Pool *pool, const Space *space, Stars *stars, Fault *fault) {
    const Mesh *mesh = space->mesh;
    *stars = (Stars){mesh_arriving_edges(pool, mesh), mesh_leaving_edges(pool, mesh),
                     NEW(pool, bool, mesh->vertex_count), NEW(pool, int, mesh->vertex_count),
                     NEW(pool, int, 2 * mesh->edge_count + 1)};
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++) {
            int vertex = mesh->edges[e].vertex[end];
            stars->on_boundary[vertex] |= on_boundary(&mesh->edges[e]);
            if (on_boundary(&mesh->edges[e]) || space->support[e] == FREE)
                continue;
            stars->next_wall[1 + 2 * e + end] = stars->first_wall[vertex];
            stars->first_wall[vertex] = 1 + 2 * e + end;
        }
    return true;
}

static bool has_frame(const Stars *stars, int vertex) {
    return stars->on_boundary[vertex] || stars->first_wall[vertex] > 0;
}

// `data` may be NULL.
static bool draft_frame(const Space *space, const Stars *stars, int vertex, const EdgeData *data,
                        Draft *d, Fault *fault) {
    *d = (Draft){.dimension = space->element->vertex_dofs};
    if (stars->on_boundary[vertex] &&
        !add_rim(space, (int[]){stars->arriving[vertex], stars->leaving[vertex]}, data, d, fault))
        return false;
    for (int link = stars->first_wall[vertex]; link > 0; link = stars->next_wall[link]) {
        int e = (link - 1) / 2, end = (link - 1) % 2;
        EdgeEnd asked;
        if (!derivatives_of(space, data, e, end, asked.jet, fault))
            return false;
        list_conditions(space, e, end, &asked);
        add_conditions(d, &asked, SLIGHT_KINK);
    }
    d->held_count = d->count;
    add_unit_axes(d, 0);
    return true;
}

// The value stays the first degree of freedom, held or not.
static int axis_to_dof(const Draft *d, int axis) {
    int value_axis = 0;
    while (d->frame.axis[value_axis][0] == 0)
        value_axis++;
    return axis == value_axis ? 0 : axis < value_axis ? axis + 1 : axis;
}

static bool holds_edge_slope(const Space *space, int e) {
    return space->support[e] & HOLDS_SLOPE && space->element->edge_dofs(0) > 0;
}

static bool hold(Pool *pool, Space *space, bool strict, bool *held, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = space->mesh, *whole = space->whole;
    Stars stars;
    VertexFrames frames = {NEW(pool, double, whole->vertex_count),
                           NEW(pool, const Frame *, whole->vertex_count), strict};
    space->frames = pool_copy(pool, &frames, 1, sizeof frames);
    if (pool_exhausted(pool, fault) || !stars_create(&scratch, space, &stars, fault))
        return false;
    for (const Edge *edge = whole->edges; edge < whole->edges + whole->edge_count; edge++)
        for (int end = 0; end < 2; end++) {
            double *size = &frames.size[edge->vertex[end]], length = edge_frame(whole, edge).length;
            *size = *size > 0 ? lesser(*size, length) : length;
        }
    for (int e = 0; e < mesh->edge_count; e++)
        if (holds_edge_slope(space, e))
            held[edge_dof(space, e, 0)] = true;
    for (int vertex = 0; vertex < whole->vertex_count; vertex++) {
        if (!has_frame(&stars, vertex))
            continue;
        Draft draft;
        Frame *frame = NEW(pool, Frame, 1);
        if (pool_exhausted(pool, fault) || !draft_frame(space, &stars, vertex, NULL, &draft, fault))
            return false;
        for (int i = 0; i < draft.dimension; i++) {
            vector_copy(draft.dimension, draft.frame.axis[i], frame->axis[axis_to_dof(&draft, i)]);
            held[vertex_dof(space, vertex, axis_to_dof(&draft, i))] |= i < draft.held_count;
        }
        frames.frame[vertex] = frame;
    }
    return true;
}

bool hermite_hold(Pool *pool, Space *space, bool *held, Fault *fault) {
    return hold(pool, space, false, held, fault);
}

bool hermite_hold_strictly(Pool *pool, Space *space, bool *held, Fault *fault) {
    return hold(pool, space, true, held, fault);
}

bool hermite_impose(const Space *space, EdgeData data, double *u, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = space->mesh;
    Stars stars;
    if (!stars_create(&scratch, space, &stars, fault))
        return false;
    for (int vertex = 0; vertex < space->whole->vertex_count; vertex++) {
        Draft draft = {0};
        if (has_frame(&stars, vertex) && !draft_frame(space, &stars, vertex, &data, &draft, fault))
            return false;
        for (int i = 0; i < draft.held_count; i++)
            u[vertex_dof(space, vertex, axis_to_dof(&draft, i))] = draft.value[i];
    }
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!holds_edge_slope(space, e))
            continue;
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        Jet jet;
        if (!prescribed_jet(held_to(data, mesh, e), mesh, e, 0.5, 1, &jet, fault))
            return false;
        u[edge_dof(space, e, 0)] = frame.length * dot(frame.normal, jet.gradient);
    }
    return true;
}
