// The thread beside each worker: it takes the oldest queued computation, runs it, and stores the
// end.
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

static bool record_chunk(void *context, Text bytes, Fault *fault) {
    Runner *runner = context;
    return store_add_chunk(runner->scheduler->db, runner->work->computation, runner->chunk_count++,
                           bytes, fault);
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
        work_end(runner->work);
    }
    pthread_mutex_unlock(&s->mutex);
    return stored;
}

static bool record_failure(Runner *runner, const Fault *failure, Fault *fault) {
    SCOPED Pool scratch = {0};
    Text problem;
    Printer *printer = printer_create(&scratch, fault);
    if (printer)
        put_problem(&(Writer){printer->stream, false}, NULL, failure);
    return printer && printer_text(printer, &problem, fault) &&
           record_end(runner, problem_status(failure->kind), problem, fault);
}

static void run_work(Runner *runner, Executor *executor) {
    SCOPED Pool pool = {0};
    const Listener listener = {record_progress,   record_chunk,          runner,
                               runner->interrupt, runner->scheduler->db, record_preview};
    int64_t computation = runner->work->computation;
    Text spec, result;
    Fault failure, fault;
    Ending ending = store_read_spec(runner->scheduler->db, computation, &pool, &spec, &failure)
                        ? executor_run(executor, spec, &listener, &pool, &result, &failure)
                        : FAILED;
    if (ending == STOPPED || (ending == SOLVED && record_end(runner, 200, result, &failure)))
        return;
    if (problem_status(failure.kind) >= 500)
        log_line("computation %lld failed: %s", (long long)computation, failure.detail);
    // If not even that can be stored, it is tried again each second until the job is called off.
    while (!record_failure(runner, &failure, &fault) &&
           poll(&(struct pollfd){runner->interrupt, POLLIN, 0}, 1, 1000) == 0)
        ;
}

// Waits for work; NULL once the scheduler stops.
static Work *take_work(Runner *runner) {
    Scheduler *s = runner->scheduler;
    pthread_mutex_lock(&s->mutex);
    if (runner->work)
        work_release(s, runner->work);
    runner->work = NULL;
    while (!s->stopping && !runner->work) {
        Work *work = s->works;
        while (work && work->state != WORK_QUEUED)
            work = work->next;
        if (!work) {
            pthread_cond_wait(&s->wake_runner, &s->mutex);
            continue;
        }
        eventfd_t stale;
        eventfd_read(runner->interrupt, &stale);
        work->state = WORK_RUNNING;
        work->interrupt = runner->interrupt;
        work->holders++;
        runner->work = work;
        runner->chunk_count = 0;
    }
    pthread_mutex_unlock(&s->mutex);
    return runner->work;
}

void *runner_main(void *context) {
    Runner *runner = context;
    Executor executor = {.limits = runner->scheduler->options.limits};
    Fault fault;
    // Started ahead of time, and again at once after a cancel, so that no job waits for it.
    while (executor_start(&executor, &fault), take_work(runner))
        run_work(runner, &executor);
    executor_stop(&executor);
    return NULL;
}
