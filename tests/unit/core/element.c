#include "core/base/vector.h"
#include "core/element/quadrature.h"
#include "core/element/space.h"
#include "core/estimate/jumps.h"
#include "core/mesh/refine.h"
#include "tests/unit/support.h"

TEST(rules_are_exact_up_to_their_degree) {
    CellRule rule;
    for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++)
        for (int degree = 0; degree <= MAX_RULE_DEGREE; degree++) {
            cell_rule(shape, degree, &rule);
            for (int i = 0; i <= degree; i++) {
                int j = shape == TRIANGLE ? degree - i : degree;
                double mean = 0, wanted = shape == TRIANGLE ? 2 * tgamma(i + 1) * tgamma(j + 1) /
                                                                  tgamma(i + j + 3)
                                                            : 1.0 / ((i + 1) * (j + 1));
                for (int q = 0; q < rule.count; q++)
                    mean += rule.weight[q] * pow(rule.point[q].x, i) * pow(rule.point[q].y, j);
                assert_near(mean, wanted, 1e-13 * wanted);
            }
        }
}

TEST(a_derived_net_is_the_slope_of_the_net) {
    Bernstein basis;
    for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++)
        for (int k = 1; k <= MAX_DEGREE; k++) {
            double net[MAX_NET], derived[MAX_NET], values[MAX_NET];
            bernstein_init(&basis, shape, k);
            assert_int_equal(basis.size, net_size(shape, k));
            for (int i = 0; i < basis.size; i++)
                net[i] = random_between(-1, 1);
            Point at = {random_between(0, 0.5), random_between(0, 0.5)}, direction = {0.6, -1.3};
            Point step = times(1e-6, direction);
            bernstein_values(&basis, at, values);
            assert_near(vector_sum(basis.size, values), 1, 1e-14);
            net_derivative(&basis, net, direction, derived);
            assert_near(
                net_value(&basis, derived, at),
                (net_value(&basis, net, plus(at, step)) - net_value(&basis, net, minus(at, step))) /
                    2e-6,
                1e-8);
        }
}

TEST(interpolation_and_elevation_keep_the_values) {
    for (int k = 1; k < MAX_DEGREE; k++) {
        double given[MAX_DEGREE + 1], net[MAX_DEGREE + 1], basis[MAX_DEGREE + 1];
        for (int i = 0; i <= k; i++)
            net[i] = given[i] = random_between(-1, 1);
        bernstein_line_interpolate(k, net);
        bernstein_line_elevate(k, net);
        for (int i = 0; i <= k; i++) {
            bernstein_line_values(k + 1, (double)i / k, basis);
            assert_near(vector_dot(k + 2, basis, net), given[i], 1e-13);
        }
    }
}

TEST(functions_are_continuous_between_cells_of_any_degrees) {
    for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++) {
        const Mesh *mesh = uneven_mesh(shape, 4);
        uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count),
                *support = NEW(pool, uint8_t, mesh->edge_count);
        for (int cell = 0; cell < mesh->cell_count; cell++)
            degree[cell] = (uint8_t)(2 + random_below(7));
        for (int e = 0; e < mesh->edge_count; e++)
            support[e] = on_boundary(&mesh->edges[e]) ? CLAMPED : FREE;
        const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
        const Space *space = space_create(pool, &C0IP, broken, support, false, fault);
        double *u = NEW(pool, double, space->dof_count),
               *nets = NEW(pool, double, broken_size(broken));
        for (int i = 0; i < space->free_count; i++)
            u[i] = random_between(-1, 1);
        space_expand(space, u, nets);
        for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
            double value[2] = {0, 0};
            for (int i = 0; i < edge_cell_count(edge); i++) {
                CellMap map = cell_map(mesh, edge->cell[i]);
                value[i] = broken_jet(broken, nets, edge->cell[i],
                                      to_reference(&map, edge_point(mesh, edge, 0.37)))
                               .u;
            }
            assert_near(value[0], value[1], 1e-13);
        }
    }
}

TEST(conforming_elements_have_continuous_slopes_and_keep_their_supports) {
    const Element *const elements[] = {&BOGNER_FOX_SCHMIT, &ARGYRIS, &HSIEH_CLOUGH_TOCHER};
    for (int n = 0; n < 9; n++) {
        const Element *element = elements[n % 3];
        Mesh *whole = uneven_mesh(element->on_triangles ? TRIANGLE : RECTANGLE, 3);
        for (Point *p = whole->vertices;
             element->on_triangles && p < whole->vertices + whole->vertex_count; p++)
            *p = (Point){p->x + 0.4 * p->y, p->y - 0.3 * p->x};
        const Mesh *mesh = element->splits_cells ? mesh_split(pool, whole, fault) : whole;
        uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count),
                *support = NEW(pool, uint8_t, mesh->edge_count);
        memset(degree, element->default_degree, (size_t)mesh->cell_count);
        for (int e = 0; e < mesh->edge_count; e++)
            support[e] = (uint8_t)(on_boundary(&mesh->edges[e]) ? random_below(4) : FREE);
        const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
        const Space *space = space_create(pool, element, broken, support, false, fault);
        double *u = NEW(pool, double, space->dof_count),
               *nets = NEW(pool, double, broken_size(broken));
        for (int i = 0; i < space->free_count; i++)
            u[i] = random_between(-1, 1);
        space_expand(space, u, nets);
        const Jumps *jumps = jumps_create(pool, broken, (Material){1, 0, 0}, nets, fault);
        for (int e = 0; e < mesh->edge_count; e++)
            for (int q = 0; q < jumps->line.count; q++) {
                int held = on_boundary(&mesh->edges[e]) ? support[e] : CLAMPED;
                assert_true(!(held & HOLDS_VALUE) ||
                            fabs(jump_at(jumps, e, VALUE_JUMP, q)) < 1e-13);
                assert_true(!(held & HOLDS_SLOPE) ||
                            fabs(jump_at(jumps, e, SLOPE_JUMP, q)) < 1e-12);
            }
    }
}

SUITE(element, CASE(conforming_elements_have_continuous_slopes_and_keep_their_supports),
      CASE(rules_are_exact_up_to_their_degree), CASE(a_derived_net_is_the_slope_of_the_net),
      CASE(interpolation_and_elevation_keep_the_values),
      CASE(functions_are_continuous_between_cells_of_any_degrees))
