// The least positive eigenvalues under any thrust, against LAPACK's dense solver.
#include "core/algebra/pencil.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "tests/unit/support.h"

#include <lapacke.h>

enum { MOST = 12 };

static const Couplings ALONG = {.of[DX][DX] = 1}, ACROSS = {.of[DY][DY] = 1};
static const Couplings SHEAR = {.of[DX][DY] = 1, .of[DY][DX] = 1};

static const Form *plate_on(const Mesh *mesh, Support rim) {
    return plate_form(space_on(mesh, &BOGNER_FOX_SCHMIT, 3, rim), (Material){1, 0.3, 0});
}

static const Form *even_plate(int n) {
    return plate_on(uneven_mesh(RECTANGLE, n), SIMPLY_SUPPORTED);
}

static Sparse *thrust(const Form *form, const Couplings *table, double factor) {
    FormTerm term = {table, .factor = factor, .order = 1};
    Sparse *b = term_matrix(pool, form->space, term, form->space->free_count, fault);
    assert_ok(b);
    return b;
}

static double *dense(const Sparse *matrix) {
    int n = matrix->size;
    double *full = NEW(pool, double, n *n);
    for (int j = 0; j < n; j++)
        for (int at = matrix->start[j]; at < matrix->start[j + 1]; at++)
            full[j * n + matrix->row[at]] = matrix->value[at];
    return full;
}

// Returns how many it found.
static int compare(const Form *form, const Sparse *b, int count) {
    const Sparse *a = form_matrix(pool, form, fault);
    int n = a->size, found, solves, positive = 0;
    double values[MOST], *vectors = NEW(pool, double, n *count), *mu = NEW(pool, double, n);
    double *ax = NEW(pool, double, n), *bx = NEW(pool, double, n);
    assert_ok(least_positive_modes(a, b, form_operator(pool, form, fault), count, values, vectors,
                                   &found, &solves, fault));
    assert_int_equal(LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'N', 'L', n, dense(b), n, dense(a), n, mu),
                     0);
    double noise = 1e-14 * vector_peak(n, mu);
    while (positive < min_int(count, n) && mu[n - 1 - positive] > noise)
        positive++;
    assert_int_equal(found, positive);
    for (int j = 0; j < found; j++) {
        assert_near(1 / values[j], mu[n - 1 - j], 1e-9 / values[j] + noise);
        sparse_multiply(a, vectors + j * n, ax);
        sparse_multiply(b, vectors + j * n, bx);
        for (int i = 0; i <= j; i++)
            assert_near(vector_dot(n, vectors + i * n, bx), i == j, 1e-8);
        vector_add(n, -values[j], bx, ax);
        assert_near(vector_peak(n, ax), 0, 1e-5 * values[j] * vector_peak(n, bx));
    }
    return found;
}

TEST(positive_modes_under_shear_and_thrust_in_any_units) {
    for (int n = 1; n <= 7; n += 3) {
        const Form *form = even_plate(n);
        for (int power = -40; power <= 40; power += 40) {
            compare(form, thrust(form, &SHEAR, pow(10, power)), power ? 1 : MOST);
            compare(form, thrust(form, &ALONG, pow(10, power)), 6);
        }
    }
}

TEST(positive_modes_come_as_often_as_they_occur) {
    const Form *form = even_plate(7);
    Sparse *b = thrust(form, &ALONG, 1);
    sparse_add_matrix(b, 1, thrust(form, &ACROSS, 1));
    for (int count = 2; count <= MOST; count++)
        assert_int_equal(compare(form, b, count), count);
}

TEST(positive_modes_hide_behind_tension) {
    const Form *form = even_plate(8);
    for (int tension = 1; tension < 2000; tension *= 4) {
        Sparse *b = thrust(form, &ALONG, 1);
        sparse_add_matrix(b, -tension, thrust(form, &ACROSS, 1));
        compare(form, b, 1);
        compare(form, b, MOST);
    }
}

TEST(positive_modes_may_be_few_or_none) {
    const Form *form = even_plate(7);
    assert_int_equal(compare(form, thrust(form, &ALONG, -1), 3), 0);
    assert_int_equal(compare(form, thrust(form, &ALONG, 0), 3), 0);
    for (int tension = 0; tension <= 1; tension++) {
        Sparse *b = thrust(form, &ALONG, -tension);
        for (int k = 1; k <= 3; k++) {
            b->value[b->start[50 * k]] = tension ? 1 : pow(1e-3, k);
            assert_true(compare(form, b, 5) <= k);
        }
    }
}

// Thrust along x in the first rows or in a corner of a graded mesh, and tension elsewhere.
TEST(positive_modes_of_a_small_compressed_zone) {
    static const Couplings ZONES[] = {{.of[DX][DX] = -1}, {.of[DX][DX] = 1}};
    for (int trial = 0; trial < 6; trial++) {
        Mesh *mesh = uneven_mesh(RECTANGLE, 8);
        Tag *tags = NEW(pool, Tag, mesh->cell_count);
        for (int cell = 0; cell < mesh->cell_count; cell++)
            tags[cell] = cell < (trial % 2 ? 8 : 1);
        mesh->cell_tags = tags;
        int power = 1 + trial / 2;
        for (Point *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
            *p = (Point){pow(p->x, power), pow(p->y, power)};
        const Form *form = plate_on(mesh, CLAMPED);
        FormTerm term = {ZONES, .region_count = 2, .factor = 1, .order = 1};
        const Sparse *b = term_matrix(pool, form->space, term, form->space->free_count, fault);
        compare(form, b, 1);
        compare(form, b, MOST);
    }
}

// A factor of another matrix stands for one that round-off has spoilt.
TEST(positive_modes_are_those_of_the_accurate_matrix) {
    const Form *form = even_plate(7);
    for (int tension = 0; tension <= 4; tension += 4) {
        Sparse *a = form_matrix(pool, form, fault), *b = thrust(form, &SHEAR, 1);
        sparse_add_matrix(b, -0.2 * tension, thrust(form, &ACROSS, 1));
        sparse_add_matrix(b, -0.2 * tension, thrust(form, &ALONG, 1));
        double wanted[6], values[6], *vectors = NEW(pool, double, 6 * a->size);
        int found, solves;
        assert_ok(
            least_positive_modes(a, b, (Operator){0}, 6, wanted, vectors, &found, &solves, fault));
        for (int j = 0; j < a->size; j++)
            a->value[a->start[j]] *= 1 + random_between(-1e-4, 1e-4);
        assert_ok(least_positive_modes(a, b, form_operator(pool, form, fault), 6, values, vectors,
                                       &found, &solves, fault));
        for (int j = 0; j < 6; j++)
            assert_near(values[j], wanted[j], 1e-9 * wanted[j]);
    }
}

TEST(positive_modes_need_a_definite_stiffness) {
    const Form *form = even_plate(3);
    const Sparse *b = thrust(form, &SHEAR, 1);
    double value, *vector = NEW(pool, double, b->size);
    int found, solves;
    assert_false(
        least_positive_modes(b, b, (Operator){0}, 1, &value, vector, &found, &solves, fault));
    assert_fault(FAULT_NOT_POSITIVE_DEFINITE, "", "not positive definite");
}

SUITE(pencil, CASE(positive_modes_under_shear_and_thrust_in_any_units),
      CASE(positive_modes_come_as_often_as_they_occur), CASE(positive_modes_hide_behind_tension),
      CASE(positive_modes_of_a_small_compressed_zone), CASE(positive_modes_may_be_few_or_none),
      CASE(positive_modes_are_those_of_the_accurate_matrix),
      CASE(positive_modes_need_a_definite_stiffness))
