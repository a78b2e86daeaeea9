#include "core/guarantee/lifting.h"

#include "core/base/vector.h"
#include "core/formula/derivative.h"
#include "core/mesh/topology.h"

#include <lapacke.h>

bool find_common_data(const Boundary *boundary, Formula *g) {
    bool is_first = true;
    for (int e = 0; e < boundary->mesh->edge_count; e++) {
        if (!on_rim(boundary->mesh, &boundary->mesh->edges[e]))
            continue;
        Formula data = {0};
        if (edge_data(boundary, e) &&
            boundary->rules->items[boundary->rule[e]].data.term != TERM_ZERO)
            data = boundary->rules->items[boundary->rule[e]].data;
        if (!is_first && data.term != g->term)
            return false;
        *g = data;
        is_first = false;
    }
    return true;
}

void subtract_data(Problem *problem, Formula g) {
    Graph *graph = problem->graph;
    Term own = plate_load_for(problem, g.term);
    Formula *f = &problem->loading.f;
    f->term = f->term == own ? TERM_ZERO : difference(graph, f->term, own);
    problem->loading.derived = true;
    for (int r = 0; r < problem->rules.count; r++)
        problem->rules.items[r].data.graph = NULL;
}

// Every switch must keep one branch on all the cells, with their sides: the data on an edge is read
// there, and so with the slack of comparisons.
bool is_data_smooth(const Mesh *mesh, Formula g, bool *smooth, Fault *fault) {
    SCOPED Pool scratch = {0};
    if (g.graph->count > MAX_NODES / 8) // its fourth derivatives would fill the graph for good
        return FAIL(fault, FAULT_LIMIT, g.place, "The formula is too long.");
    Program *program = formula_compile(&scratch, g, fault);
    Analysis *analysis = program ? analysis_create(&scratch, program, true, fault) : NULL;
    double *branch = analysis ? NEW(&scratch, double, program->length) : NULL;
    if (!analysis || pool_exhausted(&scratch, fault))
        return false;
    bool has_switch = false;
    for (int at = 0; at < program->length; at++) {
        branch[at] = NAN;
        has_switch |= op_is_switch(program->code[at].op);
    }
    *smooth = true;
    for (int cell = 0; cell < mesh->cell_count && has_switch && *smooth; cell++) {
        Point corners[MAX_CORNERS];
        for (int i = 0; i < (int)mesh->shape; i++)
            corners[i] = cell_corner(mesh, cell, i);
        Region region = region_of(corners, (int)mesh->shape);
        analyse(analysis, &region, NULL);
        *smooth = analysis->open == NO_INSTRUCTION;
        for (int at = 0; at < program->length; at++) {
            *smooth &=
                program->code[at].only_slack || !islessgreater(branch[at], analysis->branch[at]);
            branch[at] = isnan(branch[at]) ? analysis->branch[at] : branch[at];
        }
    }
    return true;
}

// The nets of u_h − g, interpolated at a lattice that is drawn in from the cells' sides.
static bool interpolate(const Level *level, Formula g, const BrokenSpace *richer,
                        double *difference, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Bernstein *basis = cell_basis(richer, 0);
    const BrokenSpace *own = level->space->broken;
    int n = basis->size, cells = richer->mesh->cell_count, pivots[MAX_NET];
    Point lattice[MAX_NET], points[MAX_NET];
    double of_g[MAX_NET], collocation[MAX_NET * MAX_NET], (*own_values)[MAX_NET][MAX_NET];
    own_values = pool_alloc(&scratch, MAX_DEGREE + 1, sizeof *own_values);
    Program *program = formula_compile(&scratch, g, fault);
    if (!program || pool_exhausted(&scratch, fault))
        return false;
    for (int at = 0; at < n; at++) {
        lattice[at] =
            times(1 / (basis->degree + 0.3), (Point){basis->i[at] + 0.1, basis->j[at] + 0.1});
        bernstein_values(basis, lattice[at], collocation + at * n);
        for (int k = own->min_degree; k <= own->max_degree; k++)
            bernstein_values(&own->basis[k], lattice[at], own_values[k][at]);
    }
    for (int cell = 0; cell < cells; cell++) {
        CellMap map = cell_map(richer->mesh, cell);
        for (int at = 0; at < n; at++)
            points[at] = to_physical(&map, lattice[at]);
        if (!program_run_finite(program, n, points, of_g, fault))
            return false;
        for (int at = 0; at < n; at++)
            difference[cell * n + at] =
                vector_dot(cell_basis(own, cell)->size, own_values[own->degree[cell]][at],
                           level->nets + own->start[cell]) -
                of_g[at];
    }
    return (LAPACKE_dgetrf(LAPACK_COL_MAJOR, n, n, collocation, n, pivots) == 0 &&
            LAPACKE_dgetrs(LAPACK_COL_MAJOR, 'T', n, cells, collocation, n, pivots, difference,
                           n) == 0) ||
           out_of_memory(fault);
}

static Tensor hessian_of(const BrokenSpace *broken, const Derivatives *d, int cell,
                         const double *values) {
    return derivatives_at(cell_basis(broken, cell), d, values).hessian;
}

bool approximate_difference(Pool *pool, const Level *level, Formula g, Approximation *w,
                            Fault *fault) {
    const BrokenSpace *own = level->space->broken;
    uint8_t *degree = NEW(pool, uint8_t, own->mesh->cell_count);
    if (pool_exhausted(pool, fault))
        return false;
    memset(degree, min_int(own->max_degree + 2, MAX_DEGREE), (size_t)own->mesh->cell_count);
    w->broken = broken_create(pool, own->mesh, degree, fault);
    if (!w->broken)
        return false;
    w->nets = NEW(pool, double, broken_size(w->broken));
    return !pool_exhausted(pool, fault) && interpolate(level, g, w->broken, w->nets, fault);
}

// The sampler's fit to D²g has no greater squares than its samples, and each of its
// three components is within the piece's defect of the true one.
bool bound_difference(const Level *level, Formula g, Approximation w, double scale, double *bound,
                      Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = w.broken->mesh;
    double stiffness = sqrt(stiffness_of(level->form->terms.materials).greatest);
    Term terms[] = {partial(g.graph, g.term, 2, 0), partial(g.graph, g.term, 1, 1),
                    partial(g.graph, g.term, 0, 2)};
    Program *hessian = program_compile(&scratch, g, terms, 3, fault);
    // With weights of zero the demand is on the ripple, which is the defect times (h/π)².
    double h2 = mesh_area(mesh) / mesh->cell_count;
    Demand demand = {.tolerance = 1e-3 * h2 * scale / stiffness,
                     NEW(&scratch, double, mesh->cell_count)};
    Sampler *sampler = hessian && !pool_exhausted(&scratch, fault)
                           ? sampler_create(&scratch, w.broken, hessian, FOR_SQUARES, demand, fault)
                           : NULL;
    if (!sampler)
        return false;
    const BrokenSpace *own = level->space->broken;
    double squares = 0, defects = 0, values[MAX_NET];
    Derivatives of_u, of_w;
    for (Samples s; sampler_next(sampler, &s);) {
        CellMap map = cell_map(mesh, s.at.cell);
        broken_derivatives(own, level->nets, s.at.cell, &of_u);
        broken_derivatives(w.broken, w.nets, s.at.cell, &of_w);
        for (int q = 0; q < s.at.count; q++) {
            bernstein_values(cell_basis(own, s.at.cell), to_reference(&map, s.at.points[q]),
                             values);
            Tensor left =
                tensor_minus(hessian_of(own, &of_u, s.at.cell, values),
                             hessian_of(w.broken, &of_w, s.at.cell, basis_row(&s.at, VALUE, q)));
            left = tensor_minus(left, (Tensor){s.output[0][q], s.output[1][q], s.output[2][q]});
            squares += s.at.weight[q] * energy_density(cell_material(level->form, s.at.cell), left);
        }
        defects += square(s.piece->defect);
    }
    *bound = sqrt(fabs(squares)) + 2 * stiffness * sqrt(defects);
    return !sampler_failed(sampler);
}
