#include "core/estimate/marking.h"
#include "tests/unit/support.h"

TEST(doerfler_marks_a_smallest_set) {
    const Mesh *mesh = uneven_mesh(TRIANGLE, 9);
    const Boundary *boundary = boundary_create(pool, mesh, NEW(pool, Rules, 1), fault);
    double *eta = NEW(pool, double, mesh->cell_count);
    for (int n = 0; n < 50; n++) {
        double theta = random_between(0.01, 0.99), total = 0, bulk = 0, least = INFINITY;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            total += eta[cell] = pow(10, random_between(-n / 10.0, 0));
        Marking marking;
        assert_ok(mark_cells(pool, boundary, eta, theta, 0, &marking, fault));
        for (int i = 0; i < mesh->cell_count; i++) {
            double share = eta[marking.cells[i].item];
            bulk += i < marking.count ? share : 0;
            least = i < marking.count ? lesser(least, share) : least;
            assert_true(i < marking.count || share <= least * (1 + 1e-6));
        }
        assert_true(bulk >= theta * total * (1 - 1e-6) &&
                    bulk - least < theta * total * (1 + 1e-6));
    }
}

// Each polynomial of the space solves the discrete problem that has it as its data.
TEST(estimate_and_error_vanish_for_a_solution_in_the_space) {
    const char *const types[] = {"clamped", "simply-supported", "free", "cahn-hilliard"};
    for (int n = 0; n < 14; n++) {
        const Result *result =
            solve_spec("{'domain':%s,'mesh':{'size':0.5,'shape':'%s'},'degree':%d,'plate':{'E':5,'"
                       "thickness':2,'nu':0.3},"
                       "'let':{'g':'(0.4*x - 0.3*y + 0.1)^%d + "
                       "x*y'},'exact':'g','boundary':[{'type':'%s','data':'g'},"
                       "{'type':'%s','data':'g','where':'y > "
                       "0.1'},{'type':'clamped','data':'g','where':'y == -1'}]}",
                       n % 2 ? "'cusp'" : "'l-shape'", n % 2 ? "triangle" : "rectangle", 2 + n / 2,
                       2 + n / 2, types[n / 2 % 4], types[random_below(4)]);
        assert_ok(result);
        assert_near(last_level(result)->error.mesh_norm, 0, 1e-8);
        assert_near(last_level(result)->eta, 0, 1e-6);
    }
}

TEST(the_maximum_is_found_between_nodes_and_on_edges) {
    const char *spec =
        "{'domain':'unit-square','mesh':{'cells':2},'degree':4,'exact':'g','let':{'g':'%s'},"
        "'boundary':[{'type':'clamped','data':'g'}]}";
    const Result *result = solve_spec(spec, "-3 + (x - 0.317)^2 + 2*(y - 0.683 + x - 0.317)^2/4");
    assert_ok(result);
    assert_near(result->maximum.u, -3, 1e-12);
    assert_near(distance(result->maximum.at, (Point){0.317, 0.683}), 0, 1e-6);
    result = solve_spec(spec, "1 + x - (y - 0.317)^2");
    assert_near(result->maximum.u, 2, 1e-12);
    assert_near(distance(result->maximum.at, (Point){1, 0.317}), 0, 1e-6);
}

SUITE(estimate, CASE(doerfler_marks_a_smallest_set),
      CASE(estimate_and_error_vanish_for_a_solution_in_the_space),
      CASE(the_maximum_is_found_between_nodes_and_on_edges))
