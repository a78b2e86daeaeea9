#include "core/bound/certificate.h"

#include "core/base/vector.h"
#include "core/bound/oscillation.h"

#include <float.h>

bool certificate_create(Pool *pool, const Form *form, const Load *load, const double *nets,
                        bool keep_function, Certificate *c, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    SplitLoad split;
    if (!moments_create(pool, form, nets, &c->moments, fault) ||
        !moments_relax(&c->moments, nets, fault) ||
        !conforming_create(pool, form, nets, keep_function, &c->conforming, fault))
        return false;
    double error = hypot(moments_distance(&c->moments, nets), c->conforming.distance) +
                   round_off_allowance(broken, form->terms.materials, nets);
    if (!split_load(&scratch, form, load, error, &split, fault) ||
        !moments_equilibrate(&c->moments, split.dual_nets, fault))
        return false;
    c->oscillation = split.oscillation + split.missed;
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

double certified_error(const Certificate *c, const double *nets) {
    const Form *form = c->moments.form;
    return hypot(moments_distance(&c->moments, nets) + c->oscillation, c->conforming.distance) +
           round_off_allowance(form->space->broken, form->terms.materials, nets);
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
bool certified_distance(const Certificate *c, const BrokenSpace *broken, const double *nets,
                        double *bound, Fault *fault) {
    SCOPED Pool scratch = {0};
    Materials materials = c->moments.form->terms.materials;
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
