#include "core/problem/settle.h"
#include "server/spec/keys.h"

#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>

// Part of the cache key. Change it whenever a spec's result changes, and no stale one is served.
const char NUMERICS_REVISION[] = "6";

static bool read_probe_list(const Value *value, Probe **probes, int *count) {
    Reading *reading = value->reading;
    bool in_space = reading->scope.graph->in_space;
    if (!read_list(value, 0, MAX_PROBES, "a list of points, [[x, y], …]", count))
        return false;
    *probes = NEW(reading->pool, Probe, *count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        Probe *probe = &(*probes)[item.index];
        double at[3] = {0};
        if (in_space ? !read_numbers(&item, 3, "a point [x, y, z]", at)
                     : !read_point(&item, &probe->at))
            return false;
        if (in_space)
            *probe = (Probe){{at[0], at[1]}, .z = at[2]};
    }
    return true;
}

static bool read_probes(const Value *value, void *field) {
    Problem *problem = field;
    return read_probe_list(value, &problem->probes, &problem->probe_count);
}

static void echo_probes(Writer *w, const char *name, const void *field) {
    const Problem *problem = field;
    open_array(w, name);
    for (const Probe *p = problem->probes; p < problem->probes + problem->probe_count; p++)
        put_numbers(w, NULL, (double[]){p->at.x, p->at.y, p->z}, 2 + problem->graph->in_space);
    close_array(w);
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const Definition *)a)->name, ((const Definition *)b)->name);
}

// Before everything else, since any number or formula may use the names.
static bool define_names(const Value *value) {
    Reading *reading = value->reading;
    Scope *scope = &reading->scope;
    int count = cJSON_GetArraySize(value->json);
    if (value->json && !cJSON_IsObject(value->json))
        return refuse_type(value, "an object such as {\"q\": \"2*x\"}");
    if (count > MAX_DEFINITIONS)
        return REFUSE_AS(FAULT_LIMIT, value, "\"let\" has %d names; the limit is %d.", count,
                         MAX_DEFINITIONS);
    scope->definitions = NEW(reading->pool, Definition, count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        Definition *definition = &scope->definitions[scope->definition_count++];
        *definition = (Definition){.name = item.key, .place = keep_place(&item)};
        if (!read_formula_text(&item, &definition->text))
            return false;
    }
    qsort(scope->definitions, (size_t)count, sizeof(Definition), by_name);
    return scope_check(scope, reading->fault);
}

static void echo_names(Writer *w, const Scope *scope) {
    open_object(w, "let");
    for (int i = 0; i < scope->definition_count; i++)
        echo_formula(w, scope->definitions[i].name, scope->definitions[i].text);
    close_object(w);
}

static bool adapts(const void *problem) {
    return ((const Problem *)problem)->adapt.enabled;
}

#define AT(field) .offset = offsetof(Problem, field)

// They are read in this order. A new key is a row here and an entry in the JSON Schema.
static const Key KEYS[] = {
    {{"domain"}, .read = skip_key}, // these two come first, since the others depend on them
    {{"let"}, .read = skip_key},
    {{"equation"}, .read = read_equation, echo_equation},
    {{"boundary", AT(rules)}, .read = read_boundary, echo_boundary},
    {{"plate", AT(plate)}, .read = read_plate, echo_plate},
    {{"supports", AT(structure)},
     .read = read_features,
     echo_features}, // the first of the five lists
    {{"line_loads", AT(structure)}, .read = read_features, echo_features},
    {{"patch_loads", AT(structure)}, .read = read_features, echo_features},
    {{"masses", AT(structure)}, .read = read_features, echo_features},
    {{"regions", AT(structure)}, .read = read_features, echo_features},
    {{"foundation", AT(structure.foundation)}, .read = read_foundation, echo_foundation},
    {{"prestress", IS_TENSOR, AT(structure.prestress)}},
    {{"thermal", IS_VARYING, AT(structure.thermal)}},
    {{"gravity", AT(structure.gravity)}, .read = read_gravity, echo_gravity},
    {{"point_loads", AT(loading)}, .read = read_point_loads, echo_point_loads},
    {{"exact"}, .read = read_exact, echo_exact},
    {{"f"}, .read = read_f, echo_f},
    {{"method"}, .read = read_method, echo_method},
    {{"force", IS_FLAG, AT(force)}},
    {{"degree"}, .read = read_degree, echo_degree},
    {{"sigma", IS_POSITIVE, AT(penalty.sigma)}},
    {{"a", IS_POSITIVE, AT(penalty.a), .fallback = "2"}},
    {{"mesh", AT(mesh)}, MESH_KEYS},
    {{"adapt", AT(adapt)}, ADAPT_KEYS, read_adapt, .is_shown = adapts},
    {{"solver", AT(solver)}, SOLVER_KEYS, read_solver},
    {{"probes"}, .read = read_probes, echo_probes},
    {{"sections"}, .read = read_sections},
    {{"report"}, .read = read_report, echo_report},
    {{"title"}, .read = skip_key}, // no part of the problem
    {{"comment"}, .read = skip_key},
    {{"$schema"}, .read = skip_key}, // editors use it
    {{0}},
};

_Static_assert(COUNT_OF(KEYS) <= MAX_MEMBERS, "every key must be known");

static bool read_any_domain(const Value *domain, Text mesh, Problem *problem) {
    if (problem->equation->brings_domain)
        return (!mesh.bytes && !domain->json) ||
               REFUSE(domain, "The image is the domain of an inpainting, so leave this out.");
    if (mesh.bytes && domain->json)
        return REFUSE(domain, "A mesh file came with this spec, so leave \"domain\" out.");
    return mesh.bytes ? take_gmsh_file(domain->reading, mesh, "/domain", &problem->domain)
                      : read_domain(domain, problem);
}

static bool check_unknown(const Scope *scope, const Equation *equation, Fault *fault) {
    for (int i = 0; i < scope->definition_count && equation->unknown; i++)
        if (strcmp(scope->definitions[i].name, equation->variables[0]) == 0)
            return FAIL(fault, FAULT_INVALID, scope->definitions[i].place,
                        "In this equation %s is %s. Choose another name.", equation->variables[0],
                        equation->unknown);
    return true;
}

static bool read_keys(const Value *root, Text mesh, Problem *problem) {
    Reading *reading = root->reading;
    Value names = member(root, "let"), domain = member(root, "domain"),
          equation = member(root, "equation");
    reading->problem = problem;
    problem->graph->in_space = names_a_box(&domain);
    if (!check_members(root, KEYS) || !choose_equation(&equation, problem))
        return false;
    reading->scope.variable_names = problem->equation->variables;
    if (!define_names(&names) ||
        !check_unknown(&reading->scope, problem->equation, reading->fault) ||
        !read_any_domain(&domain, mesh, problem) || !read_members(root, KEYS, problem) ||
        !problem_settle(problem, reading->fault))
        return false;
    echo_names(&reading->echo, &reading->scope);
    echo_members(&reading->echo, KEYS, problem);
    return true;
}

static bool read_label(const Value *root, const char *key, int most, const char **text) {
    Value value = member(root, key);
    *text = cJSON_GetStringValue(value.json);
    if (value.json && !*text)
        return refuse_type(&value, "text");
    return !*text || strlen(*text) <= (size_t)most ||
           REFUSE_AS(FAULT_LIMIT, &value, "The %s has %zu bytes; the limit is %d.", key,
                     strlen(*text), most);
}

static Printer *begin_reading(Pool *pool, Text json, Reading *reading, Value *root, Fault *fault) {
    *reading = (Reading){pool, {.graph = graph_create(pool)}, .fault = fault};
    *root = (Value){.reading = reading, .json = json_parse(pool, json, fault)};
    Printer *printer =
        root->json && !pool_exhausted(pool, fault) ? printer_create(pool, fault) : NULL;
    if (printer)
        reading->echo.stream = printer->stream;
    return printer;
}

Spec *spec_read(Pool *pool, Text json, Text mesh, Fault *fault) {
    Spec *spec = NEW(pool, Spec, 1);
    Reading reading;
    Value root;
    Printer *printer = begin_reading(pool, json, &reading, &root, fault);
    if (!printer)
        return NULL;
    spec->problem.graph = reading.scope.graph;
    open_object(&reading.echo, NULL);
    if (!read_keys(&root, mesh, &spec->problem) ||
        !read_label(&root, "title", MAX_TITLE_BYTES, &spec->labels.title) ||
        !read_label(&root, "comment", MAX_COMMENT_BYTES, &spec->labels.comment))
        return NULL;
    close_object(&reading.echo);
    if (pool_exhausted(pool, fault) || !printer_text(printer, &spec->canonical, fault))
        return NULL;

    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, sizeof NUMERICS_REVISION, (const uint8_t *)NUMERICS_REVISION);
    sha256_update(&hash, spec->canonical.size, (const uint8_t *)spec->canonical.bytes);
    sha256_digest(&hash, sizeof spec->key, spec->key);
    spec->cost = estimate_cost(&spec->problem);
    return spec;
}

bool spec_keep(Pool *pool, const Spec *spec, Spec *kept, Fault *fault) {
    *kept = *spec;
    kept->problem = (Problem){0};
    kept->canonical = text_copy(pool, spec->canonical.bytes, spec->canonical.size);
    kept->labels = labels_copy(pool, spec->labels);
    return !pool_exhausted(pool, fault);
}

bool probes_read(Pool *pool, Text json, bool in_space, Probe **probes, int *count, Fault *fault) {
    Reading reading;
    Value root;
    if (!begin_reading(pool, json, &reading, &root, fault))
        return false;
    reading.scope.graph->in_space = in_space;
    Value list = member(&root, "probes");
    if (cJSON_IsArray(root.json))
        list.json = root.json;
    else if (!read_object(&root, (const char *[]){"probes", NULL}))
        return false;
    return require(&list, "[[0.5, 0.5]]") && read_probe_list(&list, probes, count);
}
