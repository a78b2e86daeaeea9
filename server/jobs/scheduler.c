#include "core/base/clock.h"
#include "server/jobs/queue.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

void scheduler_stop(Scheduler *s) {
    pthread_mutex_lock(&s->mutex);
    s->stopping = true;
    for (int i = 0; i < s->runner_count; i++)
        eventfd_write(s->runners[i].interrupt, 1);
    for (Work *work = s->works; work; work = work->next) {
        work->state = work->state == WORK_RUNNING ? WORK_QUEUED : work->state;
        pthread_cond_broadcast(&work->changed);
    }
    pthread_cond_broadcast(&s->wake_runner);
    pthread_mutex_unlock(&s->mutex);
    for (; s->runner_count > 0; s->runner_count--) {
        pthread_join(s->runners[s->runner_count - 1].thread, NULL);
        close(s->runners[s->runner_count - 1].interrupt);
    }
}

static void release(void *object) {
    Scheduler *s = object;
    scheduler_stop(s);
    for (Work *work = s->works, *next; work; work = next) {
        next = work->next;
        work_free(work);
    }
    pthread_cond_destroy(&s->wake_runner);
    pthread_mutex_destroy(&s->mutex);
}

static bool add_runner(Scheduler *s, Fault *fault) {
    Runner *runner = &s->runners[s->runner_count];
    *runner = (Runner){.scheduler = s, .interrupt = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    int error =
        runner->interrupt < 0 ? errno : pthread_create(&runner->thread, NULL, runner_main, runner);
    s->runner_count += error == 0;
    return error == 0 || FAIL(fault, FAULT_UNAVAILABLE, "", "Cannot start a worker's thread: %s.",
                              strerror(error));
}

Scheduler *scheduler_start(Pool *pool, Database *db, SchedulerOptions options, Fault *fault) {
    SCOPED Pool scratch = {0};
    int64_t *pending;
    int count;
    Runner *runners = NEW(pool, Runner, options.workers);
    if (pool_exhausted(pool, fault) || !store_recover(db, &scratch, &pending, &count, fault))
        return NULL;
    Scheduler *s = pool_object(pool, sizeof *s, release);
    if (pool_exhausted(pool, fault))
        return NULL;
    *s = (Scheduler){db, options, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                     .runners = runners};
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        Work *work = work_create();
        ok = work || out_of_memory(fault);
        if (work)
            work_enqueue(s, work, pending[i]);
    }
    make_room(s, wall_clock());
    while (ok && s->runner_count < options.workers)
        ok = add_runner(s, fault);
    return ok ? s : NULL;
}

// Adds what the database does not know.
static void note_running(const Scheduler *s, Job *job) {
    const Work *work = job_is_pending(job) ? work_find(s, job->computation) : NULL;
    if (!work || work->state != WORK_RUNNING)
        return;
    job->status = JOB_RUNNING;
    if (work->progress_count > 0)
        memcpy(job->progress, work->progress[work->progress_count - 1], PROGRESS_SIZE);
}

static bool has_hung_up(int client) {
    return poll(&(struct pollfd){client, POLLRDHUP, 0}, 1, 0) > 0;
}

// Sleeps until the work changes. False once the wait is over; that is looked at every second.
static bool sleep_on(Scheduler *s, Work *work, double deadline, int client) {
    double now = clock_seconds(), until = lesser(deadline, now + 1);
    if (s->stopping || now >= deadline)
        return false;
    struct timespec wake = {(time_t)until, (long)(1e9 * (until - floor(until)))};
    return pthread_cond_clockwait(&work->changed, &s->mutex, CLOCK_MONOTONIC, &wake) == 0 ||
           !has_hung_up(client);
}

// Waits until the job ends or, if `seen` is given, has further progress; then reads it again.
static bool watch(Scheduler *s, Wait wait, int *seen, Pool *pool, Job *job, Fault *fault) {
    char id[JOB_ID_SIZE];
    memcpy(id, job->id, sizeof id);
    double deadline = clock_seconds() + wait.seconds;
    Work *work = job_is_pending(job) ? work_find(s, job->computation) : NULL;
    if (!work)
        return store_find_job(s->db, id, pool, job, fault);
    work->holders++;
    bool ok = true;
    for (int withdrawals = work->withdrawals;
         ok && job_is_pending(job) && work->state != WORK_ENDED &&
         !(seen && *seen < work->progress_count) && sleep_on(s, work, deadline, wait.client);)
        if (withdrawals != work->withdrawals) {
            withdrawals = work->withdrawals;
            ok = store_find_job(s->db, id, NULL, job, fault);
        }
    ok = ok && store_find_job(s->db, id, pool, job, fault);
    if (ok && !seen)
        note_running(s, job);
    if (ok && seen && *seen < work->progress_count)
        memcpy(job->progress, work->progress[(*seen)++], PROGRESS_SIZE);
    work_release(s, work);
    return ok;
}

static bool admit(Scheduler *s, const Spec *spec, Job *job, Fault *fault) {
    if (s->stopping)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "The server is stopping. Post the spec again shortly.");
    int idle = s->runner_count - work_count(s, WORK_RUNNING);
    Work *work = work_count(s, WORK_QUEUED) < s->options.queue_length + idle ? work_create() : NULL;
    Admission admission = NOT_ADMITTED;
    bool ok = job_create(job, fault) &&
              store_admit(s->db, (Text){(const char *)spec->key, sizeof spec->key}, spec->canonical,
                          work != NULL, job, &admission, fault);
    if (ok && work && admission == ADMITTED_NEW)
        work_enqueue(s, work, job->computation);
    else if (work)
        work_free(work);
    if (ok && job->cached)
        make_room(s, job->created_at);
    return ok && (admission != NOT_ADMITTED ||
                  FAIL(fault, FAULT_BUSY, "",
                       "The queue is full, with %d jobs waiting. Post the spec again in a moment.",
                       s->options.queue_length));
}

bool scheduler_submit(Scheduler *s, const Spec *spec, Wait wait, Pool *pool, Job *job,
                      Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok = admit(s, spec, job, fault) && watch(s, wait, NULL, pool, job, fault);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_get(Scheduler *s, const char *id, Wait wait, Pool *pool, Job *job, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok = store_find_job(s->db, id, NULL, job, fault) && watch(s, wait, NULL, pool, job, fault);
    if (ok && !job_is_pending(job))
        store_touch(s->db, job);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_follow(Scheduler *s, const char *id, int *seen, Wait wait, Job *job, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok = store_find_job(s->db, id, NULL, job, fault) && watch(s, wait, seen, NULL, job, fault);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_preview(Scheduler *s, const char *id, Pool *pool, Text *preview, Fault *fault) {
    Job job;
    pthread_mutex_lock(&s->mutex);
    bool ok = store_find_job(s->db, id, NULL, &job, fault);
    const Work *work = ok && job_is_pending(&job) ? work_find(s, job.computation) : NULL;
    *preview = work && work->preview.bytes
                   ? text_copy(pool, work->preview.bytes, work->preview.size)
                   : (Text){"", 0};
    pthread_mutex_unlock(&s->mutex);
    return ok && !pool_exhausted(pool, fault);
}

bool scheduler_withdraw(Scheduler *s, const char *id, bool remove, Fault *fault) {
    Job job;
    bool abandoned = false;
    pthread_mutex_lock(&s->mutex);
    bool ok = store_find_job(s->db, id, NULL, &job, fault) &&
              store_withdraw(s->db, &job, remove, &abandoned, fault);
    Work *work = ok ? work_find(s, job.computation) : NULL;
    if (work) {
        work->holders++;
        work->withdrawals++;
        pthread_cond_broadcast(&work->changed);
        if (abandoned)
            work_end(work);
        work_release(s, work);
    }
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_list(Scheduler *s, int64_t before, Job *jobs, int *count, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok = store_list_jobs(s->db, before, jobs, count, fault);
    for (int i = 0; ok && i < *count; i++)
        note_running(s, &jobs[i]);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

Activity scheduler_activity(Scheduler *s) {
    pthread_mutex_lock(&s->mutex);
    Activity activity = {work_count(s, WORK_QUEUED), work_count(s, WORK_RUNNING), s->stopping};
    pthread_mutex_unlock(&s->mutex);
    return activity;
}
