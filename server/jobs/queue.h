// The scheduler's state, shared by its parts: admit.c and scheduler.c answer clients, policy.c
// chooses, and runner.c feeds the workers. All of it but the atomics is under `mutex`, which is
// taken before the database's.
#pragma once

#include "server/jobs/scheduler.h"

#include <pthread.h>
#include <stdatomic.h>

typedef enum { WORK_QUEUED, WORK_RUNNING, WORK_ENDED } WorkState;

typedef struct User {
    struct User *next;
    char name[USER_SIZE];
    int pending, running; // of the computations that this user was the first to ask for
    double last_start;
} User;

// A pending computation. It stays in the list after its end until its last watcher has read it.
typedef struct Work {
    struct Work *next;
    int64_t computation, ended_at;
    WorkState state;
    Cost cost;
    User *user;
    struct Runner *runner; // while it runs
    double started;
    bool overdue;   // did it start as small, and prove not to be?
    bool displaced; // is it being stopped, to wait as a large one?
    int holders;    // the runner, the watchers, and an unstored problem
    int withdrawals;
    pthread_cond_t changed;
    char (*progress)[PROGRESS_SIZE];
    int progress_count, progress_capacity;
    Text unstored_problem; // why it failed, while the database cannot take even that
    int http_status;       // of that problem
    Text preview;          // the latest
    Pool preview_pool;
    Pool pool; // owns the Work too
} Work;

typedef struct Runner {
    Scheduler *scheduler;
    bool remote;
    pthread_t thread;
    int interrupt; // an eventfd
    Work *work;
    int chunk_count;
} Runner;

struct Scheduler {
    Database *db;
    SchedulerOptions options;
    pthread_mutex_t mutex;
    pthread_cond_t wake_runner;
    Work *works; // oldest first
    Runner *runners;
    int runner_count;
    pthread_t steward; // calls review_running and store_problems
    bool has_steward, stopping;
    atomic_bool draining;
    User *users;
    Pool user_pool;
    atomic_llong jobs[SOURCE_COUNT];
    long long endings[JOB_CANCELLED + 1];
};

// A queued Work that is in no list yet; NULL if memory is short.
Work *work_create(void);
void work_enqueue(Scheduler *s, Work *work, int64_t computation, Cost cost, User *user);
Work *work_find(const Scheduler *s, int64_t computation);

// Keeps its user's counts, and wakes its watchers and the idle runners.
void work_move(Scheduler *s, Work *work, WorkState state);

// Also interrupts its runner, if it has one.
void work_end(Scheduler *s, Work *work, JobStatus status);

// Adds the user if need be.
User *find_user(Scheduler *s, const char *name, Fault *fault);

// Gives up one hold, and frees the Work if it has ended and that was the last.
void work_release(Scheduler *s, Work *work);

void work_free(Work *work);

// Keeps the database within its cap. It spares what was used since `since`, or is yet to be read.
void make_room(Scheduler *s, int64_t since);

void *runner_main(void *runner);

// Tries again to store the problems that the database could not take.
void store_problems(Scheduler *s);

// Waits until the job ends or, if `seen` is given, has further progress; then reads it again.
bool watch_job(Scheduler *s, Wait wait, int *seen, Pool *pool, Job *job, Fault *fault);

typedef struct {
    int queued, small_queued;
    int small, large, remote; // running
    double megabytes;
} Census;

Census take_census(const Scheduler *s);
int free_places(const Scheduler *s, Census census, bool small);

// The queued computation that an idle runner should take; or NULL.
Work *choose_work(const Scheduler *s, const Runner *runner);

// A small computation that runs long becomes a large one, and yields if there is no room for that.
void review_running(Scheduler *s);
