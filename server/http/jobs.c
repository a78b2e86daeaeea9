#include "server/http/handlers.h"
#include "server/http/multipart.h"
#include "server/spec/result.h"

enum { DEFAULT_WAIT = 30, DEFAULT_PAGE = 50, LARGE_BODY = 1 << 20 };

static bool reply_job(Request *request, int status, const Job *job) {
    Draft draft;
    if (!draft_begin(request, &draft))
        return false;
    put_job(&draft.writer, NULL, job);
    return draft_reply(request, status, &draft);
}

static bool add_location(Request *request, const Job *job) {
    char location[64];
    snprintf(request->id, sizeof request->id, "%s", job->id);
    snprintf(location, sizeof location, "/v1/jobs/%s", job->id);
    return add_header(request, "Location", location);
}

// Has `use` take what it needs from the body's spec, which is large and does not outlast the call.
static bool with_spec(Request *request, bool (*use)(Request *, const Spec *, void *),
                      void *context) {
    bool large = request->body.size > LARGE_BODY;
    if (large)
        sem_wait(&request->service->heavy);
    Pool pool = {0};
    const char *type = header_text(request, "Content-Type");
    Text json = request->body, mesh = {0};
    const Spec *spec = !is_multipart(type) || multipart_read(&pool, type, request->body, &json,
                                                             &mesh, &request->fault)
                           ? spec_read(&pool, json, mesh, &request->fault)
                           : NULL;
    bool ok = spec && use(request, spec, context);
    pool_free(&pool);
    if (large)
        sem_post(&request->service->heavy);
    return ok;
}

static bool keep_spec(Request *request, const Spec *spec, void *kept) {
    return spec_keep(&request->pool, spec, kept, &request->fault);
}

static bool submit(Request *request, Wait wait, Job *job) {
    Spec spec;
    return with_spec(request, keep_spec, &spec) &&
           scheduler_submit(request->service->scheduler, &spec, request->user, wait, &request->pool,
                            job, &request->fault);
}

static bool reply_check(Request *request, const Spec *spec, void *nothing) {
    const Rules *rules = &spec->problem.rules;
    Rim rim;
    Draft draft;
    if (!scheduler_check_cost(request->service->scheduler, spec->cost, &request->fault) ||
        !rim_trace(&request->pool, &spec->problem.domain, rules, &rim, &request->fault) ||
        !draft_begin(request, &draft))
        return false;
    open_object(&draft.writer, NULL);
    put_labelled_spec(&draft.writer, "spec", spec->canonical, spec->labels);
    put_rim(&draft.writer, "outline", &rim, rules);
    close_object(&draft.writer);
    return draft_reply(request, MHD_HTTP_OK, &draft);
}

bool post_check(Request *request) {
    return with_spec(request, reply_check, NULL);
}

bool post_solve(Request *request) {
    Wait wait;
    Job job;
    if (!query_wait(request, DEFAULT_WAIT, &wait) || !submit(request, wait, &job))
        return false;
    bool ok =
        job.status == JOB_FAILED
            ? reply_text(request, job.http_status, "application/problem+json", job.outcome)
            : reply_job(request, job_is_pending(&job) ? MHD_HTTP_ACCEPTED : MHD_HTTP_OK, &job);
    return ok && add_location(request, &job);
}

bool post_job(Request *request) {
    Job job;
    return submit(request, (Wait){0, -1}, &job) &&
           reply_job(request, job.cached ? MHD_HTTP_OK : MHD_HTTP_ACCEPTED, &job) &&
           add_location(request, &job);
}

bool get_job(Request *request) {
    Wait wait;
    Job job;
    return query_wait(request, 0, &wait) &&
           scheduler_get(request->service->scheduler, request->id, wait, &request->pool, &job,
                         &request->fault) &&
           reply_job(request, MHD_HTTP_OK, &job);
}

bool cancel_job(Request *request) {
    return scheduler_withdraw(request->service->scheduler, request->id, false, &request->fault) &&
           get_job(request);
}

bool delete_job(Request *request) {
    return scheduler_withdraw(request->service->scheduler, request->id, true, &request->fault) &&
           reply_text(request, MHD_HTTP_NO_CONTENT, NULL, (Text){"", 0});
}

bool list_jobs(Request *request) {
    double limit = DEFAULT_PAGE, before = 0x1p53;
    if (!query_number(request, "limit", 1, LARGEST_PAGE, true, &limit) ||
        !query_number(request, "before", 1, 0x1p53, true, &before))
        return false;
    int page = (int)limit, count = page + 1; // one more tells whether a page follows
    Job *jobs = NEW(&request->pool, Job, count);
    Draft draft;
    if (pool_exhausted(&request->pool, &request->fault) ||
        !scheduler_list(request->service->scheduler, request->user, (int64_t)before, jobs, &count,
                        &request->fault) ||
        !draft_begin(request, &draft))
        return false;
    Writer *w = &draft.writer;
    open_object(w, NULL);
    open_array(w, "jobs");
    for (int i = 0; i < min_int(count, page); i++)
        put_job(w, NULL, &jobs[i]);
    close_array(w);
    char next[80];
    snprintf(next, sizeof next, "\"/v1/jobs?limit=%d&before=%lld\"", page,
             (long long)jobs[page - 1].number);
    put_json(w, "next", count > page ? next : NULL);
    close_object(w);
    return draft_reply(request, MHD_HTTP_OK, &draft);
}
