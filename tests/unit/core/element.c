#include "core/base/vector.h"
#include "core/element/hermite.h"
#include "core/element/kinks.h"
#include "core/element/quadrature.h"
#include "core/element/space.h"
#include "core/estimate/jumps.h"
#include "core/mesh/refine.h"
#include "core/mesh/topology.h"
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
        const Space *space = space_create(pool, &C0IP, broken, (Holds){support}, fault);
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

static const Mesh *mesh_for(const Element *element, const Mesh *whole) {
    return element->splits_cells ? mesh_split(pool, whole, fault) : whole;
}

static const Space *space_with(const Element *element, const Mesh *mesh, const uint8_t *support) {
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    memset(degree, element->default_degree, (size_t)mesh->cell_count);
    const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
    return space_create(pool, element, broken, (Holds){support}, fault);
}

// A random function of the space has no jumps, and meets the supports.
static void assert_conforming(const Space *space) {
    const Mesh *mesh = space->mesh;
    double *u = NEW(pool, double, space->dof_count),
           *nets = NEW(pool, double, broken_size(space->broken));
    for (int i = 0; i < space->free_count; i++)
        u[i] = random_between(-1, 1);
    space_expand(space, u, nets);
    const Jumps *jumps = jumps_of(pool, plate_form(space, (Material){1, 0, 0}), nets, fault);
    for (int e = 0; e < mesh->edge_count; e++)
        for (int q = 0; q < jumps->line.count; q++) {
            int held = on_boundary(&mesh->edges[e]) ? space->support[e] : CLAMPED;
            assert_true(!(held & HOLDS_VALUE) || fabs(jump_at(jumps, e, VALUE_JUMP, q)) < 1e-13);
            assert_true(!(held & HOLDS_SLOPE) || fabs(jump_at(jumps, e, SLOPE_JUMP, q)) < 1e-12);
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
        const Mesh *mesh = mesh_for(element, whole);
        uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
        for (int e = 0; e < mesh->edge_count; e++)
            support[e] = (uint8_t)(on_boundary(&mesh->edges[e]) ? random_below(4) : FREE);
        assert_conforming(space_with(element, mesh, support));
    }
}

// Cells around vertex 0, which fill the angle from a slanted edge on; or squares from a level one.
static const Mesh *fan(Shape shape, double angle) {
    int count = shape == TRIANGLE ? 5 : (int)round(angle / (PI / 2)), step = (int)shape - 2;
    Mesh *mesh = mesh_create(pool, shape, step * count + 2, count, fault);
    for (int i = 0; i <= step * count; i++) {
        double turn = i * angle / (step * count);
        mesh->vertices[i + 1] = shape == TRIANGLE ? (Point){cos(0.7 + turn), sin(0.7 + turn)}
                                                  : (Point){round(cos(turn)), round(sin(turn))};
    }
    for (int cell = 0; cell < count; cell++)
        for (int corner = 1; corner < (int)shape; corner++)
            mesh->cell_vertices[(int)shape * cell + corner] = step * cell + corner;
    assert_ok(mesh_connect(pool, mesh, fault) && mesh_add_segments(pool, mesh, fault));
    return mesh;
}

// On a fan whose other edges are free.
static const Space *corner_space(const Element *element, double angle, Support arriving,
                                 Support leaving) {
    const Mesh *mesh = mesh_for(element, fan(element->on_triangles ? TRIANGLE : RECTANGLE, angle));
    uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
    for (int e = 0; e < mesh->edge_count; e++) {
        if (on_boundary(&mesh->edges[e]) && mesh->edges[e].vertex[0] == 0)
            support[e] = leaving;
        if (on_boundary(&mesh->edges[e]) && mesh->edges[e].vertex[1] == 0)
            support[e] = arriving;
    }
    return space_with(element, mesh, support);
}

static void assert_every_corner_conforms(const Element *element, double miss) {
    for (int quarters = 1; quarters <= 4; quarters++)
        for (Support a = FREE; a <= CLAMPED; a++)
            for (Support b = FREE; b <= CLAMPED; b++) {
                assert_conforming(corner_space(element, quarters * PI / 2 - miss, a, b));
                assert_conforming(corner_space(element, quarters * PI / 2 + miss, a, b));
            }
}

TEST(any_two_supports_are_kept_at_a_kink) {
    const double kinks[] = {0, 1e-8, 1e-5, 6e-4, 9.9e-4, 1.01e-3, 1.5e-3, 0.01, 0.03, 0.1};
    const Element elements[] = {ARGYRIS, HSIEH_CLOUGH_TOCHER};
    assert_every_corner_conforms(&BOGNER_FOX_SCHMIT, 0);
    for (int n = 0; n < COUNT_OF(elements); n++) {
        Element strict = elements[n];
        strict.hold = hermite_hold_strictly;
        for (int i = 0; i < COUNT_OF(kinks); i++) {
            assert_every_corner_conforms(&strict, kinks[i]);
            if (kinks[i] == 0 || kinks[i] > SLIGHT_KINK)
                assert_every_corner_conforms(&elements[n], kinks[i]);
        }
    }
}

TEST(a_slight_kink_holds_no_more_than_none) {
    for (int quarters = 1; quarters <= 4; quarters++)
        for (Support a = FREE; a <= CLAMPED; a++)
            for (Support b = FREE; b <= CLAMPED; b++)
                assert_int_equal(corner_space(&ARGYRIS, quarters * PI / 2 - 9e-4, a, b)->free_count,
                                 corner_space(&ARGYRIS, quarters * PI / 2, a, b)->free_count);
}

TEST(a_kink_that_changes_the_plate_is_reported) {
    const struct {
        const Element *element;
        double angle;
        Support arriving, leaving;
        const char *code;
    } cases[] = {
        {&ARGYRIS, PI - 5e-4, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, "kink_ignored"},
        {&ARGYRIS, PI + 0.01, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, "kink_locks_element"},
        {&ARGYRIS, 2 * PI - 0.01, GUIDED, GUIDED, "kink_locks_element"},
        {&HSIEH_CLOUGH_TOCHER, PI / 2 + 5e-4, GUIDED, SIMPLY_SUPPORTED, "kink_ignored"},
        {&HSIEH_CLOUGH_TOCHER, 3 * PI / 2 - 0.1, SIMPLY_SUPPORTED, GUIDED, "kink_locks_element"},
        {&ARGYRIS, PI, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, ""},
        {&ARGYRIS, PI / 2 - 5e-4, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, ""},
        {&ARGYRIS, 0.2, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, ""},
        {&ARGYRIS, PI - 0.01, CLAMPED, SIMPLY_SUPPORTED, ""},
        {&MORLEY, PI - 0.01, SIMPLY_SUPPORTED, SIMPLY_SUPPORTED, ""},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Warnings warnings = {0};
        assert_ok(advise_on_kinks(
            corner_space(cases[i].element, cases[i].angle, cases[i].arriving, cases[i].leaving),
            false, &warnings, fault));
        assert_string_equal(warnings.count > 0 ? warnings.items[0].code : "", cases[i].code);
    }
}

SUITE(element, CASE(conforming_elements_have_continuous_slopes_and_keep_their_supports),
      CASE(any_two_supports_are_kept_at_a_kink), CASE(a_slight_kink_holds_no_more_than_none),
      CASE(a_kink_that_changes_the_plate_is_reported), CASE(rules_are_exact_up_to_their_degree),
      CASE(a_derived_net_is_the_slope_of_the_net),
      CASE(interpolation_and_elevation_keep_the_values),
      CASE(functions_are_continuous_between_cells_of_any_degrees))
