#include "server/store/store.h"

#include <string.h>

#define JOB_COLUMNS                                                                                \
    "SELECT jobs.id, number, computation, created_at, cached,"                                     \
    "       iif(cancelled, 'cancelled', status)"                                                   \
    "  FROM jobs JOIN computations ON computations.id = computation "

static JobStatus status_in(sqlite3_stmt *row, int column) {
    const char *name = (const char *)sqlite3_column_text(row, column);
    for (JobStatus status = JOB_DONE; name && status <= JOB_CANCELLED; status++)
        if (strcmp(name, job_status_name(status)) == 0)
            return status;
    return JOB_QUEUED;
}

static Job job_in(sqlite3_stmt *row) {
    Job job = {.number = sqlite3_column_int64(row, 1),
               .computation = sqlite3_column_int64(row, 2),
               .created_at = sqlite3_column_int64(row, 3),
               .cached = sqlite3_column_int(row, 4),
               .status = status_in(row, 5)};
    snprintf(job.id, sizeof job.id, "%s", sqlite3_column_text(row, 0));
    return job;
}

static void drop_partial_fields(Database *db) {
    Fault ignored; // on a full disk they may stay: each goes when its computation runs again
    transaction_begin(db, BUFFERED);
    SQL(db,
        "DELETE FROM field_chunks"
        " WHERE computation IN (SELECT id FROM computations WHERE status = 'pending')",
        "");
    transaction_end(db, &ignored);
}

bool store_recover(Database *db, Pool *pool, Pending **pending, int *count, Fault *fault) {
    drop_partial_fields(db);
    transaction_begin(db, READING);
    int room = (int)SQL(db, "SELECT count(*) FROM computations WHERE status = 'pending'", "");
    *pending = NEW(pool, Pending, room);
    sqlite3_stmt *rows = query(
        db,
        "SELECT id, small, megabytes,"
        "       ifnull((SELECT owner FROM jobs WHERE computation = computations.id LIMIT 1), '')"
        "  FROM computations WHERE status = 'pending' ORDER BY id",
        "");
    for (*count = 0; *pending && *count < room && next_row(db, rows); ++*count) {
        Pending *next = &(*pending)[*count];
        *next = (Pending){sqlite3_column_int64(rows, 0),
                          .cost = {sqlite3_column_int(rows, 1), sqlite3_column_double(rows, 2)}};
        snprintf(next->owner, sizeof next->owner, "%s", sqlite3_column_text(rows, 3));
    }
    return transaction_end(db, fault) && !pool_exhausted(pool, fault);
}

static void touch_computation(Database *db, int64_t computation, int64_t now) {
    SQL(db, "UPDATE computations SET used_at = ?2 WHERE id = ?1", "ii", computation, now);
}

static bool find_computation(Database *db, Text key, Job *job) {
    sqlite3_stmt *row = query(db, "SELECT id, status FROM computations WHERE key = ?", "b", key);
    bool found = next_row(db, row);
    job->computation = found ? sqlite3_column_int64(row, 0) : 0;
    job->status = found ? status_in(row, 1) : JOB_QUEUED;
    job->cached = job->status == JOB_DONE;
    return found;
}

static void insert_job(Database *db, Submission submission, const Job *job) {
    SQL(db,
        "INSERT INTO jobs (id, computation, cached, created_at, used_at, owner, batch, title, "
        "comment)"
        " VALUES (?1, ?2, ?3, ?4, ?4, ?5, ?6, ?7, ?8)",
        "siiissss", job->id, job->computation, (int64_t)job->cached, job->created_at,
        submission.owner, submission.batch, submission.labels.title, submission.labels.comment);
    touch_computation(db, job->computation, job->created_at);
}

static void find_outcome(Database *db, Pool *pool, Job *job) {
    sqlite3_stmt *row = query(db, "SELECT http_status, json FROM outcomes WHERE computation = ?",
                              "i", job->computation);
    if (next_row(db, row)) {
        job->http_status = sqlite3_column_int(row, 0);
        job->outcome = column_text(pool, row, 1);
    }
}

typedef struct {
    Submission submission;
    Pool *pool;
    Job *job;
} Lookup;

static void file_hit(Database *db, void *context) {
    const Lookup *lookup = context;
    if (find_computation(db, lookup->submission.key, lookup->job) && lookup->job->cached) {
        insert_job(db, lookup->submission, lookup->job);
        find_outcome(db, lookup->pool, lookup->job);
        lookup->job->spec = lookup->submission.spec;
        lookup->job->labels = lookup->submission.labels;
    }
}

// A hit promises no further work, so it need not wait for the disk.
bool store_hit(Database *db, Submission submission, Pool *pool, Job *job, Fault *fault) {
    return transaction_shared(db, file_hit, &(Lookup){submission, pool, job}, fault) &&
           !pool_exhausted(pool, fault);
}

bool store_knows(Database *db, Text key, bool *known, Fault *fault) {
    Job job;
    transaction_begin(db, READING);
    *known = find_computation(db, key, &job);
    return transaction_end(db, fault);
}

bool store_admit(Database *db, Submission submission, bool may_start, Job *job,
                 Admission *admission, Fault *fault) {
    transaction_begin(db, submission.batch ? BUFFERED : DURABLE);
    *admission = find_computation(db, submission.key, job) ? ADMITTED_SHARED
                 : may_start                               ? ADMITTED_NEW
                                                           : NOT_ADMITTED;
    if (*admission == ADMITTED_NEW) {
        job->computation = SQL(db,
                               "INSERT INTO computations (key, status, used_at, small, megabytes)"
                               " VALUES (?, 'pending', 0, ?, ?) RETURNING id",
                               "bii", submission.key, (int64_t)submission.cost.small,
                               (int64_t)submission.cost.megabytes);
        SQL(db, "INSERT INTO specs VALUES (?, ?)", "it", job->computation, submission.spec);
    }
    if (*admission != NOT_ADMITTED)
        insert_job(db, submission, job);
    return transaction_end(db, fault);
}

bool store_add_batch(Database *db, const char *id, const char *owner, Text plan, Fault *fault) {
    transaction_begin(db, DURABLE);
    SQL(db, "INSERT INTO batches VALUES (?, ?, ?)", "sst", id, owner, plan);
    return transaction_end(db, fault);
}

bool store_find_batch(Database *db, const char *id, const char *owner, Pool *pool, Text *plan,
                      Fault *fault) {
    transaction_begin(db, READING);
    sqlite3_stmt *row =
        query(db, "SELECT plan FROM batches WHERE id = ? AND owner = ?", "ss", id, owner);
    *plan = next_row(db, row) ? column_text(pool, row, 0) : (Text){0};
    return transaction_end(db, fault) && !pool_exhausted(pool, fault) &&
           (plan->bytes || FAIL(fault, FAULT_NOT_FOUND, "",
                                "There is no such batch. It may have been deleted, or evicted to "
                                "make room: post it again."));
}

static bool no_such_job(Fault *fault) {
    return FAIL(fault, FAULT_NOT_FOUND, "",
                "There is no such job. It may have been deleted, or evicted to make room: post its "
                "spec again.");
}

bool store_check_owner(Database *db, const char *id, const char *owner, Fault *fault) {
    transaction_begin(db, READING);
    bool owns = SQL(db, "SELECT 1 FROM jobs WHERE id = ? AND owner = ?", "ss", id, owner);
    return transaction_end(db, fault) && (owns || no_such_job(fault));
}

static Text find_spec(Database *db, int64_t computation, Pool *pool) {
    sqlite3_stmt *row = query(db, "SELECT json FROM specs WHERE computation = ?", "i", computation);
    return next_row(db, row) ? column_text(pool, row, 0) : (Text){0};
}

static Labels find_labels(Database *db, const Job *job, Pool *pool) {
    sqlite3_stmt *row =
        query(db, "SELECT title, comment FROM jobs WHERE number = ?", "i", job->number);
    if (!next_row(db, row))
        return (Labels){0};
    return labels_copy(pool, (Labels){(const char *)sqlite3_column_text(row, 0),
                                      (const char *)sqlite3_column_text(row, 1)});
}

bool store_find_job(Database *db, const char *id, Pool *pool, Job *job, Fault *fault) {
    transaction_begin(db, READING);
    sqlite3_stmt *row = query(db, JOB_COLUMNS "WHERE jobs.id = ?", "s", id);
    bool found = next_row(db, row);
    if (found)
        *job = job_in(row);
    if (found && pool) {
        job->spec = find_spec(db, job->computation, pool);
        job->labels = find_labels(db, job, pool);
        find_outcome(db, pool, job);
    }
    if (!transaction_end(db, fault) || (pool && pool_exhausted(pool, fault)))
        return false;
    return found || no_such_job(fault);
}

void store_touch(Database *db, const Job *job) {
    Fault ignored; // a result can be read even when the disk is too full to note that
    int64_t now = wall_clock();
    transaction_begin(db, BUFFERED);
    SQL(db, "UPDATE jobs SET used_at = ?2 WHERE number = ?1", "ii", job->number, now);
    touch_computation(db, job->computation, now);
    transaction_end(db, &ignored);
}

bool store_list_jobs(Database *db, const char *owner, int64_t before, Job *jobs, int *count,
                     Fault *fault) {
    transaction_begin(db, READING);
    sqlite3_stmt *rows =
        query(db, JOB_COLUMNS "WHERE owner = ? AND number < ? ORDER BY number DESC LIMIT ?", "sii",
              owner, before, (int64_t)*count);
    for (*count = 0; next_row(db, rows);)
        jobs[(*count)++] = job_in(rows);
    return transaction_end(db, fault);
}

static bool is_pending(Database *db, int64_t computation) {
    return SQL(db, "SELECT status = 'pending' FROM computations WHERE id = ?", "i", computation);
}

// Only a finished result stays in the cache, and keeps its field.
static void end_computation(Database *db, int64_t computation, JobStatus status) {
    int64_t now = wall_clock();
    SQL(db, "UPDATE computations SET status = ?2, key = iif(?2 = 'done', key, NULL) WHERE id = ?1",
        "is", computation, job_status_name(status));
    SQL(db, "UPDATE jobs SET used_at = ?2 WHERE computation = ?1", "ii", computation, now);
    touch_computation(db, computation, now);
    if (status != JOB_DONE)
        SQL(db, "DELETE FROM field_chunks WHERE computation = ?", "i", computation);
}

bool store_withdraw(Database *db, const Job *job, bool remove, bool *abandoned, Fault *fault) {
    transaction_begin(db, DURABLE);
    bool pending = is_pending(db, job->computation);
    if (remove)
        SQL(db, "DELETE FROM jobs WHERE number = ?", "i", job->number);
    else if (pending)
        SQL(db, "UPDATE jobs SET cancelled = 1 WHERE number = ?", "i", job->number);
    *abandoned =
        pending && !SQL(db, "SELECT 1 FROM jobs WHERE computation = ? AND NOT cancelled LIMIT 1",
                        "i", job->computation);
    if (*abandoned)
        end_computation(db, job->computation, JOB_CANCELLED);
    SQL(db,
        "DELETE FROM computations WHERE id = ?1 AND key IS NULL"
        "   AND NOT EXISTS (SELECT 1 FROM jobs WHERE computation = ?1)",
        "i", job->computation);
    return transaction_end(db, fault);
}

bool store_read_spec(Database *db, int64_t computation, Pool *pool, Text *spec, Fault *fault) {
    transaction_begin(db, READING);
    *spec = find_spec(db, computation, pool);
    return transaction_end(db, fault) && !pool_exhausted(pool, fault) &&
           (spec->bytes ||
            FAIL(fault, FAULT_INTERNAL, "", "The job's spec is not in the database."));
}

bool store_add_chunk(Database *db, int64_t computation, int position, Text bytes, Fault *fault) {
    transaction_begin(db, BUFFERED);
    bool pending = is_pending(db, computation);
    if (pending && position == 0) // a run that was displaced may have left some
        SQL(db, "DELETE FROM field_chunks WHERE computation = ?1", "i", computation);
    if (pending)
        SQL(db, "INSERT INTO field_chunks VALUES (?, ?, ?)", "iib", computation, (int64_t)position,
            bytes);
    return transaction_end(db, fault);
}

bool store_finish(Database *db, int64_t computation, int http_status, Text outcome, Fault *fault) {
    transaction_begin(db, DURABLE);
    if (is_pending(db, computation)) {
        SQL(db, "INSERT INTO outcomes VALUES (?, ?, ?)", "iit", computation, (int64_t)http_status,
            outcome);
        end_computation(db, computation, http_status == 200 ? JOB_DONE : JOB_FAILED);
    }
    return transaction_end(db, fault);
}

Text store_recall(Database *db, const char *key, Pool *pool) {
    Fault ignored;
    transaction_begin(db, READING);
    sqlite3_stmt *row = query(db, "SELECT memo FROM memos WHERE key = ?", "s", key);
    Text memo = next_row(db, row) ? column_text(pool, row, 0) : (Text){0};
    return transaction_end(db, &ignored) ? memo : (Text){0};
}

void store_remember(Database *db, const char *key, const char *memo) {
    Fault ignored;
    transaction_begin(db, BUFFERED);
    SQL(db, "INSERT OR REPLACE INTO memos VALUES (?, ?)", "ss", key, memo);
    SQL(db, "DELETE FROM memos WHERE rowid <= (SELECT max(rowid) FROM memos) - 500", "");
    transaction_end(db, &ignored);
}
