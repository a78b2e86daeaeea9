#include "server/field/codec.h"
#include "server/field/export.h"
#include "server/http/gzip.h"
#include "server/http/handlers.h"
#include "server/spec/result.h"
#include "server/spec/value.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

// Loads the job's field, and has `use` reply from it.
static bool with_field(Request *request, bool (*use)(Request *, const Field *, const void *),
                       const void *context) {
    Service *service = request->service;
    Job job;
    double mode = 0, step = -1;
    if (!query_number(request, "mode", 0, MAX_MODES, true, &mode) ||
        !query_number(request, "step", 0, MAX_TIME_STEPS, true, &step) ||
        !store_find_job(service->db, request->id, NULL, &job, &request->fault))
        return false;
    if (job.status != JOB_DONE)
        return FAIL(&request->fault, FAULT_CONFLICT, "", "The job has no field: it %s.",
                    job_is_pending(&job)       ? "has not finished. Wait for it with ?wait=60"
                    : job.status == JOB_FAILED ? "failed. Its \"problem\" says why"
                                               : "was cancelled. Post its spec again");
    store_touch(service->db, &job);
    sem_wait(&service->heavy);
    Pool pool = {0};
    Field field;
    FILE *stream = store_open_field(service->db, job.computation, &pool, &request->fault);
    bool ok = stream &&
              field_read(&pool, stream, (Choice){(int)mode, (int)step}, &field, &request->fault) &&
              use(request, &field, context);
    pool_free(&pool);
    sem_post(&service->heavy);
    return ok;
}

typedef struct {
    const Format *format;
    ExportOptions options;
} Export;

// Through a temporary file, so that a slow client holds no memory.
static bool reply_export(Request *request, const Field *field, const void *context) {
    const Export *export = context;
    FILE *file = tmpfile();
    if (!file)
        return FAIL(&request->fault, FAULT_UNAVAILABLE, "",
                    "The server cannot make a temporary file: %s.", strerror(errno));
    bool packed = export->format->write && accepts_gzip(header_text(request, "Accept-Encoding"));
    FILE *stream = packed ? gzip_open(file) : file;
    bool ok = stream
                  ? field_export(stream, field, export->format, &export->options, &request->fault)
                  : out_of_memory(&request->fault);
    if (stream && packed && (fclose(stream) != 0 || fflush(file) != 0) && ok)
        ok = FAIL(&request->fault, FAULT_UNAVAILABLE, "", "The field could not be written: %s.",
                  strerror(errno));
    ok = ok && reply(request, MHD_HTTP_OK, export->format->media_type,
                     MHD_create_response_from_fd64((uint64_t)ftello(file),
                                                   fcntl(fileno(file), F_DUPFD_CLOEXEC, 0)));
    fclose(file);
    char disposition[80];
    snprintf(disposition, sizeof disposition, "inline; filename=\"plate-%.8s.%s\"", request->id,
             export->format->name);
    return ok && add_header(request, "Content-Disposition", disposition) &&
           (!packed || add_header(request, "Content-Encoding", "gzip"));
}

static bool query_flag(Request *request, const char *name, bool *flag) {
    const char *text = query_text(request, name);
    *flag = text && (same_name(text, "true") || same_name(text, "1"));
    return !text || *flag || same_name(text, "false") || same_name(text, "0") ||
           FAIL(&request->fault, FAULT_BAD_REQUEST, "", "The parameter %s should be true or false.",
                name);
}

bool get_field(Request *request) {
    const char *format = query_text(request, "format");
    Export export = {find_format(format ? format : "json", &request->fault),
                     {.name = query_text(request, "name")}};
    double subdivision = 0, width = 0;
    if (!export.format || !query_flag(request, "mesh", &export.options.show_mesh) ||
        !query_number(request, "subdivide", 1, MAX_SUBDIVISION, true, &subdivision) ||
        !query_number(request, "width", MIN_PICTURE_WIDTH, MAX_PICTURE_WIDTH, true, &width))
        return false;
    export.options.subdivision = (int)subdivision;
    export.options.width = (int)width;
    return with_field(request, reply_export, &export);
}

static bool reply_probes(Request *request, const Field *field, const void *nothing) {
    SCOPED Pool scratch = {0};
    Probe *probes;
    int count;
    Warnings warnings = {0};
    Draft draft;
    if (!probes_read(&scratch, request->body, field->solid, &probes, &count, &request->fault) ||
        !field_probe(field, probes, count, &warnings, &request->fault) ||
        !draft_begin(request, &draft))
        return false;
    open_object(&draft.writer, NULL);
    put_probes(&draft.writer, "probes", field, probes, count);
    put_warnings(&draft.writer, "warnings", &warnings);
    close_object(&draft.writer);
    return draft_reply(request, MHD_HTTP_OK, &draft);
}

bool post_probes(Request *request) {
    return with_field(request, reply_probes, NULL);
}

bool get_preview(Request *request) {
    Text preview;
    return scheduler_preview(request->service->scheduler, request->id, &request->pool, &preview,
                             &request->fault) &&
           (preview.size > 0 ? reply_text(request, MHD_HTTP_OK, "application/octet-stream", preview)
                             : reply_text(request, MHD_HTTP_NO_CONTENT, NULL, preview));
}
