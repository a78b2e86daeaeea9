#include "core/reading/singular.h"

#include "core/boundary/held.h"
#include "core/form/placed.h"
#include "core/reading/burdens.h"
#include "core/reading/star.h"

typedef struct {
    const Level *level;
    const Field *field;
    const Mesh *mesh;
    Stars *stars;
    Burdens burdens;
    Extremes *extremes;
    Warnings *warnings;
    Severity worst; // of the vertices so far
} Inspection;

void mark_severity(Extremes *extremes, Severity severity) {
    unsigned set = (severity >= INFINITE_SHEAR ? SHEAR_QUANTITIES : 0) |
                   (severity >= INFINITE_MOMENTS ? MOMENT_QUANTITIES | STRESS_QUANTITIES : 0);
    for (int q = 0; q < QUANTITY_COUNT; q++) {
        extremes->of[q][GREATEST].unbounded |= set >> q & 1;
        extremes->of[q][LEAST].unbounded |= set >> q & 1 && q != Q_VON_MISES;
    }
}

// M ~ −sign · m log r. A sign of NaN is not known.
static void mark_logarithm(const Inspection *in, Tensor m, double sign) {
    if (isnan(sign)) {
        mark_logarithm(in, m, 1);
        sign = -1;
    }
    m = (Tensor){sign * m.xx, sign * m.xy, sign * m.yy};
    Invariants i = invariants_of(in->field, m);
    const double growth[QUANTITY_COUNT] = {[Q_MXX] = m.xx,
                                           [Q_MXY] = m.xy,
                                           [Q_MYY] = m.yy,
                                           [Q_M1] = i.principal[0],
                                           [Q_M2] = i.principal[1],
                                           [Q_STRESS_1] = i.principal[0],
                                           [Q_STRESS_2] = i.principal[1],
                                           [Q_VON_MISES] = i.von_mises};
    for (int q = 0; q < QUANTITY_COUNT; q++)
        if (fabs(growth[q]) > 1e-6 * i.von_mises)
            in->extremes->of[q][growth[q] > 0 ? GREATEST : LEAST].unbounded = true;
}

static Tensor outer(Point a, Point b) {
    return add_outer((Tensor){0}, 1, a, b);
}

// Under a force inside the plate, by plane waves: m = ∮ D(nn) / (nn : D(nn)).
static Tensor moments_under_force(const double *properties) {
    enum { DIRECTIONS = 32 };
    Tensor total = {0};
    for (int i = 0; i < DIRECTIONS; i++) {
        Point n = {cos(PI * i / DIRECTIONS), sin(PI * i / DIRECTIONS)};
        Tensor m = elastic_moments(properties, outer(n, n));
        double symbol = tensor_along(m, n, n);
        total =
            (Tensor){total.xx + m.xx / symbol, total.xy + m.xy / symbol, total.yy + m.yy / symbol};
    }
    return total;
}

// The edges at the point where a force acts.
typedef struct {
    Hit hit;
    bool is_held, is_tagged; // the second: is it a vertex whose burden has the force?
    int free_count, guided_count;
    Point free_normals[2], guided_normal;
} Footing;

static void add_edge(const Inspection *in, int e, Point at, Footing *footing) {
    const Edge *edge = &in->mesh->edges[e];
    Support support = in->level->space->support[e];
    footing->is_held |= support & HOLDS_VALUE;
    if (!on_boundary(edge))
        return;
    EdgeFrame frame = edge_frame(in->mesh, edge);
    Point normal = arc_normal(in->mesh, edge, lesser(1, distance(at, frame.start) / frame.length));
    if (support == FREE)
        footing->free_normals[footing->free_count++ > 0] = normal;
    if (support == GUIDED) {
        footing->guided_normal = normal;
        footing->guided_count++;
    }
}

// On a free edge only the moment along it grows. A free corner bears a force by twisting, with
// finite moments. A guided edge is a mirror. Returns whether moments are infinite.
static bool mark_force(const Inspection *in, const Footing *footing, double force) {
    const double parallel = 0.02;
    const Point *n = footing->free_normals;
    if (footing->is_held || force == 0 ||
        (footing->free_count > 1 && fabs(cross(n[0], n[1])) > parallel) ||
        (footing->free_count > 0 && footing->guided_count > 0 &&
         fabs(dot(n[0], footing->guided_normal)) > parallel))
        return false;
    double properties[PROPERTIES];
    properties_at(in->field, footing->hit.cell, footing->hit.reference, properties);
    mark_logarithm(in,
                   footing->free_count > 0 ? outer(turned(n[0]), turned(n[0]))
                                           : moments_under_force(properties),
                   force);
    mark_severity(in->extremes, INFINITE_SHEAR);
    return true;
}

static void warn_of_point_load(const Inspection *in, Point at) {
    warn(in->warnings, "unbounded_moment_at_point_load",
         "The moments under a point load, as at (%g, %g), are unbounded. To read moments or "
         "stresses there, spread the force over its real footprint, with \"patch_loads\".",
         at.x, at.y);
}

static void add_cell(const Inspection *in, Hit hit, Footing *footing) {
    const Mesh *mesh = in->mesh;
    const Loading *loading = in->level->load->loading;
    Point at = loading->points[hit.point];
    double round_off = 1e-14 * box_reach(mesh->box);
    footing->hit = hit;
    footing->is_held |= holds_cell(in->level->space->holds, hit.cell);
    for (int side = 0; side < (int)mesh->shape; side++) {
        int e = cell_edge(mesh, hit.cell, side), vertex = cell_vertex(mesh, hit.cell, side);
        Point a = mesh->vertices[vertex], b = cell_corner(mesh, hit.cell, side + 1);
        if (orientation(a, b, at) <= round_off * distance(a, b))
            add_edge(in, e, at, footing);
        if (vertex_tag(mesh, vertex) != 0 && distance(a, at) <= round_off) {
            in->burdens.of[vertex].force += hit.share * loading->forces[hit.point];
            footing->is_tagged = true;
        }
    }
}

static bool mark_point_loads(const Inspection *in, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Load *load = in->level->load;
    const Loading *loading = load->loading;
    Footing *footings = NEW(&scratch, Footing, loading->point_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (const Hit *hit = load->hits.items; hit < load->hits.items + load->hits.count; hit++)
        add_cell(in, *hit, &footings[hit->point]);
    for (int i = 0; i < loading->point_count; i++) {
        double force = 0; // of all at this point
        for (int j = 0; j < loading->point_count; j++)
            if (loading->points[j].x == loading->points[i].x &&
                loading->points[j].y == loading->points[i].y)
                force += loading->forces[j];
        if (!footings[i].is_tagged && mark_force(in, &footings[i], force))
            warn_of_point_load(in, loading->points[i]);
    }
    return true;
}

// For the sum of a column's reaction and the loads at a vertex.
static void mark_tagged_vertex(const Inspection *in, int vertex, const Burden *burden) {
    const Mesh *mesh = in->mesh;
    Nook first = in->stars->first[vertex], nook = first;
    Point at = mesh->vertices[vertex];
    Footing footing = {hit_of(mesh, first), holds_cell(in->level->space->holds, first.cell)};
    add_edge(in, cell_edge(mesh, first.cell, first.corner), at, &footing);
    do {
        add_edge(in, arriving_edge(mesh, nook), at, &footing);
        nook = next_nook(mesh, nook);
    } while (nook.cell != NO_CELL && nook.cell != first.cell);
    if (fabs(burden->force) <= (burden->is_column ? in->burdens.least_reaction : 0) ||
        !mark_force(in, &footing, burden->force))
        return;
    if (burden->is_column)
        warn(in->warnings, "unbounded_moment_at_column",
             "The moments over a column, as at (%g, %g), are unbounded, and grow as the mesh is "
             "refined. Its reaction is not affected. For moments to design for, integrate them "
             "with \"sections\", or give the column its footprint with \"in\" and a \"stiffness\".",
             at.x, at.y);
    else
        warn_of_point_load(in, at);
}

// Are the thermal moments at a vertex zero, as far as their fit can tell?
static bool is_cold(const Inspection *in, int vertex, const double *properties) {
    const Form *form = in->level->form;
    const FormTerm *heat = form ? find_term(&form->terms, IMPOSED, 2) : NULL;
    for (int i = 0; heat && i < 3; i++)
        if (fabs(properties[THERMAL_XX + i]) >
            heat->placed->of_cell[in->stars->first[vertex].cell]->worst[i])
            return false;
    return true;
}

// Thermal moments are data on each ray that does not hold the slope, which a quadratic u mostly
// cannot meet. Between two supported edges at a right angle, the twisting moment grows as log r.
static Severity thermal_severity(const Inspection *in, int vertex, const Wedge *wedge) {
    const double *p = wedge->properties[0];
    for (int s = 1; s < wedge->count; s++)
        if (!properties_agree(p, wedge->properties[s], THERMAL_XX, THERMAL_YY))
            return INFINITE_MOMENTS;
    Support a = wedge->support[0], b = wedge->support[wedge->count];
    if (is_cold(in, vertex, p) || wedge->is_closed || (wedge->count == 1 && a & b & HOLDS_SLOPE))
        return SMOOTH;
    if (wedge->count == 1 && a == SIMPLY_SUPPORTED && b == a) {
        Point t = {cos(wedge->angle[0]), sin(wedge->angle[0])};
        if (is_right_corner(wedge))
            mark_logarithm(in, outer(t, turned(t)), NAN);
        return is_isotropic(p) ? SMOOTH : INFINITE_SHEAR;
    }
    return is_right_corner(wedge) && (a == GUIDED || b == GUIDED) ? SMOOTH : INFINITE_SHEAR;
}

// Where the moment M_nn on a line jumps, the twisting moment grows as log r. So it does at a right
// corner, by reflection. Two free edges take any moments with a quadratic u.
static Severity couple_severity(const Inspection *in, const Wedge *wedge, const Burden *burden) {
    bool is_corner = !wedge->is_closed && wedge->count == 1 && !has_angle(wedge, 0, 180);
    Support a = wedge->support[0], b = wedge->support[wedge->count];
    if (burden->couples <= burden->couple_doubt ||
        (is_corner &&
         ((a | b) == FREE || (is_right_corner(wedge) && (a == GUIDED || b == GUIDED)))))
        return SMOOTH;
    bool jumps = sqrt(tensor_dot(burden->twist, burden->twist)) > burden->couple_doubt;
    if (jumps && (!is_corner || (is_right_corner(wedge) && !((a | b) & HOLDS_SLOPE))))
        mark_logarithm(in, burden->twist, NAN);
    if (is_corner && a == SIMPLY_SUPPORTED && b == a && is_isotropic(wedge->properties[0]))
        return fabs(burden->step) > burden->couple_doubt ? INFINITE_SHEAR : SMOOTH; // Q is ∇Δu
    return jumps || is_corner ? INFINITE_SHEAR : SMOOTH;
}

// Where a force on a line ends, jumps or turns, the shear force grows as log r. A guided edge is a
// mirror.
static Severity pull_severity(const Wedge *wedge, const Burden *burden) {
    Point pull = burden->pull;
    for (int ray = 0; ray <= wedge->count; ray++)
        if (wedge->support[ray] == GUIDED) {
            Point along = {cos(wedge->angle[ray]), sin(wedge->angle[ray])};
            pull = times(dot(pull, along), along);
        }
    return norm(pull) > burden->pull_doubt ? INFINITE_SHEAR : SMOOTH;
}

static void note(Inspection *in, Severity severity) {
    in->worst = severity > in->worst ? severity : in->worst;
}

static void inspect_vertex(Inspection *in, int vertex) {
    const Burden *burden = in->burdens.of ? &in->burdens.of[vertex] : &(Burden){0};
    if (vertex_tag(in->mesh, vertex) != 0)
        mark_tagged_vertex(in, vertex, burden);
    if (in->worst == INFINITE_MOMENTS || !(in->stars->has_rays[vertex] || burden->is_on_a_line))
        return;
    Wedge wedge;
    if (!find_wedge(in->stars, vertex, &wedge)) {
        note(in, INFINITE_MOMENTS);
        return;
    }
    note(in, couple_severity(in, &wedge, burden));
    note(in, pull_severity(&wedge, burden));
    note(in, is_plain(&wedge) ? SMOOTH : thermal_severity(in, vertex, &wedge));
    note(in, severity_of(in->stars, &wedge));
}

// Where second derivatives disagree u ~ r² g(θ), with a logarithm at a supported right corner.
static bool inspect_data(Inspection *in, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Boundary *boundary = in->level->mesh_boundary;
    const Edge *edges = boundary->mesh->edges;
    Clashes clashes;
    if (!find_all_clashes(&scratch, boundary, &clashes, fault))
        return false;
    for (const Clash *c = clashes.items; c < clashes.items + clashes.count; c++) {
        double angle = inner_angle(boundary->mesh, &edges[c->edges[0]], &edges[c->edges[1]]);
        bool resonates = boundary->support[c->edges[0]] == SIMPLY_SUPPORTED &&
                         boundary->support[c->edges[1]] == SIMPLY_SUPPORTED &&
                         fabs(remainder(angle, 90)) < ANGLE_ROUNDING && !is_straight(angle);
        note(in, has_infinite_energy(c) || resonates ? INFINITE_MOMENTS : INFINITE_SHEAR);
    }
    return true;
}

bool mark_unbounded(const Level *level, const Field *field, const double *residual,
                    Extremes *extremes, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Inspection in = {level,
                     field,
                     level->space->mesh,
                     find_stars(&scratch, level->space, field, fault),
                     .extremes = extremes,
                     .warnings = warnings};
    if (!in.stars || !find_burdens(&scratch, level, residual, &in.burdens, fault) ||
        !inspect_data(&in, fault) || (level->load && !mark_point_loads(&in, fault)))
        return false;
    for (int vertex = 0; vertex < in.mesh->vertex_count; vertex++)
        inspect_vertex(&in, vertex);
    mark_severity(extremes, in.worst);
    return true;
}
