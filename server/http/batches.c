// A sweep's jobs as one table. A batch's plan is {sweep, columns, jobs}: the request's two keys,
// and the id of each combination's job.
#include "core/base/clock.h"
#include "server/http/handlers.h"
#include "server/json/document.h"
#include "server/json/path.h"
#include "server/json/tree.h"
#include "server/spec/result.h"
#include "server/spec/sweep.h"

#include <string.h>

enum { DEFAULT_WAIT = 30 };

// Those that no row has are left out.
static const char *const USUAL_COLUMNS[] = {
    "dofs",         "max.u",        "compliance", "eigenvalues.0.value", "estimate.eta",
    "bound.energy", "error.energy", "error.l2",   "timing.total"};

typedef struct {
    bool csv;
    Wait wait;
    const cJSON *plan;
    cJSON *rows;  // each has every column that it has a value for
    cJSON *names; // of the columns
    struct {
        const char *name; // NULL unless a result lacks it
        DeadEnd why;
    } unknown[MAX_COLUMNS];
    bool pending;
} Table;

static void release_table(void *object) {
    cJSON_Delete(((Table *)object)->rows);
    cJSON_Delete(((Table *)object)->names);
}

static Table *read_query(Request *request, double default_wait) {
    Table *table = pool_object(&request->pool, sizeof *table, release_table);
    const char *format = query_text(request, "format"), *accepted = header_text(request, "Accept");
    if (pool_exhausted(&request->pool, &request->fault) ||
        !query_wait(request, default_wait, &table->wait))
        return NULL;
    table->csv =
        format ? strcmp(format, "csv") == 0 : accepted && strncmp(accepted, "text/csv", 8) == 0;
    return !format || table->csv || strcmp(format, "json") == 0 ||
                   FAIL(&request->fault, FAULT_BAD_REQUEST, "",
                        "A batch's format is json or csv, not \"%.40s\".", format)
               ? table
               : NULL;
}

static const cJSON *load_plan(Request *request) {
    Text plan;
    return store_find_batch(request->service->db, request->id, request->user, &request->pool, &plan,
                            &request->fault)
               ? json_parse(&request->pool, plan, &request->fault)
               : NULL;
}

static bool set_cell(cJSON *row, const char *name, const cJSON *value) {
    return !value || cJSON_GetObjectItemCaseSensitive(row, name) ||
           cJSON_AddItemToObject(row, name, cJSON_Duplicate(value, true));
}

static bool add_figures(Table *table, const Job *job, const cJSON *outcome, cJSON *row) {
    const cJSON *columns = json_at(table->plan, "columns");
    if (job->status == JOB_FAILED)
        return set_cell(row, "problem", json_at(outcome, "detail"));
    bool ok = true;
    int index = 0;
    for (const cJSON *column = columns->child; column; column = column->next, index++) {
        const cJSON *value = json_at(outcome, column->valuestring);
        ok = ok && set_cell(row, column->valuestring, value);
        if (!value && !table->unknown[index].name) {
            table->unknown[index].name = column->valuestring;
            table->unknown[index].why = json_dead_end(outcome, column->valuestring);
        }
    }
    for (int i = 0; !columns->child && i < COUNT_OF(USUAL_COLUMNS); i++)
        ok = ok && set_cell(row, USUAL_COLUMNS[i], json_at(outcome, USUAL_COLUMNS[i]));
    char codes[40 * MAX_WARNINGS] = "";
    const cJSON *warning;
    cJSON_ArrayForEach(warning, json_at(outcome, "warnings"))
        snprintf(codes + strlen(codes), sizeof codes - strlen(codes), "%s%s", *codes ? " " : "",
                 json_at(warning, "code")->valuestring);
    return ok && (json_at(row, "warnings") || cJSON_AddStringToObject(row, "warnings", codes));
}

static bool add_row(Request *request, Table *table, const char *id, int combination,
                    double deadline) {
    SCOPED Pool scratch = {0};
    Job job = {0};
    Wait wait = {greater(0, deadline - clock_seconds()), table->wait.client};
    bool found =
        scheduler_get(request->service->scheduler, id, wait, &scratch, &job, &request->fault);
    if (!found && request->fault.kind != FAULT_NOT_FOUND)
        return false;
    table->pending |= found && job_is_pending(&job);
    bool ended = found && (job.status == JOB_DONE || job.status == JOB_FAILED);
    const cJSON *outcome = ended ? json_parse(&scratch, job.outcome, &request->fault) : NULL, *list;
    cJSON *row = cJSON_CreateObject();
    bool ok = cJSON_AddItemToArray(table->rows, row) && (!ended || outcome);
    cJSON_ArrayForEach(list, json_at(table->plan, "sweep")) ok =
        ok && set_cell(row, list->string, sweep_value(list, combination));
    return (ok && (!ended || add_figures(table, &job, outcome, row)) &&
            cJSON_AddStringToObject(row, "status",
                                    found ? job_status_name(job.status) : "deleted") &&
            cJSON_AddStringToObject(row, "job", id)) ||
           out_of_memory(&request->fault);
}

static bool some_row_has(const Table *table, const char *name) {
    const cJSON *row = table->rows->child;
    while (row && !cJSON_GetObjectItemCaseSensitive(row, name))
        row = row->next;
    return row != NULL;
}

// A CSV file has no other place for them than the rows' warnings.
static bool name_unknown_columns(Table *table) {
    char codes[MAX_COLUMNS * 120] = "", joined[sizeof codes + 40 * MAX_WARNINGS];
    for (int i = 0; i < MAX_COLUMNS; i++) {
        const char *name = table->unknown[i].name;
        if (name && (some_row_has(table, name) || strcmp(name, "problem") == 0))
            table->unknown[i].name = NULL;
        else if (name)
            snprintf(codes + strlen(codes), sizeof codes - strlen(codes), " unknown_column:%.100s",
                     name);
    }
    for (cJSON *row = table->rows->child; *codes && row; row = row->next) {
        cJSON *cell = cJSON_GetObjectItemCaseSensitive(row, "warnings");
        if (!cJSON_IsString(cell))
            continue;
        snprintf(joined, sizeof joined, "%s%s", cell->valuestring, codes + !*cell->valuestring);
        if (!cJSON_SetValuestring(cell, joined))
            return false;
    }
    return true;
}

static void put_unknown_columns(Writer *w, const char *key, const Table *table) {
    open_array(w, key);
    for (int i = 0; i < MAX_COLUMNS; i++) {
        if (!table->unknown[i].name)
            continue;
        char message[2 * MESSAGE_SIZE];
        snprintf(message, sizeof message, "No result has the column \"%.100s\": %s.",
                 table->unknown[i].name, table->unknown[i].why.text);
        put_warning(w, NULL, "unknown_column", message);
    }
    close_array(w);
}

static bool add_name(Table *table, const char *name, bool always) {
    const cJSON *other;
    always |= some_row_has(table, name);
    cJSON_ArrayForEach(other, table->names) always &= strcmp(other->valuestring, name) != 0;
    return !always || cJSON_AddItemToArray(table->names, cJSON_CreateString(name));
}

static bool name_columns(Table *table) {
    const cJSON *item, *columns = json_at(table->plan, "columns");
    bool ok = true;
    cJSON_ArrayForEach(item, json_at(table->plan, "sweep")) ok =
        ok && add_name(table, item->string, true);
    cJSON_ArrayForEach(item, columns) ok = ok && add_name(table, item->valuestring, true);
    for (int i = 0; i < COUNT_OF(USUAL_COLUMNS); i++)
        ok = ok && add_name(table, USUAL_COLUMNS[i], false);
    const char *const last[] = {"status", "warnings", "problem", "job"};
    for (int i = 0; i < COUNT_OF(last); i++)
        ok = ok && add_name(table, last[i], true);
    return ok;
}

// With a NULL row, the names.
static bool put_csv_row(FILE *stream, const Table *table, const cJSON *row, Fault *fault) {
    for (const cJSON *name = table->names->child; name; name = name->next) {
        if (!put_csv_field(stream,
                           row ? cJSON_GetObjectItemCaseSensitive(row, name->valuestring) : name,
                           fault))
            return false;
        putc(name->next ? ',' : '\n', stream);
    }
    return true;
}

static bool reply_table(Request *request, int status, const Table *table) {
    Draft draft;
    if (!draft_begin(request, &draft))
        return false;
    Writer *w = &draft.writer;
    if (table->csv) {
        Text csv;
        bool ok = put_csv_row(w->stream, table, NULL, &request->fault);
        for (const cJSON *row = table->rows->child; ok && row; row = row->next)
            ok = put_csv_row(w->stream, table, row, &request->fault);
        return ok && printer_text(draft.printer, &csv, &request->fault) &&
               reply_text(request, status, "text/csv; charset=utf-8", csv);
    }
    open_object(w, NULL);
    put_string(w, "id", request->id);
    put_string(w, "status", table->pending ? "running" : "done");
    put_tree(w, "columns", table->names);
    open_array(w, "rows");
    for (const cJSON *row = table->rows->child; row; row = row->next) {
        open_object(w, NULL);
        for (const cJSON *name = table->names->child; name; name = name->next)
            put_tree(w, name->valuestring,
                     cJSON_GetObjectItemCaseSensitive(row, name->valuestring));
        close_object(w);
    }
    close_array(w);
    put_unknown_columns(w, "warnings", table);
    close_object(w);
    return draft_reply(request, status, &draft);
}

static bool fill_table(Request *request, Table *table) {
    double deadline = clock_seconds() + table->wait.seconds;
    table->plan = load_plan(request);
    table->rows = cJSON_CreateArray();
    table->names = cJSON_CreateArray();
    if (!table->plan)
        return false;
    int combination = 0;
    for (const cJSON *id = json_at(table->plan, "jobs")->child; id; id = id->next)
        if (!add_row(request, table, id->valuestring, combination++, table->pending ? 0 : deadline))
            return false;
    return (name_columns(table) && name_unknown_columns(table)) || out_of_memory(&request->fault);
}

static bool submit(Request *request, Pool *pool) {
    Sweep sweep;
    if (!sweep_read(pool, request->body, &sweep, &request->fault))
        return false;
    Batch batch = {.owner = request->user,
                   .specs = sweep.specs,
                   .jobs = NEW(pool, Job, sweep.count),
                   .count = sweep.count};
    Printer *printer = printer_create(pool, &request->fault);
    if (pool_exhausted(pool, &request->fault) || !printer ||
        !random_hex(batch.id, sizeof batch.id, &request->fault))
        return false;
    Writer w = {.stream = printer->stream};
    open_object(&w, NULL);
    put_tree(&w, "sweep", sweep.lists);
    put_tree(&w, "columns", sweep.columns);
    open_array(&w, "jobs");
    for (int i = 0; i < batch.count; i++) {
        if (!job_create(&batch.jobs[i], &request->fault))
            return false;
        put_string(&w, NULL, batch.jobs[i].id);
    }
    close_array(&w);
    close_object(&w);
    snprintf(request->id, sizeof request->id, "%s", batch.id);
    return printer_text(printer, &batch.plan, &request->fault) &&
           scheduler_submit_batch(request->service->scheduler, &batch, &request->fault);
}

bool post_batch(Request *request) {
    Table *table = read_query(request, DEFAULT_WAIT);
    if (!table)
        return false;
    Pool pool = {0};
    sem_wait(&request->service->heavy);
    bool ok = submit(request, &pool);
    pool_free(&pool);
    sem_post(&request->service->heavy);
    char location[128];
    snprintf(location, sizeof location, "/v1/batches/%s", request->id);
    return ok && fill_table(request, table) &&
           reply_table(request, table->pending ? MHD_HTTP_ACCEPTED : MHD_HTTP_OK, table) &&
           add_header(request, "Location", location);
}

bool get_batch(Request *request) {
    Table *table = read_query(request, 0);
    return table && fill_table(request, table) && reply_table(request, MHD_HTTP_OK, table);
}

// The last first, or each would start as the one before it ends.
static bool withdraw(Request *request, bool remove) {
    const cJSON *plan = load_plan(request), *ids = json_at(plan, "jobs");
    for (int i = cJSON_GetArraySize(ids) - 1; i >= 0; i--)
        if (!scheduler_withdraw(request->service->scheduler,
                                cJSON_GetArrayItem(ids, i)->valuestring, remove, &request->fault) &&
            request->fault.kind != FAULT_NOT_FOUND)
            return false;
    return plan != NULL;
}

bool cancel_batch(Request *request) {
    return withdraw(request, false) && get_batch(request);
}

bool delete_batch(Request *request) {
    return withdraw(request, true) && reply_text(request, MHD_HTTP_NO_CONTENT, NULL, (Text){"", 0});
}
