// The input is a batch's request.
#include "server/json/path.h"
#include "server/json/tree.h"
#include "server/spec/sweep.h"
#include "tests/fuzz/fuzz.h"

// No cell can end its row, or begin as a spreadsheet's formula unless it is a number.
static void check_cell(Pool *pool, const cJSON *value) {
    Fault fault = {0};
    Text cell;
    Printer *printer = printer_create(pool, &fault);
    CHECK(printer && put_csv_field(printer->stream, value, &fault));
    CHECK(printer_text(printer, &cell, &fault));
    bool quoted = false;
    for (const char *at = cell.bytes; *at; at++) {
        quoted ^= *at == '"';
        CHECK(quoted || !strchr(",\r\n", *at));
    }
    char first = cell.bytes[*cell.bytes == '"'];
    CHECK(!quoted && (!cJSON_IsString(value) || !first || !strchr("=+-@", first)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    Fault fault = {0};
    Sweep sweep;
    if (!sweep_read(&pool, text_copy(&pool, data, size), &sweep, &fault)) {
        check_refusal(&fault);
        return 0;
    }
    CHECK(sweep.count >= 1 && sweep.count <= MAX_BATCH_JOBS);
    const Spec *last = &sweep.specs[sweep.count - 1];
    const Spec *again = spec_read(&pool, last->canonical, (Text){0}, &fault);
    CHECK(again && memcmp(again->key, last->key, KEY_SIZE) == 0);
    for (const cJSON *list = sweep.lists->child; list; list = list->next) {
        CHECK(sweep_value(list, 0) == list->child && !sweep_value(list, sweep.count - 1)->next);
        check_cell(&pool, list->child);
    }
    for (const cJSON *name = sweep.columns ? sweep.columns->child : NULL; name; name = name->next) {
        check_cell(&pool, name);
        CHECK(json_at(sweep.lists, name->valuestring) ||
              json_dead_end(sweep.lists, name->valuestring).text[0]);
    }
    return 0;
}
