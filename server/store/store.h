// Jobs, computations, results and fields in the database. Each call is one transaction, but
// for those that clean up. The store does not know what is running: it calls every pending job
// queued.
#pragma once

#include "server/spec/cost.h"
#include "server/store/database.h"
#include "server/store/job.h"

typedef struct {
    int64_t computation;
    Cost cost;
    char owner[USER_SIZE]; // of its first job
} Pending;

// The computations that were accepted and have not ended, oldest first. Drops their partial fields.
bool store_recover(Database *db, Pool *pool, Pending **pending, int *count, Fault *fault);

typedef struct {
    Text key, spec;
    Labels labels;
    Cost cost;
    const char *owner;
    const char *batch; // or NULL
} Submission;

// If the result is in the cache, files the job, which is then `cached` and has its texts.
bool store_hit(Database *db, Submission submission, Pool *pool, Job *job, Fault *fault);

// Is a computation with this key finished or under way?
bool store_knows(Database *db, Text key, bool *known, Fault *fault);

typedef enum { ADMITTED_NEW, ADMITTED_SHARED, NOT_ADMITTED } Admission;

// Files the job under the computation with its key. If there is none, it starts one if `may_start`.
// A batch's jobs reach the disk with store_add_batch.
bool store_admit(Database *db, Submission submission, bool may_start, Job *job,
                 Admission *admission, Fault *fault);

bool store_add_batch(Database *db, const char *id, const char *owner, Text plan, Fault *fault);
bool store_find_batch(Database *db, const char *id, const char *owner, Pool *pool, Text *plan,
                      Fault *fault);

// Another user's job is as if there were none.
bool store_check_owner(Database *db, const char *id, const char *owner, Fault *fault);

// With a pool, it also loads the spec and the outcome.
bool store_find_job(Database *db, const char *id, Pool *pool, Job *job, Fault *fault);

// Counts as a use, which puts off eviction.
void store_touch(Database *db, const Job *job);

// Up to `*count` of a user's jobs with numbers below `before`, newest first, without their texts.
bool store_list_jobs(Database *db, const char *owner, int64_t before, Job *jobs, int *count,
                     Fault *fault);

// Cancels the job if it is pending, and with `remove` deletes it. A pending computation that no
// other job waits for is cancelled too: it is `abandoned`.
bool store_withdraw(Database *db, const Job *job, bool remove, bool *abandoned, Fault *fault);

bool store_read_spec(Database *db, int64_t computation, Pool *pool, Text *spec, Fault *fault);

// These two do nothing once the computation is cancelled. A status other than 200 is a failure.
bool store_add_chunk(Database *db, int64_t computation, int position, Text bytes, Fault *fault);
bool store_finish(Database *db, int64_t computation, int http_status, Text outcome, Fault *fault);

// A memo only saves work, so a failure is as if there were none.
Text store_recall(Database *db, const char *key, Pool *pool);
void store_remember(Database *db, const char *key, const char *memo);

// The field's bytes, a chunk at a time. The stream closes with the pool.
FILE *store_open_field(Database *db, int64_t computation, Pool *pool, Fault *fault);

// Gives the file's unused pages back to the disk.
bool store_shrink(Database *db, Fault *fault);

// Removes finished jobs and computations, the least recently used first, until the file is within
// `cap` bytes. It spares what was used at or after `spared_from`.
bool store_evict(Database *db, int64_t cap, int64_t spared_from, Fault *fault);
