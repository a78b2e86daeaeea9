#include "core/base/clock.h"
#include "server/jobs/queue.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { REVIEW_MICROSECONDS = 50000 };

void scheduler_drain(Scheduler *s) {
    s->draining = true;
}

void scheduler_stop(Scheduler *s) {
    pthread_mutex_lock(&s->mutex);
    s->draining = s->stopping = true;
    for (int i = 0; i < s->runner_count; i++)
        eventfd_write(s->runners[i].interrupt, 1);
    for (Work *work = s->works; work; work = work->next)
        if (work->state != WORK_ENDED)
            work_move(s, work, WORK_QUEUED);
    pthread_cond_broadcast(&s->wake_runner);
    pthread_mutex_unlock(&s->mutex);
    if (s->has_steward)
        pthread_join(s->steward, NULL);
    s->has_steward = false;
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
    pool_free(&s->user_pool);
    pthread_cond_destroy(&s->wake_runner);
    pthread_mutex_destroy(&s->mutex);
}

static void *steward_main(void *scheduler) {
    Scheduler *s = scheduler;
    for (bool stopping = false; !stopping;) {
        usleep(REVIEW_MICROSECONDS);
        pthread_mutex_lock(&s->mutex);
        review_running(s);
        store_problems(s);
        stopping = s->stopping;
        pthread_mutex_unlock(&s->mutex);
    }
    return NULL;
}

static bool add_runner(Scheduler *s, bool remote, Fault *fault) {
    Runner *runner = &s->runners[s->runner_count];
    *runner = (Runner){s, remote, .interrupt = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    int error =
        runner->interrupt < 0 ? errno : pthread_create(&runner->thread, NULL, runner_main, runner);
    s->runner_count += error == 0;
    return error == 0 || FAIL(fault, FAULT_UNAVAILABLE, "", "Cannot start a worker's thread: %s.",
                              strerror(error));
}

Scheduler *scheduler_start(Pool *pool, Database *db, SchedulerOptions options, Fault *fault) {
    SCOPED Pool scratch = {0};
    Pending *pending;
    int count, local = options.workers + options.express;
    Runner *runners = NEW(pool, Runner, local + options.cluster_jobs);
    if (pool_exhausted(pool, fault) || !store_recover(db, &scratch, &pending, &count, fault))
        return NULL;
    Scheduler *s = pool_object(pool, sizeof *s, release);
    if (pool_exhausted(pool, fault))
        return NULL;
    *s = (Scheduler){db, options, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                     .runners = runners};
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        User *user = find_user(s, pending[i].owner, fault);
        Work *work = user ? work_create() : NULL;
        ok = work || out_of_memory(fault);
        if (work)
            work_enqueue(s, work, pending[i].computation, pending[i].cost, user);
    }
    make_room(s, wall_clock());
    while (ok && s->runner_count < local + options.cluster_jobs)
        ok = add_runner(s, s->runner_count >= local, fault);
    s->has_steward =
        ok && (pthread_create(&s->steward, NULL, steward_main, s) == 0 || out_of_memory(fault));
    return s->has_steward ? s : NULL;
}

// Adds what the database does not know. On a cluster, one that has said nothing waits for a node.
static void note_running(const Scheduler *s, Job *job) {
    const Work *work = job_is_pending(job) ? work_find(s, job->computation) : NULL;
    if (!work || work->state != WORK_RUNNING || (work->runner->remote && work->progress_count == 0))
        return;
    job->status = JOB_RUNNING;
    if (work->progress_count > 0)
        memcpy(job->progress, work->progress[work->progress_count - 1], PROGRESS_SIZE);
}

// With a pool, the job also gets the problem's text.
static void note_unstored_problem(const Work *work, Pool *pool, Job *job) {
    if (!work || !work->unstored_problem.bytes || !job_is_pending(job))
        return;
    job->status = JOB_FAILED;
    job->http_status = work->http_status;
    if (pool)
        job->outcome = text_copy(pool, work->unstored_problem.bytes, work->unstored_problem.size);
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

bool watch_job(Scheduler *s, Wait wait, int *seen, Pool *pool, Job *job, Fault *fault) {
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
    if (ok)
        note_unstored_problem(work, pool, job);
    if (ok && !seen)
        note_running(s, job);
    if (ok && seen && *seen < work->progress_count)
        memcpy(job->progress, work->progress[(*seen)++], PROGRESS_SIZE);
    work_release(s, work);
    return ok && !(pool && pool_exhausted(pool, fault));
}

bool scheduler_get(Scheduler *s, const char *id, Wait wait, Pool *pool, Job *job, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok =
        store_find_job(s->db, id, NULL, job, fault) && watch_job(s, wait, NULL, pool, job, fault);
    if (ok && !job_is_pending(job))
        store_touch(s->db, job);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_follow(Scheduler *s, const char *id, int *seen, Wait wait, Job *job, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok =
        store_find_job(s->db, id, NULL, job, fault) && watch_job(s, wait, seen, NULL, job, fault);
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
            work_end(s, work, JOB_CANCELLED);
        work_release(s, work);
    }
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

bool scheduler_list(Scheduler *s, const char *owner, int64_t before, Job *jobs, int *count,
                    Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    bool ok = store_list_jobs(s->db, owner, before, jobs, count, fault);
    for (int i = 0; ok && i < *count; i++) {
        if (job_is_pending(&jobs[i]))
            note_unstored_problem(work_find(s, jobs[i].computation), NULL, &jobs[i]);
        note_running(s, &jobs[i]);
    }
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

Activity scheduler_activity(Scheduler *s) {
    pthread_mutex_lock(&s->mutex);
    Census census = take_census(s);
    Activity activity = {census.queued, census.small + census.large + census.remote,
                         census.megabytes, .draining = s->draining, .stopping = s->stopping};
    for (int source = 0; source < SOURCE_COUNT; source++)
        activity.jobs[source] = s->jobs[source];
    memcpy(activity.endings, s->endings, sizeof s->endings);
    pthread_mutex_unlock(&s->mutex);
    return activity;
}
