#include "server/http/access.h"

#include "server/store/tokens.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { HOST_SIZE = 256 };

// `list` is parted by commas, and may be NULL. An entry may end with a slash.
static bool is_listed(const char *list, const char *item) {
    size_t length = strlen(item);
    if (length == 0 || strpbrk(item, ", "))
        return false;
    for (; list && *(list += strspn(list, ", ")); list += strcspn(list, ", "))
        if (strncasecmp(list, item, length) == 0 &&
            strchr(", ", list[length + (list[length] == '/')]))
            return true;
    return false;
}

// From "name:port" or "[address]:port".
static void host_name(const char *authority, char name[HOST_SIZE]) {
    bool bracketed = *authority == '[';
    authority += bracketed;
    snprintf(name, HOST_SIZE, "%.*s", (int)strcspn(authority, bracketed ? "]" : ":"), authority);
}

// A foreign page can reach this server as its own origin only under a name that its maker controls.
// That gains it nothing where tokens are needed, so a server on the network then takes any name.
static bool check_host(Request *request, const char *host) {
    const HttpOptions *options = &request->service->http;
    char name[HOST_SIZE], own[HOST_SIZE] = "";
    struct in6_addr address;
    host_name(host, name);
    if (inet_pton(AF_INET, name, &address) == 1 || inet_pton(AF_INET6, name, &address) == 1 ||
        strcasecmp(name, "localhost") == 0 || is_listed(options->hosts, name) ||
        is_listed(options->hosts, host) ||
        (gethostname(own, sizeof own - 1) == 0 && strcasecmp(name, own) == 0))
        return true;
    bool in_force = false;
    if (!options->on_loopback && !options->hosts &&
        !tokens_in_force(request->service->reader, &in_force, &request->fault))
        return false;
    return in_force || FAIL(&request->fault, FAULT_FORBIDDEN, "",
                            "This server does not answer to the name \"%.100s\". Use its address, "
                            "or start it with that name in --allow-host.",
                            name);
}

static bool is_allowed_origin(const Request *request, const char *origin) {
    return origin && is_listed(request->service->http.origins, origin);
}

bool check_site(Request *request) {
    const char *host = header_text(request, "Host"), *origin = header_text(request, "Origin");
    if (host && !check_host(request, host))
        return false;
    const char *authority = origin ? strstr(origin, "://") : NULL;
    return !origin || (host && authority && strcasecmp(authority + 3, host) == 0) ||
           is_allowed_origin(request, origin) ||
           FAIL(&request->fault, FAULT_FORBIDDEN, "",
                "A page from \"%.100s\" may not use this server, unless it is started with that in "
                "--allow-origin. A proxy must pass the header Host on.",
                origin);
}

bool authenticate(Request *request) {
    const char *header = header_text(request, "Authorization");
    const char *token = header && strncasecmp(header, "Bearer ", 7) == 0
                            ? header + 7 + strspn(header + 7, " ")
                            : NULL;
    return token_user(request->service->reader, token, request->user, &request->fault);
}

void add_cors_headers(Request *request) {
    const char *origin = header_text(request, "Origin");
    if (request->service->http.origins)
        add_header(request, "Vary", "Origin");
    if (!is_allowed_origin(request, origin))
        return;
    add_header(request, "Access-Control-Allow-Origin", origin);
    add_header(request, "Access-Control-Expose-Headers",
               "Location, Retry-After, Content-Disposition");
    if (header_text(request, "Access-Control-Request-Method")) {
        add_header(request, "Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE");
        add_header(request, "Access-Control-Allow-Headers",
                   "Authorization, Content-Type, Content-Encoding, Last-Event-ID");
        add_header(request, "Access-Control-Max-Age", "600");
    }
}
