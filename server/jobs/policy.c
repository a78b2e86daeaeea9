// Who runs next. Large computations share `workers` slots and the memory, and the express workers
// keep a way open for small ones.
#include "server/jobs/policy.h"

#include "core/base/clock.h"
#include "server/jobs/cluster.h"
#include "server/jobs/queue.h"

#include <sys/eventfd.h>

enum { SMALL_SECONDS = 5, SMALL_MEGABYTES = 150 };

static double claim_of(const Scheduler *s, const Work *work) {
    return lesser(work->cost.megabytes,
                  work->cost.small ? SMALL_MEGABYTES : s->options.limits.megabytes);
}

static MemoryLimit local_memory_limit(const SchedulerOptions *o) {
    return (MemoryLimit){
        lesser(o->limits.megabytes, o->total_megabytes) * (1 << 20),
        o->limits.megabytes < o->total_megabytes
            ? "Take fewer cells or a lower degree, or raise --memory-limit."
            : "Take fewer cells or a lower degree, or raise --memory-limit and --total-memory."};
}

static bool cluster_gives_more(const SchedulerOptions *o) {
    return o->cluster_jobs > 0 &&
           cluster_memory_limit(&o->cluster).bytes > local_memory_limit(o).bytes;
}

// A small job starts here, and moves to the cluster if it needs to.
MemoryLimit job_memory_limit(const Scheduler *s, bool small) {
    const SchedulerOptions *o = &s->options;
    bool by_cluster = small ? cluster_gives_more(o) : o->cluster_jobs > 0;
    return by_cluster ? cluster_memory_limit(&o->cluster) : local_memory_limit(o);
}

bool moves_to_cluster(Runner *runner, const Fault *failure) {
    Scheduler *s = runner->scheduler;
    if (runner->remote || !ran_out_of_memory(failure) || !cluster_gives_more(&s->options))
        return false;
    pthread_mutex_lock(&s->mutex);
    runner->work->cost.small = false;
    pthread_mutex_unlock(&s->mutex);
    return true;
}

Census take_census(const Scheduler *s) {
    Census census = {0};
    for (const Work *work = s->works; work; work = work->next) {
        census.queued += work->state == WORK_QUEUED;
        census.small_queued += work->state == WORK_QUEUED && work->cost.small;
        if (work->state != WORK_RUNNING)
            continue;
        if (work->runner->remote) {
            census.remote++;
        } else {
            *(work->cost.small ? &census.small : &census.large) += 1;
            census.megabytes += claim_of(s, work);
        }
    }
    return census;
}

int free_places(const Scheduler *s, Census census, bool small) {
    const SchedulerOptions *o = &s->options;
    return max_int(0, small                 ? o->workers + o->express - census.small - census.large
                      : o->cluster_jobs > 0 ? o->cluster_jobs - census.remote
                                            : o->workers - census.large);
}

// The user with the fewest running, then the one whose last start is longest ago, then the older.
static bool goes_before(const Work *a, const Work *b) {
    if (a->user->running != b->user->running)
        return a->user->running < b->user->running;
    return a->user != b->user && a->user->last_start != b->user->last_start
               ? a->user->last_start < b->user->last_start
               : a->computation < b->computation;
}

// Only the first of each size is tried, or lesser ones would pass it for ever. With none of its
// size running it starts whatever its estimate, and the worker's own limit decides.
Work *choose_work(const Scheduler *s, const Runner *runner) {
    Work *small = NULL, *large = NULL;
    for (Work *work = s->works; work; work = work->next) {
        Work **first = work->cost.small ? &small : &large;
        if (work->state == WORK_QUEUED && (!*first || goes_before(work, *first)))
            *first = work;
    }
    if (runner->remote)
        return large;
    Census census = take_census(s);
    double room = s->options.total_megabytes - census.megabytes;
    if (small && census.small > 0 && claim_of(s, small) > room)
        small = NULL;
    if (large && (s->options.cluster_jobs > 0 || census.large >= s->options.workers ||
                  (census.large > 0 && claim_of(s, large) > room)))
        large = NULL;
    return !large || (small && goes_before(small, large)) ? small : large;
}

void review_running(Scheduler *s) {
    Work *youngest = NULL;
    for (Work *work = s->works; work; work = work->next) {
        if (work->state != WORK_RUNNING)
            continue;
        if (work->displaced)
            return;
        if (work->cost.small && clock_seconds() > work->started + SMALL_SECONDS) {
            work->cost.small = false;
            work->overdue = true;
        }
        if (work->overdue && (!youngest || work->started > youngest->started))
            youngest = work;
    }
    Census census = take_census(s);
    bool blocks = census.large > s->options.workers && census.small_queued > 0;
    bool overfills = census.large > 1 && census.megabytes > s->options.total_megabytes;
    if (youngest && (blocks || overfills)) {
        youngest->displaced = true;
        eventfd_write(youngest->runner->interrupt, 1);
    }
}
