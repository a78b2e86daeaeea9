#include "core/solid/space.h"

#include "core/base/vector.h"
#include "core/element/quadrature.h"
#include "core/solid/tuples.h"

_Static_assert((int)MAX_SOLID_DEGREE <= (int)MAX_TUPLE, "a coefficient is known by a tuple");

static void basis_init(SolidBasis *basis, int m) {
    basis->degree = m;
    for (int k = 0; k <= m; k++)
        for (int j = 0; j + k <= m; j++)
            for (int i = 0; i + j + k <= m; i++) {
                const uint8_t power[] = {(uint8_t)(m - i - j - k), (uint8_t)i, (uint8_t)j,
                                         (uint8_t)k};
                memcpy(basis->power[basis->size], power, sizeof power);
                basis->index[i][j][k] = (uint8_t)basis->size++;
            }
}

// A coefficient is known by its vertices, each taken as often as its power.
SolidSpace *solid_space_create(Pool *pool, const SolidMesh *mesh, int degree, Fault *fault) {
    SCOPED Pool scratch = {0};
    SolidSpace *space = NEW(pool, SolidSpace, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    basis_init(&space->basis, degree);
    int n = space->basis.size, total = n * mesh->cell_count;
    space->mesh = mesh;
    space->dofs = NEW(pool, int, total);
    Tuples points = {.pool = &scratch, .length = degree};
    for (int at = 0; space->dofs && at < total; at++) {
        int members[MAX_TUPLE];
        for (int i = 0, count = 0; i < 4; i++)
            for (int repeat = 0; repeat < space->basis.power[at % n][i]; repeat++)
                members[count++] = mesh->cells[at / n].vertex[i];
        space->dofs[at] = tuples_add(&points, members);
    }
    int *number = NEW(&scratch, int, points.count), last = space->dof_count = points.count;
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;
    for (int dof = 0; dof < points.count; dof++) {
        unsigned faces = ~0U;
        for (int i = 0; i < degree; i++)
            faces &= faces_at(mesh, points.members[dof * degree + i]);
        number[dof] = faces ? --last : space->inner_count++;
    }
    for (int at = 0; at < total; at++)
        space->dofs[at] = number[space->dofs[at]];
    return space;
}

void solid_values(const SolidBasis *basis, const double barycentric[4], double *values) {
    double scaled[4][MAX_SOLID_DEGREE + 1], factorial = 1; // λⁿ/n!
    for (int n = 0; n <= basis->degree; factorial *= max_int(1, n++))
        for (int i = 0; i < 4; i++)
            scaled[i][n] = n == 0 ? 1 : scaled[i][n - 1] * barycentric[i] / n;
    for (int at = 0; at < basis->size; at++) {
        values[at] = factorial;
        for (int i = 0; i < 4; i++)
            values[at] *= scaled[i][basis->power[at][i]];
    }
}

// (Dc)_α = Σ_j α_j Σ_i rate_i c_{α − e_j + e_i}
void solid_derivative(const SolidBasis *basis, const double *net, const double rates[4],
                      double *derived) {
    for (int at = 0; at < basis->size; at++) {
        const uint8_t *power = basis->power[at];
        derived[at] = 0;
        for (int j = 0; j < 4; j++)
            for (int i = 0; i < 4 && power[j] > 0; i++) {
                int other =
                    basis->index[power[1] - (j == 1) + (i == 1)][power[2] - (j == 2) + (i == 2)]
                                [power[3] - (j == 3) + (i == 3)];
                derived[at] += power[j] * rates[i] * (net[other] - net[at]);
            }
    }
}

void solid_gradient(const SolidBasis *basis, const SolidMap *map, const double *net,
                    double gradient[3][MAX_SOLID_NET]) {
    for (int axis = 0; axis < 3; axis++) {
        double rates[4];
        for (int i = 0; i < 4; i++)
            rates[i] = map->gradient[i][axis];
        solid_derivative(basis, net, rates, gradient[axis]);
    }
}

void solid_expand(const SolidSpace *space, const double *u, double *nets) {
    for (int at = 0; at < space->basis.size * space->mesh->cell_count; at++)
        nets[at] = u[space->dofs[at]];
}

// The tetrahedron is a stack of triangles that shrink.
bool solid_rule(Pool *pool, const SolidBasis *basis, int degree, SolidRule *rule, Fault *fault) {
    CellRule triangle;
    LineRule up;
    cell_rule(TRIANGLE, degree, &triangle);
    gauss_jacobi(degree, 2, &up);
    int n = triangle.count * up.count;
    *rule = (SolidRule){n,
                        pool_alloc(pool, (size_t)n, sizeof(double[4])),
                        NEW(pool, double, n),
                        NEW(pool, double, n * basis->size),
                        NEW(pool, Point, n),
                        NEW(pool, double, n),
                        NEW(pool, double, n *MAX_OUTPUTS)};
    if (pool_exhausted(pool, fault))
        return false;
    for (int q = 0; q < n; q++) {
        double z = up.point[q / triangle.count];
        Point p = times(1 - z, triangle.point[q % triangle.count]);
        vector_copy(4, (double[]){1 - p.x - p.y - z, p.x, p.y, z}, rule->point[q]);
        rule->weight[q] = up.weight[q / triangle.count] * triangle.weight[q % triangle.count];
        solid_values(basis, rule->point[q], rule->basis + q * basis->size);
    }
    return true;
}

int solid_rule_degree(const SolidBasis *basis, const Program *program, int factors) {
    int m = basis->degree, p = program->degree < NOT_POLYNOMIAL ? program->degree : m + 3;
    return min_int(MAX_RULE_DEGREE, factors > 0 ? p + factors * m : 2 * max_int(p, m));
}

bool solid_sample(const SolidMesh *mesh, int cell, Program *program, SolidRule *rule,
                  Fault *fault) {
    for (int q = 0; q < rule->count; q++) {
        Vertex at = solid_point(mesh, cell, rule->point[q]);
        rule->plane[q] = (Point){at.x[0], at.x[1]};
        rule->heights[q] = at.x[2];
    }
    return program_run_with(program, rule->count, rule->plane,
                            (const double *[VARIABLE_COUNT]){[VARIABLE_Z] = rule->heights},
                            rule->values, fault);
}
