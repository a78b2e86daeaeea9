#include "core/algebra/cg.h"
#include "core/algebra/spectrum.h"
#include "core/base/vector.h"
#include "core/boundary/held.h"
#include "core/boundary/resolve.h"
#include "core/problem/prepare.h"
#include "core/solver/cycle.h"
#include "server/spec/spec.h"
#include "tests/unit/support.h"

// tridiag(off, diagonal, off), as a sum of 2 × 2 matrices.
static Sparse *tridiagonal(int n, double diagonal, double off) {
    Cliques cliques;
    assert_ok(cliques_create(pool, n + 1, &cliques, fault));
    for (int i = 0; i <= n; i++)
        assert_ok(
            cliques_add(pool, &cliques, n, (int[]){i > 0 ? i - 1 : n, i}, 2, (Point){i, 0}, fault));
    Sparse *matrix = sparse_create(pool, n, cliques, fault);
    for (int i = 0; i <= n; i++)
        sparse_add(matrix, (int[]){i > 0 ? i - 1 : n, i}, 2,
                   (double[]){diagonal / 2, off, off, diagonal / 2});
    return matrix;
}

TEST(conjugate_gradients_and_cholesky_solve_the_string) {
    enum { N = 300 };
    const Sparse *matrix = tridiagonal(N, 2, -1);
    double b[N], direct[N], iterated[N];
    int steps;
    for (int i = 0; i < N; i++)
        b[i] = 2;
    assert_ok(operator_apply(inverse_operator(pool, matrix, fault), b, direct, fault));
    Operator identity = matrix_operator(tridiagonal(N, 1, 0));
    assert_ok(conjugate_gradients(matrix_operator(matrix), identity, b, iterated,
                                  (Stopping){1e-12, .max_steps = N}, &steps, fault));
    for (int i = 0; i < N; i++) {
        assert_near(direct[i], (i + 1) * (N - i), 1e-7);
        assert_near(iterated[i], (i + 1) * (N - i), 1e-7);
    }
    assert_false(conjugate_gradients(matrix_operator(matrix), identity, b, iterated,
                                     (Stopping){1e-12, .max_steps = 5}, &steps, fault));
    assert_fault(FAULT_NOT_CONVERGED, "/solver", "5 steps");
}

TEST(a_small_indefinite_matrix_is_noticed) {
    assert_null(cholesky_factor(pool, tridiagonal(3, 1, -1), fault));
    assert_int_equal(fault->kind, FAULT_NOT_POSITIVE_DEFINITE);
}

TEST(eigenvalues_and_norms_of_the_string) {
    for (int n = 21; n < 500; n += 400) { // the dense way and Lanczos
        const Sparse *matrix = tridiagonal(n, 2, -1);
        Operator inverse = inverse_operator(pool, matrix, fault);
        double values[3], norm;
        assert_ok(greatest_eigenvalues(inverse, matrix_operator(tridiagonal(n, 3, 0)),
                                       (Lanczos){3, 1e-12, .kept = 20}, values, NULL, fault));
        for (int j = 0; j < 3; j++)
            assert_near(values[j] * 4 * square(sin((j + 1) * PI / (2 * n + 2))), 3, 1e-9);
        assert_ok(estimate_one_norm(inverse, &norm, fault));
        assert_near(norm, square(n + 1) / 8, 1e-6);
    }
}

// The assembled matrix alone gives six digits here.
TEST(round_off_costs_the_direct_solver_no_digits) {
    const Result *result = solve_spec(
        "{'domain':'unit-square','exact':'x^2*(1-x)^2','mesh':{'cells':[150,2]},'degree':4,"
        "'boundary':[{'type':'free','where':'y*(1-y) == 0'}],'solver':'direct'}");
    assert_ok(result);
    assert_near(result->compliance, 0.8, 1e-11);
}

// On the unit square in 16 × 16 cells.
static const Form *structure_form(const char *keys) {
    char json[2000];
    snprintf(json, sizeof json, "{'domain':'unit-square','f':1,'mesh':{'cells':4,'refine':2},%s}",
             keys);
    for (char *c = json; (c = strchr(c, '\''));)
        *c = '"';
    const Spec *spec = spec_read(pool, (Text){json, strlen(json)}, (Text){0}, fault);
    assert_ok(spec);
    Problem *problem = pool_copy(pool, &spec->problem, 1, sizeof *problem);
    Layout *layout = NEW(pool, Layout, 1);
    Warnings *warnings = NEW(pool, Warnings, 1);
    problem->structure.layout = layout;
    Mesh *mesh = mesh_for_rules(pool, &problem->domain, &problem->mesh, 1e6, &problem->rules,
                                problem->structure.loci, layout, warnings, fault);
    Level level;
    assert_ok(mesh && rules_by_midpoints(pool, mesh, &problem->rules, warnings, fault) &&
              level_prepare(&level, problem, mesh, fault) && level_pose(&level, problem, fault));
    pool_adopt(pool, &level.pool);
    return level.form;
}

// Conjugate gradients would hide rows that are shared wrongly.
TEST(patches_hold_the_matrix_of_a_structure_on_every_mesh) {
    static const char *const STRUCTURES[] = {
        "'supports':[{'at':[0.25,0.5]},{'along':[[0.5,0],[0.5,0.75]]},"
        "{'in':{'rectangle':[0.75,0.25,1,0.5]}}]",
        "'supports':[{'at':[0.25,0.5],'stiffness':1e4},"
        "{'along':[[0.5,0],[0.5,1]],'stiffness':1e5,'rotational_stiffness':9}]",
        "'boundary':'free','foundation':{'k':1e4,'shear':30}",
        "'prestress':[300,20,100]",
        "'plate':{'D':[[9,1,0.5],[1,2,0],[0.5,0,1]]}",
        "'plate':{'D':1,'nu':0.3},'patch_loads':[{'in':{'rectangle':[0,0,1,0.25]},'value':1}],"
        "'regions':[{'in':{'polygon':[[0.5,0.5],[0.9,0.6],[0.6,0.9]]},'plate':{'D':8}}]",
        "'plate':{'D':'1 + x*y','nu':0.3},'foundation':1e4",
        "'foundation':'1e4*x','prestress':'99*y'",
    };
    SolverOptions options = DEFAULT_SOLVER;
    options.cycle = CYCLE_V;
    for (int s = 0; s < COUNT_OF(STRUCTURES); s++) {
        Tier *tier = tiers_create(pool, structure_form(STRUCTURES[s]), &options, fault);
        assert_ok(tier && tier->coarser);
        for (; tier->coarser; tier = tier->coarser) {
            int n = tier->form->space->free_count;
            vector_copy(n, random_vector(n), tier->x);
            patches_multiply(tier->patches, NULL, tier->x, tier->residual);
            assert_ok(
                operator_apply(form_operator(pool, tier->form, fault), tier->x, tier->b, fault));
            vector_add(n, -1, tier->b, tier->residual);
            assert_near(vector_peak(n, tier->residual), 0, 1e-9 * vector_peak(n, tier->b));
        }
    }
}

SUITE(solver, CASE(conjugate_gradients_and_cholesky_solve_the_string),
      CASE(a_small_indefinite_matrix_is_noticed), CASE(eigenvalues_and_norms_of_the_string),
      CASE(round_off_costs_the_direct_solver_no_digits),
      CASE(patches_hold_the_matrix_of_a_structure_on_every_mesh))
