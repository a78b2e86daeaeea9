// One request, as its handler sees it. A handler either sets a reply and is true, or sets the
// fault.
#pragma once

#include "server/http/connections.h"
#include "server/jobs/scheduler.h"

#include <microhttpd.h>
#include <semaphore.h>
#include <stdatomic.h>

enum { LONGEST_WAIT = 600, LARGEST_PAGE = 1000 }; // in seconds; in jobs

typedef struct {
    const char *hosts, *origins;   // allow-lists, parted by commas; or NULL
    const char *certificate, *key; // in PEM; or NULL
    int connections, most_sockets; // the second also counts those that are closing
    bool on_loopback, quiet;
} HttpOptions;

// What all requests share.
typedef struct {
    Scheduler *scheduler;
    Database *db, *reader; // the second for checks of access
    SchedulerOptions options;
    HttpOptions http;
    Text openapi;
    Connections connections;
    struct Tally *tally;
    sem_t heavy; // taken to parse a large body or load a field, which both need much memory
    atomic_size_t body_bytes; // of all requests
} Service;

// The memory behind a request's body.
typedef struct {
    char *bytes;
    int capacity;
    size_t counted; // in the service's body_bytes
} Upload;

typedef struct {
    Service *service;
    struct MHD_Connection *connection;
    Pool pool;
    char method[16], path[160]; // cut short, for the log
    const struct Route *route;  // or NULL
    char id[80];                // what stands for * in the route; or the job that was made
    char user[USER_SIZE];
    Text body;
    Upload upload;
    Fault fault;
    int status;
    struct MHD_Response *response;
} Request;

typedef bool Handler(Request *request);

// A header's or a query's value, or NULL.
const char *header_text(const Request *request, const char *name);
const char *query_text(const Request *request, const char *name);

// Keeps the default if it is absent.
bool query_number(Request *request, const char *name, double least, double most, bool whole,
                  double *number);

// Or −1.
int client_socket(const Request *request);

// From ?wait=
bool query_wait(Request *request, double default_seconds, Wait *wait);

// Takes the response, which is NULL if memory was short.
bool reply(Request *request, int status, const char *media_type, struct MHD_Response *response);

// These must last as long as the request's pool. A text is compressed if the client takes that.
bool reply_bytes(Request *request, int status, const char *media_type, Text bytes);
bool reply_text(Request *request, int status, const char *media_type, Text text);

// To the reply. True.
bool add_header(Request *request, const char *name, const char *value);

// A JSON reply is written between these two.
typedef struct {
    Printer *printer;
    Writer writer;
} Draft;

bool draft_begin(Request *request, Draft *draft);
bool draft_reply(Request *request, int status, Draft *draft);

// The request's fault, as a problem.
bool reply_fault(Request *request);
