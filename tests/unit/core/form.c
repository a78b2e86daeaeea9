#include "core/algebra/operator.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "tests/unit/support.h"

static const BrokenSpace *random_degrees(const Mesh *mesh, int least, int most) {
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        degree[cell] = (uint8_t)(least + random_below(most - least + 1));
    return broken_create(pool, mesh, degree, fault);
}

TEST(the_matrix_is_the_form) {
    for (int n = 0; n < 16; n++) {
        const Mesh *mesh = uneven_mesh(n % 2 ? TRIANGLE : RECTANGLE, 3);
        const BrokenSpace *broken =
            n < 14 ? random_degrees(mesh, 2 + n / 2, 2 + n / 2) : random_degrees(mesh, 2, 8);
        uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
        for (int e = 0; e < mesh->edge_count; e++)
            support[e] = (uint8_t)(on_boundary(&mesh->edges[e]) ? random_below(4) : FREE);
        const Space *space = space_create(pool, &C0IP, broken, (Holds){support}, fault);
        const Form *form = plate_form(space, (Material){3, 0.3, 0});
        int size = space->free_count;
        double *x = NEW(pool, double, size), *y = NEW(pool, double, size),
               *z = NEW(pool, double, size);
        for (int i = 0; i < size; i++)
            x[i] = random_between(-1, 1);
        sparse_multiply(form_matrix(pool, form, fault), x, y);
        assert_ok(operator_apply(form_operator(pool, form, fault), x, z, fault));
        vector_add(size, -1, y, z);
        assert_near(vector_peak(size, z), 0, 1e-12 * vector_peak(size, y));
    }
}

TEST(loads_that_fall_between_the_points_are_integrated) {
    const struct {
        const char *f;
        double integral, tolerance;
    } cases[] = {
        {"0.301 < x < 0.302 && 0.6 < y < 0.603", 3e-6, 1e-7},
        {"if(x + 2*y > 1, x, 0)", 5.0 / 12, 1e-7},
        {"abs(x - 0.3) + floor(3*y)", 1.29, 1e-7},
        {"hypot(x - 0.41, y - 0.57) < 0.01", PI * 1e-4, 5e-5},
        {"(x - 0.41)^2 + (y - 0.57)^2 < 1e-6", PI * 1e-6, 5e-5},
        {"exp(-1e5*((x - 0.41)^2 + (y - 0.57)^2))", PI * 1e-5, 1e-7},
        {"sin(12*pi*x)^2*sin(12*pi*y)^2", 0.25, 1e-7},
        {"1/r", 2 * asinh(1), 1e-6},
        {"if(x > 0.3, sqrt(x - 0.3), 0)", 2 * pow(0.7, 1.5) / 3, 1e-5},
    };
    for (int i = 0; i < 2 * COUNT_OF(cases); i++) {
        const BrokenSpace *broken =
            random_degrees(uneven_mesh(i % 2 ? TRIANGLE : RECTANGLE, 2), 2, 2);
        const Load *load =
            load_create(pool, broken, &(Loading){.f = formula_of(cases[i / 2].f)}, fault);
        assert_ok(load);
        check_near(load->total / cases[i / 2].integral, 1, cases[i / 2].tolerance, cases[i / 2].f,
                   __FILE__, __LINE__);
        assert_false(load_is_in_doubt(load));
    }
}

TEST(a_pole_is_refused_but_a_removable_one_is_not) {
    const BrokenSpace *broken = random_degrees(uneven_mesh(TRIANGLE, 4), 3, 3);
    const char *const poles[] = {"1/(x - 0.5)", "1/x", "1/(x - y - 0.1)^2", "sqrt(x - 0.001)"};
    for (int i = 0; i < COUNT_OF(poles); i++) {
        assert_null(load_create(pool, broken, &(Loading){.f = formula_of(poles[i])}, fault));
        assert_fault(FAULT_NOT_FINITE, "/f", "(");
    }
    const Load *load =
        load_create(pool, broken, &(Loading){.f = formula_of("sin(x)/x + log(x)")}, fault);
    assert_ok(load);
    assert_near(load->total, 0.946083070367183 - 1, 1e-3);
}

// Bringmann, Carstensen and Streitberger, Theorem 3.1.
TEST(stability_is_never_below_its_guarantee) {
    const char *const supports[] = {"clamped", "simply-supported"};
    for (int n = 0; n < 40; n++) {
        double a = 1 + pow(10, random_between(-2, 1));
        const Result *result =
            solve_spec("{'domain':{'rectangle':[0,0,%g,1]},'f':1,'a':%.17g,'degree':'%d + %d*(y > "
                       "0.4)','plate':{'nu':%g},"
                       "'mesh':{'cells':3,'shape':'%s'},'boundary':[{'type':'free'},{'type':'%s','"
                       "where':'x*y == 0'}],"
                       "'report':['stability']}",
                       pow(10, random_between(-1, 1)), a, 2 + random_below(4), random_below(3),
                       n % 4 < 2 ? 0 : random_between(-0.9, 0.5), n % 2 ? "triangle" : "rectangle",
                       supports[random_below(2)]);
        assert_ok(result);
        assert_near(result->kappa, 1 - 1 / sqrt(a), 1e-15);
        assert_true(result->kappa <= result->stability && result->stability < 1);
    }
}

SUITE(form, CASE(the_matrix_is_the_form), CASE(loads_that_fall_between_the_points_are_integrated),
      CASE(a_pole_is_refused_but_a_removable_one_is_not),
      CASE(stability_is_never_below_its_guarantee))
