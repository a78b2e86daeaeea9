// The keys that say which plate it is: equation, rim and loads.
#include "core/equation/equations.h"
#include "server/spec/keys.h"

#include "server/spec/locus.h"
#include <assert.h>
#include <float.h>

bool choose_equation(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    int index = 0;
    for (int i = 0; EQUATIONS[i]; i++)
        names[i] = EQUATIONS[i]->name;
    bool detailed = cJSON_IsObject(value->json);
    Value name = detailed ? member(value, "type") : *value;
    if ((detailed && !require(&name, "\"vibration\"")) || !read_name(&name, names, &index))
        return false;
    problem->equation = EQUATIONS[index];
    problem->parameters = pool_alloc(value->reading->pool, 1, problem->equation->parameters_size);
    return !pool_exhausted(value->reading->pool, value->reading->fault);
}

bool skip_key(const Value *value, void *nothing) {
    return true;
}

// Its type, and then the parameters that it declares.
static void list_keys(const Equation *equation, Key keys[MAX_MEMBERS]) {
    int count = 0;
    keys[count++] = (Key){{"type"}, .read = skip_key};
    for (const Parameter *p = equation->parameters; p && p->name; p++) {
        assert(count + 1 < MAX_MEMBERS);
        keys[count++] = (Key){.is = *p};
    }
    keys[count] = (Key){0};
}

// A name alone is an object without parameters.
bool read_equation(const Value *value, void *field) {
    const Problem *problem = field;
    const cJSON empty = {.type = cJSON_Object};
    Value object = *value;
    object.json = cJSON_IsObject(value->json) ? value->json : &empty;
    Key keys[MAX_MEMBERS];
    list_keys(problem->equation, keys);
    return read_members(&object, keys, problem->parameters);
}

void echo_equation(Writer *w, const char *name, const void *field) {
    const Problem *problem = field;
    if (!problem->equation->parameters) {
        put_string(w, name, problem->equation->name);
        return;
    }
    Key keys[MAX_MEMBERS];
    list_keys(problem->equation, keys);
    open_object(w, name);
    put_string(w, "type", problem->equation->name);
    echo_members(w, keys, problem->parameters);
    close_object(w);
}

static const struct {
    const char *name;
    Support support;
} OTHER_SUPPORT_NAMES[] = {
    {"fixed", CLAMPED},           {"built-in", CLAMPED},        {"pinned", SIMPLY_SUPPORTED},
    {"hinged", SIMPLY_SUPPORTED}, {"navier", SIMPLY_SUPPORTED}, {"guided", GUIDED},
    {"symmetry", GUIDED},         {"sliding", GUIDED},
};

// Navier's u = Δu = 0 is a simple support only where the edge is straight.
static bool check_navier(const Value *value, const Domain *domain) {
    return !value->json || !same_name(value->json->valuestring, "navier") ||
           (domain->kind != DOMAIN_DISK && domain->kind != DOMAIN_GMSH) ||
           REFUSE_AS(FAULT_UNSUPPORTED, value,
                     "Navier's conditions u = Δu = 0 are for straight edges, and this domain may "
                     "have curved ones. Where it has none, \"simply-supported\" is the same.");
}

bool read_support(const Value *value, void *field) {
    enum { OWN = CLAMPED + 1 };
    const char *names[MAX_NAMES] = {0};
    for (int i = 0; i < OWN + COUNT_OF(OTHER_SUPPORT_NAMES); i++)
        names[i] = i < OWN ? SUPPORT_NAMES[i] : OTHER_SUPPORT_NAMES[i - OWN].name;
    int index = 0;
    if (!require(value, "\"simply-supported\"") || !read_name(value, names, &index))
        return false;
    *(Support *)field = index < OWN ? (Support)index : OTHER_SUPPORT_NAMES[index - OWN].support;
    return check_navier(value, &value->reading->problem->domain);
}

void echo_support(Writer *w, const char *name, const void *field) {
    put_string(w, name, SUPPORT_NAMES[*(const Support *)field]);
}

static bool read_curve(const Value *value, void *field) {
    if (!value->json)
        return true;
    if (value->reading->problem->domain.kind != DOMAIN_GMSH)
        return REFUSE(value, "Only a Gmsh mesh has physical names. Choose the edges by a "
                             "condition, as in \"where\": \"x == 0\".");
    if (!cJSON_IsString(value->json) && !cJSON_IsNumber(value->json))
        return refuse_type(value, "a physical name or number");
    return read_formula_text(value, field);
}

static void echo_curve(Writer *w, const char *name, const void *field) {
    const char *curve = *(const char *const *)field;
    if (curve)
        put_string(w, name, curve);
}

static const Key RULE_KEYS[] = {
    {{"type", .offset = offsetof(Rule, support)}, .read = read_support, echo_support},
    {{"where", IS_FORMULA, offsetof(Rule, where), .variables = OF_PLACE}},
    {{"name", .offset = offsetof(Rule, name)}, .read = read_curve, echo_curve},
    {{"data", IS_FORMULA, offsetof(Rule, data), .variables = OF_PLACE}},
    {{"on", .offset = offsetof(Rule, on)}, .read = read_on, echo_on},
    {{"deflection", IS_VARYING, offsetof(Rule, values[DEFLECTION])}},
    {{"slope", IS_VARYING, offsetof(Rule, values[SLOPE])}},
    {{"load", IS_VARYING, offsetof(Rule, values[FORCE])}},
    {{"moment", IS_VARYING, offsetof(Rule, values[MOMENT])}},
    {{"stiffness", IS_VARYING, offsetof(Rule, values[SPRING]), NOT_NEGATIVE}},
    {{"rotational_stiffness", IS_VARYING, offsetof(Rule, values[ROTATIONAL_SPRING]), NOT_NEGATIVE}},
    {{0}},
};

bool read_boundary(const Value *value, void *field) {
    Rules *rules = field;
    if (!value->json)
        return true;
    if (cJSON_IsString(value->json))
        return read_support(value, &rules->items[rules->count++].support);
    rules->is_list = true;
    bool ok =
        read_list(value, 0, MAX_RULES,
                  "a name such as \"clamped\", or a list of rules [{\"type\": …}]", &rules->count);
    for (Value item = first_item(value); ok && item.json; item = next_item(item))
        ok = read_members(&item, RULE_KEYS, &rules->items[item.index]);
    return ok;
}

void echo_boundary(Writer *w, const char *name, const void *field) {
    const Rules *rules = field;
    if (!rules->is_list) {
        echo_support(w, name, &rules->items[0].support);
        return;
    }
    open_array(w, name);
    for (int r = 0; r < rules->count; r++)
        echo_object(w, NULL, RULE_KEYS, &rules->items[r]);
    close_array(w);
}

typedef struct {
    Point at;
    double force;
} PointLoad;

static const Key POINT_LOAD_KEYS[] = {
    {{"at", IS_POINT, offsetof(PointLoad, at), .example = "[0.5, 0.5]"}},
    {{"value", IS_NUMBER, offsetof(PointLoad, force), .example = "1"}},
    {{0}},
};

bool read_point_loads(const Value *value, void *field) {
    Reading *reading = value->reading;
    Loading *loading = field;
    if (!read_list(value, 0, MAX_POINT_LOADS, "a list such as [{\"at\": [x, y], \"value\": 1}]",
                   &loading->point_count))
        return false;
    loading->points = NEW(reading->pool, Point, loading->point_count);
    loading->forces = NEW(reading->pool, double, loading->point_count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        PointLoad load = {0};
        if (!read_members(&item, POINT_LOAD_KEYS, &load))
            return false;
        loading->points[item.index] = load.at;
        loading->forces[item.index] = load.force;
    }
    return true;
}

void echo_point_loads(Writer *w, const char *name, const void *field) {
    const Loading *loading = field;
    open_array(w, name);
    for (int i = 0; i < loading->point_count; i++)
        echo_object(w, NULL, POINT_LOAD_KEYS, &(PointLoad){loading->points[i], loading->forces[i]});
    close_array(w);
}

// One formula; or for a displacement a pair.
static bool read_function(const Value *value, unsigned variables, Formula *first, Formula *second) {
    if (!value->json || value->reading->problem->equation->field != FIELD_DISPLACEMENT)
        return read_formula(value, variables, first);
    int count;
    if (!read_list(value, 2, 2, "a pair of formulas, one for each direction", &count))
        return false;
    Value x = first_item(value), y = next_item(x);
    return read_formula(&x, variables, first) && read_formula(&y, variables, second);
}

static void echo_function(Writer *w, const char *name, Formula first, Formula second) {
    if (!second.text) {
        echo_formula(w, name, first.text);
        return;
    }
    open_array(w, name);
    echo_formula(w, NULL, first.text);
    echo_formula(w, NULL, second.text);
    close_array(w);
}

bool read_exact(const Value *value, void *field) {
    Problem *problem = field;
    return read_function(value, OF_PLACE, &problem->exact, &problem->second_exact);
}

void echo_exact(Writer *w, const char *name, const void *field) {
    const Problem *problem = field;
    echo_function(w, name, problem->exact, problem->second_exact);
}

bool read_f(const Value *value, void *field) {
    Problem *problem = field;
    unsigned variables = OF_PLACE;
    if (problem->equation->takes & TAKES_SOURCE)
        variables |= 1 << VARIABLE_U | 1 << VARIABLE_UX | 1 << VARIABLE_UY;
    return read_function(value, variables, &problem->loading.f, &problem->second_f);
}

void echo_f(Writer *w, const char *name, const void *field) {
    const Problem *problem = field;
    echo_function(w, name, problem->loading.f, problem->second_f);
}
