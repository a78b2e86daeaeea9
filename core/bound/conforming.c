// The spline of degree p is given by its value and gradient at the vertices; on each edge by what
// its trace adds to the cubic and its normal slope to the line that those decide; and by inner
// functions. On a cell, these give the ring: the two rows of coefficients along each side.
#include "core/bound/conforming.h"

#include "core/base/vector.h"
#include "core/bound/directions.h"
#include "core/bound/spline_tables.h"
#include "core/boundary/held.h"
#include "core/integral/values.h"
#include "core/mesh/refine.h"

typedef struct Spline {
    const Space *space;
    Holds holds;
    SplineTables tables;
    Fit fit;
    const Directions *free; // for the gradient
    int *vertex_first, *edge_first;
    bool *held;                          // is the vertex's value?
    double elevation[4][MAX_DEGREE + 1]; // the cubic Bernstein functions in degree p
    // With prescribed values, a spline that holds nothing and has just those is added.
    const struct Spline *lifting;
    const double *lifted; // its degrees of freedom
    const Jet *held_jets;
} Spline;

static int value_dofs(const Spline *s, int e) {
    return s->holds.edges[e] & HOLDS_VALUE ? 0 : s->tables.basis.degree - 3;
}

static int slope_dofs(const Spline *s, int e) {
    return s->holds.edges[e] & HOLDS_SLOPE ? 0 : s->tables.basis.degree - 2;
}

static void number_dofs(Spline *s) {
    const Mesh *mesh = s->space->mesh;
    for (int v = 0; v < mesh->vertex_count; v++)
        s->held[v] = holds_vertex(s->holds, v);
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++)
            s->held[mesh->edges[e].vertex[end]] |= s->holds.edges[e] & HOLDS_VALUE;
    for (int v = 0; v < mesh->vertex_count; v++) // the gradient, then the value
        s->vertex_first[v] = fit_add_block(&s->fit, s->free[v].count + !s->held[v]);
    for (int e = 0; e < mesh->edge_count; e++)
        s->edge_first[e] = fit_add_block(&s->fit, value_dofs(s, e) + slope_dofs(s, e));
    for (int j = 0; j < 4; j++) {
        s->elevation[j][j] = 1;
        for (int degree = 3; degree < s->tables.basis.degree; degree++)
            bernstein_line_elevate(degree, s->elevation[j]);
    }
}

// A coefficient of the ring as a combination of the data along its side.
typedef struct {
    double trace[MAX_DEGREE + 1]; // the weights of the trace's coefficients
    double slope;                 // and of the inward slope's
    int slope_at;
} Combination;

static void add_combination(Spline *s, int cell, int side, int local, const Combination *c) {
    const Mesh *mesh = s->space->mesh;
    int p = s->tables.basis.degree, e = cell_edge(mesh, cell, side);
    bool first = mesh->edges[e].cell[0] == cell;
    Point along = minus(cell_corner(mesh, cell, side + 1), cell_corner(mesh, cell, side));
    Point inward = times(1 / norm(along), turned(along));
    for (int end = 0; end < 2; end++) {
        int v = cell_vertex(mesh, cell, side + end);
        double outer = vector_dot(p + 1, c->trace, s->elevation[3 * end]);
        double inner = vector_dot(p + 1, c->trace, s->elevation[1 + end]);
        double linear = (double)(end ? c->slope_at : p - 1 - c->slope_at) / (p - 1);
        Point on_gradient =
            plus(times((end ? -inner : inner) / 3, along), times(c->slope * linear, inward));
        for (int d = 0; d < s->free[v].count; d++)
            fit_add(&s->fit, local, s->vertex_first[v] + d, dot(on_gradient, s->free[v].axis[d]));
        if (!s->held[v])
            fit_add(&s->fit, local, s->vertex_first[v] + s->free[v].count, outer + inner);
    }
    for (int i = 0; i < value_dofs(s, e); i++)
        fit_add(&s->fit, local, s->edge_first[e] + i, c->trace[first ? i + 2 : p - 2 - i]);
    if (c->slope != 0 && slope_dofs(s, e) > 0) // along the edge, and outward from its first cell
        fit_add(&s->fit, local,
                s->edge_first[e] + value_dofs(s, e) +
                    (first ? c->slope_at - 1 : p - 2 - c->slope_at),
                first ? -c->slope : c->slope);
}

// With the centre at a + τ(b − a) + η·inward, the second row is (1 − τ) c_i + τ c_{i+1} + η slope_i
// / p.
static void add_ring(Spline *s, int cell) {
    const Mesh *mesh = s->space->mesh;
    int p = s->tables.basis.degree, local = 0;
    for (int side = 0; side < 3; side++) {
        Point a = cell_corner(mesh, cell, side),
              along = minus(cell_corner(mesh, cell, side + 1), a);
        Point centre = times(1.0 / 3, plus(along, minus(cell_corner(mesh, cell, side + 2), a)));
        double tau = dot(centre, along) / dot(along, along),
               eta = cross(along, centre) / norm(along);
        for (int i = 0; i < 2 * p - 2; i++) {
            Combination c = {.slope = i < p ? 0 : eta / p, .slope_at = i < p ? 0 : i - p + 1};
            c.trace[i < p ? i : c.slope_at] = i < p ? 1 : 1 - tau;
            if (i >= p)
                c.trace[c.slope_at + 1] = tau;
            add_combination(s, cell, side, local++, &c);
        }
    }
    fit_end_cell(&s->fit, cell);
}

// The solution's values, and the means of its gradients at the vertices.
static void average_at_vertices(const Spline *s, const double *nets, Jet *jets, int *counts,
                                double *x) {
    const BrokenSpace *broken = s->space->broken;
    const Mesh *mesh = broken->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Bernstein *basis = cell_basis(broken, cell);
        const double *net = nets + broken->start[cell];
        CellMap map = cell_map(mesh, cell);
        double xi[MAX_NET], eta[MAX_NET];
        net_derivative(basis, net, (Point){1, 0}, xi);
        net_derivative(basis, net, (Point){0, 1}, eta);
        for (int corner = 0; corner < 3; corner++) {
            int v = cell_vertex(mesh, cell, corner);
            jets[v].u = net[corner];
            jets[v].gradient = plus(jets[v].gradient, plus(times(xi[corner], map.gradient[0]),
                                                           times(eta[corner], map.gradient[1])));
            counts[v]++;
        }
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        Point held = s->held_jets ? s->held_jets[v].gradient : (Point){0, 0};
        Point mean = minus(times(1.0 / counts[v], jets[v].gradient), held);
        jets[v].gradient = held;
        for (int d = 0; d < s->free[v].count; d++) {
            x[s->vertex_first[v] + d] = dot(mean, s->free[v].axis[d]);
            jets[v].gradient =
                plus(jets[v].gradient, times(x[s->vertex_first[v] + d], s->free[v].axis[d]));
        }
        if (!s->held[v])
            x[s->vertex_first[v] + s->free[v].count] = jets[v].u;
    }
}

// Sets an edge's degrees of freedom from a trace of this degree, a normal slope of that, and the
// jets at its ends. Nets of a lower degree are raised in place.
static void set_edge(const Spline *s, int e, double *trace, int trace_degree, double *slope,
                     int slope_degree, const Jet *jets, double *x) {
    const Edge *edge = &s->space->mesh->edges[e];
    EdgeFrame frame = edge_frame(s->space->mesh, edge);
    int p = s->tables.basis.degree;
    for (int degree = trace_degree; degree < p; degree++)
        bernstein_line_elevate(degree, trace);
    for (int degree = slope_degree; degree < p - 1; degree++)
        bernstein_line_elevate(degree, slope);
    Jet a = jets[edge->vertex[0]], b = jets[edge->vertex[1]];
    Point third = times(1.0 / 3, minus(frame.end, frame.start));
    const double cubic[] = {0, dot(a.gradient, third), b.u - a.u - dot(b.gradient, third),
                            b.u - a.u};
    x += s->edge_first[e];
    for (int i = 2; i < 2 + value_dofs(s, e); i++)
        *x++ = trace[i] - a.u -
               (cubic[1] * s->elevation[1][i] + cubic[2] * s->elevation[2][i] +
                cubic[3] * s->elevation[3][i]);
    for (int i = 1; i <= slope_dofs(s, e); i++)
        *x++ = slope[i] - dot(between(a.gradient, b.gradient, (double)i / (p - 1)), frame.normal);
}

// The solution's trace, and the mean of its normal slopes. The first two rows of a net give both.
static void average_on_edge(const Spline *s, const double *nets, const Jet *jets, int e,
                            double *x) {
    const BrokenSpace *broken = s->space->broken;
    const Edge *edge = &broken->mesh->edges[e];
    const Bernstein *basis = cell_basis(broken, 0);
    EdgeFrame frame = edge_frame(broken->mesh, edge);
    int k = basis->degree;
    double trace[MAX_DEGREE + 1] = {0}, slope[MAX_DEGREE + 1] = {0};
    for (int i = edge_cell_count(edge) - 1; i >= 0; i--) {
        const double *net = nets + broken->start[edge->cell[i]];
        const uint8_t *near = basis->near[edge->side[i]];
        Point a = cell_corner(broken->mesh, edge->cell[i], edge->side[i]);
        Point along = minus(cell_corner(broken->mesh, edge->cell[i], edge->side[i] + 1), a);
        Point apex = minus(cell_corner(broken->mesh, edge->cell[i], edge->side[i] + 2), a);
        net_trace(basis, net, edge->side[i], trace);
        for (int j = 0; j < k; j++) {
            double rise = net[near[k + 1 + j]] - trace[j] -
                          dot(apex, along) / dot(along, along) * (trace[j + 1] - trace[j]);
            slope[i == 0 ? j : k - 1 - j] +=
                k * rise / dot(apex, frame.normal) / edge_cell_count(edge);
        }
    }
    set_edge(s, e, trace, k, slope, k - 1, jets, x);
}

// The lifting has what an edge holds, and nothing of the rest.
static bool lift_edge(const Spline *lifting, const Boundary *values, const Jet *jets, int e,
                      double *x, Shortfall *shortfall, Fault *fault) {
    const Mesh *mesh = values->mesh;
    const Edge *edge = &mesh->edges[e];
    EdgeFrame frame = edge_frame(mesh, edge);
    Prescribed held = held_to(edge_values(values), mesh, e);
    int p = lifting->tables.basis.degree;
    double trace[MAX_DEGREE + 1] = {0}, slope[MAX_DEGREE + 1] = {0};
    for (int i = 0; i <= p; i++) {
        Jet of_trace, of_slope;
        if (!prescribed_jet(held, mesh, e, (double)i / p, 0, &of_trace, fault) ||
            !prescribed_jet(held, mesh, e, lesser(1, (double)i / (p - 1)), 1, &of_slope, fault))
            return false;
        trace[i] = of_trace.u;
        slope[i] = dot(of_slope.gradient, frame.normal);
    }
    bernstein_line_interpolate(p, trace);
    bernstein_line_interpolate(p - 1, slope);
    Point step =
        times(1.0 / p, minus(frame.end, frame.start)); // the vertices decide two more coefficients
    trace[1] = trace[0] + dot(jets[edge->vertex[0]].gradient, step);
    trace[p - 1] = trace[p] - dot(jets[edge->vertex[1]].gradient, step);

    set_edge(lifting, e, trace, p, slope, p - 1, jets, x);
    if (!(values->support[e] & HOLDS_VALUE))
        vector_zero(value_dofs(lifting, e), x + lifting->edge_first[e]);
    if (!(values->support[e] & HOLDS_SLOPE))
        vector_zero(slope_dofs(lifting, e), x + lifting->edge_first[e] + value_dofs(lifting, e));
    return find_shortfall(values, e, p, trace, slope, shortfall, fault);
}

// The cell's local coefficients less the constant `base`, which has no inner part.
static void gather_relative(const Spline *s, int cell, const double *x, double base,
                            double *local) {
    fit_gather(&s->fit, cell, x, local);
    if (s->lifting) {
        double lifted[MAX_SPLINE_FUNCTIONS];
        fit_gather(&s->lifting->fit, cell, s->lifted, lifted);
        vector_add(s->fit.local_size, 1, lifted, local);
    }
    for (int i = 0; i < s->fit.local_size - s->fit.inner_size; i++)
        local[i] -= base;
}

static void find_misfit(Spline *s, const double *nets, const double *x) {
    const BrokenSpace *broken = s->space->broken;
    int width = 3 * s->fit.modes;
    for (int cell = 0; cell < s->fit.cell_count; cell++) {
        const double *net = nets + broken->start[cell];
        double local[MAX_SPLINE_FUNCTIONS], *misfit = s->fit.misfit + (size_t)cell * width;
        gather_relative(s, cell, x, net[0], local);
        for (int i = 0; i < s->fit.local_size; i++)
            vector_add(width, local[i], s->tables.hessians + i * width, misfit);
        for (int j = 1; j < cell_basis(broken, cell)->size; j++)
            vector_add(width, net[0] - net[j], s->tables.whole_hessians + j * width, misfit);
    }
}

static bool keep(Pool *pool, const Spline *s, const double *nets, const double *x,
                 Conforming *conforming, Fault *fault) {
    const Mesh *split = mesh_split(pool, s->space->mesh, fault);
    uint8_t *degree = split ? NEW(pool, uint8_t, split->cell_count) : NULL;
    if (!split || pool_exhausted(pool, fault))
        return false;
    memset(degree, s->tables.basis.degree, (size_t)split->cell_count);
    int size = 3 * s->tables.basis.size;
    conforming->broken = broken_create(pool, split, degree, fault);
    conforming->nets = NEW(pool, double, (size_t)size * s->fit.cell_count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int cell = 0; cell < s->fit.cell_count; cell++) {
        double local[MAX_SPLINE_FUNCTIONS], base = nets[s->space->broken->start[cell]];
        double *thirds = conforming->nets + (size_t)cell * size;
        gather_relative(s, cell, x, base, local);
        for (int i = 0; i < s->fit.local_size; i++)
            vector_add(size, local[i], s->tables.nets + i * size, thirds);
        for (int at = 0; at < size; at++)
            thirds[at] += base;
    }
    return true;
}

static bool spline_create(Pool *pool, const Space *space, Holds holds, Spline *s, Fault *fault) {
    const Mesh *mesh = space->mesh;
    const Bernstein *whole = cell_basis(space->broken, 0);
    *s = (Spline){space,
                  holds,
                  .free = find_directions(pool, mesh, holds.edges, HOLDS_VALUE, HOLDS_SLOPE, true),
                  NEW(pool, int, mesh->vertex_count),
                  NEW(pool, int, mesh->edge_count),
                  NEW(pool, bool, mesh->vertex_count)};
    if (!spline_tables_create(pool, whole, min_int(whole->degree + 1, MAX_DEGREE), &s->tables,
                              &s->fit, fault) ||
        !fit_create(pool, mesh, &s->fit, fault))
        return false;
    number_dofs(s);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        add_ring(s, cell);
    return !pool_exhausted(pool, fault);
}

static bool add_lifting(Pool *pool, const Boundary *values, Spline *s, Shortfall *shortfalls,
                        Fault *fault) {
    const Mesh *mesh = values->mesh;
    Spline *lifting = NEW(pool, Spline, 1);
    Holds nothing = {NEW(pool, uint8_t, mesh->edge_count)};
    Clashes none;
    const Jet *jets = find_held_jets(pool, values, &none, fault);
    if (!jets || pool_exhausted(pool, fault) ||
        !spline_create(pool, s->space, nothing, lifting, fault))
        return false;
    double *x = NEW(pool, double, fit_dof_count(&lifting->fit));
    if (pool_exhausted(pool, fault))
        return false;
    for (int v = 0; v < mesh->vertex_count; v++)
        vector_copy(3, (double[]){jets[v].gradient.x, jets[v].gradient.y, jets[v].u},
                    x + lifting->vertex_first[v]);
    for (int e = 0; e < mesh->edge_count; e++)
        if (values->support[e] != FREE &&
            !lift_edge(lifting, values, jets, e, x, &shortfalls[e], fault))
            return false;
    s->lifting = lifting;
    s->lifted = x;
    s->held_jets = jets;
    return true;
}

// Of a bound on ∫ M(w):D²w, in w's reference Hessian.
static void energy_metric(const Form *form, int cell, Metric metric) {
    CellMap map = cell_map(form->space->mesh, cell);
    Material material = cell_material(form, cell);
    Tensor unit[3];
    unit_hessians(&map, unit);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            metric[a][b] =
                (1 + material.above) * map.area * tensor_dot(moment_of(material, unit[a]), unit[b]);
}

bool conforming_create(Pool *pool, const Solved *solved, Holds holds, bool keep_function,
                       Conforming *conforming, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = solved->form->space;
    const Mesh *mesh = space->mesh;
    const double *nets = solved->nets;
    Spline s;
    Shortfall *shortfalls =
        prescribed_values(solved) ? NEW(pool, Shortfall, mesh->edge_count) : NULL;
    if (pool_exhausted(pool, fault) || !spline_create(&scratch, space, holds, &s, fault) ||
        (shortfalls && !add_lifting(&scratch, solved->values, &s, shortfalls, fault)))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (!holds_cell(holds,
                        cell)) // without a metric, the fit leaves a rigid area as flat as it is
            energy_metric(solved->form, cell, s.fit.metric[cell]);

    double *x = NEW(&scratch, double, fit_dof_count(&s.fit));
    Jet *jets = NEW(&scratch, Jet, mesh->vertex_count);
    int *counts = NEW(&scratch, int, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    average_at_vertices(&s, nets, jets, counts, x);
    for (int e = 0; e < mesh->edge_count; e++)
        average_on_edge(&s, nets, jets, e, x);
    find_misfit(&s, nets, x);
    if (!fit_relax(&s.fit, x, fault))
        return false;
    *conforming =
        (Conforming){.distance = sqrt(fit_energy(&s.fit, s.fit.misfit)), .shortfalls = shortfalls};
    return !keep_function || keep(pool, &s, nets, x, conforming, fault);
}
