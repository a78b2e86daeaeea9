#include "server/spec/value.h"

#include "core/base/spelling.h"
#include "core/formula/token.h"
#include "server/spec/synonyms.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

Value member(const Value *object, const char *key) {
    const cJSON *json =
        cJSON_IsObject(object->json) ? cJSON_GetObjectItemCaseSensitive(object->json, key) : NULL;
    return (Value){object->reading, cJSON_IsNull(json) ? NULL : json, object, key, 0};
}

static Value item_of(const Value *list, const cJSON *json, int index) {
    return (Value){list->reading, json, list, json ? json->string : NULL, index};
}

Value first_item(const Value *list) {
    return item_of(list, list->json ? list->json->child : NULL, 0);
}

Value next_item(Value item) {
    return item_of(item.parent, item.json->next, item.index + 1);
}

Place place_of_value(const Value *value) {
    if (!value->parent)
        return (Place){""};
    Place place = place_of_value(value->parent);
    if (!value->key)
        return place_of(place.text, value->index);
    pointer_append(&place, value->key);
    return place;
}

const char *keep_place(const Value *value) {
    Place place = place_of_value(value);
    const char *kept = text_copy(value->reading->pool, place.text, strlen(place.text)).bytes;
    return kept ? kept : "";
}

void value_fault(const Value *value, FaultKind kind, const char *format, ...) {
    char detail[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    fault_set(value->reading->fault, kind, place_of_value(value).text, "%s", detail);
}

// The value itself, or the list that it is in.
static const Value *nearest_named(const Value *value) {
    while (value->parent && !value->key)
        value = value->parent;
    return value;
}

// "degree", "an item of probes" or "the spec"
static Place title_of(const Value *value) {
    Place title = {"The spec"};
    const Value *named = nearest_named(value);
    if (named->key)
        snprintf(title.text, sizeof title.text, "%s\"%.60s\"", named == value ? "" : "An item of ",
                 named->key);
    return title;
}

bool refuse_type(const Value *value, const char *wanted) {
    const cJSON *json = value->json;
    char found[80];
    if (cJSON_IsString(json))
        snprintf(found, sizeof found, "\"%.60s\"", json->valuestring);
    else if (cJSON_IsNumber(json))
        snprintf(found, sizeof found, "%.12g", json->valuedouble);
    else if (cJSON_IsArray(json))
        snprintf(found, sizeof found, "a list of %d", cJSON_GetArraySize(json));
    else
        snprintf(found, sizeof found, "%s",
                 cJSON_IsObject(json)  ? "an object"
                 : cJSON_IsTrue(json)  ? "true"
                 : cJSON_IsFalse(json) ? "false"
                                       : "null");
    return REFUSE(value, "%s should be %s, not %s.", title_of(value).text, wanted, found);
}

bool require(const Value *value, const char *example) {
    return value->json || REFUSE(value, "\"%s\" is missing. Add it, as in \"%s\": %s.", value->key,
                                 value->key, example);
}

static bool refuse_word(const Value *value, const char *what, const char *word,
                        const char *const *known) {
    Spelling spelling = {.typed = word};
    char all[MESSAGE_SIZE / 2] = "";
    for (const char *const *name = known; *name; name++) {
        spelling_offer(&spelling, *name);
        size_t used = strlen(all);
        snprintf(all + used, sizeof all - used, "%s%s", used ? ", " : "", *name);
    }
    const char *meant = spelling_suggestion(&spelling);
    bool negated = strncasecmp(word, "un", 2) == 0 || strncasecmp(word, "no", 2) == 0;
    if (meant && !(negated && strncasecmp(word, meant, 2) != 0))
        return REFUSE(value, "The %s \"%.60s\" is not known. Did you mean \"%s\"?", what, word,
                      meant);
    return REFUSE(value, "The %s \"%.60s\" is not known. The choices here are: %s.", what, word,
                  all);
}

static bool is_listed(const char *const *keys, const char *key) {
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

static bool refuse_key(const Value *item, const char *const *keys) {
    const char *parent = nearest_named(item->parent)->key, *word = item->json->string;
    const Synonym *meant = find_synonym(parent ? parent : "", word);
    bool is_here = meant && strcmp(meant->parent, parent ? parent : "") == 0;
    if (is_here && !meant->differs && is_listed(keys, meant->key))
        return REFUSE(item, "The key \"%.60s\" is not known. Did you mean \"%s\"?", word,
                      meant->key);
    bool in_spec = parent ? strcmp(parent, "plate") == 0 : is_listed(keys, "domain");
    if (meant && (in_spec || (parent && meant->differs)))
        return REFUSE(item, "The key \"%.60s\" is not known here. Give it as \"%s\", as in %s%s.",
                      word, meant->key, meant->example,
                      parent && !is_here ? " beside \"plate\"" : "");
    return refuse_word(item, "key", word, keys);
}

bool read_object(const Value *value, const char *const *keys) {
    if (value->json && !cJSON_IsObject(value->json)) {
        char wanted[80];
        snprintf(wanted, sizeof wanted, "an object such as {\"%s\": …}", keys[0]);
        return refuse_type(value, wanted);
    }
    for (Value item = first_item(value); item.json; item = next_item(item))
        if (!is_listed(keys, item.json->string))
            return refuse_key(&item, keys);
    return true;
}

bool read_list(const Value *value, int least, int most, const char *wanted, int *count) {
    *count = cJSON_GetArraySize(value->json);
    if (value->json &&
        (!cJSON_IsArray(value->json) || *count < least || (*count > most && least == most)))
        return refuse_type(value, wanted);
    return *count <= most || REFUSE_AS(FAULT_LIMIT, value, "%s has %d items; the limit is %d.",
                                       title_of(value).text, *count, most);
}

bool read_number(const Value *value, double *number) {
    const cJSON *json = value->json;
    Reading *reading = value->reading;
    if (!json)
        return true;
    if (cJSON_IsNumber(json)) {
        *number = json->valuedouble;
    } else if (!cJSON_IsString(json)) {
        return refuse_type(value, "a number");
    } else if (!text_is_number(json->valuestring, number)) {
        Formula formula;
        if (!formula_parse(&reading->scope, json->valuestring, place_of_value(value).text, &formula,
                           reading->fault))
            return reading->fault->kind == FAULT_INVALID &&
                   REFUSE(value, "%s should be a number, not \"%.60s\". %s", title_of(value).text,
                          json->valuestring, reading->fault->detail);
        if (!is_constant(formula.graph, formula.term))
            return refuse_type(value, "a number");
        *number = formula.graph->nodes[formula.term].value;
    }
    return isfinite(*number) ||
           REFUSE(value, "%s is out of range: a number must be finite, and below 1.8e308 in size.",
                  title_of(value).text);
}

bool read_positive(const Value *value, double *number) {
    if (!read_number(value, number))
        return false;
    if (value->json && *number <= 0)
        return refuse_type(value, "a number above 0");
    return !value->json || (*number >= 1e-30 && *number <= 1e30) ||
           refuse_type(value, "between 1e-30 and 1e30");
}

bool read_integer(const Value *value, int least, int most, int *integer) {
    double number = *integer;
    if (!read_number(value, &number))
        return false;
    if (value->json && (number != floor(number) || number < least || number > most)) {
        char wanted[64];
        snprintf(wanted, sizeof wanted, "a whole number from %d to %d", least, most);
        return refuse_type(value, wanted);
    }
    *integer = (int)number;
    return true;
}

bool read_numbers(const Value *value, int count, const char *wanted, double *numbers) {
    bool ok = read_list(value, count, count, wanted, &count);
    for (Value item = first_item(value); ok && item.json; item = next_item(item))
        ok = read_number(&item, &numbers[item.index]);
    return ok;
}

bool read_flag(const Value *value, bool *flag) {
    const char *text = cJSON_GetStringValue(value->json);
    if (cJSON_IsBool(value->json) ||
        (text && (same_name(text, "true") || same_name(text, "false"))))
        *flag = text ? same_name(text, "true") : cJSON_IsTrue(value->json);
    else if (value->json)
        return refuse_type(value, "true or false");
    return true;
}

// Mesh generators write a plane mesh's points with z = 0.
bool read_point(const Value *value, Point *point) {
    double xyz[3] = {point->x, point->y, 0};
    if (!read_numbers(value, cJSON_GetArraySize(value->json) == 3 ? 3 : 2, "a point [x, y]", xyz))
        return false;
    *point = (Point){xyz[0], xyz[1]};
    return xyz[2] == 0 || REFUSE(value,
                                 "This point has z = %g, but the plate lies in the plane. "
                                 "Give it as [x, y].",
                                 xyz[2]);
}

bool read_points(const Value *value, int least, int most, Point **points, int *count) {
    Reading *reading = value->reading;
    char wanted[80];
    snprintf(wanted, sizeof wanted, "a list of %d or more points, [[x, y], …]", least);
    if (!read_list(value, least, most, wanted, count))
        return false;
    *points = NEW(reading->pool, Point, *count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    open_array(&reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_point(&item, &(*points)[item.index]))
            return false;
        put_point(&reading->echo, NULL, (*points)[item.index]);
    }
    close_array(&reading->echo);
    return true;
}

static const char *skip_separators(const char *text) {
    const char *const separators[] = {" ", "\t", "\r", "\n", "-", "_", "\u00A0", "–", "‐", "‑"};
    for (int i = 0; i < COUNT_OF(separators); i++)
        if (strncmp(text, separators[i], strlen(separators[i])) == 0) {
            text += strlen(separators[i]);
            i = -1;
        }
    return text;
}

bool same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a = skip_separators(a);
        b = skip_separators(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (*a == '\0')
            return true;
    }
}

bool read_name(const Value *value, const char *const *names, int *index) {
    if (!value->json)
        return true;
    if (!cJSON_IsString(value->json)) {
        char wanted[80];
        snprintf(wanted, sizeof wanted, "a name such as \"%s\"", names[0]);
        return refuse_type(value, wanted);
    }
    for (int i = 0; names[i]; i++)
        if (same_name(value->json->valuestring, names[i])) {
            *index = i;
            return true;
        }
    return refuse_word(value, "name", value->json->valuestring, names);
}

bool read_formula_text(const Value *value, const char **text) {
    if (cJSON_IsString(value->json)) {
        *text = value->json->valuestring;
        return true;
    }
    double number = 0;
    if (!cJSON_IsNumber(value->json))
        return refuse_type(value, "a number, or a formula in quotes");
    char *digits = NEW(value->reading->pool, char, 32);
    if (pool_exhausted(value->reading->pool, value->reading->fault) || !read_number(value, &number))
        return false;
    snprintf(digits, 32, "%.17g", number);
    *text = digits;
    return true;
}

void echo_formula(Writer *echo, const char *key, const char *text) {
    double number;
    if (text && text_is_number(text, &number))
        put_number(echo, key, number);
    else if (text)
        put_string(echo, key, text);
}

bool read_formula(const Value *value, unsigned variables, Formula *formula) {
    Reading *reading = value->reading;
    const char *text = "";
    if (!value->json)
        return true;
    if (!read_formula_text(value, &text) ||
        !formula_parse(&reading->scope, text, keep_place(value), formula, reading->fault))
        return false;
    unsigned others = formula->graph->nodes[formula->term].variables & ~variables;
    int first = others ? __builtin_ctz(others) : 0;
    formula->text = text;
    return !others ||
           REFUSE(value, "%s cannot depend on %s.", title_of(value).text,
                  first < VARIABLE_U ? "the place"
                                     : reading->scope.variable_names[first - VARIABLE_U]);
}
