#include "server/spec/keys.h"

#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>

// Part of the cache key. Change it whenever a spec's result changes, and no stale one is served.
const char NUMERICS_REVISION[] = "5";

static bool read_probe_list(const Value *value, Probe **probes, int *count) {
    Reading *reading = value->reading;
    bool in_space = reading->scope.graph->in_space;
    if (!read_list(value, 0, MAX_PROBES, "a list of points, [[x, y], …]", count))
        return false;
    *probes = NEW(reading->pool, Probe, *count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    open_array(&reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        Probe *probe = &(*probes)[item.index];
        double at[3] = {0};
        if (in_space ? !read_numbers(&item, 3, "a point [x, y, z]", at)
                     : !read_point(&item, &probe->at))
            return false;
        if (in_space)
            *probe = (Probe){{at[0], at[1]}, .z = at[2]};
        put_numbers(&reading->echo, NULL, (double[]){probe->at.x, probe->at.y, probe->z},
                    2 + in_space);
    }
    close_array(&reading->echo);
    return true;
}

static bool read_probes(const Value *value, Problem *problem) {
    return read_probe_list(value, &problem->probes, &problem->probe_count);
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

static bool echo_names(const Value *value, Problem *problem) {
    Reading *reading = value->reading;
    open_object(&reading->echo, value->key);
    for (int i = 0; i < reading->scope.definition_count; i++) {
        const Definition *definition = &reading->scope.definitions[i];
        echo_formula(&reading->echo, definition->name, definition->text);
    }
    close_object(&reading->echo);
    return true;
}

// The domain comes first, from the JSON or beside it. Editors use "$schema".
static const struct {
    const char *key;
    KeyReader *read;
} KEYS[] = {
    {"domain", NULL},
    {"equation", read_equation},
    {"boundary", read_boundary},
    {"plate", read_plate},
    {"point_loads", read_point_loads},
    {"exact", read_exact},
    {"f", read_f},
    {"let", echo_names},
    {"method", read_method},
    {"force", read_force},
    {"degree", read_degree},
    {"sigma", read_sigma},
    {"a", read_a},
    {"mesh", read_mesh},
    {"adapt", read_adapt},
    {"solver", read_solver},
    {"probes", read_probes},
    {"report", read_report},
    {"title", NULL},
    {"comment", NULL},
    {"$schema", NULL},
};

static bool read_any_domain(const Value *domain, Text mesh, Problem *problem) {
    if (problem->equation == &INPAINTING)
        return (!mesh.bytes && !domain->json) ||
               REFUSE(domain, "The image is the domain of an inpainting, so leave this out.");
    if (mesh.bytes && domain->json)
        return REFUSE(domain, "A mesh file came with this spec, so leave \"domain\" out.");
    return mesh.bytes ? take_gmsh_file(domain->reading, mesh, "/domain", &problem->domain)
                      : read_domain(domain, problem);
}

static bool read_keys(const Value *root, Text mesh, Problem *problem) {
    const char *known[COUNT_OF(KEYS) + 1] = {0};
    for (int i = 0; i < COUNT_OF(KEYS); i++)
        known[i] = KEYS[i].key;
    Value names = member(root, "let"), domain = member(root, "domain"),
          equation = member(root, "equation");
    problem->graph->in_space = names_a_box(&domain);
    if (!read_object(root, known) || !choose_equation(&equation, problem))
        return false;
    root->reading->scope.variable_names = variable_names(problem->equation);
    if (!define_names(&names) || !read_any_domain(&domain, mesh, problem))
        return false;
    for (int i = 0; i < COUNT_OF(KEYS); i++) {
        Value value = member(root, KEYS[i].key);
        if (KEYS[i].read && !KEYS[i].read(&value, problem))
            return false;
    }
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
