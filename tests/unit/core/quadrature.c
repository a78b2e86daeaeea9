// What quadrature says that it may have missed is no less than what it missed.
#include "core/base/vector.h"
#include "core/bound/flexibility.h"
#include "core/form/load.h"
#include "core/formula/derivative.h"
#include "core/formula/polar.h"
#include "tests/unit/support.h"

#include <stdlib.h>

static const BrokenSpace *of_degree(const Mesh *mesh, int k) {
    uint8_t *degree = NEW(pool, uint8_t, mesh->cell_count);
    memset(degree, k, (size_t)mesh->cell_count);
    return broken_create(pool, mesh, degree, fault);
}

static double spread(double low, double high) {
    return low * pow(high / low, random_between(0, 1));
}

// A load within the unit square, with its force and the x of its centroid.
typedef struct {
    Formula f;
    const char *text;
    double force, centroid;
} KnownLoad;

enum { KINDS_OF_LOAD = 14 };

static KnownLoad known_load(int kind) {
    double x = random_between(0.3, 0.7), y = random_between(0.3, 0.7), r = spread(1e-6, 0.29);
    double w = r * spread(1e-3, 0.9), p = random_between(0.1, 1.9), n = floor(spread(20, 1e7));
    double c = cos(7 * p), s = sin(7 * p), disc = PI * r * r;
    const struct {
        const char *text;
        double force, centroid;
    } loads[KINDS_OF_LOAD] = {
        {"d < R", disc, x},
        {"d2 >= R^2", 1 - disc, (0.5 - x * disc) / (1 - disc)},
        {"R - W < d <= R", PI * w * (2 * r - w), x},
        {"exp(-d2/(R/7)^2)", disc / 49, x},
        {"max(0, 1 - d2/R^2)^N", disc / (n + 1), x},
        {"sqrt(max(0, R^2 - d2))", 2 * disc * r / 3, x},
        {"if(d < R, d^-P, 0)", 2 * PI * pow(r, 2 - p) / (2 - p), x},
        {"abs(a) < R/2 && abs(b) < W/2", r * w, x},
        {"(a/R)^2 + (b/W)^2 < 1", PI * r * w, x},
        {"(d < R) + (d < R && b > 0 || d < R && b <= 0)", 2 * disc, x},
        {"floor(max(0, 3 - 3*d/R))", disc * 5 / 9, x},
        {"(d < R)*atan2(b, a)^2", disc * PI * PI / 3, x - 4 * r * c / (PI * PI)},
        {"erf((x - X + R/4)/W*64) - erf((x - X - R/4)/W*64)", r, x},
        {"x^(P/2 - 0.99)", 1 / (p / 2 + 0.01), (p / 2 + 0.01) / (p / 2 + 1.01)},
    };
    const char *const numbers[] = {"X", "Y", "R", "W", "P", "N", "C", "S"};
    Definition names[COUNT_OF(numbers) + 4] = {{.name = "d", "hypot(x - X, y - Y)", ""},
                                               {.name = "d2", "(x - X)^2 + (y - Y)^2", ""},
                                               {.name = "a", "C*(x - X) + S*(y - Y)", ""},
                                               {.name = "b", "C*(y - Y) - S*(x - X)", ""}};
    char digits[COUNT_OF(numbers)][32];
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        snprintf(digits[i], sizeof digits[i], "%.17g", (double[]){x, y, r, w, p, n, c, s}[i]);
        names[4 + i] = (Definition){.name = numbers[i], digits[i], ""};
    }
    Scope scope = {graph_create(pool), names, .definition_count = COUNT_OF(names)};
    KnownLoad known = {.text = loads[kind].text, loads[kind].force, loads[kind].centroid};
    scope.graph->reach = 1;
    assert_ok(formula_parse(&scope, known.text, "/f", &known.f, fault));
    return known;
}

// ∫ f̃ x. The net of x has the abscissae of its lattice.
static double first_moment(const BrokenSpace *broken, const double *dual_nets) {
    long double moment = 0;
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        const Bernstein *basis = cell_basis(broken, cell);
        CellMap map = cell_map(broken->mesh, cell);
        for (int at = 0; at < basis->size; at++)
            moment +=
                dual_nets[broken->start[cell] + at] *
                to_physical(&map, times(1.0 / basis->degree, (Point){basis->i[at], basis->j[at]}))
                    .x;
    }
    return (double)moment;
}

// TRIALS in the environment asks for more.
TEST(the_miss_covers_the_error_of_force_and_moment) {
    const char *asked = getenv("TRIALS");
    int trials = asked ? (int)strtol(asked, NULL, 10) : 3 * KINDS_OF_LOAD;
    for (int trial = 0; trial < trials; trial++) {
        KnownLoad known = known_load(trial % KINDS_OF_LOAD);
        const BrokenSpace *broken =
            of_degree(uneven_mesh(random_below(4) ? TRIANGLE : RECTANGLE, 1 + random_below(6)),
                      2 + random_below(4));
        Demand demand = {.care = (Care)(trial / KINDS_OF_LOAD % 3)};
        Pressure pressure;
        assert_ok(integrate_pressure(pool, broken, formula_compile(pool, known.f, fault), demand,
                                     &pressure, fault));
        double miss = 1e-12 * known.force; // for the sums' own rounding
        for (int cell = 0; cell < broken->mesh->cell_count; cell++)
            miss += pressure.cells[cell].miss;
        check_near(vector_sum(broken_size(broken), pressure.dual_nets), known.force, miss,
                   known.text, __FILE__, __LINE__);
        check_near(first_moment(broken, pressure.dual_nets), known.force * known.centroid, miss,
                   known.text, __FILE__, __LINE__);
        assert_true(miss < INFINITY);
        pool_free(pool);
    }
}

TEST(a_circle_is_integrated_to_round_off) {
    for (int trial = 0; trial < 10; trial++) {
        KnownLoad disc = known_load(0);
        const Load *load = load_create(pool, of_degree(uneven_mesh(TRIANGLE, 4), 3),
                                       &(Loading){.f = disc.f}, fault);
        assert_ok(load);
        assert_near(load->total / disc.force, 1, 1e-7);
        assert_true(load->pressure.doubt < 1e-5 * disc.force);
    }
}

TEST(constants_that_cancel_keep_their_doubt) {
    const struct {
        const char *text;
        double truth;
    } cases[] = {{"(1 - cos(1e-8))*2e16", 1},
                 {"(1.0000000000000001 - 1)*1e16", 1},
                 {"(x + 1e17) - 1e17", 0.5},
                 {"(1 - cos(1e-8*x))*2e16", 1.0 / 3},
                 {"1e-200*1e-200*1e300*1e100", 1},
                 {"sin(pi)*1e16", 0},
                 {"floor(1 - 1e-20)", 0},
                 {"((1 + 1e-17)*x - x)*1e17", 0.5},
                 {"x^((1e17 + 2) - 1e17)", 1.0 / 3},
                 {"2e15*(0.6 < 2*x < 0.6 + 1e-15)", 1}};
    const BrokenSpace *broken = of_degree(uneven_mesh(TRIANGLE, 2), 2);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const Load *load =
            load_create(pool, broken, &(Loading){.f = formula_of(cases[i].text)}, fault);
        if (!load) { // its range is unbounded
            assert_fault(FAULT_NOT_FINITE, "/f", "(");
            continue;
        }
        check_near(load->total, cases[i].truth, load->pressure.doubt, cases[i].text, __FILE__,
                   __LINE__);
        assert_true(load_is_in_doubt(load));
    }
    Formula exact = formula_of("2^10*(3/4 - 0.25) + sqrt(9)");
    assert_near(exact.graph->nodes[exact.term].radius, 0, 0);
}

// A polynomial of degree n through n + 1 points of a chord has an (n + 1)-th difference of zero.
TEST(cauchys_estimate_bounds_the_differences) {
    const char *const texts[] = {"sin(20*x*y)*exp(3*x)", "1/(0.01 + x^2 + y^2)",
                                 "tanh(30*(x - y))",     "erf(9*x)*atan(20*y)",
                                 "log(r)*sqrt(x + y)",   "atan2(y, x - 0.5)",
                                 "asin(x*y)*asinh(9*x)", "x^y/cbrt(x + 2*y)",
                                 "(1 - x*y)^300",        "cosh(9*x) - sinh(9*y)"};
    const double signed_binomials[] = {1, -6, 15, -20, 15, -6, 1};
    int finite = 0, trials = 300 * COUNT_OF(texts);
    for (int trial = 0; trial < trials; trial++) {
        Program *program = formula_compile(pool, formula_of(texts[trial % COUNT_OF(texts)]), fault);
        Analysis *analysis = analysis_create(pool, program, false, fault);
        double size = spread(1e-3, 0.2), values[7];
        Point centre = {random_between(size, 1 - size), random_between(size, 1 - size)}, corners[3],
              points[7];
        for (int i = 0; i < 3; i++)
            corners[i] =
                plus(centre, (Point){random_between(-size, size), random_between(-size, size)});
        Region region = region_of(corners, 3);
        analyse(analysis, &region, NULL);
        for (int i = 0; i < 7; i++)
            points[i] = between(corners[0], corners[1], i / 6.0);
        program_run(program, 7, points, values);
        const Model *model = &analysis->models[program->outputs[0]];
        for (int i = 0; i < 7; i++) {
            assert_true(model->range.low <= values[i] && values[i] <= model->range.high);
            assert_near(values[i], affine_at(model->form, &region, points[i]),
                        model->form.rest + model->noise);
        }
        double error = analysis->open == NO_INSTRUCTION
                           ? taylor_error(find_cauchy(analysis, 5, 0), 5)
                           : INFINITY;
        assert_near(vector_dot(7, signed_binomials, values), 0, 64 * (error + 2 * analysis->noise));
        finite += error < 1e-3 * analysis->width;
    }
    assert_true(finite > trials / 2);
}

TEST(the_polar_bilaplacian_is_the_bilaplacian) {
    const char *const texts[] = {
        "(1 - x^2)^2*r^1.6*(cos(0.4*atan2(y, x)) - 3*sin(1.6*atan2(y, x) + 1)/2)",
        "exp(x*y)*(r^2.5*sin(2*atan2(x - y, -x - y)) - r*atan2(x - y, -x - y))",
        "x*hypot(x + 0.3, y + 0.4)^0.7*sin(if(y > 2, 1, 0) + 0.7*atan2(y + 0.4, x + 0.3))",
        "r^3*sin(atan2(y, x))*cos(0.3*atan2(y, x))",
        "hypot(x, 2*y)^1.5*cos(atan2(y, x))",
        "r^1.5*cos(atan2(y + 1, x))"};
    for (int i = 0; i < 5 * COUNT_OF(texts); i++) {
        Formula polar = formula_of(texts[i % COUNT_OF(texts)]), plain = polar;
        polar.term = bilaplacian(polar.graph, polar.term);
        plain.term = laplacian(plain.graph, laplacian(plain.graph, plain.term));
        Point at = {random_between(0.6, 1), random_between(0.1, 0.5)};
        assert_near(value_at(polar, at), value_at(plain, at),
                    1e-9 * (1 + fabs(value_at(plain, at))));
    }
    Formula corner = formula_of("r^1.5*(cos(1.5*atan2(y, x)) - cos(0.5*atan2(y, x)))");
    corner.term = bilaplacian(corner.graph, corner.term);
    assert_near(value_at(corner, (Point){1e-9, 2e-9}), 0, 0);
}

static const double *flexibility_of(const Mesh *mesh, const uint8_t *support) {
    Tripods tripods;
    Flexibility flexibility;
    assert_ok(find_tripods(pool, mesh, (Holds){support}, &tripods, fault) &&
              find_flexibility(pool, mesh, (Holds){support}, &tripods, &flexibility, fault));
    return flexibility.value;
}

// The deflection under a unit load is the square of the greatest that a unit of bending allows
// there.
TEST(flexibility_exceeds_the_deflection_under_a_point_load) {
    const char *const kinds[] = {"free", "simply-supported", "cahn-hilliard", "clamped"};
    for (int trial = 0; trial < 60; trial++) {
        int side[4] = {SIMPLY_SUPPORTED | random_below(4) * (trial % 2), random_below(4),
                       random_below(3), random_below(2)};
        Point at = {random_between(0, 3), random_between(0, 1)};
        const Result *result = solve_spec(
            "{'domain':{'rectangle':[0,0,3,1]},'mesh':{'cells':%d},'method':'argyris','report':[],"
            "'point_loads':[{'at':[%.17g,%.17g],'value':1}],'boundary':[{'type':'%s','where':'x==0'"
            "},"
            "{'type':'%s','where':'x==3'},{'type':'%s','where':'y==0'},{'type':'%s','where':'y==1'}"
            "]}",
            1 + random_below(6), at.x, at.y, kinds[side[0]], kinds[side[1]], kinds[side[2]],
            kinds[side[3]]);
        if (!result) {
            assert_fault(FAULT_ILL_POSED, "/boundary", "turn");
            continue;
        }
        const Mesh *mesh = result->field.broken->mesh;
        uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
        for (int e = 0; e < mesh->edge_count; e++)
            support[e] = (uint8_t)(on_boundary(&mesh->edges[e])
                                       ? side[mesh->segments[mesh->edges[e].segment].rule]
                                       : FREE);
        Hits hits;
        assert_ok(mesh_locate(pool, mesh, &at, 1, "", "", &hits, fault));
        double flexibility = flexibility_of(mesh, support)[hits.items[0].cell];
        assert_true(sqrt(result->compliance) <= flexibility && flexibility < 200);
    }
}

// A rotation about one edge has little bending, so the supports of the others must limit it.
TEST(flexibility_is_the_same_for_a_turned_plate) {
    Mesh *mesh = uneven_mesh(TRIANGLE, 5);
    uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
    for (int e = 0; e < mesh->edge_count; e++)
        support[e] = on_boundary(&mesh->edges[e]) ? SIMPLY_SUPPORTED : FREE;
    const double *upright = flexibility_of(mesh, support);
    for (int turn = 0; turn < 10; turn++) {
        for (Point *p = mesh->vertices; p < mesh->vertices + mesh->vertex_count; p++)
            *p = plus(times(cos(0.3), *p), times(sin(0.3), turned(*p)));
        const double *slanted = flexibility_of(mesh, support);
        for (int cell = 0; cell < mesh->cell_count; cell++)
            assert_near(slanted[cell], upright[cell], 1e-9);
    }
}

SUITE(quadrature, CASE(flexibility_is_the_same_for_a_turned_plate),
      CASE(the_miss_covers_the_error_of_force_and_moment),
      CASE(a_circle_is_integrated_to_round_off), CASE(constants_that_cancel_keep_their_doubt),
      CASE(cauchys_estimate_bounds_the_differences), CASE(the_polar_bilaplacian_is_the_bilaplacian),
      CASE(flexibility_exceeds_the_deflection_under_a_point_load))
