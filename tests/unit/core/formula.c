#include "core/formula/derivative.h"
#include "core/formula/interval.h"
#include "tests/unit/support.h"

static const Point AT = {0.3, 0.7};

TEST(formulas_mean_what_they_do_in_mathematics) {
    const double x = AT.x, y = AT.y;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-x^2", -x * x},
        {"2^3^2", 512},
        {"2^-x", pow(2, -x)},
        {"1 - x - y", 1 - x - y},
        {"1/x/y", 1 / x / y},
        {"Sin(π·x)² + cos(pi*x)**2 − 0", 1},
        {"2×x⁻¹ ÷ y\u00A0+\u202F√y", 2 / x / y + sqrt(y)},
        {"np.exp(math.pi * X)", exp(PI * x)},
        {"Sin[x] + ln(e) + log10(1E3) + .5", sin(x) + 4.5},
        {"r", hypot(x, y)},
        {"atan2(y, -x) + tan(x) + acos(y)", atan2(y, -x) + tan(x) + acos(y)},
        {"acosh(1 + x) + atanh(y) + log2(8)", acosh(1 + x) + atanh(y) + 3},
        {"min(x, y, 0.1) + max(1,5)", 5.1},
        {"0 < x < 0.2", 0},
        {"0 < x < y ≤ 0.7", 1},
        {"x > 1 || y > 0.5 && !(x > y)", 1},
        {"not x > 1 and y != 1", 1},
        {"!(x > 1) * 3", 3},
        {"x == 0.1 + 0.2", 1},
        {"x == 0.3000001", 0},
        {"if(x < 1, 2, sqrt(-x))", 2},
        {"ceil(x) + floor(-y) + sign(-x) + abs(-y)", y - 1},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        check_near(value_at(formula_of(cases[i].text), AT), cases[i].value, 1e-14, cases[i].text,
                   __FILE__, __LINE__);
}

TEST(undefined_values_are_never_lost) {
    const char *const texts[] = {"min(sqrt(-x), 1)", "max(1, log(-x))", "sqrt(-x) > 0",
                                 "if(sqrt(-x), 1, 2)", "1^sqrt(-x) + sqrt(-x)"};
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_true(isnan(value_at(formula_of(texts[i]), AT)));
}

TEST(equality_is_the_same_in_every_unit) {
    Formula formula = formula_of("x == 0");
    for (int exponent = -12; exponent <= 12; exponent += 6) {
        double size = formula.graph->reach = pow(10, exponent);
        assert_near(value_at(formula, (Point){2e-16 * size, size}), 1, 0);
        assert_near(value_at(formula, (Point){1e-9 * size, size}), 0, 0);
    }
}

TEST(slips_are_refused_with_column_and_mend) {
    const char *const cases[][2] = {
        {"2x", "write 2*x"},
        {"0x10", "operator is missing"},
        {"1,5", "with a point"},
        {"sin(1,5)", "with a point"},
        {"max(x,1,5)", "with a point"},
        {"1 000", "no separator"},
        {"π*sin(x", "column 6"},
        {"x)", "closes nothing"},
        {"(x]", "does not match"},
        {"x = 1", "write =="},
        {"|x|", "abs(x)"},
        {"sin^2(x)", "sin(x)^2"},
        {"sine(x)", "mean sin"},
        {"E", "\"let\""},
        {"x[0]", "no indices"},
        {"x +", "text ends"},
        {"", "text ends"},
        {"1e999", "beyond"},
        {"atan2(x)", "takes 2"},
        {"z", "plane"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Formula formula;
        assert_false(formula_parse(&(Scope){.graph = graph_create(pool)}, cases[i][0], "/f",
                                   &formula, fault));
        assert_fault(FAULT_INVALID, "/f", cases[i][1]);
    }
}

TEST(names_resolve_in_any_order_but_not_in_circles) {
    Definition good[] = {{.name = "q", "ν + 1", "/let/q"}, {.name = "ν", "2*x", "/let/ν"}};
    Scope scope = {graph_create(pool), .definitions = good, 2};
    Formula formula;
    assert_ok(scope_check(&scope, fault) && formula_parse(&scope, "q^2", "/f", &formula, fault));
    assert_near(value_at(formula, AT), 2.56, 1e-14);

    Definition circle[] = {{.name = "a", "b", "/let/a"}, {.name = "b", "a + 1", "/let/b"}};
    assert_false(scope_check(&(Scope){graph_create(pool), .definitions = circle, 2}, fault));
    assert_fault(FAULT_INVALID, "/let/b", "through itself");
}

static const char *const SMOOTH[] = {
    "sin(2*x*y)/(1 + x^2)",    "exp(-x*y)*cos(x + y^3)",     "sqrt(1 + x*y)*log(2 + x)",
    "x^y + 2^x + cbrt(1 + y)", "atan2(y, x - 2)*r^1.5",      "tanh(x)*asinh(y) + erf(x - y)",
    "asin(x*y/2) + atan(x/y)", "sinh(x)*cosh(x*y) - tan(y)", "max(x, y + 2)^3*abs(x - 2)",
};

TEST(each_derivative_is_the_slope_of_the_one_before) {
    const double h = 1e-5;
    for (int n = 0; n < COUNT_OF(SMOOTH); n++)
        for (int order = 0; order < 4; order++)
            for (int j = 0; j <= order; j++) {
                Formula lower = formula_of(SMOOTH[n]), upper = lower;
                Variable by = (Variable)random_below(2);
                Point at = {random_between(0.3, 0.9), random_between(0.3, 0.9)},
                      step = {h * !by, h * by};
                lower.term = partial(lower.graph, lower.term, order - j, j);
                upper.term = derivative(lower.graph, lower.term, by);
                double slope =
                    (value_at(lower, plus(at, step)) - value_at(lower, minus(at, step))) / (2 * h);
                assert_near(value_at(upper, at), slope, 1e-6 * (1 + fabs(slope)));
            }
}

TEST(even_powers_of_r_are_smooth_at_the_origin) {
    Formula u = formula_of("(1 - r^2)^2");
    u.term = laplacian(u.graph, laplacian(u.graph, u.term));
    assert_near(value_at(u, (Point){0, 0}), 64, 0);
}

TEST(batches_agree_with_single_points_and_lie_in_the_ranges) {
    enum { COUNT = 300 };
    for (int n = 0; n < 20 * COUNT_OF(SMOOTH); n++) {
        Program *program = formula_compile(pool, formula_of(SMOOTH[n % COUNT_OF(SMOOTH)]), fault);
        Point points[COUNT], low = {random_between(0.05, 0.5), random_between(0.05, 0.5)};
        double values[COUNT], *trace = NEW(pool, double, program->length),
                              width = random_between(0, 0.5);
        Interval *ranges = NEW(pool, Interval, program->length);
        for (int i = 0; i < COUNT; i++)
            points[i] = plus(low, (Point){random_between(0, width), random_between(0, width)});
        program_run(program, COUNT, points, values);
        program_enclose(program, box_around(points, COUNT), ranges);
        for (int i = 0, out = program->outputs[0]; i < COUNT; i++) {
            program_trace(program, points[i], trace);
            assert_near(values[i], trace[out], 1e-14 * fabs(trace[out]));
            assert_true(ranges[out].low <= values[i] && values[i] <= ranges[out].high);
        }
    }
}

TEST(random_text_is_parsed_or_refused) {
    const char *const pieces[] = {"x",   "2", "(", ")", "+",   "-",    "^", "²",
                                  "sin", ",", "<", " ", "if(", "\xCE", "e", "."};
    for (int n = 0; n < 20000; n++) {
        SCOPED Pool scratch = {0};
        char text[100] = "";
        for (int i = random_below(12); i >= 0; i--)
            strncat(text, pieces[random_below(COUNT_OF(pieces))], 4);
        Formula formula;
        if (!formula_parse(&(Scope){.graph = graph_create(&scratch)}, text, "/f", &formula, fault))
            assert_fault(FAULT_INVALID, "/f", "column");
    }
}

SUITE(formula, CASE(formulas_mean_what_they_do_in_mathematics),
      CASE(undefined_values_are_never_lost), CASE(equality_is_the_same_in_every_unit),
      CASE(slips_are_refused_with_column_and_mend),
      CASE(names_resolve_in_any_order_but_not_in_circles),
      CASE(each_derivative_is_the_slope_of_the_one_before),
      CASE(even_powers_of_r_are_smooth_at_the_origin),
      CASE(batches_agree_with_single_points_and_lie_in_the_ranges),
      CASE(random_text_is_parsed_or_refused))
