#include "server/store/job.h"

#include <sys/random.h>
#include <time.h>

int64_t wall_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

Timestamp timestamp(int64_t microseconds) {
    Timestamp stamp;
    struct tm parts;
    strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){microseconds / 1000000}, &parts));
    return stamp;
}

bool random_hex(char *text, size_t size, Fault *fault) {
    uint8_t random[32];
    if (getrandom(random, sizeof random, 0) != sizeof random)
        return FAIL(fault, FAULT_INTERNAL, "", "The system gave no random numbers.");
    for (size_t i = 0; i + 1 < size; i++)
        text[i] = "0123456789abcdef"[random[i / 2] >> 4 * (i % 2) & 15];
    text[size - 1] = '\0';
    return true;
}

bool job_create(Job *job, Fault *fault) {
    *job = (Job){.created_at = wall_clock()};
    return random_hex(job->id, sizeof job->id, fault);
}

const char *job_status_name(JobStatus status) {
    static const char *const NAMES[] = {"queued", "running", "done", "failed", "cancelled"};
    return NAMES[status];
}

void put_job(Writer *w, const char *key, const Job *job) {
    open_object(w, key);
    put_string(w, "id", job->id);
    put_string(w, "status", job_status_name(job->status));
    put_bool(w, "cached", job->cached);
    put_string(w, "created", timestamp(job->created_at).text);
    if (job->spec.bytes)
        put_labelled_spec(w, "spec", job->spec, job->labels);
    put_json(w, "progress", job->status == JOB_RUNNING && *job->progress ? job->progress : NULL);
    if (job->spec.bytes) {
        put_json(w, "result", job->status == JOB_DONE ? job->outcome.bytes : NULL);
        put_json(w, "problem", job->status == JOB_FAILED ? job->outcome.bytes : NULL);
    }
    close_object(w);
}
