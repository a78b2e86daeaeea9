// Server-sent events: `progress` for each report since the job began, then one event named for the
// status that it ended in, with the whole job. A report's id is its number. An EventSource connects
// again whenever a stream ends, with the last id that it saw, and only a 204 stops it.
#include "server/http/handlers.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { HEARTBEAT_SECONDS = 10, BLOCK_BYTES = 16384 };

static const char LAST_ID[] = "end";

typedef struct {
    Request *request;
    Wait wait;
    int seen;
    bool ended;
    Pool *event_pool;
    Text unsent;
} Stream;

static bool print_next_event(Stream *stream, FILE *out, Fault *fault) {
    Scheduler *scheduler = stream->request->service->scheduler;
    const char *id = stream->request->id;
    Job job;
    if (!scheduler_follow(scheduler, id, &stream->seen, stream->wait, &job, fault))
        return false;
    if (*job.progress) {
        fprintf(out, "event: progress\ndata: %s\nid: %d\n\n", job.progress, stream->seen);
    } else if (job_is_pending(&job)) {
        fputs(": waiting\n\n", out);
        stream->ended = scheduler_activity(scheduler).stopping;
    } else {
        if (!scheduler_get(scheduler, id, stream->wait, stream->event_pool, &job, fault))
            return false;
        fprintf(out, "event: %s\ndata: ", job_status_name(job.status));
        put_job(&(Writer){out, false}, NULL, &job);
        fprintf(out, "\nid: %s\n\n", LAST_ID);
        stream->ended = true;
    }
    return true;
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t size) {
    Stream *stream = context;
    if (stream->unsent.size == 0) {
        Fault fault; // a job that is deleted meanwhile just ends its stream
        pool_free(stream->event_pool);
        Printer *printer = stream->ended ? NULL : printer_create(stream->event_pool, &fault);
        if (!printer || !print_next_event(stream, printer->stream, &fault) ||
            !printer_text(printer, &stream->unsent, &fault))
            return MHD_CONTENT_READER_END_OF_STREAM;
    }
    size = size < stream->unsent.size ? size : stream->unsent.size;
    memcpy(buffer, stream->unsent.bytes, size);
    stream->unsent = (Text){stream->unsent.bytes + size, stream->unsent.size - size};
    return (ssize_t)size;
}

static void release_pool(void *pool) {
    pool_free(pool);
}

// An id that is not ours counts as none.
static int reports_seen(const char *last_id) {
    char *end = NULL;
    long seen = last_id ? strtol(last_id, &end, 10) : 0;
    return seen > 0 && seen < INT_MAX && *end == '\0' ? (int)seen : 0;
}

bool get_events(Request *request) {
    Job job;
    Stream *stream = NEW(&request->pool, Stream, 1);
    Pool *event_pool = pool_object(&request->pool, sizeof(Pool), release_pool);
    if (pool_exhausted(&request->pool, &request->fault) ||
        !store_find_job(request->service->db, request->id, NULL, &job, &request->fault))
        return false;
    const char *last_id = header_text(request, "Last-Event-ID");
    if (last_id && strcmp(last_id, LAST_ID) == 0)
        return reply_text(request, MHD_HTTP_NO_CONTENT, NULL, (Text){"", 0});
    *stream = (Stream){request,
                       {HEARTBEAT_SECONDS, client_socket(request)},
                       reports_seen(last_id),
                       .event_pool = event_pool};
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, read_stream, stream, NULL);
    // In chunks, the library would send the closing one even for HEAD.
    if (response && strcmp(request->method, "HEAD") == 0)
        MHD_set_response_options(response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
    return reply(request, MHD_HTTP_OK, "text/event-stream", response);
}
