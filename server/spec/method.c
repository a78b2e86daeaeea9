// The keys that say how to solve it: element, penalty, solver and reports.
#include "server/spec/keys.h"

const char *const REPORT_NAMES[] = {"estimate",  "bound",      "stability", "condition",
                                    "constants", "enclosures", NULL};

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
        return element->family == PENALIZED
                   ? read_formula(value, &problem->degree_formula)
                   : REFUSE_AS(
                         FAULT_UNSUPPORTED, value,
                         "Only c0ip takes a degree that varies. Use that method, or one degree.");
    }
    int degree = element->default_degree;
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

bool read_solver(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    int index = 0;
    for (int i = 0; SOLVERS[i]; i++)
        names[i] = SOLVERS[i]->name;
    bool detailed = cJSON_IsObject(value->json);
    Value type = detailed ? member(value, "type") : *value, tolerance = member(value, "tolerance");
    SolverOptions *options = &problem->solver;
    options->tolerance = DEFAULT_SOLVER_TOLERANCE;
    if (!read_name(&type, names, &index) ||
        (detailed && !read_object(value, (const char *[]){"type", "tolerance", NULL})) ||
        !read_number(&tolerance, &options->tolerance))
        return false;
    if (!(options->tolerance >= 1e-15 && options->tolerance <= 0.1))
        return refuse_type(&tolerance, "from 1e-15 to 0.1");
    options->solver = SOLVERS[index];
    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    put_string(echo, "type", names[index]);
    put_number(echo, tolerance.key, options->tolerance);
    close_object(echo);
    return true;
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
    Writer *echo = &value->reading->echo;
    open_array(echo, value->key);
    for (int i = 0; REPORT_NAMES[i]; i++)
        if (problem->report >> i & 1)
            put_string(echo, NULL, REPORT_NAMES[i]);
    close_array(echo);
    return true;
}
