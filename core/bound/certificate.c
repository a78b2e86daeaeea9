#include "core/bound/certificate.h"

#include "core/base/vector.h"
#include "core/bound/oscillation.h"

#include "core/form/springs.h"
#include <float.h>

// The share of the solution's energy norm that round-off in the terms of lower order may amount to.
static const double LOWER_ROUND_OFF = 1e-13;

static double own_round_off(const Certificate *c) {
    const Form *form = c->solved.form;
    return round_off_allowance(form->space->broken, form->terms.materials, c->solved.nets) +
           LOWER_ROUND_OFF * c->size;
}

static double gap_size(const Certificate *c) {
    return sqrt(c->gap.bending + c->gap.lower) + c->remainder.norm;
}

static bool fit_conforming(Pool *pool, Holds holds, bool keep_function, Certificate *c,
                           Fault *fault) {
    const Form *form = c->solved.form;
    bool has_lower = springs_of(form) || membrane_of(form);
    if (!conforming_create(pool, &c->solved, holds, keep_function || has_lower, &c->conforming,
                           fault))
        return false;
    if (has_lower)
        c->gap =
            energies_between(form, c->pliancy, (Piecewise){form->space->broken, c->solved.nets},
                             (Piecewise){c->conforming.broken, c->conforming.nets}, 1);
    c->gap.bending = square(c->conforming.distance);
    c->remainder = bound_remainder(form, c->pliancy, c->conforming.shortfalls);
    return true;
}

// The fit minds only bending, and a stiff spring on a line magnifies what it leaves there. Then a
// function that the spring holds rigidly may be nearer.
static bool try_rigid_springs(Pool *pool, Certificate *c, Fault *fault) {
    const double stiff = 1e3; // beside the whole plate
    const Form *form = c->solved.form;
    const Mesh *mesh = form->space->mesh;
    const FormTerm *springs = springs_of(form);
    if (!springs || springs->placed->line_count == 0 || c->gap.lower < c->gap.bending)
        return true;
    Holds holds = form->space->holds;
    uint8_t *edges = pool_copy(pool, holds.edges, (size_t)mesh->edge_count, sizeof *edges);
    if (pool_exhausted(pool, fault))
        return false;
    for (const AttachedLine *line = springs->placed->lines;
         line < springs->placed->lines + springs->placed->line_count; line++) {
        double length = box_diameter(mesh->box),
               least =
                   stiff * cell_material(form, mesh->edges[line->edge].cell[0]).rigidity / length;
        edges[line->edge] |=
            line->fitted->range[ON_VALUE].high > least / square(length) ? HOLDS_VALUE : FREE;
        edges[line->edge] |= line->fitted->range[ON_SLOPE].high > least ? HOLDS_SLOPE : FREE;
    }
    holds.edges = edges;
    Certificate other = *c;
    if (!fit_conforming(pool, holds, true, &other, fault))
        return false;
    *c = gap_size(&other) < gap_size(c) ? other : *c;
    return true;
}

bool certificate_create(Pool *pool, const Solved *solved, const Pliancy *pliancy, double coercivity,
                        bool keep_function, Certificate *c, Fault *fault) {
    SCOPED Pool scratch = {0};
    *c = (Certificate){*solved, pliancy, .coercivity = coercivity};
    LowerTerms lower;
    SplitLoad split;
    const Form *form = solved->form;
    if (springs_of(form) || membrane_of(form)) {
        Energies size = energies_between(
            form, pliancy, (Piecewise){form->space->broken, solved->nets}, (Piecewise){0}, -1);
        c->size = sqrt(size.bending + size.lower);
    }
    if (!lower_terms_create(pool, solved, &lower, fault) ||
        !moments_create(pool, solved, lower.moments, &c->moments, fault) ||
        !moments_relax(&c->moments, solved->nets, fault) ||
        !fit_conforming(pool, form->space->holds, keep_function, c, fault) ||
        !try_rigid_springs(pool, c, fault))
        return false;
    double rigid;
    if (!split_load(&scratch, solved, &lower, pliancy, certified_error(c), &split, fault) ||
        !moments_equilibrate(&c->moments, split.dual_nets, pliancy, &rigid, fault))
        return false;
    c->oscillation = split.oscillation + split.missed + rigid;
    return true;
}

// A coefficient's error ε|u| becomes k⁴ε|u|/width² in the Hessian, and a vertex's ε·reach moves its
// cell by as much.
double round_off_allowance(const BrokenSpace *broken, Materials materials, const double *nets) {
    const Mesh *mesh = broken->mesh;
    double total = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Bernstein *basis = cell_basis(broken, cell);
        const double *net = nets + broken->start[cell];
        double area = cell_area(mesh, cell), width = area / cell_diameter(mesh, cell), spread = 0;
        for (int i = 1; i < basis->size; i++)
            spread = greater(spread, fabs(net[i] - net[0]));
        double blur = DBL_EPSILON * (vector_peak(basis->size, net) +
                                     spread * box_reach(cell_box(mesh, cell)) / width);
        total += material_at(materials, mesh, cell).rigidity * area *
                 square(4 * square(basis->degree) * blur / square(width));
    }
    return sqrt(total);
}

// Without compression, u_h's projection on the conforming functions splits both u − u_h and u − u_c
// at a right angle.
static double error_of_either(const Certificate *c) {
    double residual = moments_distance(&c->moments, c->solved.nets) + c->oscillation;
    if (c->pliancy->is_compressed)
        return (residual + gap_size(c) + c->gap.pushed + c->remainder.pushed + own_round_off(c)) /
               c->coercivity;
    return hypot(residual, gap_size(c)) + own_round_off(c);
}

double certified_error(const Certificate *c) {
    return error_of_either(c) + (c->pliancy->is_compressed ? gap_size(c) : 0);
}

// The squared distances between σ, M(u_c), their mean and M(w).
typedef struct {
    double moments_to_w, conforming_to_w, mean_to_w, gap;
} Distances;

static void add_point(Distances *d, Material material, double weight, Tensor sigma,
                      Tensor conforming, Tensor w) {
    Tensor a = tensor_minus(curvature_of(material, sigma), w), b = tensor_minus(conforming, w);
    d->moments_to_w += weight * energy_density(material, a);
    d->conforming_to_w += weight * energy_density(material, b);
    d->mean_to_w +=
        weight * energy_density(material, (Tensor){a.xx + b.xx, a.xy + b.xy, a.yy + b.yy}) / 4;
    d->gap += weight * energy_density(material, tensor_minus(a, b));
}

static Tensor hessian_at(const Bernstein *basis, const Derivatives *d, const double *values) {
    int n = basis->size;
    return (Tensor){vector_dot(n, values, d->xx), vector_dot(n, values, d->xy),
                    vector_dot(n, values, d->yy)};
}

// Adds the thirds `first`, first + period, …, which all lie alike in their triangle and in w's
// cell. `tables` has room for three values of each function at each point.
static void add_thirds(const Certificate *c, const BrokenSpace *broken, const double *nets,
                       const CellRule *rule, int first, int period, double tables[][3][MAX_NET],
                       Distances *d) {
    const BrokenSpace *split = c->conforming.broken;
    const Mesh *whole = c->moments.form->space->mesh;
    int modes = c->moments.tables->modes,
        in_one = split->mesh->cell_count / broken->mesh->cell_count, degree = 0;
    for (int third = first; third < split->mesh->cell_count; third += period) {
        const Bernstein *basis = cell_basis(broken, third / in_one);
        CellMap map = cell_map(split->mesh, third), around = cell_map(whole, third / 3);
        CellMap own = cell_map(broken->mesh, third / in_one);
        for (int q = 0; q < rule->count && basis->degree != degree; q++) {
            Point offset =
                plus(times(rule->point[q].x, map.axis[0]), times(rule->point[q].y, map.axis[1]));
            dubiner_values(
                c->moments.tables->k - 1,
                reference_direction(&around, plus(minus(map.origin, around.origin), offset)),
                tables[q][0]);
            bernstein_values(cell_basis(split, 0), rule->point[q], tables[q][1]);
            bernstein_values(basis,
                             reference_direction(&own, plus(minus(map.origin, own.origin), offset)),
                             tables[q][2]);
        }
        degree = basis->degree;
        Derivatives conforming, w;
        Tensor unit[3];
        broken_derivatives(split, c->conforming.nets, third, &conforming);
        broken_derivatives(broken, nets, third / in_one, &w);
        unit_moments(&around, unit);
        for (int q = 0; q < rule->count; q++) {
            Tensor sigma = {0};
            for (int s = 0; s < 3; s++) {
                double size = vector_dot(modes, tables[q][0],
                                         cell_moments(&c->moments, third / 3) + s * modes);
                sigma = (Tensor){sigma.xx + size * unit[s].xx, sigma.xy + size * unit[s].xy,
                                 sigma.yy + size * unit[s].yy};
            }
            add_point(d, cell_material(c->moments.form, third / 3), map.area * rule->weight[q],
                      sigma, hessian_at(cell_basis(split, 0), &conforming, tables[q][1]),
                      hessian_at(basis, &w, tables[q][2]));
        }
    }
}

// By quadrature on the thirds, where all three are polynomials.
bool certified_distance(const Certificate *c, Piecewise w, Materials materials, double *bound,
                        Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = w.broken;
    const double *nets = w.nets;
    if (!is_bending_alone(&c->solved)) {
        Energies e =
            energies_between(c->solved.form, c->pliancy,
                             (Piecewise){c->solved.form->space->broken, c->solved.nets}, w, 1);
        *bound = certified_error(c) + sqrt(e.bending + e.lower) +
                 round_off_allowance(broken, materials, nets);
        return true;
    }
    bool halved = broken->mesh->shape == RECTANGLE;
    CellRule rule;
    cell_rule(TRIANGLE,
              2 * max_int((halved ? 2 : 1) * broken->max_degree - 2, c->moments.tables->k - 1),
              &rule);
    void *tables = NEW(&scratch, double, rule.count * 3 * MAX_NET);
    if (pool_exhausted(&scratch, fault))
        return false;
    Distances d = {0};
    for (int first = 0, period = halved ? 6 : 3; first < period; first++)
        add_thirds(c, broken, nets, &rule, first, period, tables, &d);
    *bound = lesser(hypot(sqrt(d.moments_to_w) + c->oscillation, sqrt(d.conforming_to_w)),
                    sqrt(d.mean_to_w) + sqrt(d.gap) / 2 + c->oscillation) +
             round_off_allowance(broken, materials, nets) +
             round_off_allowance(c->conforming.broken, materials, c->conforming.nets);
    return true;
}

bool certified_conforming_error(const Certificate *c, double *bound, Fault *fault) {
    if (is_bending_alone(&c->solved))
        return certified_distance(c, (Piecewise){c->conforming.broken, c->conforming.nets},
                                  c->solved.form->terms.materials, bound, fault);
    *bound = error_of_either(c);
    return true;
}

double broken_energy(const BrokenSpace *broken, Materials materials, const double *u,
                     const double *v) {
    enum { CHUNK = 16 }; // points that are tabulated at once
    const Mesh *mesh = broken->mesh;
    CellRule rule;
    cell_rule(
        mesh->shape,
        2 * (mesh->shape == TRIANGLE ? max_int(0, broken->max_degree - 2) : broken->max_degree),
        &rule);
    double total = 0, values[MAX_DEGREE + 1][CHUNK][MAX_NET];
    for (int first = 0; first < rule.count; first += CHUNK) {
        int count = min_int(CHUNK, rule.count - first);
        for (int k = broken->min_degree; k <= broken->max_degree; k++)
            for (int q = 0; q < count; q++)
                bernstein_values(&broken->basis[k], rule.point[first + q], values[k][q]);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            const Bernstein *basis = cell_basis(broken, cell);
            Derivatives of_u, of_v;
            broken_derivatives(broken, u, cell, &of_u);
            if (v != u)
                broken_derivatives(broken, v, cell, &of_v);
            double mean = 0;
            for (int q = 0; q < count; q++) {
                const double *at = values[basis->degree][q];
                Tensor hessian = hessian_at(basis, &of_u, at);
                mean += rule.weight[first + q] *
                        tensor_dot(moment_of(material_at(materials, mesh, cell), hessian),
                                   v != u ? hessian_at(basis, &of_v, at) : hessian);
            }
            total += cell_area(mesh, cell) * mean;
        }
    }
    return total;
}
