#include "server/cli/commands.h"
#include "server/http/server.h"
#include "server/log.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>

bool serve_command(const Options *options, Fault *fault) {
    // Blocked before any thread starts, so that all inherit it and only sigwait sees them.
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGTERM);
    sigaddset(&stop_signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);

    struct rlimit files; // each connection takes one, and the usual soft limit is 1024
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});

    SCOPED Pool pool = {0};
    const SchedulerOptions settings = {(int)options->workers,
                                       (int)options->queue,
                                       {options->time_limit, options->memory_limit},
                                       (int64_t)(options->max_db_size * (1 << 20))};
    int port = (int)options->port, signal_number;
    Database *db = database_open(&pool, options->db, fault);
    int listener = db ? listen_on(options->host, &port, fault) : -1;
    Scheduler *scheduler = listener >= 0 ? scheduler_start(&pool, db, settings, fault) : NULL;
    if (!scheduler || !http_start(&pool, listener, scheduler, db, settings, fault))
        return false;
    bool ipv6 = strchr(options->host, ':') != NULL;
    log_line("listening on http://%s%s%s:%d with %d workers and the database %s", ipv6 ? "[" : "",
             options->host, ipv6 ? "]" : "", port, settings.workers, options->db);

    sigwait(&stop_signals, &signal_number);
    scheduler_stop(scheduler);
    log_line("stopping; %d unfinished computations resume at the next start",
             scheduler_activity(scheduler).queued);
    return true;
}
