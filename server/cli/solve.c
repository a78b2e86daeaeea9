// One spec through the same worker as the daemon's, with no database.
#include "server/cli/commands.h"
#include "server/field/codec.h"
#include "server/field/export.h"
#include "server/jobs/executor.h"
#include "server/json/document.h"
#include "server/json/problem.h"
#include "server/log.h"
#include "server/spec/spec.h"
#include "server/store/job.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const Options *options;
    int levels_shown;
    Printer *field; // its stored form; NULL if it is not wanted
} Console;

static double number_in(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(cJSON_GetObjectItem(object, key));
}

// A line for each mesh that is finished.
static void show_progress(void *context, const char *json) {
    Console *console = context;
    cJSON *progress = console->options->quiet ? NULL : cJSON_Parse(json);
    if (number_in(progress, "level") > console->levels_shown) {
        const cJSON *level = cJSON_GetObjectItem(progress, "latest");
        double eta = number_in(level, "eta");
        double error = number_in(cJSON_GetObjectItem(level, "error"), "energy");
        fprintf(stderr, "mesh %2d: %8.0f unknowns %8.3f s", ++console->levels_shown,
                number_in(level, "dofs"), number_in(level, "seconds"));
        if (!isnan(eta))
            fprintf(stderr, "   estimate %.3e", eta);
        if (!isnan(number_in(level, "bound")))
            fprintf(stderr, "   bound %.3e", number_in(level, "bound"));
        if (!isnan(error))
            fprintf(stderr, "   error %.3e", error);
        putc('\n', stderr);
    }
    cJSON_Delete(progress);
}

static void show_warnings(Text result) {
    cJSON *tree = cJSON_Parse(result.bytes);
    const cJSON *warning;
    cJSON_ArrayForEach(warning, cJSON_GetObjectItem(tree, "warnings"))
        log_line("warning: %s", cJSON_GetStringValue(cJSON_GetObjectItem(warning, "message")));
    cJSON_Delete(tree);
}

static bool keep_chunk(void *context, Text bytes, Fault *fault) {
    Console *console = context;
    return !console->field ||
           fwrite(bytes.bytes, 1, bytes.size, console->field->stream) == bytes.size ||
           out_of_memory(fault);
}

// By any name or link; "-" is the standard input.
static bool is_input(const char *output, const char *input) {
    struct stat written, read;
    return input && stat(output, &written) == 0 &&
           (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &read) : stat(input, &read)) == 0 &&
           written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

// Before solving, so that a slip in the name costs no time.
static const Format *check_output(const Options *options, Fault *fault) {
    const char *path = options->output;
    if (is_input(path, options->words[0]) || is_input(path, options->mesh)) {
        fault_set(fault, FAULT_BAD_REQUEST, "",
                  "--output %s would overwrite an input. Give the field another name.", path);
        return NULL;
    }
    const char *dot = strrchr(path, '.'), *slash = strrchr(path, '/');
    const Format *format = find_format(dot ? dot + 1 : "", fault);
    char folder[4096];
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash - path) + 1 : 0, path);
    if (!format)
        fault_set(fault, FAULT_BAD_REQUEST, "",
                  "--output %s should end in .vtu, .csv, .json or .png.", path);
    return format && (access(folder, W_OK) == 0 || cannot("write", path, fault)) ? format : NULL;
}

// Under another name first, so that a failure leaves an earlier file whole.
static bool write_output(const Console *console, const Format *format, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Options *options = console->options;
    Text stored;
    Field field;
    if (!printer_text(console->field, &stored, fault))
        return false;
    FILE *stream = fmemopen((void *)stored.bytes, stored.size, "r");
    bool ok = stream ? field_read(&scratch, stream,
                                  (Choice){(int)options->mode, (int)options->step}, &field, fault)
                     : out_of_memory(fault);
    if (stream)
        fclose(stream);
    char draft[4200];
    snprintf(draft, sizeof draft, "%s.%d.part", options->output, (int)getpid());
    FILE *file = ok ? fopen(draft, "wbxe") : NULL;
    if (!file)
        return ok && cannot("write", options->output, fault);
    ok = field_export(file, &field, format,
                      &(ExportOptions){options->name, .show_mesh = options->show_mesh}, fault);
    bool closed = fclose(file) == 0;
    ok = ok && ((closed && rename(draft, options->output) == 0) ||
                cannot("write", options->output, fault));
    if (!ok)
        unlink(draft);
    return ok;
}

// The job, or the problem alone if the spec made no job.
static bool print_outcome(Job *job, bool solved, Pool *pool, const Fault *failure) {
    Fault fault;
    Printer *printer = solved ? NULL : printer_create(pool, &fault);
    if (printer) {
        put_problem(&(Writer){printer->stream, false}, NULL, failure);
        printer_text(printer, &job->outcome, &fault);
    }
    job->status = solved ? JOB_DONE : JOB_FAILED;
    if (job->spec.bytes)
        put_job(&(Writer){stdout, false}, NULL, job);
    else
        put_json(&(Writer){stdout, false}, NULL, job->outcome.bytes);
    return putchar('\n') != EOF && fflush(stdout) == 0;
}

bool solve_command(const Options *options, Fault *fault) {
    SCOPED Pool pool = {0};
    Console console = {.options = options};
    const Format *format = NULL;
    Text json, mesh = {0};
    Job job;
    if (options->output) {
        format = check_output(options, fault);
        console.field = format ? printer_create(&pool, fault) : NULL;
        if (!console.field)
            return false;
    }
    if (!read_file(&pool, options->words[0], &json, fault) ||
        (options->mesh && !read_file(&pool, options->mesh, &mesh, fault)) ||
        !job_create(&job, fault))
        return false;

    const Spec *spec = spec_read(&pool, json, mesh, fault);
    bool solved = false;
    if (spec) {
        Executor executor = {.limits = {options->time_limit, options->memory_limit}};
        job.spec = spec->canonical;
        job.labels = spec->labels;
        MemoryLimit limit = {options->memory_limit * (1 << 20),
                             "Take fewer cells or a lower degree, or raise --memory-limit."};
        solved = check_cost(spec->cost, limit, fault) &&
                 executor_run(&executor, job.spec,
                              &(Listener){show_progress, keep_chunk, &console, .interrupt = -1},
                              &pool, &job.outcome, fault) == SOLVED;
        executor_stop(&executor);
    }
    if (solved && !options->quiet)
        show_warnings(job.outcome);
    if (!print_outcome(&job, solved, &pool, fault))
        return cannot("write", "the job to standard output", fault);
    return solved && (!format || write_output(&console, format, fault));
}
