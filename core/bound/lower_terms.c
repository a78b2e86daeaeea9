#include "core/bound/lower_terms.h"

#include "core/bound/interpolation_constants.h"
#include "core/element/dubiner.h"
#include "core/form/springs.h"

// ‖w − its mean‖_E ≤ this · h √(|E|/|T|) ‖∇w‖_T, from the trace identity and Payne and Weinberger's
// 1/π: it is √(1/π² + 1/π).
static const double TRACE = 0.648;

typedef struct {
    const Solved *solved;
    const BrokenSpace *broken;
    const Bernstein *basis;
    LowerTerms *lower;
    CellRule rule; // both are exact for the squares
    LineRule line;
    double *bernstein, *dubiner; // at the rule's points
    double *forces;              // [edge][point]: j
    double *moments;             // [edge][cell][point]: μ; or NULL
} Reduction;

static bool is_lower(const Solved *solved, const FormTerm *term) {
    return term->order < 2 && takes_part(term, solved->sources);
}

// g += div(N∇u) = N:D²u + (div N)·∇u
static void add_membrane(const Reduction *r, const FormTerm *term, int cell, const Derivatives *u,
                         double *g) {
    const Fitted *fitted = term->placed->of_cell[cell];
    CellMap map = cell_map(r->broken->mesh, cell);
    int n = r->basis->size;
    double divergence[2][MAX_NET] = {{0}}, derived[MAX_NET];
    for (int i = 0; i < 2 && fitted->size > 1; i++)
        for (int j = 0; j < 2; j++) {
            net_derivative(r->basis, fitted->values + (i + j) * n,
                           reference_direction(&map, (Point){j == 0, j == 1}), derived);
            vector_add(n, 1, derived, divergence[i]);
        }
    for (int q = 0; q < r->rule.count; q++) {
        const double *basis = r->bernstein + q * n;
        Jet jet = derivatives_at(r->basis, u, basis);
        Point slope = {vector_dot(n, basis, divergence[0]), vector_dot(n, basis, divergence[1])};
        g[q] += tensor_dot(fitted_tensor(fitted, basis), jet.hessian) + dot(slope, jet.gradient);
    }
}

// j −= N∇u·n on each side
static void add_membrane_forces(const Reduction *r, const FormTerm *term, int cell,
                                const Derivatives *u) {
    const Mesh *mesh = r->broken->mesh;
    const Fitted *fitted = term->placed->of_cell[cell];
    int k = r->basis->degree;
    for (int q = 0; q < r->line.count; q++) {
        double along[MAX_DEGREE + 1];
        bernstein_line_values(k, r->line.point[q], along);
        for (int side = 0; side < 3; side++) {
            int e = cell_edge(mesh, cell, side);
            bool first = mesh->edges[e].cell[0] == cell;
            double basis[MAX_NET];
            vector_zero(r->basis->size, basis);
            for (int i = 0; i <= k; i++)
                basis[r->basis->near[side][first ? i : k - i]] = along[i];
            Point gradient = {vector_dot(r->basis->size, basis, u->x),
                              vector_dot(r->basis->size, basis, u->y)};
            r->forces[e * r->line.count + q] -=
                (first ? 1 : -1) * tensor_along(fitted_tensor(fitted, basis), gradient,
                                                edge_frame(mesh, &mesh->edges[e]).normal);
        }
    }
}

static void reduce_cell(const Reduction *r, int cell) {
    const Solved *solved = r->solved;
    const TermList *terms = &solved->form->terms;
    const double *net = solved->nets + r->broken->start[cell];
    int n = r->basis->size, count = r->rule.count;
    double g[MAX_POINTS];
    vector_zero(count, g);
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++) {
        if (!is_lower(solved, term))
            continue;
        if (term->order == 1) {
            Derivatives u;
            broken_derivatives(r->broken, solved->nets, cell, &u);
            add_membrane(r, term, cell, &u, g);
            add_membrane_forces(r, term, cell, &u);
            continue;
        }
        const Fitted *fitted = term->placed->of_cell[cell];
        for (int q = 0; q < count && !interval_is_zero(fitted->range[0]); q++)
            g[q] -= fitted_at(fitted, 0, r->bernstein + q * n) *
                    (term->role == OPERATOR ? vector_dot(n, r->bernstein + q * n, net) : 1);
    }
    if (vector_peak(count, g) == 0)
        return;

    double area = cell_area(r->broken->mesh, cell), *modes = r->lower->pressure + (size_t)cell * n,
           beyond = 0;
    for (int q = 0; q < count; q++) {
        vector_add(n, area * r->rule.weight[q] * g[q], r->bernstein + q * n,
                   r->lower->dual_nets + r->broken->start[cell]);
        vector_add(n, r->rule.weight[q] * g[q], r->dubiner + q * n, modes);
    }
    for (int q = 0; q < count; q++)
        beyond +=
            area * r->rule.weight[q] * square(g[q] - vector_dot(n, modes, r->dubiner + q * n));
    vector_scale(n, sqrt(area), modes);
    r->lower->rest[cell] += INTERPOLATION[r->basis->degree] *
                            square(cell_diameter(r->broken->mesh, cell)) * sqrt(beyond);
}

static void reduce_attachments(const Reduction *r, const FormTerm *term) {
    const Placed *placed = term->placed;
    double forces[LINE_PARTS], rows[LINE_PARTS][MAX_NET];
    Spots spots = spots_of(term);
    for (Spot spot;
         spots.next < placed->hits.count && next_spot(&spots, &spot);) { // each is a vertex
        spot_forces(term, &spot, r->solved->nets, forces);
        spot_rows(r->broken, &spot, rows);
        vector_add(r->basis->size, -forces[ON_VALUE], rows[ON_VALUE],
                   r->lower->dual_nets + r->broken->start[spot.cell]);
    }
    for (const AttachedLine *line = placed->lines;
         r->moments && line < placed->lines + placed->line_count; line++)
        for (int i = 0; i < edge_cell_count(&r->broken->mesh->edges[line->edge]); i++)
            for (int q = 0; q < r->line.count; q++) {
                Spot spot = spot_on_line(term, line, i, r->line.point[q]);
                spot_forces(term, &spot, r->solved->nets, forces);
                r->forces[line->edge * r->line.count + q] -= forces[ON_VALUE];
                r->moments[(2 * line->edge + i) * r->line.count + q] -= forces[ON_SLOPE];
            }
}

// Along an edge, v − Iv is orthogonal to degree k − 2, and by Legendre's series at most
// |E| / 2√(k(k + 1)) times what ∂ₜv leaves of degree k − 1.
static void reduce_edge(const Reduction *r, int e) {
    const Mesh *mesh = r->broken->mesh;
    const Edge *edge = &mesh->edges[e];
    const Form *form = r->solved->form;
    int k = r->basis->degree, count = r->line.count;
    double length = edge_frame(mesh, edge).length;
    const double *j = r->forces + e * count;
    for (int i = 0; i < edge_cell_count(edge); i++) {
        int cell = edge->cell[i];
        double left = 0; // in the quadratic mean, against a slope
        if (i == 0 && !(form->space->support[e] & HOLDS_VALUE) && vector_peak(count, j) != 0) {
            left +=
                project_on_line(&r->line, j, k - 2, NULL, NULL) * length / (2 * sqrt(k * (k + 1)));
            for (int q = 0; q < count; q++) {
                double along[MAX_DEGREE + 1];
                bernstein_line_values(k, r->line.point[q], along);
                for (int at = 0; at <= k; at++)
                    r->lower
                        ->dual_nets[r->broken->start[cell] + r->basis->near[edge->side[0]][at]] +=
                        length * r->line.weight[q] * j[q] * along[at];
            }
        }
        const double *mu = r->moments ? r->moments + (2 * e + i) * count : NULL;
        if (mu && !(form->space->support[e] & HOLDS_SLOPE) && vector_peak(count, mu) != 0)
            left += project_on_line(&r->line, mu, k - 1, &form->line,
                                    r->lower->moments + (2 * e + i) * k);
        r->lower->rest[cell] +=
            left * TRACE * length * cell_diameter(mesh, cell) / sqrt(cell_area(mesh, cell));
    }
}

bool lower_terms_create(Pool *pool, const Solved *solved, LowerTerms *lower, Fault *fault) {
    SCOPED Pool scratch = {0};
    const TermList *terms = &solved->form->terms;
    const BrokenSpace *broken = solved->form->space->broken;
    const Mesh *mesh = broken->mesh;
    bool any = false, varies = false, has_lines = false;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++) {
        any |= is_lower(solved, term);
        varies |= is_lower(solved, term) && term_varies(term);
        has_lines |= is_lower(solved, term) && term->placed->line_count > 0;
    }
    *lower = (LowerTerms){0};
    if (!any)
        return true;

    Reduction r = {solved, broken, cell_basis(broken, 0), lower};
    int k = r.basis->degree, n = r.basis->size;
    cell_rule(TRIANGLE, (varies ? 4 : 2) * k, &r.rule);
    line_rule((varies || has_lines ? 4 : 2) * k, &r.line);
    r.bernstein = NEW(&scratch, double, r.rule.count *n);
    r.dubiner = NEW(&scratch, double, r.rule.count *n);
    r.forces = NEW(&scratch, double, (size_t)mesh->edge_count *r.line.count);
    r.moments =
        has_lines ? NEW(&scratch, double, (size_t)mesh->edge_count * 2 * r.line.count) : NULL;
    *lower =
        (LowerTerms){NEW(pool, double, broken_size(broken)), NEW(pool, double, broken_size(broken)),
                     has_lines ? NEW(pool, double, (size_t)mesh->edge_count * 2 * k) : NULL,
                     NEW(pool, double, mesh->cell_count)};
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    bernstein_table(r.basis, r.rule.count, r.rule.point, r.bernstein);
    for (int q = 0; q < r.rule.count; q++)
        dubiner_values(k, r.rule.point[q], r.dubiner + q * n);

    for (int cell = 0; cell < mesh->cell_count; cell++)
        reduce_cell(&r, cell);
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (is_lower(solved, term) && term->attachments)
            reduce_attachments(&r, term);
    for (int e = 0; e < mesh->edge_count; e++)
        reduce_edge(&r, e);
    return true;
}
