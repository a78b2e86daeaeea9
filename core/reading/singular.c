#include "core/reading/singular.h"

#include "core/boundary/clash.h"
#include "core/mesh/corners.h"

#include <string.h>

enum { REMEMBERED = 16 };

typedef struct {
    const Level *level;
    const Field *field;
    const Mesh *mesh;
    Extremes *extremes;
    Severity worst;          // of the vertices so far
    Wedge known[REMEMBERED]; // the latest that were analysed
    int known_count;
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
    return (Tensor){a.x * b.x, (a.x * b.y + a.y * b.x) / 2, a.y * b.y};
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
    bool is_held;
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
// finite moments. A guided edge is a mirror.
static void mark_force(const Inspection *in, const Footing *footing, double force) {
    const double parallel = 0.02;
    const Point *n = footing->free_normals;
    if (footing->is_held || force == 0 ||
        (footing->free_count > 1 && fabs(cross(n[0], n[1])) > parallel) ||
        (footing->free_count > 0 && footing->guided_count > 0 &&
         fabs(dot(n[0], footing->guided_normal)) > parallel))
        return;
    double properties[PROPERTIES];
    properties_at(in->field, footing->hit.cell, footing->hit.reference, properties);
    mark_logarithm(in,
                   footing->free_count > 0 ? outer(turned(n[0]), turned(n[0]))
                                           : moments_under_force(properties),
                   force);
    mark_severity(in->extremes, INFINITE_SHEAR);
}

static bool is_held(const Space *space, int vertex) {
    return vertex_dof(space, vertex, 0) >= space->free_count;
}

static void add_cell(const Inspection *in, Hit hit, Point at, Footing *footing) {
    const Mesh *mesh = in->mesh;
    double round_off = 1e-14 * box_reach(mesh->box);
    footing->hit = hit;
    for (int side = 0; side < (int)mesh->shape; side++) {
        int e = cell_edge(mesh, hit.cell, side), vertex = cell_vertex(mesh, hit.cell, side);
        Point a = mesh->vertices[vertex], b = cell_corner(mesh, hit.cell, side + 1);
        if (orientation(a, b, at) <= round_off * distance(a, b))
            add_edge(in, e, at, footing);
        footing->is_held |= vertex_tag(mesh, vertex) != 0 && distance(a, at) <= round_off &&
                            is_held(in->level->space, vertex);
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
        add_cell(in, *hit, loading->points[hit->point], &footings[hit->point]);
    for (int i = 0; i < loading->point_count; i++) {
        double force = 0; // of all at this point
        for (int j = 0; j < loading->point_count; j++)
            if (loading->points[j].x == loading->points[i].x &&
                loading->points[j].y == loading->points[i].y)
                force += loading->forces[j];
        mark_force(in, &footings[i], force);
    }
    return true;
}

// A corner of a cell. Its side of the same number leaves the vertex.
typedef struct {
    int cell, corner;
} Nook;

static int arriving_edge(const Mesh *mesh, Nook nook) {
    return cell_edge(mesh, nook.cell, (nook.corner + (int)mesh->shape - 1) % (int)mesh->shape);
}

// The next around the vertex, counterclockwise; past the boundary it has NO_CELL.
static Nook next_nook(const Mesh *mesh, Nook nook) {
    const Edge *edge = &mesh->edges[arriving_edge(mesh, nook)];
    int other = edge->cell[0] == nook.cell;
    return (Nook){edge->cell[other], edge->side[other]};
}

static Hit hit_of(const Mesh *mesh, Nook nook) {
    return (Hit){.cell = nook.cell, .reference = reference_corner(mesh->shape, nook.corner)};
}

// A rigid column's force is its reaction. That of a spring may have either sign.
static void mark_column(const Inspection *in, Nook first, const double *residual) {
    const Mesh *mesh = in->mesh;
    const Space *space = in->level->space;
    int vertex = cell_vertex(mesh, first.cell, first.corner);
    Footing footing = {hit_of(mesh, first)};
    add_edge(in, cell_edge(mesh, first.cell, first.corner), mesh->vertices[vertex], &footing);
    Nook nook = first;
    do {
        add_edge(in, arriving_edge(mesh, nook), mesh->vertices[vertex], &footing);
        nook = next_nook(mesh, nook);
    } while (nook.cell != NO_CELL && nook.cell != first.cell);
    mark_force(in, &footing,
               residual && is_held(space, vertex) ? -residual[vertex_dof(space, vertex, 0)] : NAN);
}

// Within the error of nets that stand for one formula on two cells.
static bool agree(const double *a, const double *b, Property first, Property last) {
    double size = 0, gap = 0;
    for (Property p = first; p <= last; p++) {
        size += fabs(a[p]);
        gap += fabs(a[p] - b[p]);
    }
    return gap <= 1e-4 * size;
}

static bool same_makeup(const double *a, const double *b) {
    return agree(a, b, D11, D33) && agree(a, b, THERMAL_XX, THERMAL_YY);
}

static double direction_of(Point a) {
    return atan2(a.y, a.x);
}

// The rays of the vertex, from a nook that begins at the boundary if there is one. False if there
// are too many.
static bool find_wedge(const Inspection *in, Nook first, Wedge *wedge) {
    const Mesh *mesh = in->mesh;
    const uint8_t *support = in->level->space->support;
    const Edge *leaving = &mesh->edges[cell_edge(mesh, first.cell, first.corner)];
    Point at = cell_corner(mesh, first.cell, first.corner);
    *wedge = (Wedge){.is_closed = !on_boundary(leaving)};
    double start = direction_of(minus(cell_corner(mesh, first.cell, first.corner + 1), at));
    double angle = start, properties[PROPERTIES];
    Nook nook = first, last = first;
    do {
        Support ray = support[cell_edge(mesh, nook.cell, nook.corner)];
        Point along = minus(cell_corner(mesh, nook.cell, nook.corner + 1), at);
        properties_at(in->field, nook.cell, hit_of(mesh, nook).reference, properties);
        if (wedge->count == 0 || ray != FREE ||
            (cell_region(mesh, nook.cell) != cell_region(mesh, last.cell) &&
             !same_makeup(properties, wedge->properties[wedge->count - 1]))) {
            if (wedge->count == MAX_SECTORS)
                return false;
            angle +=
                wedge->count > 0 ? PI + remainder(direction_of(along) - angle - PI, 2 * PI) : 0;
            wedge->angle[wedge->count] = angle;
            wedge->support[wedge->count] = ray;
            memcpy(wedge->properties[wedge->count++], properties, sizeof properties);
        }
        last = nook;
        nook = next_nook(mesh, nook);
    } while (nook.cell != NO_CELL && nook.cell != first.cell);
    int arriving = arriving_edge(mesh, last);
    wedge->support[wedge->count] = support[arriving];
    wedge->angle[wedge->count] = start + 2 * PI;
    if (!wedge->is_closed) { // arcs count by their tangents
        wedge->angle[0] +=
            remainder(direction_of(turned(arc_normal(mesh, leaving, 0))) - start, 2 * PI);
        wedge->angle[wedge->count] =
            wedge->angle[0] + inner_angle(mesh, &mesh->edges[arriving], leaving) * PI / 180;
    }
    return true;
}

static bool has_angle(const Wedge *wedge, int sector, double degrees) {
    return fabs((wedge->angle[sector + 1] - wedge->angle[sector]) * 180 / PI - degrees) <
           ANGLE_ROUNDING;
}

// Does just one straight line pass through the point, or none?
static bool is_plain(const Wedge *wedge) {
    if (wedge->is_closed && wedge->count == 1)
        return wedge->support[0] == FREE;
    return wedge->count == 1 + wedge->is_closed && wedge->support[0] == wedge->support[1] &&
           has_angle(wedge, 0, 180);
}

static bool is_isotropic(const double *p) {
    const double isotropic[PROPERTIES] = {
        [D11] = p[D11], [D12] = p[D12], [D22] = p[D11], [D33] = (p[D11] - p[D12]) / 2};
    return agree(p, isotropic, D11, D33);
}

static bool is_right_corner(const Wedge *wedge) {
    return wedge->count == 1 && has_angle(wedge, 0, 90);
}

// Thermal moments are data on each ray that does not hold the slope, which a quadratic u mostly
// cannot meet. Between two supported edges at a right angle, the twisting moment grows as log r.
static Severity thermal_severity(const Inspection *in, const Wedge *wedge) {
    static const double COLD[PROPERTIES] = {0};
    const double *p = wedge->properties[0];
    for (int s = 1; s < wedge->count; s++)
        if (!agree(p, wedge->properties[s], THERMAL_XX, THERMAL_YY))
            return INFINITE_MOMENTS;
    Support a = wedge->support[0], b = wedge->support[wedge->count];
    if (agree(p, COLD, THERMAL_XX, THERMAL_YY) || wedge->is_closed ||
        (wedge->count == 1 && a & b & HOLDS_SLOPE))
        return SMOOTH;
    if (wedge->count == 1 && a == SIMPLY_SUPPORTED && b == a) {
        Point t = {cos(wedge->angle[0]), sin(wedge->angle[0])};
        if (is_right_corner(wedge))
            mark_logarithm(in, outer(t, turned(t)), NAN);
        return is_isotropic(p) ? SMOOTH : INFINITE_SHEAR;
    }
    return is_right_corner(wedge) && (a == GUIDED || b == GUIDED) ? SMOOTH : INFINITE_SHEAR;
}

static bool same_wedge(const Wedge *a, const Wedge *b) {
    bool same = a->count == b->count && a->is_closed == b->is_closed, isotropic = true;
    for (int s = 0; same && s < a->count; s++) {
        same = has_angle(a, s, (b->angle[s + 1] - b->angle[s]) * 180 / PI) &&
               a->support[s] == b->support[s] && a->support[s + 1] == b->support[s + 1] &&
               agree(a->properties[s], b->properties[s], D11, D33);
        isotropic &= is_isotropic(a->properties[s]);
    }
    return same && (isotropic || fabs(remainder(a->angle[0] - b->angle[0], PI)) < 1e-9);
}

// A wedge that was met before has nothing to add. Nor has the commonest: the right corner of an
// isotropic plate, without a free edge.
static Severity new_severity(Inspection *in, const Wedge *wedge) {
    if (is_right_corner(wedge) && is_isotropic(wedge->properties[0]) && wedge->support[0] != FREE &&
        wedge->support[1] != FREE)
        return SMOOTH;
    for (int i = 0; i < min_int(in->known_count, REMEMBERED); i++)
        if (same_wedge(wedge, &in->known[i]))
            return SMOOTH;
    in->known[in->known_count++ % REMEMBERED] = *wedge;
    return wedge_severity(wedge);
}

static void note(Inspection *in, Severity severity) {
    in->worst = severity > in->worst ? severity : in->worst;
}

static void inspect_vertex(Inspection *in, Nook nook) {
    Wedge wedge;
    if (!find_wedge(in, nook, &wedge)) {
        note(in, INFINITE_MOMENTS);
    } else if (!is_plain(&wedge)) {
        note(in, thermal_severity(in, &wedge));
        note(in, new_severity(in, &wedge));
    }
}

// Does the makeup jump across this inner edge, at one of its ends?
static bool is_interface(const Inspection *in, const Edge *edge, int end) {
    double properties[2][PROPERTIES];
    if (cell_region(in->mesh, edge->cell[0]) == cell_region(in->mesh, edge->cell[1]))
        return false;
    for (int i = 0; i < 2; i++)
        properties_at(in->field, edge->cell[i],
                      reference_corner(in->mesh->shape, edge->side[i] + (i != end)), properties[i]);
    return !same_makeup(properties[0], properties[1]);
}

// Each vertex is entered by a ray: the boundary, or else a wall or an interface. A column may have
// none.
static bool inspect_vertices(Inspection *in, const double *residual, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = in->mesh;
    bool *seen = NEW(&scratch, bool, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    enum { BOUNDARY, RAYS, COLUMNS };
    for (int pass = BOUNDARY; pass <= (mesh->vertex_tags ? COLUMNS : RAYS); pass++)
        for (int e = 0; e < mesh->edge_count && in->worst < INFINITE_MOMENTS; e++) {
            const Edge *edge = &mesh->edges[e];
            if (on_boundary(edge) != (pass == BOUNDARY) ||
                (pass == RAYS && in->level->space->support[e] == FREE && !in->field->makeup))
                continue;
            for (int end = 0; end < edge_cell_count(edge); end++) {
                int vertex = edge->vertex[end];
                bool is_column = vertex_tag(mesh, vertex) != 0;
                if (seen[vertex] || (pass == COLUMNS && !is_column) ||
                    (pass == RAYS && in->level->space->support[e] == FREE &&
                     !is_interface(in, edge, end)))
                    continue;
                seen[vertex] = true;
                Nook nook = {edge->cell[end], edge->side[end]};
                if (pass != COLUMNS)
                    inspect_vertex(in, nook);
                if (is_column)
                    mark_column(in, nook, residual);
            }
        }
    return true;
}

// Where second derivatives disagree u ~ r² g(θ), with a logarithm at a supported right corner.
static bool inspect_data(Inspection *in, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Boundary *boundary = in->level->mesh_boundary;
    const Edge *edges = boundary->mesh->edges;
    Clashes clashes;
    if (!find_clashes(&scratch, boundary, &clashes, fault))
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
                    Extremes *extremes, Fault *fault) {
    Inspection in = {level, field, level->space->mesh, extremes};
    if (!inspect_data(&in, fault) || !inspect_vertices(&in, residual, fault) ||
        (level->load && !mark_point_loads(&in, fault)))
        return false;
    mark_severity(extremes, in.worst);
    return true;
}
