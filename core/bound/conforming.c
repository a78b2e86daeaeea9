// The spline of degree p is given by its value and gradient at the vertices; on each edge by what
// its trace adds to the cubic and its normal slope to the line that those decide; and by inner
// functions. On a cell, these give the ring: the two rows of coefficients along each side.
#include "core/bound/conforming.h"

#include "core/base/vector.h"
#include "core/bound/directions.h"
#include "core/bound/spline_tables.h"
#include "core/form/kernel.h"
#include "core/mesh/refine.h"

typedef struct {
    const Space *space;
    SplineTables tables;
    Fit fit;
    const Directions *free; // for the gradient
    int *vertex_first, *edge_first;
    bool *held;                          // is the vertex's value?
    double elevation[4][MAX_DEGREE + 1]; // the cubic Bernstein functions in degree p
} Spline;

static int value_dofs(const Spline *s, int e) {
    return s->space->support[e] & HOLDS_VALUE ? 0 : s->tables.basis.degree - 3;
}

static int slope_dofs(const Spline *s, int e) {
    return s->space->support[e] & HOLDS_SLOPE ? 0 : s->tables.basis.degree - 2;
}

static void number_dofs(Spline *s) {
    const Mesh *mesh = s->space->mesh;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++)
            s->held[mesh->edges[e].vertex[end]] |= s->space->support[e] & HOLDS_VALUE;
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
        Point mean = times(1.0 / counts[v], jets[v].gradient);
        jets[v].gradient = (Point){0, 0};
        for (int d = 0; d < s->free[v].count; d++) {
            x[s->vertex_first[v] + d] = dot(mean, s->free[v].axis[d]);
            jets[v].gradient =
                plus(jets[v].gradient, times(x[s->vertex_first[v] + d], s->free[v].axis[d]));
        }
        if (!s->held[v])
            x[s->vertex_first[v] + s->free[v].count] = jets[v].u;
    }
}

// The solution's trace, and the mean of its normal slopes. The first two rows of a net give both.
static void average_on_edge(const Spline *s, const double *nets, const Jet *jets, int e,
                            double *x) {
    const BrokenSpace *broken = s->space->broken;
    const Edge *edge = &broken->mesh->edges[e];
    const Bernstein *basis = cell_basis(broken, 0);
    EdgeFrame frame = edge_frame(broken->mesh, edge);
    int k = basis->degree, p = s->tables.basis.degree;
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
    for (int degree = k; degree < p; degree++) {
        bernstein_line_elevate(degree, trace);
        bernstein_line_elevate(degree - 1, slope);
    }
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

// The cell's local coefficients less the constant `base`, which has no inner part.
static void gather_relative(const Spline *s, int cell, const double *x, double base,
                            double *local) {
    fit_gather(&s->fit, cell, x, local);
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

bool conforming_create(Pool *pool, const Form *form, const double *nets, bool keep_function,
                       Conforming *conforming, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = form->space;
    const Mesh *mesh = space->mesh;
    const Bernstein *whole = cell_basis(space->broken, 0);
    Spline s = {space,
                .free =
                    find_directions(&scratch, mesh, space->support, HOLDS_VALUE, HOLDS_SLOPE, true),
                NEW(&scratch, int, mesh->vertex_count), NEW(&scratch, int, mesh->edge_count),
                NEW(&scratch, bool, mesh->vertex_count)};
    if (!spline_tables_create(&scratch, whole, min_int(whole->degree + 1, MAX_DEGREE), &s.tables,
                              &s.fit, fault) ||
        !fit_create(&scratch, mesh, &s.fit, fault))
        return false;
    number_dofs(&s);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        add_ring(&s, cell);
        kernel_metric(form, bending_of(form), cell, s.fit.metric[cell]);
    }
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
    *conforming = (Conforming){.distance = sqrt(fit_energy(&s.fit, s.fit.misfit))};
    return !keep_function || keep(pool, &s, nets, x, conforming, fault);
}
