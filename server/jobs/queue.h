// The scheduler's state, shared by its two halves: scheduler.c answers clients, and runner.c feeds
// the workers. All of it is under `mutex`, which is taken before the database's.
#pragma once

#include "server/jobs/scheduler.h"

#include <pthread.h>

typedef enum { WORK_QUEUED, WORK_RUNNING, WORK_ENDED } WorkState;

// A pending computation. It stays in the list after its end until its last watcher has read it.
typedef struct Work {
    struct Work *next;
    int64_t computation, ended_at;
    WorkState state;
    int interrupt; // its runner's, while it runs
    int holders;   // the runner and the watchers
    int withdrawals;
    pthread_cond_t changed;
    char (*progress)[PROGRESS_SIZE];
    int progress_count, progress_capacity;
    Text preview; // the latest
    Pool preview_pool;
    Pool pool; // owns the Work too
} Work;

typedef struct {
    Scheduler *scheduler;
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
    bool stopping;
};

// A queued Work that is in no list yet; NULL if memory is short.
Work *work_create(void);
void work_enqueue(Scheduler *s, Work *work, int64_t computation);
Work *work_find(const Scheduler *s, int64_t computation);
int work_count(const Scheduler *s, WorkState state);

// Wakes its watchers, and its runner if it has one.
void work_end(Work *work);

// Gives up one hold, and frees the Work if it has ended and that was the last.
void work_release(Scheduler *s, Work *work);

void work_free(Work *work);

// Keeps the database within its cap. It spares what was used since `since`, or is yet to be read.
void make_room(Scheduler *s, int64_t since);

void *runner_main(void *runner);
