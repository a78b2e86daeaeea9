#include "core/solid/forms.h"

#include "core/base/vector.h"
#include "core/form/assemble.h"

static Sparse *create_pattern(Pool *pool, const SolidSpace *space, int size, Fault *fault) {
    Cliques cliques;
    int n = space->basis.size;
    bool ok = cliques_create(pool, space->mesh->cell_count, &cliques, fault);
    cliques.centre = NULL;
    for (int cell = 0; ok && cell < space->mesh->cell_count; cell++)
        ok = cliques_add(pool, &cliques, size, space->dofs + cell * n, n, (Point){0, 0}, fault);
    return ok ? sparse_create(pool, size, cliques, fault) : NULL;
}

// local += t a bᵀ
static void add_product(int n, double t, const double *a, const double *b, double *local) {
    for (int i = 0; i < n; i++)
        vector_add(n, t * a[i], b, local + i * n);
}

// pairs[3a + b] is the mean of ∂_a u ∂_b v, along the edges from vertex 0.
static void integrate_slopes(const SolidBasis *basis, const SolidRule *rule, double *pairs) {
    int n = basis->size;
    double derived[3][MAX_SOLID_NET][MAX_SOLID_NET], slope[3][MAX_SOLID_NET];
    for (int a = 0; a < 3; a++)
        for (int i = 0; i < n; i++) {
            double unit[MAX_SOLID_NET] = {0}, rates[4] = {-1};
            unit[i] = rates[a + 1] = 1;
            solid_derivative(basis, unit, rates, derived[a][i]);
        }
    for (int q = 0; q < rule->count; q++) {
        for (int a = 0; a < 3; a++)
            for (int i = 0; i < n; i++)
                slope[a][i] = vector_dot(n, rule->basis + q * n, derived[a][i]);
        for (int ab = 0; ab < 9; ab++)
            add_product(n, rule->weight[q], slope[ab / 3], slope[ab % 3], pairs + ab * n * n);
    }
}

Sparse *solid_stiffness(Pool *pool, const SolidSpace *space, int size, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = space->basis.size;
    double *pairs = NEW(&scratch, double, 9 * n * n), *local = NEW(&scratch, double, n *n);
    SolidRule rule;
    Sparse *matrix = create_pattern(pool, space, size, fault);
    if (!matrix || !solid_rule(&scratch, &space->basis, 2 * space->basis.degree, &rule, fault))
        return NULL;
    integrate_slopes(&space->basis, &rule, pairs);
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        SolidMap map = solid_map(space->mesh, cell);
        vector_zero(n * n, local);
        for (int ab = 0; ab < 9; ab++)
            vector_add(n * n,
                       map.volume *
                           vector_dot(3, map.gradient[ab / 3 + 1], map.gradient[ab % 3 + 1]),
                       pairs + ab * n * n, local);
        sparse_add(matrix, space->dofs + cell * n, n, local);
    }
    return matrix;
}

Sparse *solid_mass(Pool *pool, const SolidSpace *space, int size, Formula rho, Fault *fault) {
    SCOPED Pool scratch = {0};
    const FormTerm term = mass_term(1, rho);
    Program *density = rho.graph ? formula_compile(&scratch, rho, fault) : NULL;
    if (rho.graph && !density)
        return NULL;
    const SolidBasis *basis = &space->basis;
    int n = basis->size;
    double *mean = NEW(&scratch, double, n *n), *local = NEW(&scratch, double, n *n);
    SolidRule rule;
    Sparse *matrix = create_pattern(pool, space, size, fault);
    if (!matrix || !solid_rule(&scratch, basis,
                               density ? solid_rule_degree(basis, density, 2) : 2 * basis->degree,
                               &rule, fault))
        return NULL;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        if (cell == 0 || (density && density->degree > 0)) {
            if (density && !solid_sample(space->mesh, cell, density, &rule, fault))
                return NULL;
            vector_zero(n * n, mean);
            for (int q = 0; q < rule.count; q++) {
                if (density && !check_weight(&term, rule.values[q], rule.plane[q], fault))
                    return NULL;
                add_product(n, rule.weight[q] * (density ? rule.values[q] : 1), rule.basis + q * n,
                            rule.basis + q * n, mean);
            }
        }
        vector_copy(n * n, mean, local);
        vector_scale(n * n, solid_map(space->mesh, cell).volume, local);
        sparse_add(matrix, space->dofs + cell * n, n, local);
    }
    return matrix;
}

bool solid_load(const SolidSpace *space, Program *f, double *load, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = space->basis.size;
    SolidRule rule;
    if (!solid_rule(&scratch, &space->basis, solid_rule_degree(&space->basis, f, 1), &rule, fault))
        return false;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        double local[MAX_SOLID_NET] = {0}, volume = solid_map(space->mesh, cell).volume;
        if (!solid_sample(space->mesh, cell, f, &rule, fault))
            return false;
        for (int q = 0; q < rule.count; q++)
            vector_add(n, volume * rule.weight[q] * rule.values[q], rule.basis + q * n, local);
        for (int i = 0; i < n; i++)
            load[space->dofs[cell * n + i]] += local[i];
    }
    return true;
}
