// The input is a formula, and after semicolons the definitions of a and b. A leading @ allows z.
#include "core/formula/parse.h"
#include "core/formula/program.h"
#include "core/formula/smooth.h"
#include "tests/fuzz/fuzz.h"

enum { POINT_COUNT = 3 };
static const Point POINTS[POINT_COUNT] = {{0, 0}, {0.3, 0.7}, {-1, 2}};
static const Box BOXES[POINT_COUNT] = {
    {{-0.5, 0}, {0.5, 1}}, {{0.25, 0.5}, {0.5, 0.75}}, {{-3, 1}, {-1, 4}}};

// A range holds the computed result, up to the first that is not finite.
static void check_ranges(const Program *program, const double *trace, const Interval *ranges) {
    for (int at = 0; at < program->length && isfinite(trace[at]); at++)
        CHECK(ranges[at].low <= trace[at] && trace[at] <= ranges[at].high);
}

// The three evaluators agree, and a polynomial has no derivatives beyond its degree.
static void check_program(Program *program, bool vanishes) {
    SCOPED Pool pool = {0};
    double values[SMOOTH_ORDERS * POINT_COUNT], *trace = NEW(&pool, double, program->length);
    Interval *ranges = NEW(&pool, Interval, program->length);
    CHECK(trace && ranges);
    program_run(program, POINT_COUNT, POINTS, values);
    for (int i = 0; i < POINT_COUNT; i++) {
        program_trace(program, POINTS[i], trace);
        for (int o = 0; o < program->output_count; o++) {
            double value = values[o * POINT_COUNT + i], traced = trace[program->outputs[o]];
            CHECK(value == traced || (isnan(value) && isnan(traced)));
            CHECK(!vanishes || value == 0 || isnan(value));
        }
        program_enclose(program, BOXES[i], ranges);
        check_ranges(program, trace, ranges);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    char *rest = terminated(&pool, data, size);
    Definition definitions[] = {{"a", .place = "/let/a"}, {"b", .place = "/let/b"}};
    Scope scope = {graph_create(&pool), definitions, 0};
    CHECK(scope.graph);
    scope.graph->reach = 4;
    scope.graph->in_space = *rest == '@';
    const char *text = strsep(&rest, ";") + scope.graph->in_space;
    while (rest && scope.definition_count < COUNT_OF(definitions))
        definitions[scope.definition_count++].text = strsep(&rest, ";");

    Fault fault = {0};
    Formula formula;
    const Smooth *smooth =
        scope_check(&scope, &fault) && formula_parse(&scope, text, "/f", &formula, &fault)
            ? smooth_create(&pool, formula, &fault)
            : NULL;
    if (!smooth) {
        check_refusal(&fault);
        return 0;
    }
    for (int order = 0; order < SMOOTH_ORDERS; order++)
        check_program(smooth->order[order], order > smooth->order[0]->degree);
    return 0;
}
