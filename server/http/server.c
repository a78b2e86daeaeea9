#include "server/http/server.h"

#include "core/base/clock.h"
#include "server/http/access.h"
#include "server/http/body.h"
#include "server/http/capacity.h"
#include "server/http/handlers.h"
#include "server/http/metrics.h"
#include "server/http/routes.h"
#include "server/json/document.h"

#include <stdlib.h>
#include <unistd.h>

enum { IDLE_SECONDS = 60, HEAVY_REQUESTS = 2, LINGER_MILLISECONDS = 2000 };

typedef struct {
    Service service;
    struct MHD_Daemon *daemon;
    atomic_int open_requests;
} Server;

typedef struct {
    Request request;
    bool admitted;
    double began;
    size_t received;
} Exchange;

static enum MHD_Result send_reply(Exchange *exchange) {
    Request *request = &exchange->request;
    connection_mark(request->connection, true);
    bool admitted = exchange->admitted && body_decode(request);
    bool ok = admitted ? request->route->handler(request) : request->response != NULL;
    if (!ok && !reply_fault(request))
        return MHD_NO;
    add_cors_headers(request);
    return MHD_queue_response(request->connection, (unsigned)request->status, request->response);
}

// A client that did not ask leave to send may not read a reply until it has sent it all, and none
// can be queued in mid-upload. So a refused body is read to its end and dropped, within reason.
static bool is_within_reason(double size) {
    return size <= 8.0 * MAX_BODY_BYTES;
}

static enum MHD_Result on_headers(Server *server, Exchange *exchange, const char *path) {
    Request *request = &exchange->request;
    const char *length = header_text(request, "Content-Length");
    double size = length ? strtod(length, NULL) : 0;
    server->open_requests++;
    exchange->began = clock_seconds();
    snprintf(request->path, sizeof request->path, "%s", path);
    exchange->admitted = admit_request(request, path) && body_check_size(request, size);
    return !exchange->admitted && (header_text(request, "Expect") || !is_within_reason(size))
               ? send_reply(exchange)
               : MHD_YES;
}

// Called for the headers, for each part of the body, and once more at its end.
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload, size_t *upload_size, void **state) {
    Server *server = context;
    Exchange *exchange = *state;
    if (!exchange) {
        *state = exchange = calloc(1, sizeof *exchange);
        if (!exchange)
            return MHD_NO;
        exchange->request = (Request){&server->service, connection, .body = {"", 0}};
        snprintf(exchange->request.method, sizeof exchange->request.method, "%s", method);
        return on_headers(server, exchange, path);
    }
    if (*upload_size == 0)
        return send_reply(exchange);
    exchange->received += *upload_size;
    exchange->admitted =
        exchange->admitted && body_append(&exchange->request, (Text){upload, *upload_size});
    *upload_size = 0;
    return is_within_reason((double)exchange->received) ? MHD_YES : MHD_NO;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason) {
    Server *server = context;
    Exchange *exchange = *state;
    if (!exchange)
        return;
    Request *request = &exchange->request;
    connection_mark(connection, false);
    record_request(request, clock_seconds() - exchange->began);
    if (request->response)
        MHD_destroy_response(request->response);
    body_release(request);
    pool_free(&request->pool);
    free(exchange);
    *state = NULL;
    server->open_requests--;
}

// Replies that are on their way get a moment to arrive.
static void release(void *object) {
    Server *server = object;
    for (int waited = 0; server->open_requests > 0 && waited < LINGER_MILLISECONDS; waited++)
        usleep(1000);
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    sem_destroy(&server->service.heavy);
}

static struct MHD_Daemon *start_daemon(Server *server, int socket) {
    const HttpOptions *options = &server->service.http;
    const struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)options->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)options->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL}};
    return MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
            (options->key ? MHD_USE_TLS : 0),
        0, NULL, NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, socket,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, server, MHD_OPTION_NOTIFY_CONNECTION,
        connections_notify, &server->service.connections, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)options->most_sockets, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_THREAD_STACK_SIZE, (size_t)CONNECTION_STACK_BYTES, MHD_OPTION_ARRAY,
        options->key ? tls : tls + COUNT_OF(tls) - 1, MHD_OPTION_END);
}

bool http_start(Pool *pool, int socket, const Service *service, Fault *fault) {
    Text openapi;
    Tally *tally = tally_create(pool);
    if (!bundle_openapi(pool, &openapi, fault))
        return false;
    Server *server = pool_object(pool, sizeof *server, release);
    if (pool_exhausted(pool, fault))
        return false;
    server->service = *service;
    server->service.openapi = openapi;
    server->service.tally = tally;
    server->service.connections =
        (Connections){PTHREAD_MUTEX_INITIALIZER, .limit = service->http.connections};
    sem_init(&server->service.heavy, 0, HEAVY_REQUESTS);
    server->daemon = start_daemon(server, socket);
    return server->daemon ||
           FAIL(fault, FAULT_UNAVAILABLE, "", "The HTTP server could not start.%s",
                service->http.key ? " Check that --tls-cert and --tls-key are a pair, in PEM and "
                                    "without a passphrase."
                                  : "");
}
