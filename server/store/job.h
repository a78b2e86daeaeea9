// A job as a client sees it.
#pragma once

#include "server/spec/labels.h"

#include <stdint.h>

typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_DONE, JOB_FAILED, JOB_CANCELLED } JobStatus;

enum { JOB_ID_SIZE = 33, USER_SIZE = 65, PROGRESS_SIZE = 400 };

typedef struct {
    char id[JOB_ID_SIZE];
    int64_t number, computation, created_at;
    JobStatus status;
    bool cached;
    char progress[PROGRESS_SIZE]; // JSON, while it runs
    Text spec, outcome;           // the outcome is the result or the problem
    Labels labels;                // loaded with those texts
    int http_status;              // of the outcome
} Job;

static inline bool job_is_pending(const Job *job) {
    return job->status == JOB_QUEUED || job->status == JOB_RUNNING;
}

// A queued job, created now, with 128 random bits for an id.
bool job_create(Job *job, Fault *fault);

// Fills a string of up to 65 bytes with secret hexadecimal digits.
bool random_hex(char *text, size_t size, Fault *fault);

// Microseconds since 1970.
int64_t wall_clock(void);

// As in RFC 3339.
typedef struct {
    char text[24];
} Timestamp;

Timestamp timestamp(int64_t microseconds);

const char *job_status_name(JobStatus status);

// Without a spec, it is written as an entry of a list.
void put_job(Writer *w, const char *key, const Job *job);
