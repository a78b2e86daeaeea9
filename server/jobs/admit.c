// From a spec to a job: out of the cache, on a computation that is under way, or on a new one.
#include "server/jobs/policy.h"
#include "server/jobs/queue.h"

static Submission submission_of(const Spec *spec, const char *owner, const char *batch) {
    return (Submission){{(const char *)spec->key, sizeof spec->key},
                        spec->canonical,
                        spec->labels,
                        spec->cost,
                        owner,
                        batch};
}

static bool check_open(const Scheduler *s, Fault *fault) {
    return !s->draining || FAIL(fault, FAULT_UNAVAILABLE, "",
                                "The server is stopping. Post the spec again shortly.");
}

bool scheduler_check_cost(const Scheduler *s, Cost cost, Fault *fault) {
    return check_cost(cost, job_memory_limit(s, cost.small), fault);
}

// Users without tokens are all one, and have no quota.
static bool check_room(const Scheduler *s, const User *user, int count, bool small, Fault *fault) {
    const SchedulerOptions *options = &s->options;
    if (*user->name && user->pending + count > options->user_queue)
        return FAIL(fault, count > options->user_queue ? FAULT_LIMIT : FAULT_BUSY, "",
                    "You have %d jobs under way and ask for %d more, but a user may have %d. Wait "
                    "for some to end, or cancel them.",
                    user->pending, count, options->user_queue);
    Census census = take_census(s);
    return count == 0 ||
           census.queued + count <= options->queue_length + free_places(s, census, small) ||
           FAIL(fault, FAULT_BUSY, "",
                "The queue is full, with %d jobs waiting. Post the spec again in a moment.",
                census.queued);
}

// `refusal` is why it may start no computation; or NULL.
static bool admit(Scheduler *s, Submission submission, User *user, const Fault *refusal, Job *job,
                  Fault *fault) {
    Work *work = refusal ? NULL : work_create();
    Admission admission = NOT_ADMITTED;
    bool ok = (work || refusal || out_of_memory(fault)) &&
              store_admit(s->db, submission, work != NULL, job, &admission, fault);
    if (ok && work && admission == ADMITTED_NEW)
        work_enqueue(s, work, job->computation, submission.cost, user);
    else if (work)
        work_free(work);
    if (ok && refusal && admission == NOT_ADMITTED) {
        *fault = *refusal;
        return false;
    }
    s->jobs[job->cached ? FROM_CACHE : admission == ADMITTED_NEW ? FROM_NEW : FROM_SHARED] += ok;
    return ok;
}

// A hit leaves the scheduler alone, unless the database has outgrown its cap.
bool scheduler_submit(Scheduler *s, const Spec *spec, const char *owner, Wait wait, Pool *pool,
                      Job *job, Fault *fault) {
    Submission submission = submission_of(spec, owner, NULL);
    if (!check_open(s, fault) || !job_create(job, fault) ||
        !store_hit(s->db, submission, pool, job, fault))
        return false;
    s->jobs[FROM_CACHE] += job->cached;
    if (job->cached && database_bytes(s->db) <= s->options.store_bytes)
        return true;
    pthread_mutex_lock(&s->mutex);
    bool ok = true;
    if (job->cached) {
        make_room(s, job->created_at);
    } else {
        Fault refusal;
        User *user = find_user(s, owner, fault);
        bool may_start = user && scheduler_check_cost(s, spec->cost, &refusal) &&
                         check_room(s, user, 1, spec->cost.small, &refusal);
        ok = user && admit(s, submission, user, may_start ? NULL : &refusal, job, fault) &&
             watch_job(s, wait, NULL, pool, job, fault);
    }
    pthread_mutex_unlock(&s->mutex);
    return ok;
}

static bool check_row(const Scheduler *s, const Batch *batch, int row, Fault *fault) {
    Fault cause;
    return scheduler_check_cost(s, batch->specs[row].cost, &cause) ||
           FAIL(fault, cause.kind, "/sweep", "In combination %d of %d: %s", row + 1, batch->count,
                cause.detail);
}

bool scheduler_submit_batch(Scheduler *s, const Batch *batch, Fault *fault) {
    pthread_mutex_lock(&s->mutex);
    User *user = find_user(s, batch->owner, fault);
    bool ok = user && check_open(s, fault);
    int unknown = 0;
    for (int i = 0; ok && i < batch->count; i++) {
        bool known = false;
        ok = store_knows(s->db, submission_of(&batch->specs[i], NULL, NULL).key, &known, fault) &&
             (known || check_row(s, batch, i, fault));
        unknown += !known;
    }
    ok = ok && check_room(s, user, unknown, true, fault);
    for (int i = 0; ok && i < batch->count; i++)
        ok = admit(s, submission_of(&batch->specs[i], batch->owner, batch->id), user, NULL,
                   &batch->jobs[i], fault);
    ok = ok && store_add_batch(s->db, batch->id, batch->owner, batch->plan, fault);
    if (ok)
        make_room(s, batch->jobs[0].created_at);
    pthread_mutex_unlock(&s->mutex);
    return ok;
}
