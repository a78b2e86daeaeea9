// The keys that say which plate it is: equation, supports, material and loads.
#include "server/spec/keys.h"

enum { DEFAULT_MODES = 6 };

const char *const SUPPORT_NAMES[] = {[FREE] = "free",
                                     [SIMPLY_SUPPORTED] = "simply-supported",
                                     [GUIDED] = "cahn-hilliard",
                                     [CLAMPED] = "clamped",
                                     NULL};

static bool read_modes(const Value *value, Problem *problem) {
    Writer *echo = &value->reading->echo;
    bool inertia = problem->equation->has_inertia;
    Value count = member(value, "count"), rho = member(value, "rho");
    double wanted = problem->mode_count = DEFAULT_MODES;
    if ((cJSON_IsObject(value->json) &&
         !read_object(value, (const char *[]){"type", "count", inertia ? "rho" : NULL, NULL})) ||
        !read_number(&count, &wanted))
        return false;
    if (wanted > MAX_MODES)
        return REFUSE_AS(FAULT_LIMIT, &count, "%g modes are too many; the limit is %d.", wanted,
                         MAX_MODES);
    if (!read_integer(&count, 1, MAX_MODES, &problem->mode_count))
        return false;
    problem->density = (Formula){problem->graph, TERM_ONE, "/equation"};
    open_object(echo, value->key);
    put_string(echo, "type", problem->equation->name);
    put_integer(echo, count.key, problem->mode_count);
    if (inertia && !rho.json)
        put_number(echo, rho.key, 1);
    bool ok = read_formula(&rho, &problem->density);
    close_object(echo);
    return ok;
}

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
    return true;
}

bool read_equation(const Value *value, Problem *problem) {
    if (problem->equation->solve_system)
        return read_system(value, problem);
    if (problem->equation->has_modes)
        return read_modes(value, problem);
    put_string(&value->reading->echo, value->key, problem->equation->name);
    return !cJSON_IsObject(value->json) || read_object(value, (const char *[]){"type", NULL});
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

static bool read_support(const Value *value, const Domain *domain, Support *support) {
    enum { OWN = CLAMPED + 1 };
    const char *names[MAX_NAMES] = {0};
    for (int i = 0; i < OWN + COUNT_OF(OTHER_SUPPORT_NAMES); i++)
        names[i] = i < OWN ? SUPPORT_NAMES[i] : OTHER_SUPPORT_NAMES[i - OWN].name;
    int index = (int)*support;
    if (!read_name(value, names, &index) || !check_navier(value, domain))
        return false;
    *support = index < OWN ? (Support)index : OTHER_SUPPORT_NAMES[index - OWN].support;
    put_string(&value->reading->echo, value->key, SUPPORT_NAMES[*support]);
    return true;
}

static bool read_rule(const Value *value, const Domain *domain, Rule *rule) {
    Writer *echo = &value->reading->echo;
    Value type = member(value, "type"), where = member(value, "where");
    Value name = member(value, "name"), data = member(value, "data");
    open_object(echo, NULL);
    if (!read_object(value, (const char *[]){"type", "where", "name", "data", NULL}) ||
        !require(&type, "\"simply-supported\"") || !read_support(&type, domain, &rule->support) ||
        !read_formula(&where, &rule->where) || !read_formula(&data, &rule->data))
        return false;
    if (name.json) {
        if (domain->kind != DOMAIN_GMSH)
            return REFUSE(&name, "Only a Gmsh mesh has physical names. Choose the edges by a "
                                 "condition, as in \"where\": \"x == 0\".");
        if (!cJSON_IsString(name.json) && !cJSON_IsNumber(name.json))
            return refuse_type(&name, "a physical name or number");
        if (!read_formula_text(&name, &rule->name))
            return false;
        put_string(echo, name.key, rule->name);
    }
    close_object(echo);
    return true;
}

bool read_boundary(const Value *value, Problem *problem) {
    Rules *rules = &problem->rules;
    if (!value->json || cJSON_IsString(value->json)) {
        rules->count = 1;
        rules->items[0].support =
            problem->equation->solve_system ? problem->equation->support : CLAMPED;
        return read_support(value, &problem->domain, &rules->items[0].support);
    }
    if (!read_list(value, 0, MAX_RULES,
                   "a name such as \"clamped\", or a list of rules [{\"type\": …}]", &rules->count))
        return false;
    open_array(&value->reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item))
        if (!read_rule(&item, &problem->domain, &rules->items[item.index]))
            return false;
    close_array(&value->reading->echo);
    return true;
}

bool read_plate(const Value *value, Problem *problem) {
    Material *material = &problem->material;
    *material = (Material){.rigidity = 1};
    problem->has_plate = value->json != NULL;
    if (!value->json)
        return true;
    Value e = member(value, "E"), thickness = member(value, "thickness");
    Value nu = member(value, "nu"), density = member(value, "density");
    double modulus = 0, mass_density = 0;
    if (!read_object(value, (const char *[]){"E", "thickness", "nu", "density", NULL}) ||
        !require(&nu, "0.3") || !read_number(&nu, &material->nu) || !read_positive(&e, &modulus) ||
        !read_positive(&thickness, &material->thickness) || !read_positive(&density, &mass_density))
        return false;
    if (!(material->nu > -1 && material->nu <= 0.5))
        return refuse_type(&nu, "above -1 and at most 0.5 (steel has 0.3)");
    bool physical = e.json || thickness.json || density.json;
    if (physical && (!require(&e, "210e9") || !require(&thickness, "0.01")))
        return false;
    if (physical)
        material->rigidity = flexural_rigidity(modulus, material->thickness, material->nu);
    if (!(material->rigidity >= 1e-45 && material->rigidity <= 1e45))
        return REFUSE(value,
                      "The rigidity comes to %g. Choose units in which it lies between "
                      "1e-45 and 1e45.",
                      material->rigidity);

    problem->in_hertz = density.json && problem->equation->has_inertia;
    if (problem->in_hertz)
        problem->density.term =
            scaled(problem->graph, mass_density * material->thickness, problem->density.term);

    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    if (physical) {
        put_number(echo, e.key, modulus);
        put_number(echo, thickness.key, material->thickness);
    }
    put_number(echo, nu.key, material->nu);
    if (density.json)
        put_number(echo, density.key, mass_density);
    close_object(echo);
    return true;
}

bool read_point_loads(const Value *value, Problem *problem) {
    Reading *reading = value->reading;
    Loading *loading = &problem->loading;
    if (!read_list(value, 0, MAX_POINT_LOADS, "a list such as [{\"at\": [x, y], \"value\": 1}]",
                   &loading->point_count))
        return false;
    loading->points = NEW(reading->pool, Point, loading->point_count);
    loading->forces = NEW(reading->pool, double, loading->point_count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    open_array(&reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        Value at = member(&item, "at"), force = member(&item, "value");
        if (!read_object(&item, (const char *[]){"at", "value", NULL}) ||
            !require(&at, "[0.5, 0.5]") || !read_point(&at, &loading->points[item.index]) ||
            !require(&force, "1") || !read_number(&force, &loading->forces[item.index]))
            return false;
        open_object(&reading->echo, NULL);
        put_point(&reading->echo, at.key, loading->points[item.index]);
        put_number(&reading->echo, force.key, loading->forces[item.index]);
        close_object(&reading->echo);
    }
    close_array(&reading->echo);
    return true;
}

bool read_exact(const Value *value, Problem *problem) {
    return problem->equation->solve_system ? read_system_exact(value, problem)
                                           : read_formula(value, &problem->exact);
}

bool read_f(const Value *value, Problem *problem) {
    if (problem->equation->solve_system)
        return read_system_load(value, problem);
    if (value->json || problem->exact.graph || problem->equation->has_modes)
        return read_formula(value, &problem->loading.f);
    bool driven = problem->loading.point_count > 0;
    for (int r = 0; r < problem->rules.count; r++)
        driven |= problem->rules.items[r].data.graph != NULL;
    if (!driven)
        return REFUSE(value, "Nothing loads the plate. Give \"f\", as in \"f\": 1; or point_loads, "
                             "boundary data, or an exact solution.");
    problem->loading.f = (Formula){problem->graph, TERM_ZERO, "/point_loads"};
    put_number(&value->reading->echo, value->key, 0);
    return true;
}
