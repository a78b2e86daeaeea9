#include "server/http/routes.h"

#include "server/http/handlers.h"

#include <string.h>

// A * stands for one segment. GET answers HEAD too.
static const struct {
    const char *method, *pattern;
    Handler *handler;
} ROUTES[] = {
    {"POST", "/v1/solve", post_solve},
    {"POST", "/v1/jobs", post_job},
    {"POST", "/v1/check", post_check},
    {"GET", "/v1/jobs", list_jobs},
    {"GET", "/v1/jobs/*", get_job},
    {"DELETE", "/v1/jobs/*", delete_job},
    {"POST", "/v1/jobs/*/cancel", cancel_job},
    {"GET", "/v1/jobs/*/events", get_events},
    {"GET", "/v1/jobs/*/preview", get_preview},
    {"GET", "/v1/jobs/*/field", get_field},
    {"POST", "/v1/jobs/*/probes", post_probes},
    {"GET", "/v1/examples", get_examples},
    {"GET", "/v1/examples/*", get_example},
    {"GET", "/v1/capabilities", get_capabilities},
    {"GET", "/v1/openapi.json", get_openapi},
    {"GET", "/v1/biharmd.schema.json", get_schema},
    {"GET", "/healthz", get_health},
    {"GET", "/readyz", get_readiness},
    {"GET", "/assets/*", get_asset},
    {"GET", "/", get_index},
};

// A slash at the end of the path is let pass.
static bool matches(const char *pattern, const char *path, Request *request) {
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

bool dispatch(Request *request, const char *method, const char *path) {
    char allowed[64] = "";
    for (int i = 0; i < COUNT_OF(ROUTES); i++) {
        if (!matches(ROUTES[i].pattern, path, request))
            continue;
        if (strcmp(ROUTES[i].method, strcmp(method, "HEAD") == 0 ? "GET" : method) == 0)
            return ROUTES[i].handler(request) || reply_fault(request);
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof allowed - used, "%s%s", used ? ", " : "", ROUTES[i].method);
    }
    if (*allowed)
        fault_set(&request->fault, FAULT_WRONG_METHOD, "", "This route takes %s, not %.20s.",
                  allowed, method);
    else
        fault_set(
            &request->fault, FAULT_NOT_FOUND, "",
            "There is no route %.100s. Post specs to /v1/solve; /v1/openapi.json has the rest.",
            path);
    return reply_fault(request) &&
           (!*allowed || MHD_add_response_header(request->response, "Allow", allowed) == MHD_YES);
}
