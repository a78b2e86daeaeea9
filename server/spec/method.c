// The keys that say how to solve it: element, penalty, solver and reports.
#include "server/spec/keys.h"

const char *const REPORT_NAMES[] = {"estimate",  "bound",      "stability",   "condition",
                                    "constants", "enclosures", "contraction", NULL};

bool read_method(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    int index = 0;
    for (int i = 0; ELEMENTS[i]; i++)
        names[i] = ELEMENTS[i]->name;
    bool aliased = false;
    for (int i = 0; ELEMENTS[i] && cJSON_IsString(value->json); i++)
        if (ELEMENTS[i]->alias && same_name(value->json->valuestring, ELEMENTS[i]->alias)) {
            index = i;
            aliased = true;
        }
    if (!aliased && !read_name(value, names, &index))
        return false;
    problem->element = ELEMENTS[index];
    put_string(&value->reading->echo, value->key, names[index]);
    return check_combination(value, problem);
}

// An element with a degree of its own lets another pass, so that one word changes the method.
bool read_degree(const Value *value, Problem *problem) {
    Reading *reading = value->reading;
    const Element *element = problem->element;
    bool fixed = element->min_degree == element->max_degree;
    Formula formula = {0};
    if (cJSON_IsString(value->json) && !formula_parse(&reading->scope, value->json->valuestring,
                                                      "/degree", &formula, reading->fault))
        return false;
    if (formula.graph && !is_constant(formula.graph, formula.term)) {
        problem->degree = element->min_degree;
        return element->family == PENALIZED && !problem->equation->solve_system
                   ? read_formula(value, &problem->degree_formula)
                   : REFUSE_AS(FAULT_UNSUPPORTED, value,
                               "Only c0ip takes a degree that varies, for the linear plate. Use "
                               "that, or one degree.");
    }
    int degree = problem->equation == &INPAINTING ? 2 : element->default_degree;
    if (!read_integer(value, fixed ? 1 : element->min_degree,
                      fixed ? MAX_DEGREE : element->max_degree, &degree))
        return false;
    problem->degree = fixed ? element->default_degree : degree;
    problem->degree_ignored = problem->degree != degree;
    put_integer(&reading->echo, value->key, degree);
    return true;
}

bool read_force(const Value *value, Problem *problem) {
    if (!read_flag(value, &problem->force))
        return false;
    put_bool(&value->reading->echo, value->key, problem->force);
    return true;
}

bool read_sigma(const Value *value, Problem *problem) {
    if (!read_positive(value, &problem->penalty.sigma))
        return false;
    if (value->json && problem->element->family == PENALIZED)
        put_number(&value->reading->echo, value->key, problem->penalty.sigma);
    return true;
}

bool read_a(const Value *value, Problem *problem) {
    problem->penalty.a = 2;
    if (!read_positive(value, &problem->penalty.a))
        return false;
    if (problem->penalty.sigma == 0 && problem->element->family == PENALIZED)
        put_number(&value->reading->echo, value->key, problem->penalty.a);
    return true;
}

static const char *const CYCLE_KEYS[] = {"cycle", "smoother", "steps"};

// Brenner's smoothers default to her W-cycle, with enough steps for it to contract.
static bool read_cycle(const Value *value, SolverOptions *options) {
    static const int DEFAULT_STEPS[] = {
        [SMOOTHER_PATCH] = 1, [SMOOTHER_POISSON] = 5, [SMOOTHER_RICHARDSON] = 80};
    Value cycle = member(value, "cycle"), smoother = member(value, "smoother"),
          steps = member(value, "steps");
    int kind = SMOOTHER_PATCH;
    if (!read_name(&smoother, SMOOTHER_NAMES, &kind))
        return false;
    int shape = kind == SMOOTHER_PATCH ? CYCLE_VARIABLE : CYCLE_W;
    options->steps = DEFAULT_STEPS[kind];
    if (!read_name(&cycle, CYCLE_NAMES, &shape) ||
        !read_integer(&steps, 1, MAX_SMOOTHING_STEPS, &options->steps))
        return false;
    options->cycle = (Cycle)shape;
    options->smoother = (Smoother)kind;
    Writer *echo = &value->reading->echo;
    put_string(echo, cycle.key, CYCLE_NAMES[shape]);
    put_string(echo, smoother.key, SMOOTHER_NAMES[kind]);
    put_integer(echo, steps.key, options->steps);
    return true;
}

bool read_solver(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    for (int i = 0; SOLVERS[i]; i++)
        names[i] = SOLVERS[i]->name;
    bool detailed = cJSON_IsObject(value->json);
    Value type = detailed ? member(value, "type") : *value, tolerance = member(value, "tolerance");
    SolverOptions *options = &problem->solver;
    *options = DEFAULT_SOLVER;
    int index = 0;
    if (!read_name(&type, names, &index) ||
        (detailed && !read_object(value, (const char *[]){"type", "tolerance", "cycle", "smoother",
                                                          "steps", NULL})) ||
        !read_number(&tolerance, &options->tolerance))
        return false;
    if (!(options->tolerance >= 1e-15 && options->tolerance <= 0.1))
        return refuse_type(&tolerance, "from 1e-15 to 0.1");
    options->solver = SOLVERS[index];
    for (int i = 0; i < COUNT_OF(CYCLE_KEYS); i++) {
        Value key = member(value, CYCLE_KEYS[i]);
        if (key.json && options->solver != &MULTIGRID_SOLVER)
            return REFUSE_AS(
                FAULT_INVALID, &key,
                "Only multigrid has this. Give \"type\": \"multigrid\", or leave it out.");
    }
    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    put_string(echo, "type", names[index]);
    put_number(echo, tolerance.key, options->tolerance);
    if (options->solver == &MULTIGRID_SOLVER && !read_cycle(value, options))
        return false;
    close_object(echo);
    return check_solver(value, problem);
}

// The i-th name is the bit 1 << i of Report.
bool read_report(const Value *value, Problem *problem) {
    int count, index = 0;
    if (!read_list(value, 0, 100, "a list such as [\"estimate\", \"stability\"]", &count))
        return false;
    problem->report = value->json ? 0 : REPORT_ESTIMATE | REPORT_BOUND;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_name(&item, REPORT_NAMES, &index))
            return false;
        problem->report |= 1U << index;
        if (!check_report(&item, problem, (Report)(1U << index)))
            return false;
    }
    problem->report |= problem->adapt.tolerance > 0 ? REPORT_BOUND : 0;
    problem->solver.measures_contraction = problem->report & REPORT_CONTRACTION;
    Writer *echo = &value->reading->echo;
    open_array(echo, value->key);
    for (int i = 0; REPORT_NAMES[i]; i++)
        if (problem->report >> i & 1)
            put_string(echo, NULL, REPORT_NAMES[i]);
    close_array(echo);
    return true;
}
