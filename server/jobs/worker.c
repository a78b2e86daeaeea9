#include "server/jobs/worker.h"

#include "core/base/clock.h"
#include "core/equation/solve.h"
#include "server/blas.h"
#include "server/field/codec.h"
#include "server/field/export.h"
#include "server/jobs/cluster.h"
#include "server/jobs/frame.h"
#include "server/machine.h"
#include "server/spec/result.h"
#include "server/spec/spec.h"

#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

static const Patience ENDLESS = {INFINITY, -1, 0};

enum { MAX_PREVIEW_CELLS = 100000, PREVIEWS_A_SECOND = 10, NICENESS = 5 };

typedef struct {
    int channel;
    pthread_mutex_t sending; // keeps heartbeats out of other frames
    double previewed_at;
} Line;

// With the daemon gone there is nobody to work for.
static void send_or_quit(Line *line, FrameKind kind, Text payload) {
    pthread_mutex_lock(&line->sending);
    if (frame_send(line->channel, kind, payload, ENDLESS) != TRANSFERRED)
        _exit(1);
    pthread_mutex_unlock(&line->sending);
}

// It allocates nothing, so a job at its memory limit cannot stop it. Between jobs nobody reads,
// and it rests once the channel is full.
static void *beat(void *line) {
    for (;;) {
        sleep(1);
        send_or_quit(line, FRAME_HEARTBEAT, (Text){0});
    }
    return NULL;
}

static void send_progress(void *line, Phase phase, const Result *result) {
    SCOPED Pool scratch = {0};
    Fault fault;
    Text text;
    Printer *printer = printer_create(&scratch, &fault);
    if (printer)
        put_progress(&(Writer){printer->stream, false}, NULL, phase, result);
    if (printer && printer_text(printer, &text, &fault))
        send_or_quit(line, FRAME_PROGRESS, text);
}

static void send_preview(void *context, const Field *field) {
    Line *line = context;
    if (clock_seconds() < line->previewed_at + 1.0 / PREVIEWS_A_SECOND ||
        field_cell_count(field) > MAX_PREVIEW_CELLS)
        return;
    SCOPED Pool scratch = {0};
    Fault fault;
    Text bytes;
    const ExportOptions options = {"u", .subdivision = field_cell_count(field) < 2000 ? 3 : 1};
    Printer *printer = printer_create(&scratch, &fault);
    if (printer &&
        field_export(printer->stream, field, find_format("bin", &fault), &options, &fault) &&
        printer_text(printer, &bytes, &fault))
        send_or_quit(line, FRAME_PREVIEW, bytes);
    line->previewed_at = clock_seconds();
}

static ssize_t send_chunks(void *line, const char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += FIELD_CHUNK_BYTES)
        send_or_quit(
            line, FRAME_FIELD,
            (Text){bytes + at, size - at < FIELD_CHUNK_BYTES ? size - at : FIELD_CHUNK_BYTES});
    return (ssize_t)size;
}

static bool recall(void *line, const char *key, NakaoConstants *constants) {
    SCOPED Pool scratch = {0};
    FrameKind kind;
    Text memo;
    int proved = 0;
    send_or_quit(line, FRAME_RECALL, (Text){key, strlen(key)});
    if (frame_receive(STDIN_FILENO, &scratch, &kind, &memo, ENDLESS) != TRANSFERRED)
        _exit(1);
    bool found = sscanf(memo.bytes, "%la %la %la %d", &constants->x, &constants->y, &constants->c0,
                        &proved) == 4;
    constants->proved = proved;
    return found;
}

static void remember(void *line, const char *key, const NakaoConstants *constants) {
    char memo[300];
    int size = snprintf(memo, sizeof memo, "%s%c%a %a %a %d", key, 0, constants->x, constants->y,
                        constants->c0, constants->proved);
    send_or_quit(line, FRAME_REMEMBER, (Text){memo, (size_t)size});
}

static bool answer(Line *line, Pool *pool, Text json, Fault *fault) {
    line->previewed_at = clock_seconds();
    const Spec *spec = spec_read(pool, json, (Text){0}, fault);
    const Result *result =
        spec
            ? problem_solve(pool, &spec->problem,
                            (Observer){send_progress, send_preview, line, {recall, remember, line}},
                            fault)
            : NULL;
    Printer *printer = result ? printer_create(pool, fault) : NULL;
    if (!printer)
        return false;
    Text text;
    put_result(&(Writer){printer->stream, false}, NULL, &spec->problem, result);
    char *buffer = NEW(pool, char, FIELD_CHUNK_BYTES);
    if (!printer_text(printer, &text, fault) || pool_exhausted(pool, fault))
        return false;
    FILE *chunks = fopencookie(line, "w", (cookie_io_functions_t){.write = send_chunks});
    if (!chunks)
        return out_of_memory(fault);
    setvbuf(chunks, buffer, _IOFBF, FIELD_CHUNK_BYTES);
    field_write(chunks, &result->field);
    fclose(chunks);
    send_or_quit(line, FRAME_RESULT, text);
    return true;
}

// OpenBLAS takes its buffer on first use, which has to come before the job's memory limit.
static void warm_up(void) {
    static const char json[] = "{\"domain\":\"unit-square\",\"f\":1,\"mesh\":{\"cells\":6}}";
    SCOPED Pool pool = {0};
    Fault fault;
    const Spec *spec = spec_read(&pool, (Text){json, sizeof json - 1}, (Text){0}, &fault);
    if (spec)
        problem_solve(&pool, &spec->problem, (Observer){0}, &fault);
}

// The limit is on top of what an idle worker holds. If the machine runs out first, the kernel
// should end a worker rather than the daemon.
static void limit_memory(double megabytes) {
    rlim_t bytes =
        (rlim_t)lesser(own_memory("VmData") + megabytes * (1 << 20), own_limit(RLIMIT_DATA));
    setrlimit(RLIMIT_DATA, &(struct rlimit){bytes, bytes});
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("500", score);
        fclose(score);
    }
}

// Before the limit, so that its stack is not charged to a job.
static bool start_heart(Line *line, Fault *fault) {
    pthread_t heart;
    int error = pthread_create(&heart, NULL, beat, line);
    return error == 0 ||
           FAIL(fault, FAULT_UNAVAILABLE, "",
                "A worker cannot start its thread: %s. Whoever runs the server should "
                "raise its limit on processes or memory.",
                strerror(error));
}

// For a worker that cannot work. One job learns why, and the next gets a new worker.
static int refuse_job(Line *line, const Fault *fault) {
    SCOPED Pool pool = {0};
    FrameKind kind;
    Text spec;
    if (frame_receive(STDIN_FILENO, &pool, &kind, &spec, ENDLESS) == TRANSFERRED)
        send_or_quit(line, FRAME_FAULT, (Text){(const char *)fault, sizeof *fault});
    return 1;
}

int worker_main(double memory_megabytes) {
    prctl(PR_SET_NAME, "biharmd");
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS); // replies come first
    static Line line = {.sending = PTHREAD_MUTEX_INITIALIZER}; // the heart outlives this function
    line.channel = dup(STDOUT_FILENO); // a library that prints must not garble the frames
    dup2(STDERR_FILENO, STDOUT_FILENO);
    const Greeting greeting = frame_greeting();
    send_or_quit(&line, FRAME_GREETING, (Text){greeting.text, strlen(greeting.text)});
    Fault unfit;
    if (!blas_check_room(&unfit) || !start_heart(&line, &unfit))
        return refuse_job(&line, &unfit);
    warm_up();
    cluster_keep_to_cores();
    limit_memory(memory_megabytes);
    for (;; malloc_trim(0)) {
        SCOPED Pool pool = {0};
        FrameKind kind;
        Text spec;
        Fault fault = {0};
        if (frame_receive(STDIN_FILENO, &pool, &kind, &spec, ENDLESS) != TRANSFERRED)
            return 0;
        if (!answer(&line, &pool, spec, &fault))
            send_or_quit(&line, FRAME_FAULT, (Text){(const char *)&fault, sizeof fault});
    }
}
