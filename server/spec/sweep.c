#include "server/spec/sweep.h"

#include "server/json/path.h"
#include "server/json/tree.h"
#include "server/spec/value.h"

const cJSON *sweep_value(const cJSON *list, int combination) {
    for (const cJSON *later = list->next; later; later = later->next)
        combination /= cJSON_GetArraySize(later);
    return cJSON_GetArrayItem(list, combination % cJSON_GetArraySize(list));
}

static bool blame(const Sweep *sweep, int combination, Pool *pool, Fault *fault) {
    const Fault cause = *fault;
    Text values;
    Printer *printer = printer_create(pool, fault);
    for (const cJSON *list = sweep->lists->child; printer && list; list = list->next) {
        fprintf(printer->stream, "%s = ", list->string);
        put_tree(&(Writer){printer->stream, false}, NULL, sweep_value(list, combination));
        fputs(list->next ? ", " : "", printer->stream);
    }
    char place[PLACE_SIZE];
    snprintf(place, sizeof place, "/spec%s", cause.place);
    return printer && printer_text(printer, &values, fault) &&
           FAIL(fault, cause.kind, place, "With %.150s: %s", values.bytes, cause.detail);
}

static void delete_tree(void *tree) {
    cJSON_Delete(*(cJSON **)tree);
}

static bool read_combination(const Value *base, const Value *lists, Sweep *sweep, int combination) {
    SCOPED Pool scratch = {0};
    Fault *fault = base->reading->fault;
    cJSON **tree = pool_object(&scratch, sizeof(cJSON *), delete_tree);
    if (!tree || !(*tree = cJSON_Duplicate(base->json, true)))
        return out_of_memory(fault);
    for (Value list = first_item(lists); list.json; list = next_item(list))
        if (!json_set_at(*tree, list.key, sweep_value(list.json, combination)))
            return REFUSE(
                &list, "The spec has no place for this. A path is like \"mesh.cells\" or "
                       "\"point_loads.0.value\", "
                       "and leads through the spec's objects and the items that its lists have.");
    Text json;
    Printer *printer = printer_create(&scratch, fault);
    if (printer)
        put_tree(&(Writer){printer->stream, false}, NULL, *tree);
    if (!printer || !printer_text(printer, &json, fault))
        return false;
    const Spec *spec = spec_read(&scratch, json, (Text){0}, fault);
    return spec ? spec_keep(base->reading->pool, spec, &sweep->specs[combination], fault)
                : blame(sweep, combination, &scratch, fault);
}

static bool count_combinations(const Value *lists, size_t bytes, int *count) {
    int keys = cJSON_GetArraySize(lists->json);
    if (!cJSON_IsObject(lists->json) || keys < 1 || keys > MAX_SWEPT_KEYS)
        return refuse_type(lists, "an object of one to eight lists, such as {\"degree\": [2, 3]}");
    double product = 1;
    for (Value list = first_item(lists); list.json; list = next_item(list)) {
        if (!cJSON_IsArray(list.json) || !list.json->child)
            return refuse_type(&list, "a list of one or more values");
        product *= cJSON_GetArraySize(list.json);
    }
    if (product > MAX_BATCH_JOBS || product * (double)bytes > MAX_BATCH_BYTES)
        return REFUSE_AS(FAULT_LIMIT, lists,
                         "This sweep has %.0f combinations. A batch may have %d, and %d MB of "
                         "specs in all: split it.",
                         product, MAX_BATCH_JOBS, MAX_BATCH_BYTES >> 20);
    *count = (int)product;
    return true;
}

bool sweep_read(Pool *pool, Text json, Sweep *sweep, Fault *fault) {
    Reading reading = {pool, .fault = fault};
    Value root = {.reading = &reading, .json = json_parse(pool, json, fault)};
    Value base = member(&root, "spec"), lists = member(&root, "sweep"),
          columns = member(&root, "columns");
    *sweep = (Sweep){lists.json, .columns = columns.json};
    int column_count;
    if (!root.json || !read_object(&root, (const char *[]){"spec", "sweep", "columns", NULL}) ||
        !require(&base, "{\"domain\": \"unit-square\", \"f\": 1}") ||
        !require(&lists, "{\"degree\": [2, 3, 4]}") ||
        !count_combinations(&lists, json.size, &sweep->count) ||
        !read_list(&columns, 1, MAX_COLUMNS, "a list such as [\"dofs\", \"probes.0.u\"]",
                   &column_count))
        return false;
    if (!cJSON_IsObject(base.json))
        return refuse_type(&base, "an object");
    for (Value column = first_item(&columns); column.json; column = next_item(column))
        if (!cJSON_IsString(column.json))
            return refuse_type(&column, "a path into the result, such as \"probes.0.u\"");
    sweep->specs = NEW(pool, Spec, sweep->count);
    bool ok = !pool_exhausted(pool, fault);
    for (int i = 0; ok && i < sweep->count; i++)
        ok = read_combination(&base, &lists, sweep, i);
    return ok;
}
