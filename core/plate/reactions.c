// The supports' forces, rule by rule.
//
// Minus the residual is the functional R(v) = ∫ r v + Σ F v(z), with r the reaction for each unit
// of length and F the force at a corner z. The basis functions of the held values sum to 1, so
// their R sum to minus the load. Each belongs to one rule, but for that of a vertex z between two:
//
//     R(φ) = ∫_A r φ + ∫_B r φ + F.
//
// Each of the sides A and B gets its own integral, and half of what remains. Halving all of R(φ)
// would be wrong by the order h, at any degree.
#include "core/plate/reactions.h"
#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/mesh/corners.h"
#include "core/problem/level.h"

#include <lapacke.h>

// One edge's residuals are noisy at a low degree and along chords, so there more edges are read.
enum { MAX_STRETCH = 4, MAX_MOMENTS = MAX_DEGREE - 1 };

typedef struct {
    const Level *level;
    const Space *space;
    const Mesh *mesh;
    const double *residual;
    const int *at_end[2]; // for each vertex, the edge that starts there and the one that ends there
    const Jumps *jumps;   // of a conforming element, once they are needed
} Reactions;

// Edges of one rule, in order from z and with no corner between them.
typedef struct {
    int near; // which end of each is toward z
    int count, edges[MAX_STRETCH];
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

static Stretch stretch_from(const Reactions *r, int e, int near, int most_edges) {
    const uint8_t *rule = r->level->boundary->rule;
    const Edge *edges = r->mesh->edges;
    Stretch s = {.near = near};
    for (bool goes_on = true; goes_on && s.count < most_edges; s.count++) {
        s.edges[s.count] = e;
        s.reach[s.count + 1] = s.reach[s.count] + edge_frame(r->mesh, &edges[e]).length;
        int vertex = edges[e].vertex[!near];
        int arriving = r->at_end[1][vertex], leaving = r->at_end[0][vertex];
        goes_on = rule[arriving] == rule[leaving] &&
                  is_straight(inner_angle(r->mesh, &edges[arriving], &edges[leaving]));
        e = r->at_end[near][vertex];
    }
    return s;
}

// x runs from 0 at z to 1 at the stretch's end, and t along its i-th edge.
static double x_at(const Stretch *s, int i, double t) {
    double from_near = s->near == 0 ? t : 1 - t;
    return (s->reach[i] + from_near * (s->reach[i + 1] - s->reach[i])) / s->reach[s->count];
}

// The interpolant of xʲ(1 − x)² on the stretch's i-th edge.
static Trace cutoff(const Reactions *r, const Stretch *s, int i, int j) {
    Trace v = {s->edges[i], .degree = held_degree(r->space, s->edges[i])};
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
        for (int node = !s->near; node < v.degree + !s->near; node++) // all but the near end
            force += v.net[node] * held_force(r, v.edge, node);
        force += direct_loads(r, &v, s->near);
    }
    return force;
}

// ∫ r φ, from the residuals beside z. The cutoffs combine to a χ with χ(z) = 1 that is orthogonal
// to `count` powers of x. Then ∫ r χ ≈ 0, and so ∫ r φ ≈ −R(χ − φ). NaN if there are no residuals.
static double force_by_residuals(const Reactions *r, const Stretch *s, int count) {
    int inner_values = -1, pivots[MAX_MOMENTS];
    for (int i = 0; i < s->count; i++)
        inner_values += held_degree(r->space, s->edges[i]);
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

// ∫ r φ over the edge, for the φ of its near end; or NaN.
static double own_force(const Reactions *r, int e, int near) {
    if (r->jumps && !is_curved(r, e))
        return force_by_shear(r, e, near);
    int degree = edge_degree(r->space, e);
    if (degree >= 3 && !is_curved(r, e)) {
        Stretch edge = stretch_from(r, e, near, 1);
        return force_by_residuals(r, &edge, degree - 1);
    }
    Stretch several = stretch_from(r, e, near, MAX_STRETCH);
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
        Stretch s = stretch_from(r, edges[near], near, MAX_STRETCH);
        int last = s.edges[s.count - 1];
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

// What the arriving edge bears of R(φ) beyond one half, and the leaving edge short of it.
static double surplus(const Reactions *r, int arriving, int leaving) {
    double difference = own_force(r, arriving, 1) - own_force(r, leaving, 0);
    if (isnan(difference))
        difference = 0;
    // The mixed method's r is −Q·n. It lacks −∂ₜM_nt, and the jump of M_nt that is F.
    if (r->space->element->family == MIXED)
        difference -= twists(r, arriving, leaving);
    return difference / 2;
}

static bool holds_value(const Reactions *r, int e) {
    return r->space->support[e] & HOLDS_VALUE;
}

// With half of a vertex's force, if the next edge is held too.
static double edge_force(const Reactions *r, int e) {
    int degree = held_degree(r->space, e);
    double force = 0;
    for (int i = 1; i < degree; i++)
        force += held_force(r, e, i);
    for (int end = 0; end < 2; end++) {
        int neighbour = r->at_end[!end][r->mesh->edges[e].vertex[end]];
        force += held_force(r, e, end * degree) / (holds_value(r, neighbour) ? 2 : 1);
    }
    return force;
}

static bool add_reactions(const Level *level, const double *residual, RuleFigures *rules,
                          Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    const Mesh *mesh = space->mesh;
    const uint8_t *rule = level->boundary->rule;
    Reactions r = {
        level, space, mesh, residual,
        .at_end = {mesh_leaving_edges(&scratch, mesh), mesh_arriving_edges(&scratch, mesh)}};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!holds_value(&r, e) || !on_boundary(&mesh->edges[e]))
            continue;
        rules[rule[e]].reaction += edge_force(&r, e);
        int next = r.at_end[0][mesh->edges[e].vertex[1]];
        if (!holds_value(&r, next) || rule[next] == rule[e])
            continue;
        if (space->element->family == CONFORMING && !r.jumps) {
            r.jumps = jumps_of(&scratch, level->form, level->nets, fault);
            if (!r.jumps)
                return false;
        }
        double moved = surplus(&r, e, next);
        rules[rule[e]].reaction += moved;
        rules[rule[next]].reaction -= moved;
    }
    return true;
}

bool level_rule_figures(const Level *level, const double *residual, RuleFigures *rules,
                        Fault *fault) {
    const Mesh *mesh = level->space->mesh;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]))
            continue;
        RuleFigures *rule = &rules[level->boundary->rule[e]];
        rule->edges++;
        rule->length += edge_frame(mesh, &mesh->edges[e]).length;
        rule->reaction = residual ? 0 : NAN;
    }
    return !residual || add_reactions(level, residual, rules, fault);
}
