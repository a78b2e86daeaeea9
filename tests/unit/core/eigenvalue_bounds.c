// The bounds on eigenvalues hold whatever the eigensolver gives them.
#include "core/algebra/pencil.h"
#include "core/base/vector.h"
#include "core/bound/inertia.h"
#include "core/bound/morley_pencil.h"
#include "core/bound/ritz.h"
#include "core/form/assemble.h"
#include "tests/unit/support.h"

enum { BEADS = 200, MODES = 4 };

// tridiag(off, diagonal, off)
static Sparse *chain(int n, double diagonal, double off) {
    Cliques cliques;
    assert_ok(cliques_create(pool, n - 1, &cliques, fault));
    for (int i = 1; i < n; i++)
        assert_ok(cliques_add(pool, &cliques, n, (int[]){i - 1, i}, 2, (Point){i, 0}, fault));
    Sparse *matrix = sparse_create(pool, n, cliques, fault);
    for (int j = 0; j < n; j++)
        for (int at = matrix->start[j]; at < matrix->start[j + 1]; at++)
            matrix->value[at] = matrix->row[at] == j ? diagonal : off;
    return matrix;
}

static double string_eigenvalue(int j) {
    return 4 * square(sin((j + 1) * PI / (2 * BEADS + 2)));
}

TEST(inertia_counts_the_eigenvalues_of_the_string) {
    double error[BEADS];
    for (int wanted = 1; wanted < BEADS; wanted += 37) {
        double shift = (string_eigenvalue(wanted - 1) + string_eigenvalue(wanted)) / 2;
        int count;
        assert_ok(bound_inertia(chain(BEADS, 2 - shift, -1), 0, &count, error, fault));
        assert_int_equal(count, wanted);
        assert_true(vector_peak(BEADS, error) < 1e-11);
    }
}

// The second pivot, 1000 − 1e20, has lost its diagonal entry.
TEST(inertia_owns_up_to_an_unstable_factorization) {
    Sparse *matrix = chain(2, 1e-20, 1);
    matrix->value[matrix->start[1]] = 1000;
    double error[2];
    int count;
    assert_ok(bound_inertia(matrix, 0, &count, error, fault));
    assert_true(error[1] >= 1000);
}

typedef struct {
    int skipped;           // mode; MODES for none
    double excess, length; // of the values, relative; of the vectors
    double noise, slack;   // in the vectors; in the matrix
} Flaws;

// Checks the bounds if there are any, and returns the first as a share of the truth; or −1.
static double bound_the_string(Flaws flaws) {
    double values[MODES], vectors[MODES * BEADS], slack[BEADS], lower[MODES];
    for (int j = 0; j < MODES; j++) {
        int mode = j + (j >= flaws.skipped);
        values[j] = string_eigenvalue(mode) * (1 + flaws.excess);
        for (int i = 0; i < BEADS; i++) {
            double exact = sqrt(2.0 / (BEADS + 1)) * sin((mode + 1) * (i + 1) * PI / (BEADS + 1));
            vectors[j * BEADS + i] = flaws.length * exact + flaws.noise * random_between(-1, 1);
            slack[i] = flaws.slack;
        }
    }
    LowerPencil pencil = {chain(BEADS, 2, -1), slack, chain(BEADS, 1, 0)};
    bool proved;
    assert_ok(
        bound_least_eigenvalues(pencil, (Guesses){MODES, values, vectors}, lower, &proved, fault));
    for (int j = 0; proved && j < MODES; j++)
        assert_true(lower[j] <= string_eigenvalue(j) - flaws.slack);
    return proved ? lower[0] / string_eigenvalue(0) : -1;
}

TEST(lower_eigenvalue_bounds_survive_bad_guesses) {
    assert_near(bound_the_string((Flaws){MODES, .length = 1}), 1, 1e-8);
    assert_true(bound_the_string((Flaws){MODES, .length = 1, .excess = 1e-7}) > 0.999);
    assert_true(bound_the_string((Flaws){MODES, .length = 1, .slack = 1e-6}) > 0.99);
    assert_true(bound_the_string((Flaws){MODES, .length = 1.001, .excess = 1e-6}) > 0.9);
    assert_true(bound_the_string((Flaws){0, .length = 1}) < 0);
    for (int trial = 0; trial < 100; trial++)
        bound_the_string((Flaws){random_below(2 * MODES), pow(10, random_between(-12, 0)),
                                 1 + pow(10, random_between(-12, 0)),
                                 pow(10, random_between(-12, -1)), 0});
}

static const Form *square_plate(const Element *element, Support rim, Material material) {
    return plate_form(space_on(uneven_mesh(TRIANGLE, 5), element, element->default_degree, rim),
                      material);
}

TEST(the_enclosed_morley_matrix_is_the_assembled_one) {
    Material material = {7, -0.4, 0};
    const Form *form = square_plate(&MORLEY, FREE, material);
    const Sparse *assembled = form_matrix(pool, form, fault);
    const double *no_miss = NEW(pool, double, form->space->mesh->cell_count);
    LowerPencil pencil;
    assert_ok(morley_pencil(pool, form, (Formula){0}, no_miss, &pencil, fault));
    for (int j = 0; j < assembled->size; j++) {
        double diagonal = assembled->value[assembled->start[j]];
        assert_true(pencil.slack[j] > 0 && pencil.slack[j] < 1e-14 * diagonal);
        for (int at = assembled->start[j]; at < assembled->start[j + 1]; at++)
            assert_near(pencil.stiffness->value[at], assembled->value[at], 1e-13 * diagonal);
    }
}

TEST(upper_eigenvalue_bounds_survive_bad_vectors) {
    const double truth[MODES] = {4, 25, 25, 64}; // over π⁴
    const Form *form = square_plate(&ARGYRIS, SIMPLY_SUPPORTED, (Material){1, 0.3, 0});
    int n = form->space->free_count;
    const Sparse *mass = term_matrix(pool, form->space, mass_term(1, (Formula){0}), n, fault);
    double *miss = NEW(pool, double, form->space->mesh->cell_count);
    double *vectors = NEW(pool, double, MODES *n), values[MODES], upper[MODES];
    Pencil pencil = {form_inverse(pool, form, fault), .b = matrix_operator(mass)};
    int solves;
    assert_ok(least_modes(pencil, MODES, values, vectors, &solves, fault));
    for (int spoilt = 0; spoilt < 20; spoilt++) { // each round mixes the first mode into another
        assert_ok(ritz_upper_bounds(form, mass, miss, MODES, vectors, upper, fault));
        for (int j = 0; j < MODES; j++) {
            assert_true(upper[j] >= truth[j] * pow(PI, 4));
            assert_true(spoilt > 0 || upper[j] < 1.001 * truth[j] * pow(PI, 4));
        }
        vector_add(n, 0.2, vectors, vectors + (1 + spoilt % (MODES - 1)) * n);
    }
    assert_true(isinf(upper[MODES - 1]));
}

// For a mass matrix whose density is off by a hundredth: the sum of a net's squares is at least the
// mean square of its polynomial.
static const double *hundredth_missed(const Mesh *mesh) {
    double *miss = NEW(pool, double, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        miss[cell] = 0.01 * cell_area(mesh, cell);
    return miss;
}

static double first_mode(const Form *form, const Sparse *mass, double *vector) {
    Pencil pencil = {form_inverse(pool, form, fault), .b = matrix_operator(mass)};
    double value;
    int solves;
    assert_ok(least_modes(pencil, 1, &value, vector, &solves, fault));
    return value;
}

TEST(a_miss_keeps_the_upper_bound_above) {
    const Form *form = square_plate(&ARGYRIS, SIMPLY_SUPPORTED, (Material){1, 0, 0});
    const Space *space = form->space;
    double *vector = NEW(pool, double, space->free_count), upper, truth = 4 * pow(PI, 4);
    const Sparse *heavy =
        term_matrix(pool, space, mass_term(1, formula_of("1.01")), space->free_count, fault);
    assert_true(first_mode(form, heavy, vector) < truth);
    assert_ok(
        ritz_upper_bounds(form, heavy, hundredth_missed(space->mesh), 1, vector, &upper, fault));
    assert_true(truth <= upper && upper < 1.3 * truth);
}

TEST(a_miss_keeps_morleys_eigenvalue_below) {
    const Form *form = square_plate(&MORLEY, SIMPLY_SUPPORTED, (Material){1, 0, 0});
    const Space *space = form->space;
    double *vector = NEW(pool, double, space->free_count);
    LowerPencil pencil;
    assert_ok(morley_pencil(pool, form, formula_of("0.99"), hundredth_missed(space->mesh), &pencil,
                            fault));
    const Sparse *right =
        term_matrix(pool, space, mass_term(1, (Formula){0}), space->free_count, fault);
    assert_true(first_mode(form, pencil.mass, vector) <= first_mode(form, right, vector));
}

SUITE(eigenvalue_bounds, CASE(inertia_counts_the_eigenvalues_of_the_string),
      CASE(inertia_owns_up_to_an_unstable_factorization),
      CASE(lower_eigenvalue_bounds_survive_bad_guesses),
      CASE(the_enclosed_morley_matrix_is_the_assembled_one),
      CASE(upper_eigenvalue_bounds_survive_bad_vectors), CASE(a_miss_keeps_the_upper_bound_above),
      CASE(a_miss_keeps_morleys_eigenvalue_below))
