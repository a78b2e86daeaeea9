#include "server/http/metrics.h"

#include "server/http/handlers.h"
#include "server/http/routes.h"
#include "server/log.h"
#include "server/machine.h"
#include "server/version.h"

#include <netdb.h>
#include <netinet/in.h>

enum { STATUSES = 600, CLIENT_LEFT = 499, LOG_LINE_SIZE = 2048 };

static const double BUCKETS[] = {0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, INFINITY};

struct Tally {
    atomic_llong replies[MAX_ROUTES + 1][STATUSES]; // by route; the first is for no route
    atomic_llong buckets[COUNT_OF(BUCKETS)], microseconds;
};

Tally *tally_create(Pool *pool) {
    return NEW(pool, Tally, 1);
}

static void log_request(const Request *request, int status, double seconds) {
    char line[LOG_LINE_SIZE], client[INET6_ADDRSTRLEN] = "";
    const struct sockaddr *address =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    getnameinfo(address, sizeof(struct sockaddr_in6), client, sizeof client, NULL, 0,
                NI_NUMERICHOST);
    Writer w = {.stream = fmemopen(line, sizeof line, "w")};
    if (!w.stream)
        return;
    open_object(&w, NULL);
    put_string(&w, "time", timestamp(wall_clock()).text);
    put_string(&w, "client", client);
    put_string(&w, "user", request->user);
    put_string(&w, "method", request->method);
    put_string(&w, "path", request->path);
    put_integer(&w, "status", status);
    put_number(&w, "ms", round(1e5 * seconds) / 100);
    if (*request->id)
        put_string(&w, "id", request->id);
    close_object(&w);
    putc('\n', w.stream);
    fclose(w.stream);
    log_raw(line);
}

void record_request(const Request *request, double seconds) {
    Tally *tally = request->service->tally;
    int status = request->status ? request->status : CLIENT_LEFT, bucket = 0;
    while (seconds > BUCKETS[bucket])
        bucket++;
    tally->replies[request->route ? 1 + request->route - ROUTES : 0][status]++;
    tally->buckets[bucket]++;
    tally->microseconds += (long long)(1e6 * seconds);
    if (!request->service->http.quiet)
        log_request(request, status, seconds);
}

static void describe(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void print_requests(FILE *out, Tally *tally) {
    describe(out, "biharmd_http_requests_total", "counter", "Requests that have ended.");
    for (int r = 0; r <= MAX_ROUTES; r++)
        for (int status = 0; status < STATUSES; status++)
            if (tally->replies[r][status] > 0)
                fprintf(
                    out,
                    "biharmd_http_requests_total{method=\"%s\",route=\"%s\",status=\"%d\"} %lld\n",
                    r ? ROUTES[r - 1].method : "other", r ? ROUTES[r - 1].pattern : "other", status,
                    (long long)tally->replies[r][status]);
    describe(out, "biharmd_http_request_seconds", "histogram",
             "From a request's headers to its end, waits included.");
    long long count = 0;
    for (int i = 0; i < COUNT_OF(BUCKETS); i++) {
        char limit[16] = "+Inf";
        if (isfinite(BUCKETS[i]))
            snprintf(limit, sizeof limit, "%g", BUCKETS[i]);
        count += tally->buckets[i];
        fprintf(out, "biharmd_http_request_seconds_bucket{le=\"%s\"} %lld\n", limit, count);
    }
    fprintf(out, "biharmd_http_request_seconds_sum %.6f\nbiharmd_http_request_seconds_count %lld\n",
            1e-6 * (double)tally->microseconds, count);
}

static void print_jobs(FILE *out, const Activity *activity) {
    static const char *const SOURCES[SOURCE_COUNT] = {"cache", "shared", "new"};
    describe(out, "biharmd_jobs_total", "counter",
             "Jobs accepted, by where their result comes from.");
    for (int source = 0; source < SOURCE_COUNT; source++)
        fprintf(out, "biharmd_jobs_total{source=\"%s\"} %lld\n", SOURCES[source],
                activity->jobs[source]);
    describe(out, "biharmd_computations_total", "counter", "Computations that have ended.");
    for (JobStatus status = JOB_DONE; status <= JOB_CANCELLED; status++)
        fprintf(out, "biharmd_computations_total{status=\"%s\"} %lld\n", job_status_name(status),
                activity->endings[status]);
}

bool get_metrics(Request *request) {
    Service *service = request->service;
    Activity activity = scheduler_activity(service->scheduler);
    pthread_mutex_lock(&service->connections.mutex);
    double open = service->connections.count, closed = (double)service->connections.closed;
    pthread_mutex_unlock(&service->connections.mutex);
    const struct {
        const char *name, *type, *help;
        double value;
    } figures[] = {
        {"biharmd_computations_queued", "gauge", "Computations that wait.", activity.queued},
        {"biharmd_computations_running", "gauge", "Computations that a worker has.",
         activity.running},
        {"biharmd_memory_claimed_bytes", "gauge", "Estimated for those that run here.",
         activity.megabytes * (1 << 20)},
        {"biharmd_memory_total_bytes", "gauge", "What they may claim.",
         service->options.total_megabytes * (1 << 20)},
        {"biharmd_database_bytes", "gauge", "The database's size.",
         (double)database_bytes(service->db)},
        {"biharmd_connections", "gauge", "Open connections.", open},
        {"biharmd_connections_displaced_total", "counter", "Connections closed to make room.",
         closed},
        {"biharmd_log_lines_dropped_total", "counter",
         "Lines that the log's reader was too slow for.", (double)log_lines_dropped()},
        {"process_resident_memory_bytes", "gauge", "Of the daemon, without its workers.",
         own_memory("VmRSS")},
    };
    Printer *printer = printer_create(&request->pool, &request->fault);
    if (!printer)
        return false;
    describe(printer->stream, "biharmd_build_info", "gauge", "The version.");
    fputs("biharmd_build_info{version=\"" BIHARMD_VERSION "\"} 1\n", printer->stream);
    print_requests(printer->stream, service->tally);
    print_jobs(printer->stream, &activity);
    for (int i = 0; i < COUNT_OF(figures); i++) {
        describe(printer->stream, figures[i].name, figures[i].type, figures[i].help);
        fprintf(printer->stream, "%s %.0f\n", figures[i].name, figures[i].value);
    }
    Text text;
    return printer_text(printer, &text, &request->fault) &&
           reply_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text);
}
