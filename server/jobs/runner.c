// The thread beside each worker: it takes a queued computation, runs it, and stores the end.
#include "core/base/clock.h"
#include "server/jobs/policy.h"
#include "server/jobs/queue.h"
#include "server/json/problem.h"
#include "server/log.h"

#include <poll.h>
#include <sys/eventfd.h>

static void record_progress(void *context, const char *json) {
    Runner *runner = context;
    Work *work = runner->work;
    pthread_mutex_lock(&runner->scheduler->mutex);
    void *progress = pool_reserve(&work->pool, work->progress, &work->progress_capacity,
                                  (size_t)work->progress_count + 1, PROGRESS_SIZE);
    if (progress) {
        work->progress = progress;
        snprintf(work->progress[work->progress_count++], PROGRESS_SIZE, "%s", json);
        pthread_cond_broadcast(&work->changed);
    }
    pthread_mutex_unlock(&runner->scheduler->mutex);
}

static void record_preview(void *context, Text field) {
    Runner *runner = context;
    Work *work = runner->work;
    pthread_mutex_lock(&runner->scheduler->mutex);
    pool_free(&work->preview_pool);
    work->preview = text_copy(&work->preview_pool, field.bytes, field.size);
    pthread_mutex_unlock(&runner->scheduler->mutex);
}

// False at once if the computation is called off.
static bool pause_to_retry(const Runner *runner) {
    return poll(&(struct pollfd){runner->interrupt, POLLIN, 0}, 1, 500) == 0;
}

// The database may pass its cap while a result comes in. If the disk has no room for that, what
// would be evicted afterwards goes now. Returns whether that gave any.
static bool evict_early(Scheduler *s) {
    pthread_mutex_lock(&s->mutex);
    int64_t before = database_bytes(s->db);
    make_room(s, wall_clock());
    bool shrunk = database_bytes(s->db) < before;
    pthread_mutex_unlock(&s->mutex);
    return shrunk;
}

// A locked database is waited for, so that the result is not lost.
static bool may_retry(const Runner *runner, const Fault *fault) {
    return fault->kind == FAULT_LOCKED ? pause_to_retry(runner) : evict_early(runner->scheduler);
}

static bool record_chunk(void *context, Text bytes, Fault *fault) {
    Runner *runner = context;
    while (!store_add_chunk(runner->scheduler->db, runner->work->computation, runner->chunk_count,
                            bytes, fault))
        if (!may_retry(runner, fault))
            return false;
    runner->chunk_count++;
    return true;
}

// The store drops the earlier chunks when it gets the first again.
static void start_again(void *runner) {
    ((Runner *)runner)->chunk_count = 0;
}

// Stores the outcome and ends the work in one step, so that no client sees one without the other.
static bool record_end(Runner *runner, int http_status, Text outcome, Fault *fault) {
    Scheduler *s = runner->scheduler;
    pthread_mutex_lock(&s->mutex);
    int64_t now = wall_clock();
    bool stored = store_finish(s->db, runner->work->computation, http_status, outcome, fault);
    if (stored) {
        runner->work->ended_at = now;
        make_room(s, now);
        work_end(s, runner->work, http_status == 200 ? JOB_DONE : JOB_FAILED);
    }
    pthread_mutex_unlock(&s->mutex);
    return stored;
}

// Clients are told from memory, and the worker is free for the next job. If the daemon stops before
// the problem is stored, the computation is still pending and runs again.
static bool end_unstored(Runner *runner, int http_status, Text problem) {
    Scheduler *s = runner->scheduler;
    Work *work = runner->work;
    pthread_mutex_lock(&s->mutex);
    Text kept = text_copy(&work->pool, problem.bytes, problem.size);
    if (kept.bytes) {
        work->unstored_problem = kept;
        work->http_status = http_status;
        work->holders++;
        work_end(s, work, JOB_FAILED);
    }
    pthread_mutex_unlock(&s->mutex);
    return kept.bytes != NULL;
}

void store_problems(Scheduler *s) {
    Fault fault;
    for (Work *work = s->works, *next; work; work = next) {
        next = work->next;
        if (!work->unstored_problem.bytes)
            continue;
        if (!store_finish(s->db, work->computation, work->http_status, work->unstored_problem,
                          &fault))
            return;
        work->unstored_problem = (Text){0};
        work_release(s, work);
    }
}

static bool record_failure(Runner *runner, const Fault *failure, Fault *fault) {
    SCOPED Pool scratch = {0};
    Text problem;
    Printer *printer = printer_create(&scratch, fault);
    if (printer)
        put_problem(&(Writer){printer->stream, false}, NULL, failure);
    if (!printer || !printer_text(printer, &problem, fault))
        return false;
    int http_status = problem_status(failure->kind);
    return record_end(runner, http_status, problem, fault) ||
           (fault->kind != FAULT_LOCKED && end_unstored(runner, http_status, problem));
}

static void run_work(Runner *runner, Executor *executor) {
    SCOPED Pool pool = {0};
    const Listener listener = {record_progress,       record_chunk,   runner,     runner->interrupt,
                               runner->scheduler->db, record_preview, start_again};
    int64_t computation = runner->work->computation;
    Text spec, result;
    Fault failure, fault;
    Ending ending = store_read_spec(runner->scheduler->db, computation, &pool, &spec, &failure)
                        ? executor_run(executor, spec, &listener, &pool, &result, &failure)
                        : FAILED;
    while (ending == SOLVED && !record_end(runner, 200, result, &failure))
        ending = may_retry(runner, &failure) ? SOLVED : FAILED;
    if (ending != FAILED || failure.kind == FAULT_LOCKED) // called off while it waited for the lock
        return;
    if (moves_to_cluster(runner, &failure))
        return;
    if (problem_status(failure.kind) >= 500)
        log_line("computation %lld failed: %s", (long long)computation, failure.detail);
    while (!record_failure(runner, &failure, &fault) && pause_to_retry(runner))
        ;
    if (runner->chunk_count > 0) // its field may have filled the disk
        store_shrink(runner->scheduler->db, &fault);
}

// One that has not ended was displaced or stopped, and waits again.
static void give_back(Scheduler *s, Work *work) {
    if (work->state == WORK_RUNNING)
        work_move(s, work, WORK_QUEUED);
    work->displaced = work->overdue = false;
    work_release(s, work);
}

// Waits for work; NULL once the scheduler stops.
static Work *take_work(Runner *runner, Executor *executor) {
    Scheduler *s = runner->scheduler;
    Work *work = NULL;
    pthread_mutex_lock(&s->mutex);
    if (runner->work)
        give_back(s, runner->work);
    while (!s->stopping && (s->draining || !(work = choose_work(s, runner))))
        pthread_cond_wait(&s->wake_runner, &s->mutex);
    runner->work = work;
    if (work) {
        eventfd_t stale;
        eventfd_read(runner->interrupt, &stale);
        work_move(s, work, WORK_RUNNING);
        work->runner = runner;
        work->started = work->user->last_start = clock_seconds();
        work->holders++;
        runner->chunk_count = 0;
        executor->estimated_megabytes = work->cost.megabytes;
    }
    pthread_mutex_unlock(&s->mutex);
    return work;
}

// A local worker is started ahead of time, and again at once after a cancel, so that no job waits
// for it.
void *runner_main(void *context) {
    Runner *runner = context;
    SchedulerOptions *options = &runner->scheduler->options;
    Executor executor = {.limits = options->limits,
                         .cluster = runner->remote ? &options->cluster : NULL};
    executor.limits.megabytes = lesser(options->limits.megabytes, options->total_megabytes);
    for (;;) {
        Fault fault;
        if (runner->remote)
            executor_stop(&executor);
        else
            executor_start(&executor, &fault);
        if (!take_work(runner, &executor))
            break;
        run_work(runner, &executor);
    }
    executor_stop(&executor);
    return NULL;
}
