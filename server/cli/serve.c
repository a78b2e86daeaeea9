#include "core/base/clock.h"
#include "server/blas.h"
#include "server/cli/commands.h"
#include "server/http/capacity.h"
#include "server/http/listen.h"
#include "server/http/server.h"
#include "server/log.h"
#include "server/store/tokens.h"

#include <signal.h>
#include <string.h>

static bool choose_scheduling(const Options *o, SchedulerOptions *settings, Fault *fault) {
    bool slurm = strcmp(o->executor, "slurm") == 0;
    if (!slurm && strcmp(o->executor, "local") != 0)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "--executor should be local or slurm, not \"%s\".", o->executor);
    *settings = (SchedulerOptions){
        .workers = (int)o->workers,
        .express = (int)o->express,
        .cluster_jobs = slurm ? (int)o->cluster_jobs : 0,
        .cluster = {o->slurm_program, o->slurm_options, o->has_memory_limit ? o->memory_limit : 0},
        .queue_length = (int)o->queue,
        .user_queue = (int)o->user_queue,
        .limits = {o->time_limit,
                   slurm ? o->memory_limit : lesser(o->memory_limit, o->total_memory)},
        .total_megabytes = o->total_memory,
        .store_bytes = (int64_t)(o->max_db_size * (1 << 20))};
    return !slurm || cluster_check(&settings->cluster, fault);
}

static bool choose_http(Pool *pool, const Options *o, HttpOptions *settings, Fault *fault) {
    Text certificate = {0}, key = {0};
    if (!o->tls_cert != !o->tls_key)
        return FAIL(fault, FAULT_BAD_REQUEST, "", "TLS needs both --tls-cert and --tls-key.");
    bool ok = !o->tls_key || (read_file(pool, o->tls_cert, &certificate, fault) &&
                              read_file(pool, o->tls_key, &key, fault));
    *settings = (HttpOptions){o->allow_host, o->allow_origin, certificate.bytes, key.bytes,
                              .quiet = o->quiet};
    return ok;
}

static bool check_exposure(const Options *options, Database *db, Fault *fault) {
    bool in_force = false;
    return options->allow_anonymous ||
           (tokens_in_force(db, &in_force, fault) &&
            (in_force ||
             FAIL(fault, FAULT_BAD_REQUEST, "",
                  "On %s, anyone on the network could run jobs. Make a token first, with biharmd "
                  "token add NAME --db %s, or pass --allow-anonymous.",
                  options->host, options->db)));
}

// A second signal ends it.
static void drain(Scheduler *scheduler, double seconds, const sigset_t *stop_signals) {
    scheduler_drain(scheduler);
    double deadline = clock_seconds() + seconds;
    int running = scheduler_activity(scheduler).running;
    if (running > 0 && seconds > 0)
        log_line("draining; %d running computations have %g s to finish", running, seconds);
    while (scheduler_activity(scheduler).running > 0 && clock_seconds() < deadline &&
           sigtimedwait(stop_signals, NULL, &(struct timespec){.tv_nsec = 20000000}) < 0)
        ;
}

// Blocked before any thread starts, so that all inherit it and only sigwait sees them.
static void hold_stop_signals(sigset_t *signals) {
    sigemptyset(signals);
    sigaddset(signals, SIGTERM);
    sigaddset(signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, signals, NULL);
}

static void warn_of_small_disk(const Service *service) {
    int64_t room = database_room(service->db);
    if (room < service->options.store_bytes)
        log_line("the disk has room for a database of %lld MB, less than --max-db-size. Once it is "
                 "full, new jobs will fail; with a lower cap, old results make way for them",
                 (long long)(room >> 20));
}

bool serve_command(const Options *options, Fault *fault) {
    sigset_t stop_signals;
    hold_stop_signals(&stop_signals);

    SCOPED Pool pool = {0};
    Service service = {0};
    Endpoint endpoint;
    if (!blas_check_room(fault) || !choose_scheduling(options, &service.options, fault) ||
        !choose_http(&pool, options, &service.http, fault))
        return false;
    service.db = database_open(&pool, options->db, AS_DAEMON, fault);
    if (!service.db || !endpoint_resolve(options->host, (int)options->port, &endpoint, fault) ||
        (!endpoint.on_loopback && !check_exposure(options, service.db, fault)) ||
        !endpoint_listen(&endpoint, fault))
        return false;
    service.reader = strcmp(options->db, ":memory:") == 0
                         ? service.db
                         : database_open(&pool, options->db, AS_READER, fault);
    service.http.on_loopback = endpoint.on_loopback;
    service.scheduler =
        service.reader ? scheduler_start(&pool, service.db, service.options, fault) : NULL;
    Capacity capacity;
    if (!service.scheduler ||
        !capacity_find(&service.options, (int)options->connections, &capacity, fault))
        return false;
    service.http.connections = capacity.open;
    service.http.most_sockets = capacity.sockets;
    if (!http_start(&pool, endpoint.socket, &service, fault))
        return false;
    bool ipv6 = strchr(options->host, ':') != NULL;
    log_line("listening on http%s://%s%s%s:%d with %d workers and the database %s",
             options->tls_key ? "s" : "", ipv6 ? "[" : "", options->host, ipv6 ? "]" : "",
             endpoint.port, service.options.workers, options->db);
    warn_of_small_disk(&service);
    if (capacity.open < options->connections)
        log_line("only %d connections may be open at once; for more, raise the limit on %s",
                 capacity.open, capacity.scarcest);

    int signal_number;
    sigwait(&stop_signals, &signal_number);
    drain(service.scheduler, signal_number == SIGTERM ? options->drain : 0, &stop_signals);
    scheduler_stop(service.scheduler);
    log_line("stopping; %d unfinished computations resume at the next start",
             scheduler_activity(service.scheduler).queued);
    return true;
}
