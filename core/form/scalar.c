#include "core/form/scalar.h"

#include "core/base/vector.h"
#include "core/element/quadrature.h"
#include "core/form/assemble.h"

// Means over the reference cell of products of basis functions and of their derivatives.
enum { VALUES, XI_XI, XI_ETA, ETA_ETA, PRODUCTS }; // XI_ETA has both orders

static double *integrate_products(Pool *pool, const Bernstein *basis) {
    int n = basis->size;
    double *products = NEW(pool, double, PRODUCTS *n *n), u[MAX_NET], xi[MAX_NET], eta[MAX_NET];
    CellRule rule;
    cell_rule(basis->shape, 2 * basis->degree, &rule);
    for (int q = 0; products && q < rule.count; q++) {
        bernstein_values(basis, rule.point[q], u);
        bernstein_slopes(basis, rule.point[q], (Point){1, 0}, xi);
        bernstein_slopes(basis, rule.point[q], (Point){0, 1}, eta);
        for (int i = 0; i < n; i++) {
            double *row = products + i * n, weight = rule.weight[q];
            vector_add(n, weight * u[i], u, row + VALUES * n * n);
            vector_add(n, weight * xi[i], xi, row + XI_XI * n * n);
            vector_add(n, weight * xi[i], eta, row + XI_ETA * n * n);
            vector_add(n, weight * eta[i], xi, row + XI_ETA * n * n);
            vector_add(n, weight * eta[i], eta, row + ETA_ETA * n * n);
        }
    }
    return products;
}

// ∫ mass · u v + stiffness · ∇u·∇v, with constant factors.
static Sparse *assemble_uniform(Pool *pool, const Space *space, int size, double mass,
                                double stiffness, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = space->broken;
    double *products[MAX_DEGREE + 1] = {0}, *local = NEW(&scratch, double, MAX_NET *MAX_NET);
    for (int k = broken->min_degree; k <= broken->max_degree; k++)
        products[k] = integrate_products(&scratch, &broken->basis[k]);
    Sparse *matrix = space_pattern(pool, space, size, NULL, fault);
    if (!matrix || pool_exhausted(&scratch, fault))
        return NULL;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        CellMap map = cell_map(space->mesh, cell);
        const Point *g = map.gradient;
        const double factors[PRODUCTS] = {mass, stiffness * dot(g[0], g[0]),
                                          stiffness * dot(g[0], g[1]), stiffness * dot(g[1], g[1])};
        int n = cell_basis(broken, cell)->size;
        vector_zero(n * n, local);
        for (int p = 0; p < PRODUCTS; p++)
            if (factors[p] != 0)
                vector_add(n * n, map.area * factors[p], products[broken->degree[cell]] + p * n * n,
                           local);
        add_net_matrix(matrix, space, cell, local);
    }
    return matrix;
}

Sparse *gradient_assemble(Pool *pool, const Space *space, int size, Fault *fault) {
    return assemble_uniform(pool, space, size, 0, 1, fault);
}

static bool is_density(double value) {
    return value >= 1e-60 && value <= 1e60;
}

bool check_density(const Program *density, double value, Point near, Fault *fault) {
    return is_density(value) || FAIL(fault, FAULT_INVALID, density->place,
                                     "The mass for each unit of area is %g near "
                                     "(%g, %g). It must be positive everywhere, "
                                     "and between 1e-60 and 1e60.",
                                     value, near.x, near.y);
}

// A branch may be continued a little beyond its jump, so only the formula itself can be wrong.
static bool check_sample(Program *density, double value, Point point, Fault *fault) {
    if (is_density(value))
        return true;
    program_run(density, 1, &point, &value);
    return check_density(density, value, point, fault);
}

Sparse *mass_assemble(Pool *pool, const Space *space, int size, Program *density, Fault *fault) {
    if (!density || density->degree == 0) {
        double value = 1;
        Point anywhere = space->mesh->vertices[0];
        if (density)
            program_run(density, 1, &anywhere, &value);
        return !density || check_density(density, value, anywhere, fault)
                   ? assemble_uniform(pool, space, size, value, 0, fault)
                   : NULL;
    }
    SCOPED Pool scratch = {0};
    double *local = NEW(&scratch, double, MAX_NET *MAX_NET);
    Sampler *sampler = sample_density(&scratch, space->broken, density, fault);
    Sparse *matrix = sampler ? space_pattern(pool, space, size, NULL, fault) : NULL;
    if (!matrix)
        return NULL;
    for (Samples s; sampler_next(sampler, &s);) {
        int n = cell_basis(space->broken, s.cell)->size;
        vector_zero(n * n, local);
        for (int q = 0; q < s.count; q++) {
            const double *u = s.basis + q * n;
            if (!check_sample(density, s.value[0][q], s.points[q], fault))
                return NULL;
            for (int i = 0; i < n; i++)
                vector_add(n, s.weight[q] * s.value[0][q] * u[i], u, local + i * n);
        }
        add_net_matrix(matrix, space, s.cell, local);
    }
    return sampler_failed(sampler) ? NULL : matrix;
}
