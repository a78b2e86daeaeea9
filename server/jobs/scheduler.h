// The queue of computations, and a thread for each worker that serves it. The database is the
// record; this holds only what is queued or running.
#pragma once

#include "server/jobs/executor.h"
#include "server/spec/spec.h"
#include "server/store/store.h"

typedef struct {
    int workers, express; // for any job; and further ones for small jobs
    int cluster_jobs;     // if there are any, large jobs go to the cluster
    Cluster cluster;
    int queue_length, user_queue;
    Limits limits;
    double total_megabytes;
    int64_t store_bytes;
} SchedulerOptions;

typedef struct Scheduler Scheduler;

// Takes up what the database has pending. The scheduler stops, if it has not, with the pool.
Scheduler *scheduler_start(Pool *pool, Database *db, SchedulerOptions options, Fault *fault);

// From now on no job is taken or started.
void scheduler_drain(Scheduler *scheduler);

// Ends the workers and every wait. What is pending stays so in the database.
void scheduler_stop(Scheduler *scheduler);

// How long to wait for a job to end; the wait also ends if the client hangs up.
typedef struct {
    double seconds;
    int client; // its socket; or −1
} Wait;

// Refuses a job that cannot fit into the memory that it may have.
bool scheduler_check_cost(const Scheduler *scheduler, Cost cost, Fault *fault);

// Both leave the job, with its texts in the pool.
bool scheduler_submit(Scheduler *scheduler, const Spec *spec, const char *owner, Wait wait,
                      Pool *pool, Job *job, Fault *fault);
bool scheduler_get(Scheduler *scheduler, const char *id, Wait wait, Pool *pool, Job *job,
                   Fault *fault);

typedef struct {
    char id[JOB_ID_SIZE];
    const char *owner;
    Text plan;
    const Spec *specs;
    Job *jobs; // from job_create
    int count;
} Batch;

// Takes all of its jobs, or none if there is no room for all.
bool scheduler_submit_batch(Scheduler *scheduler, const Batch *batch, Fault *fault);

// Waits for progress beyond the first `*seen` reports, and leaves the next one in job->progress.
// That is empty if the job ended or the wait did. The job has no texts.
bool scheduler_follow(Scheduler *scheduler, const char *id, int *seen, Wait wait, Job *job,
                      Fault *fault);

// The latest solution on the way to the job's result; empty if there is none.
bool scheduler_preview(Scheduler *scheduler, const char *id, Pool *pool, Text *preview,
                       Fault *fault);

// Cancels the job, and with `remove` deletes it.
bool scheduler_withdraw(Scheduler *scheduler, const char *id, bool remove, Fault *fault);

// As store_list_jobs.
bool scheduler_list(Scheduler *scheduler, const char *owner, int64_t before, Job *jobs, int *count,
                    Fault *fault);

enum { FROM_CACHE, FROM_SHARED, FROM_NEW, SOURCE_COUNT };

typedef struct {
    int queued, running;
    double megabytes; // that those running here are estimated to take
    long long jobs[SOURCE_COUNT], endings[JOB_CANCELLED + 1]; // since the start
    bool draining, stopping;
} Activity;

Activity scheduler_activity(Scheduler *scheduler);
