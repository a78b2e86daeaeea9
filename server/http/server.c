#include "server/http/server.h"

#include "server/http/handlers.h"
#include "server/http/routes.h"
#include "server/json/document.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_CONNECTIONS = 1000, IDLE_SECONDS = 60, HEAVY_REQUESTS = 2, DRAIN_MILLISECONDS = 2000 };

typedef struct {
    Service service;
    struct MHD_Daemon *daemon;
    atomic_int open_requests;
} Server;

typedef struct {
    Request request;
    char *upload;
    int capacity;
    size_t received;
} Exchange;

int listen_on(const char *host, int *port, Fault *fault) {
    char service[16];
    snprintf(service, sizeof service, "%d", *port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *address;
    int error = getaddrinfo(host, service, &hints, &address);
    if (error != 0) {
        fault_set(fault, FAULT_UNAVAILABLE, "",
                  "Cannot listen on %s: %s. Give --host an address of this machine.", host,
                  gai_strerror(error));
        return -1;
    }
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    struct sockaddr_in6 bound = {0}; // the port is at the same place in an IPv4 address
    if (listener < 0 ||
        setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(listener, address->ai_addr, address->ai_addrlen) != 0 ||
        listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) != 0) {
        fault_set(fault, FAULT_UNAVAILABLE, "",
                  "Cannot listen on %s port %d: %s. Choose another --port or --host.", host, *port,
                  strerror(errno));
        if (listener >= 0)
            close(listener);
        listener = -1;
    }
    freeaddrinfo(address);
    *port = ntohs(bound.sin6_port);
    return listener;
}

static enum MHD_Result send_reply(Request *request, bool has_reply) {
    return has_reply ? MHD_queue_response(request->connection, (unsigned)request->status,
                                          request->response)
                     : MHD_NO;
}

static enum MHD_Result refuse_body(Request *request) {
    fault_set(&request->fault, FAULT_TOO_LARGE, "",
              "The body is over %d MB. Send a coarser mesh with mesh.refine, or a binary Gmsh file "
              "as an upload.",
              MAX_BODY_BYTES >> 20);
    return send_reply(request, reply_fault(request));
}

// No reply can be queued in mid-upload, so a body without a length that turns out too large is
// read to its end and dropped, within reason.
static bool receive(Exchange *exchange, const char *bytes, size_t size) {
    exchange->received += size;
    if (exchange->received > MAX_BODY_BYTES)
        return exchange->received <= 8 * (size_t)MAX_BODY_BYTES;
    exchange->upload = pool_reserve(&exchange->request.pool, exchange->upload, &exchange->capacity,
                                    exchange->received + 1, 1);
    if (!exchange->upload)
        return false;
    memcpy(exchange->upload + exchange->received - size, bytes, size);
    exchange->upload[exchange->received] = '\0';
    exchange->request.body = (Text){exchange->upload, exchange->received};
    return true;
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
        server->open_requests++;
        exchange->request = (Request){&server->service, connection, .body = {"", 0}};
        const char *length =
            MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");
        // A client that did not ask leave to send may not read a reply until it has sent it all.
        bool listens = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Expect") != NULL;
        double size = length ? strtod(length, NULL) : 0;
        return size > (listens ? 1.0 : 8.0) * MAX_BODY_BYTES ? refuse_body(&exchange->request)
                                                             : MHD_YES;
    }
    if (*upload_size > 0) {
        bool ok = receive(exchange, upload, *upload_size);
        *upload_size = 0;
        return ok ? MHD_YES : MHD_NO;
    }
    if (exchange->received > MAX_BODY_BYTES)
        return refuse_body(&exchange->request);
    return send_reply(&exchange->request, dispatch(&exchange->request, method, path));
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode reason) {
    Exchange *exchange = *state;
    if (!exchange)
        return;
    if (exchange->request.response)
        MHD_destroy_response(exchange->request.response);
    pool_free(&exchange->request.pool);
    free(exchange);
    *state = NULL;
    ((Server *)context)->open_requests--;
}

// Replies that are on their way get a moment to arrive.
static void release(void *object) {
    Server *server = object;
    for (int waited = 0; server->open_requests > 0 && waited < DRAIN_MILLISECONDS; waited++)
        usleep(1000);
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    sem_destroy(&server->service.heavy);
}

bool http_start(Pool *pool, int listener, Scheduler *scheduler, Database *db,
                SchedulerOptions options, Fault *fault) {
    Text openapi;
    if (!bundle_openapi(pool, &openapi, fault))
        return false;
    Server *server = pool_object(pool, sizeof *server, release);
    if (pool_exhausted(pool, fault))
        return false;
    server->service = (Service){scheduler, db, options, .openapi = openapi};
    sem_init(&server->service.heavy, 0, HEAVY_REQUESTS);
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL,
        on_request, server, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED,
        on_completed, server, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_THREAD_STACK_SIZE,
        (size_t)4 << 20, MHD_OPTION_END);
    return server->daemon || FAIL(fault, FAULT_UNAVAILABLE, "", "The HTTP server could not start.");
}
