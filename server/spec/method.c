// The keys that say how to solve it: element, mesh, solver and reports.
#include "server/spec/keys.h"

const char *const REPORT_NAMES[] = {"estimate",  "bound",      "stability",   "condition",
                                    "constants", "enclosures", "contraction", NULL};

bool read_method(const Value *value, void *field) {
    Problem *problem = field;
    const char *names[MAX_NAMES] = {0};
    for (int i = 0; ELEMENTS[i]; i++) {
        names[i] = ELEMENTS[i]->name;
        problem->element = ELEMENTS[i];
        if (cJSON_IsString(value->json) && ELEMENTS[i]->alias &&
            same_name(value->json->valuestring, ELEMENTS[i]->alias))
            return true;
    }
    int index = 0;
    bool ok = read_name(value, names, &index);
    problem->element = ELEMENTS[index];
    return ok;
}

void echo_method(Writer *w, const char *name, const void *field) {
    put_string(w, name, ((const Problem *)field)->element->name);
}

// An element with a degree of its own lets another pass, so that one word changes the method.
bool read_degree(const Value *value, void *field) {
    Problem *problem = field;
    const Element *element = problem->element;
    problem->asked_degree = UNSET;
    Formula formula = {0};
    if (cJSON_IsString(value->json) && !read_formula(value, OF_PLACE, &formula))
        return false;
    if (formula.graph && !is_constant(formula.graph, formula.term)) {
        problem->degree_formula = formula;
        return true;
    }
    bool fixed = element->min_degree == element->max_degree;
    return read_integer(value, fixed ? 1 : element->min_degree,
                        fixed ? MAX_DEGREE : element->max_degree, &problem->asked_degree);
}

void echo_degree(Writer *w, const char *name, const void *field) {
    const Problem *problem = field;
    if (problem->degree_formula.graph)
        echo_formula(w, name, problem->degree_formula.text);
    else
        put_integer(w, name, problem->asked_degree);
}

// A count that is merely too great is past a limit, not invalid.
static bool read_count(const Value *value, int *count) {
    int limit = dof_limit(value->reading->problem);
    double number = 0;
    if (!read_number(value, &number))
        return false;
    if (number > limit)
        return REFUSE_AS(FAULT_LIMIT, value, "%.10g is too many: the limit is %d unknowns.", number,
                         limit);
    return read_integer(value, 1, limit, count);
}

static bool read_cells(const Value *value, void *field) {
    const Domain *domain = &value->reading->problem->domain;
    int *cells = field;
    int axes = domain->kind == DOMAIN_BOX ? 3 : 2;
    if (value->json && axes == 2 && !domain_is_rectangle(domain))
        return REFUSE_AS(
            FAULT_UNSUPPORTED, value,
            "\"cells\" counts the cells along the sides of a rectangle or box. For this "
            "domain give \"size\", the edge length to aim at, or \"refine\".");
    const char *text = cJSON_GetStringValue(value->json);
    char counts[3][10] = {""}, rest;
    if (text && sscanf(text, "%9[0-9] %*1[xX] %9[0-9] %c %9[0-9]", counts[0], counts[1], &rest,
                       counts[2]) >= 2)
        return REFUSE(value, "Give the cells along each side as a list: [%s, %s%s%s].", counts[0],
                      counts[1], *counts[2] ? ", " : "", counts[2]);
    bool listed = cJSON_IsArray(value->json);
    bool ok = !listed || read_list(value, axes, axes,
                                   axes == 2 ? "n or [nx, ny]" : "n or [nx, ny, nz]", &axes);
    Value item = listed ? first_item(value) : *value;
    for (int axis = 0; ok && axis < axes; axis++, item = listed ? next_item(item) : item)
        ok = read_count(&item, &cells[axis]);
    return ok;
}

static void echo_cells(Writer *w, const char *name, const void *field) {
    const int *n = field;
    if (n[0] != n[1] || (n[2] > 0 && n[2] != n[0]))
        put_numbers(w, name, (double[]){n[0], n[1], n[2]}, n[2] > 0 ? 3 : 2);
    else if (n[0] > 0)
        put_integer(w, name, n[0]);
}

const Key MESH_KEYS[] = {
    {{"cells", .offset = offsetof(MeshOptions, cells)}, .read = read_cells, echo_cells},
    {{"size", IS_POSITIVE, offsetof(MeshOptions, size)}},
    {{"refine", IS_WHOLE, offsetof(MeshOptions, refine), .most = MAX_REFINEMENTS,
      .limited = "refinements"}},
    {{"shape", IS_NAME, offsetof(MeshOptions, shape), .least = TRIANGLE,
      .names = (const char *const[]){"triangle", "rectangle", NULL}}},
    {{0}},
};

static bool read_max_dofs(const Value *value, void *field) {
    *(int *)field = UNSET;
    return read_count(value, field);
}

static void echo_max_dofs(Writer *w, const char *name, const void *field) {
    put_integer(w, name, *(const int *)field);
}

const Key ADAPT_KEYS[] = {
    {{"theta", IS_POSITIVE, offsetof(Adaptation, theta), .most = 1, "above 0 and at most 1"}},
    {{"max_dofs", .offset = offsetof(Adaptation, max_dofs)}, .read = read_max_dofs, echo_max_dofs},
    {{"tolerance", IS_POSITIVE, offsetof(Adaptation, tolerance)}},
    {{0}},
};

// True and false are objects without members.
bool read_adapt(const Value *value, void *field) {
    ((Adaptation *)field)->asked = value->json ? !cJSON_IsFalse(value->json) : UNSET;
    Value object = *value;
    object.json = cJSON_IsBool(value->json) ? NULL : value->json;
    return read_members(&object, ADAPT_KEYS, field);
}

static bool read_solver_type(const Value *value, void *field) {
    const char *names[MAX_NAMES] = {0};
    for (int i = 0; SOLVERS[i]; i++)
        names[i] = SOLVERS[i]->name;
    int index = 0;
    bool ok = read_name(value, names, &index);
    *(const Solver **)field = SOLVERS[index];
    return ok;
}

static void echo_solver_type(Writer *w, const char *name, const void *field) {
    put_string(w, name, (*(const Solver *const *)field)->name);
}

static bool is_multigrid(const void *options) {
    return ((const SolverOptions *)options)->solver == &MULTIGRID_SOLVER;
}

const Key SOLVER_KEYS[] = {
    {{"type", .offset = offsetof(SolverOptions, solver)},
     .read = read_solver_type,
     echo_solver_type},
    {{"tolerance", IS_POSITIVE, offsetof(SolverOptions, tolerance), .least = 1e-15, 0.1,
      "from 1e-15 to 0.1"}},
    {{"cycle", IS_NAME, offsetof(SolverOptions, cycle), .names = CYCLE_NAMES},
     .is_shown = is_multigrid},
    {{"smoother", IS_NAME, offsetof(SolverOptions, smoother), .names = SMOOTHER_NAMES},
     .is_shown = is_multigrid},
    {{"steps", IS_WHOLE, offsetof(SolverOptions, steps), .least = 1, MAX_SMOOTHING_STEPS},
     .is_shown = is_multigrid},
    {{0}},
};

// A name alone is its type.
bool read_solver(const Value *value, void *field) {
    if (cJSON_IsObject(value->json))
        return read_members(value, SOLVER_KEYS, field);
    Value object = *value;
    object.json = NULL;
    return read_members(&object, SOLVER_KEYS, field) &&
           read_solver_type(value, &((SolverOptions *)field)->solver);
}

// The i-th name is the bit 1 << i of Report.
bool read_report(const Value *value, void *field) {
    enum { MOST_ITEMS = 100 };
    Problem *problem = field;
    int count, index = 0;
    if (!read_list(value, 0, MOST_ITEMS, "a list such as [\"estimate\", \"stability\"]", &count))
        return false;
    problem->report = value->json ? 0 : USUAL_REPORTS;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_name(&item, REPORT_NAMES, &index) ||
            !check_report(problem, (Report)(1U << index), place_of_value(&item).text,
                          value->reading->fault))
            return false;
        problem->report |= 1U << index;
    }
    return true;
}

void echo_report(Writer *w, const char *name, const void *field) {
    open_array(w, name);
    for (int i = 0; REPORT_NAMES[i]; i++)
        if (((const Problem *)field)->report >> i & 1)
            put_string(w, NULL, REPORT_NAMES[i]);
    close_array(w);
}
