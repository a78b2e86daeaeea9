// The forces of rigid supports, bearer by bearer.
//
// Minus the residual is the functional R(v) = ∫ r v + Σ F v(z), with r the reaction for each unit
// of length and F the force at a point z. The basis functions of the values sum to 1, so the R of
// the held ones sum to minus the load and the springs' forces. Each belongs to one bearer, but for
// that of a vertex z where the held edges A, B, … meet:
//
//     R(φ) = ∫_A r φ + ∫_B r φ + … + F.
//
// Each edge gets its own integral. What remains goes to a column at z, or else in equal parts to
// the edges. Sharing all of R(φ) would be wrong by the order h, at any degree.
#include "core/plate/reactions.h"
#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/mesh/corners.h"
#include "core/plate/bearers.h"

#include <lapacke.h>

// One edge's residuals are noisy at a low degree and along chords, so there more edges are read.
enum { MAX_STRETCH = 4, MAX_MOMENTS = MAX_DEGREE - 1 };

typedef struct {
    const Level *level;
    const Space *space;
    const Mesh *mesh;
    const double *residual;
    Bearers bearers;
    double *forces;     // of each bearer
    const Jumps *jumps; // of a conforming element, once they are needed
} Reactions;

// Edges of one bearer, in order from z and with no corner between them.
typedef struct {
    int count;
    Spoke spokes[MAX_STRETCH];     // each from its end that is toward z
    double reach[MAX_STRETCH + 1]; // the length from z to each vertex
} Stretch;

// A function on an edge, as a net that runs the way the edge does.
typedef struct {
    int edge, degree;
    double net[MAX_DEGREE + 1];
} Trace;

static bool is_curved(const Reactions *r, int e) {
    return edge_curvature(r->mesh, &r->mesh->edges[e]) != 0;
}

// The held values along an edge are the coefficients of a net of this degree.
static int held_degree(const Space *space, int e) {
    bool inner = space->element->dofs_are_coefficients && edge_degree(space, e) > 1 &&
                 edge_dof(space, e, 0) >= space->free_count;
    return inner ? edge_degree(space, e) : 1;
}

// R of the basis function of that net's i-th coefficient.
static double held_force(const Reactions *r, int e, int i) {
    bool at_vertex = i == 0 || i == held_degree(r->space, e);
    int dof = at_vertex ? vertex_dof(r->space, r->mesh->edges[e].vertex[i > 0], 0)
                        : edge_dof(r->space, e, i - 1);
    return -r->residual[dof];
}

static double trace_at(const Trace *v, double t) {
    double basis[MAX_DEGREE + 1];
    bernstein_line_values(v->degree, t, basis);
    return vector_dot(v->degree + 1, basis, v->net);
}

static bool has_corner(const Mesh *mesh, int cell, int vertex) {
    for (int corner = 0; corner < (int)mesh->shape; corner++)
        if (cell_vertex(mesh, cell, corner) == vertex)
            return true;
    return false;
}

// Σ P v over the point loads that stand on the edge, but for its near end. They go straight into
// the support, where no polynomial follows r.
static double direct_loads(const Reactions *r, const Trace *v, int near) {
    const Load *load = r->level->load;
    const Edge *edge = &r->mesh->edges[v->edge];
    EdgeFrame frame = edge_frame(r->mesh, edge);
    double round_off = 1e-14 * box_reach(r->mesh->box), total = 0;
    for (int i = 0; i < load->hits.count; i++) {
        Hit hit = load->hits.items[i];
        Point at = load->loading->points[hit.point];
        if (has_corner(r->mesh, hit.cell, edge->vertex[!near]) &&
            distance_to_segment(at, frame.start, frame.end) <= round_off &&
            distance(at, r->mesh->vertices[edge->vertex[near]]) > round_off)
            total += hit.share * load->loading->forces[hit.point] *
                     trace_at(v, distance(frame.start, at) / frame.length);
    }
    return total;
}

// ∫ r φ, with r = −V_n(u_h). Along an edge, φ is 1 in the near half of its net and 0 in the other.
static double force_by_shear(const Reactions *r, int e, int near) {
    Trace phi = {e, .degree = edge_degree(r->space, e)};
    for (int i = 0; i <= phi.degree; i++)
        phi.net[i] = (2 * i > phi.degree) == near;
    const LineRule *line = &r->jumps->line;
    double mean = 0;
    for (int q = 0; q < line->count; q++)
        mean -=
            line->weight[q] * jump_at(r->jumps, e, SHEAR_JUMP, q) * trace_at(&phi, line->point[q]);
    return mean * edge_frame(r->mesh, &r->mesh->edges[e]).length - direct_loads(r, &phi, near);
}

static bool runs_straight(const Mesh *mesh, Spoke a, Spoke b) {
    const Edge *first = &mesh->edges[a.edge], *second = &mesh->edges[b.edge];
    if (on_boundary(first) != on_boundary(second))
        return false;
    if (on_boundary(first))
        return is_straight(a.end ? inner_angle(mesh, first, second)
                                 : inner_angle(mesh, second, first));
    return fabs(cross(edge_frame(mesh, first).normal, edge_frame(mesh, second).normal)) <
           ANGLE_ROUNDING * PI / 180;
}

static Stretch stretch_from(const Reactions *r, Spoke spoke, int most_edges) {
    Stretch s = {0};
    for (bool goes_on = true; goes_on && s.count < most_edges; s.count++) {
        const Edge *edge = &r->mesh->edges[spoke.edge];
        s.spokes[s.count] = spoke;
        s.reach[s.count + 1] = s.reach[s.count] + edge_frame(r->mesh, edge).length;
        int vertex = edge->vertex[!spoke.end];
        Hub hub = hub_at(&r->bearers, vertex);
        goes_on = hub.count == 2 && !is_shared(&r->bearers, vertex) &&
                  runs_straight(r->mesh, hub.spokes[0], hub.spokes[1]);
        spoke = hub.spokes[goes_on && hub.spokes[0].edge == spoke.edge];
    }
    return s;
}

// x runs from 0 at z to 1 at the stretch's end, and t along its i-th edge.
static double x_at(const Stretch *s, int i, double t) {
    double from_near = s->spokes[i].end == 0 ? t : 1 - t;
    return (s->reach[i] + from_near * (s->reach[i + 1] - s->reach[i])) / s->reach[s->count];
}

// The interpolant of xʲ(1 − x)² on the stretch's i-th edge.
static Trace cutoff(const Reactions *r, const Stretch *s, int i, int j) {
    Trace v = {s->spokes[i].edge, .degree = held_degree(r->space, s->spokes[i].edge)};
    for (int node = 0; node <= v.degree; node++) {
        double x = x_at(s, i, (double)node / v.degree);
        v.net[node] = pow(x, j) * square(1 - x);
    }
    bernstein_line_interpolate(v.degree, v.net);
    return v;
}

// moments[p] = ∫ χ xᵖ for the j-th cutoff χ.
static void cutoff_moments(const Reactions *r, const Stretch *s, int j, int count,
                           double *moments) {
    LineRule line;
    line_rule(MAX_DEGREE + count, &line);
    vector_zero(count, moments);
    for (int i = 0; i < s->count; i++) {
        Trace v = cutoff(r, s, i, j);
        double length = s->reach[i + 1] - s->reach[i];
        for (int q = 0; q < line.count; q++) {
            double part = length * line.weight[q] * trace_at(&v, line.point[q]);
            for (int p = 0; p < count; p++)
                moments[p] += part * pow(x_at(s, i, line.point[q]), p);
        }
    }
}

// R(χ − χ(z) φ) for the j-th cutoff χ, less the part of R(χ) that answers point loads.
static double cutoff_force(const Reactions *r, const Stretch *s, int j) {
    double force = 0;
    for (int i = 0; i < s->count; i++) {
        Trace v = cutoff(r, s, i, j);
        int near = s->spokes[i].end;
        for (int node = !near; node < v.degree + !near; node++) // all but the near end
            force += v.net[node] * held_force(r, v.edge, node);
        force += direct_loads(r, &v, near);
    }
    return force;
}

// ∫ r φ, from the residuals beside z. The cutoffs combine to a χ with χ(z) = 1 that is orthogonal
// to `count` powers of x. Then ∫ r χ ≈ 0, and so ∫ r φ ≈ −R(χ − φ). NaN if there are no residuals.
static double force_by_residuals(const Reactions *r, const Stretch *s, int count) {
    int inner_values = -1, pivots[MAX_MOMENTS];
    for (int i = 0; i < s->count; i++)
        inner_values += held_degree(r->space, s->spokes[i].edge);
    count = min_int(count, inner_values);
    double moments[MAX_MOMENTS + 1][MAX_MOMENTS];
    for (int j = 0; j <= count; j++)
        cutoff_moments(r, s, j, count, moments[j]);
    double *weights = moments[0]; // χ = χ₀ − Σ weights[j − 1] χⱼ
    if (count == 0 || LAPACKE_dgesv(LAPACK_COL_MAJOR, count, 1, moments[1], MAX_MOMENTS, pivots,
                                    weights, MAX_MOMENTS) != 0)
        return NAN;
    double force = -cutoff_force(r, s, 0);
    for (int j = 1; j <= count; j++)
        force += weights[j - 1] * cutoff_force(r, s, j);
    return force;
}

// Is a load or a spring attached to the edge, so that r is more than the plate's shear force?
static bool is_laden(const Reactions *r, int e) {
    const Structure *structure = r->bearers.structure;
    const Edge *edge = &r->mesh->edges[e];
    Cover cover = cover_of(structure, 1, edge_tag(r->mesh, edge));
    for (int i = 0; i < cover.count; i++)
        if (!is_rigid_support(&structure->features[cover.loci[i]]))
            return true;
    const Boundary *boundary = r->level->boundary;
    return cover.count > 0 && !(rule_support(boundary->rules, boundary->rule[e]) & HOLDS_VALUE);
}

// ∫ r φ over the spoke's edge, for the φ of its vertex; or NaN.
static double own_force(const Reactions *r, Spoke spoke) {
    int e = spoke.edge, degree = edge_degree(r->space, e);
    if (r->jumps && !is_curved(r, e) && !is_laden(r, e))
        return force_by_shear(r, e, spoke.end);
    if (!r->jumps && degree >= 3 && !is_curved(r, e)) {
        Stretch edge = stretch_from(r, spoke, 1);
        return force_by_residuals(r, &edge, degree - 1);
    }
    Stretch several = stretch_from(r, spoke, MAX_STRETCH);
    bool too_noisy_for_a_slope = degree <= 2 && r->mesh->shape == TRIANGLE;
    return force_by_residuals(r, &several, too_noisy_for_a_slope ? 1 : 2);
}

static Jet jet_at_end(const Reactions *r, int e, int end) {
    const Edge *edge = &r->mesh->edges[e];
    Point corner = reference_corner(r->mesh->shape, edge->side[0] + end);
    return broken_jet(r->space->broken, r->level->nets, edge->cell[0], corner);
}

// M_nt at an end of the edge.
static double twist_at(const Reactions *r, int e, int end) {
    Tensor moment = moment_of(cell_material(r->level->form, r->mesh->edges[e].cell[0]),
                              jet_at_end(r, e, end).hessian);
    Point normal = edge_frame(r->mesh, &r->mesh->edges[e]).normal;
    return tensor_along(moment, normal, turned(normal));
}

// M_nt = D(1 − ν) ∂ₜ∂ₙu, by a difference of slopes across z on a straight side.
static double twist_by_slopes(const Reactions *r, const int edges[2]) {
    double slope[2], span = 0;
    for (int near = 0; near < 2; near++) {
        Stretch s = stretch_from(r, (Spoke){edges[near], near}, MAX_STRETCH);
        int last = s.spokes[s.count - 1].edge;
        Point normal = edge_frame(r->mesh, &r->mesh->edges[last]).normal;
        slope[near] = dot(jet_at_end(r, last, near).gradient, normal);
        span += (s.reach[s.count - 1] + s.reach[s.count]) / 2;
    }
    Material material = cell_material(r->level->form, r->mesh->edges[edges[0]].cell[0]);
    return material.rigidity * (1 - material.nu) * (slope[0] - slope[1]) / span;
}

// The sum of the two edges' M_nt at z. Degree 1 has no Hessian to take it from.
static double twists(const Reactions *r, int arriving, int leaving) {
    const Edge *edges = r->mesh->edges;
    if (edge_degree(r->space, arriving) == 1 &&
        is_straight(inner_angle(r->mesh, &edges[arriving], &edges[leaving])))
        return 2 * twist_by_slopes(r, (int[]){leaving, arriving});
    return twist_at(r, arriving, 1) + twist_at(r, leaving, 0);
}

// Fills in own_force for each spoke. If one has none, they have equal parts of `force`.
static void find_own_forces(const Reactions *r, Hub hub, double force, double *own) {
    for (int i = 0; i < hub.count; i++)
        own[i] = own_force(r, hub.spokes[i]);
    if (isnan(vector_sum(hub.count, own)))
        for (int i = 0; i < hub.count; i++)
            own[i] = force / hub.count;
    // The mixed method's r is −Q·n. It lacks −∂ₜM_nt, and the jump of M_nt that is F. It has no
    // walls.
    if (r->space->element->family == MIXED) {
        int arriving = hub.spokes[1].end;
        own[arriving] -= twists(r, hub.spokes[arriving].edge, hub.spokes[!arriving].edge);
    }
}

static bool share_vertex(Pool *pool, Reactions *r, int vertex, Fault *fault) {
    const Bearers *bearers = &r->bearers;
    Hub hub = hub_at(bearers, vertex);
    double force = -r->residual[vertex_dof(r->space, vertex, 0)];
    if (hub.count > 0 && is_shared(bearers, vertex)) {
        if (r->space->element->family == CONFORMING && !r->jumps &&
            !(r->jumps = jumps_of(pool, r->level->form, r->level->nets, fault)))
            return false;
        SCOPED Pool scratch = {0};
        double *own = NEW(&scratch, double, hub.count);
        if (pool_exhausted(&scratch, fault))
            return false;
        find_own_forces(r, hub, force, own);
        for (int i = 0; i < hub.count; i++)
            r->forces[edge_bearer(bearers, hub.spokes[i].edge)] += own[i];
        force -= vector_sum(hub.count, own);
    }
    int column = column_at(bearers, vertex);
    if (column >= 0)
        r->forces[column] += force;
    for (int i = 0; column < 0 && i < hub.count; i++)
        r->forces[edge_bearer(bearers, hub.spokes[i].edge)] += force / hub.count;
    return true;
}

// A rigid area is cut off from the plate, and so has all the values on its cells to itself.
static void add_areas(const Reactions *r, bool *taken) {
    const Space *space = r->space;
    for (int cell = 0; cell < r->mesh->cell_count; cell++)
        for (int i = 0; holds_cell(space->holds, cell) && i < cell_dof_count(space, cell); i++) {
            int dof = cell_dofs(space, cell)[i], each = space->element->vertex_dofs;
            bool is_value = space->element->dofs_are_coefficients ||
                            (i < (int)r->mesh->shape * each && i % each == 0);
            if (is_value && !taken[dof])
                r->forces[area_at(&r->bearers, cell)] -= r->residual[dof];
            taken[dof] = true;
        }
}

static bool add_rigid_forces(const Structure *structure, const Level *level, const double *residual,
                             double *forces, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    Reactions r = {level, space, space->mesh, residual, .forces = forces};
    bool *taken = NEW(&scratch, bool, space->dof_count);
    if (!find_bearers(&scratch, structure, level->boundary, &r.bearers, fault))
        return false;
    add_areas(&r, taken);
    for (int e = 0; e < r.mesh->edge_count; e++)
        for (int i = 1; is_borne(level->boundary, e) && i < held_degree(space, e); i++)
            forces[edge_bearer(&r.bearers, e)] += held_force(&r, e, i);
    for (int vertex = 0; vertex < space->whole->vertex_count; vertex++)
        if (!taken[vertex_dof(space, vertex, 0)] && !share_vertex(&scratch, &r, vertex, fault))
            return false;
    return true;
}

bool find_reactions(Pool *pool, const Structure *structure, const Level *level,
                    const double *residual, Result *result, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->space->mesh;
    int supports = support_count(structure);
    double *forces = NEW(&scratch, double, FIRST_SUPPORT + supports);
    result->supports = NEW(pool, SupportFigures, supports);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault) ||
        (residual && !(add_rigid_forces(structure, level, residual, forces, fault) &&
                       add_spring_forces(structure, level, forces, fault))))
        return false;
    for (int i = 0; !residual && i < FIRST_SUPPORT + supports; i++)
        forces[i] = NAN;
    for (int r = 0; r <= MAX_RULES; r++)
        result->rules[r] = (RuleFigures){.reaction = forces[r]};
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_rim(mesh, &mesh->edges[e]))
            continue;
        RuleFigures *rule = &result->rules[level->boundary->rule[e]];
        rule->edges++;
        rule->length += edge_frame(mesh, &mesh->edges[e]).length;
    }
    for (int i = 0; i < supports; i++)
        result->supports[i] =
            (SupportFigures){structure->layout->dimension[i], forces[FIRST_SUPPORT + i]};
    result->foundation_reaction = forces[FOUNDATION];
    return true;
}
