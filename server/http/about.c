// What the server says of itself.
#include "core/formula/builtin.h"
#include "server/embed.h"
#include "server/field/export.h"
#include "server/http/handlers.h"
#include "server/http/limits.h"
#include "server/spec/value.h"
#include "server/version.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

EMBED(OPENAPI, "schema/openapi.json");
EMBED(SCHEMA, "schema/biharmd.schema.json");
EMBED(EXAMPLES, "schema/examples.json");

static bool reply_static(Request *request, const char *media_type, const char *text) {
    return reply_text(request, MHD_HTTP_OK, media_type, (Text){text, strlen(text)});
}

bool get_health(Request *request) {
    return reply_static(request, "application/json", "{\"status\":\"ok\"}\n");
}

bool get_readiness(Request *request) {
    Activity activity = scheduler_activity(request->service->scheduler);
    Job newest;
    int count = 1;
    Draft draft;
    if (activity.draining)
        return FAIL(&request->fault, FAULT_UNAVAILABLE, "", "The server is stopping.");
    if (!store_list_jobs(request->service->db, "", INT64_MAX, &newest, &count, &request->fault)) {
        request->fault.kind = FAULT_UNAVAILABLE;
        return false;
    }
    if (!draft_begin(request, &draft))
        return false;
    open_object(&draft.writer, NULL);
    put_string(&draft.writer, "status", "ok");
    put_integer(&draft.writer, "queued", activity.queued);
    put_integer(&draft.writer, "running", activity.running);
    close_object(&draft.writer);
    return draft_reply(request, MHD_HTTP_OK, &draft);
}

static void put_names(Writer *w, const char *key, const char *const *names) {
    open_array(w, key);
    for (; *names; names++)
        put_string(w, NULL, *names);
    close_array(w);
}

// The names in a table of structs that ends with a NULL name.
#define PUT_TABLE(w, key, table)                                                                   \
    do {                                                                                           \
        open_array(w, key);                                                                        \
        for (int row = 0; (table)[row].name; row++)                                                \
            put_string(w, NULL, (table)[row].name);                                                \
        close_array(w);                                                                            \
    } while (0)

static void put_methods(Writer *w) {
    open_array(w, "methods");
    for (const Element *const *e = ELEMENTS; *e; e++) {
        const char *shapes[] = {"triangle", (*e)->on_rectangles ? "rectangle" : NULL, NULL};
        open_object(w, NULL);
        put_string(w, "name", (*e)->name);
        put_string(w, "title", (*e)->title);
        put_numbers(w, "degrees", (double[]){(*e)->min_degree, (*e)->max_degree}, 2);
        put_names(w, "shapes", shapes + !(*e)->on_triangles);
        put_numbers(w, "dimensions", (double[]){2, 3}, (*e)->family == MIXED ? 2 : 1);
        open_array(w, "boundaries");
        for (Support support = FREE; support <= CLAMPED; support++)
            if (method_takes(*e, support))
                put_string(w, NULL, SUPPORT_NAMES[support]);
        close_array(w);
        open_array(w, "equations");
        for (const Equation *const *equation = EQUATIONS; *equation; equation++)
            if (*e == &C0IP || !(*equation)->solve_system)
                put_string(w, NULL, (*equation)->name);
        close_array(w);
        close_object(w);
    }
    close_array(w);
}

bool get_capabilities(Request *request) {
    Draft draft;
    if (!draft_begin(request, &draft))
        return false;
    Writer *w = &draft.writer;
    open_object(w, NULL);
    put_string(w, "version", BIHARMD_VERSION);
    put_methods(w);
    open_array(w, "domains");
    for (const Lattice *lattice = NAMED_LATTICES; lattice->name; lattice++)
        put_string(w, NULL, lattice->name);
    put_string(w, NULL, "unit-disk");
    put_string(w, NULL, "unit-cube");
    close_array(w);
    put_names(w, "domain_kinds",
              (const char *[]){"rectangle", "disk", "box", "polygon", "vertices", "gmsh",
                               "gmsh_base64", NULL});
    open_array(w, "solvers");
    for (const Solver *const *solver = SOLVERS; *solver; solver++)
        put_string(w, NULL, (*solver)->name);
    close_array(w);
    put_names(w, "reports", REPORT_NAMES);
    PUT_TABLE(w, "formats", FORMATS);
    PUT_TABLE(w, "formula_names", BUILTINS);
    put_limits(w, "limits", request->service);
    put_integer(w, "workers", request->service->options.workers);
    put_string(w, "blas_kernel", openblas_get_corename());
    close_object(w);
    return draft_reply(request, MHD_HTTP_OK, &draft);
}

bool get_examples(Request *request) {
    return reply_static(request, "application/json", EXAMPLES);
}

// Its spec alone, ready to be posted.
bool get_example(Request *request) {
    const cJSON *all =
        json_parse(&request->pool, (Text){EXAMPLES, strlen(EXAMPLES)}, &request->fault);
    const cJSON *example = all ? cJSON_GetObjectItem(all, "examples")->child : NULL;
    while (example && !same_name(cJSON_GetObjectItem(example, "name")->valuestring, request->id))
        example = example->next;
    if (!example)
        return FAIL(&request->fault, FAULT_NOT_FOUND, "",
                    "There is no such example; /v1/examples lists them.");
    char *json = cJSON_PrintUnformatted(cJSON_GetObjectItem(example, "spec"));
    return reply(request, MHD_HTTP_OK, "application/json",
                 json ? MHD_create_response_from_buffer(strlen(json), json, MHD_RESPMEM_MUST_FREE)
                      : NULL);
}

bool get_schema(Request *request) {
    return reply_static(request, "application/schema+json", SCHEMA);
}

bool get_openapi(Request *request) {
    return reply_text(request, MHD_HTTP_OK, "application/json", request->service->openapi);
}

// Points every reference to a definition at the document's own components.
static bool localize_references(cJSON *node) {
    const char *definition = cJSON_IsString(node) ? strstr(node->valuestring, "#/$defs/") : NULL;
    char local[100];
    snprintf(local, sizeof local, "#/components/schemas/%s", definition ? definition + 8 : "");
    bool ok = !definition || cJSON_SetValuestring(node, local);
    for (cJSON *child = node->child; ok && child; child = child->next)
        ok = localize_references(child);
    return ok;
}

bool bundle_openapi(Pool *pool, Text *openapi, Fault *fault) {
    cJSON *document = cJSON_Parse(OPENAPI), *schema = cJSON_Parse(SCHEMA);
    bool ok = document && schema &&
              cJSON_AddItemToObject(cJSON_GetObjectItem(document, "components"), "schemas",
                                    cJSON_DetachItemFromObject(schema, "$defs")) &&
              localize_references(document);
    char *json = ok ? cJSON_PrintUnformatted(document) : NULL;
    *openapi = json ? text_copy(pool, json, strlen(json)) : (Text){0};
    free(json);
    cJSON_Delete(document);
    cJSON_Delete(schema);
    return openapi->bytes || out_of_memory(fault);
}
