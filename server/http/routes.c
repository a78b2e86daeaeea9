#include "server/http/routes.h"

#include "server/http/access.h"
#include "server/http/handlers.h"

#include <string.h>

const Route ROUTES[MAX_ROUTES] = {
    {"POST", "/v1/solve", ANY_USER, post_solve},
    {"POST", "/v1/jobs", ANY_USER, post_job},
    {"POST", "/v1/check", ANY_USER, post_check},
    {"GET", "/v1/jobs", ANY_USER, list_jobs},
    {"GET", "/v1/jobs/*", JOB_OWNER, get_job},
    {"DELETE", "/v1/jobs/*", JOB_OWNER, delete_job},
    {"POST", "/v1/jobs/*/cancel", JOB_OWNER, cancel_job},
    {"GET", "/v1/jobs/*/events", JOB_OWNER, get_events},
    {"GET", "/v1/jobs/*/preview", JOB_OWNER, get_preview},
    {"GET", "/v1/jobs/*/field", JOB_OWNER, get_field},
    {"POST", "/v1/jobs/*/probes", JOB_OWNER, post_probes},
    {"POST", "/v1/batches", ANY_USER, post_batch},
    {"GET", "/v1/batches/*", ANY_USER, get_batch},
    {"DELETE", "/v1/batches/*", ANY_USER, delete_batch},
    {"POST", "/v1/batches/*/cancel", ANY_USER, cancel_batch},
    {"GET", "/v1/examples", ANYONE, get_examples},
    {"GET", "/v1/examples/*", ANYONE, get_example},
    {"GET", "/v1/capabilities", ANYONE, get_capabilities},
    {"GET", "/v1/openapi.json", ANYONE, get_openapi},
    {"GET", "/v1/biharmd.schema.json", ANYONE, get_schema},
    {"GET", "/healthz", ANYONE, get_health},
    {"GET", "/readyz", ANYONE, get_readiness},
    {"GET", "/metrics", ANYONE, get_metrics},
    {"GET", "/assets/*", ANYONE, get_asset},
    {"GET", "/", ANYONE, get_index},
};

// A slash at the end of the path is let pass.
static bool matches(const char *pattern, const char *path, Request *request) {
    *request->id = '\0';
    for (; *pattern; pattern++) {
        size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
        if (length == 0)
            return false;
        if (*pattern == '*')
            snprintf(request->id, sizeof request->id, "%.*s", (int)length, path);
        path += length;
    }
    return *path == '\0' || strcmp(path, "/") == 0;
}

// If there is none, `allowed` lists the path's methods.
static const Route *find_route(Request *request, const char *path, char *allowed, size_t size) {
    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    for (const Route *route = ROUTES; route->handler; route++) {
        if (!matches(route->pattern, path, request))
            continue;
        if (strcmp(route->method, method) == 0)
            return route;
        size_t used = strlen(allowed);
        const char *methods = strcmp(route->method, "GET") == 0 ? "GET, HEAD" : route->method;
        snprintf(allowed + used, size - used, "%s%s", used ? ", " : "", methods);
    }
    return NULL;
}

bool admit_request(Request *request, const char *path) {
    char allowed[64] = "";
    const Route *route = request->route = find_route(request, path, allowed, sizeof allowed);
    if (!check_site(request))
        return false;
    if (route)
        return route->access == ANYONE ||
               (authenticate(request) && (route->access != JOB_OWNER ||
                                          store_check_owner(request->service->reader, request->id,
                                                            request->user, &request->fault)));
    if (!*allowed)
        return FAIL(
            &request->fault, FAULT_NOT_FOUND, "",
            "There is no route %.100s. Post specs to /v1/solve; /v1/openapi.json has the rest.",
            path);
    fault_set(&request->fault, FAULT_WRONG_METHOD, "", "This route takes %s, not %.20s.", allowed,
              request->method);
    if (strcmp(request->method, "OPTIONS") == 0
            ? reply_text(request, MHD_HTTP_NO_CONTENT, NULL, (Text){"", 0})
            : reply_fault(request))
        add_header(request, "Allow", allowed);
    return false;
}
