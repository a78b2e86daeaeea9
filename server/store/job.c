#include "server/store/job.h"

#include <sys/random.h>
#include <time.h>

int64_t wall_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

bool job_create(Job *job, Fault *fault) {
    uint8_t random[JOB_ID_SIZE / 2];
    if (getrandom(random, sizeof random, 0) != sizeof random)
        return FAIL(fault, FAULT_INTERNAL, "", "The system gave no random numbers for a job's id.");
    *job = (Job){.created_at = wall_clock()};
    for (size_t i = 0; i < sizeof random; i++)
        snprintf(job->id + 2 * i, 3, "%02x", random[i]);
    return true;
}

const char *job_status_name(JobStatus status) {
    static const char *const NAMES[] = {"queued", "running", "done", "failed", "cancelled"};
    return NAMES[status];
}

void put_job(Writer *w, const char *key, const Job *job) {
    char created[32];
    struct tm parts;
    time_t seconds = (time_t)(job->created_at / 1000000);
    strftime(created, sizeof created, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&seconds, &parts));
    open_object(w, key);
    put_string(w, "id", job->id);
    put_string(w, "status", job_status_name(job->status));
    put_bool(w, "cached", job->cached);
    put_string(w, "created", created);
    if (job->spec.bytes)
        put_json(w, "spec", job->spec.bytes);
    put_json(w, "progress", job->status == JOB_RUNNING && *job->progress ? job->progress : NULL);
    if (job->spec.bytes) {
        put_json(w, "result", job->status == JOB_DONE ? job->outcome.bytes : NULL);
        put_json(w, "problem", job->status == JOB_FAILED ? job->outcome.bytes : NULL);
    }
    close_object(w);
}
