#include "server/spec/key.h"

#include "core/formula/token.h"
#include "server/field/image.h"
#include "server/field/mask.h"

#include <string.h>

static bool read_in_range(const Value *value, const Parameter *p, double *number) {
    bool positive = p->kind == IS_POSITIVE;
    if (!read_number(value, number))
        return false;
    if (p->range && (*number < p->least || *number > p->most || (positive && *number <= 0)))
        return refuse_type(value, p->range);
    return !positive || read_positive(value, number);
}

static bool read_whole(const Value *value, const Parameter *p, int *whole) {
    double number = 0;
    if (!read_number(value, &number))
        return false;
    if (p->limited && number > p->most)
        return REFUSE_AS(FAULT_LIMIT, value, "%.10g %s are too many; the limit is %.0f.", number,
                         p->limited, p->most);
    return read_integer(value, (int)p->least, (int)p->most, whole);
}

// One number, or a falling list.
static bool read_falling(const Value *value, Epsilons *list) {
    const double least_fall = 0.999;
    list->count = 1;
    if (!cJSON_IsArray(value->json))
        return read_positive(value, list->of);
    if (!read_list(value, 1, MAX_EPSILONS, "a number, or a falling list of them", &list->count))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_positive(&item, &list->of[item.index]))
            return false;
        if (item.index > 0 && !(list->of[item.index] < least_fall * list->of[item.index - 1]))
            return refuse_type(&item, "less than the one before it");
    }
    return true;
}

// The file is kept in base64, in one spelling.
static bool read_picture(const Value *value, bool is_mask, Picture *picture) {
    Pool *pool = value->reading->pool;
    Fault *fault = value->reading->fault;
    const char *text = cJSON_GetStringValue(value->json);
    const char *comma = text && strncmp(text, "data:", 5) == 0 ? strchr(text, ',') : NULL;
    Text png;
    Raster raster;
    if (!text || !text_from_base64(pool, comma ? comma + 1 : text, &png))
        return refuse_type(value, "a PNG file in base64");
    if (!raster_from_png(pool, png, place_of_value(value).text, &raster, fault))
        return false;
    picture->file = text_to_base64(pool, png).bytes;
    if (!is_mask)
        return image_from_raster(pool, &raster, &picture->image, fault);
    bool *damaged = NEW(pool, bool, raster.count);
    if (pool_exhausted(pool, fault))
        return false;
    mask_read(&raster, damaged);
    picture->image = (Image){raster.width, raster.height, .damaged = damaged};
    return true;
}

// A constant is the number that it comes to, like any other number of a spec.
static bool read_varying(const Value *value, const Parameter *p, Formula *formula) {
    double number = 0;
    if (cJSON_IsString(value->json) && !text_is_number(value->json->valuestring, &number)) {
        if (!read_formula(value, OF_PLACE, formula))
            return false;
        if (formula_varies(*formula))
            return true;
    }
    if (p->positive ? !read_positive(value, &number) : !read_in_range(value, p, &number))
        return false;
    Graph *graph = value->reading->scope.graph;
    *formula = (Formula){graph, constant(graph, number), keep_place(value)};
    return true;
}

static bool read_tensor(const Value *value, TensorFormula *tensor) {
    int count;
    if (!cJSON_IsArray(value->json))
        return read_any_formula(value, tensor->of);
    bool ok = read_list(value, 3, 3, "one formula, or three as [xx, xy, yy]", &count);
    for (Value item = first_item(value); ok && item.json; item = next_item(item))
        ok = read_any_formula(&item, &tensor->of[item.index]);
    return ok;
}

bool read_any_formula(const Value *value, Formula *formula) {
    return read_varying(value, &(Parameter){0}, formula);
}

void echo_varying(Writer *w, const char *name, Formula formula) {
    if (formula_varies(formula))
        echo_formula(w, name, formula.text);
    else if (formula.graph)
        put_number(w, name, constant_value(formula));
}

static void echo_tensor(Writer *w, const char *name, const TensorFormula *tensor) {
    if (!tensor->of[1].graph) {
        echo_varying(w, name, tensor->of[0]);
        return;
    }
    open_array(w, name);
    for (int i = 0; i < 3; i++)
        echo_varying(w, NULL, tensor->of[i]);
    close_array(w);
}

static bool read_plain(const Value *given, const Parameter *p, void *field) {
    const cJSON fallback = {.type = cJSON_String, .valuestring = (char *)p->fallback};
    Value value = *given;
    if (!value.json && p->fallback)
        value.json = &fallback;
    if (p->kind == IS_WHOLE || p->kind == IS_NAME)
        *(int *)field = UNSET;
    if (!value.json)
        return !p->example || !value.parent->json || require(&value, p->example);
    switch (p->kind) {
    case IS_NUMBER:
    case IS_POSITIVE: return read_in_range(&value, p, field);
    case IS_WHOLE: return read_whole(&value, p, field);
    case IS_NAME:
        if (!read_name(&value, p->names, field))
            return false;
        *(int *)field += (int)p->least;
        return true;
    case IS_FLAG: return read_flag(&value, field);
    case IS_FORMULA: return read_formula(&value, p->variables, field);
    case IS_VARYING: return read_varying(&value, p, field);
    case IS_TENSOR: return read_tensor(&value, field);
    case IS_POINT: return read_point(&value, field);
    case IS_FALLING: return read_falling(&value, field);
    default: return read_picture(&value, p->kind == IS_MASK, field);
    }
}

static void echo_plain(Writer *w, const Parameter *p, const void *field) {
    const Epsilons *list = field;
    switch (p->kind) {
    case IS_NUMBER:
    case IS_POSITIVE:
        if (p->kind == IS_NUMBER || *(const double *)field > 0)
            put_number(w, p->name, *(const double *)field);
        break;
    case IS_WHOLE:
        if (*(const int *)field != UNSET)
            put_integer(w, p->name, *(const int *)field);
        break;
    case IS_NAME: put_string(w, p->name, p->names[*(const int *)field - (int)p->least]); break;
    case IS_FLAG: put_bool(w, p->name, *(const bool *)field); break;
    case IS_FORMULA: echo_formula(w, p->name, ((const Formula *)field)->text); break;
    case IS_VARYING: echo_varying(w, p->name, *(const Formula *)field); break;
    case IS_TENSOR: echo_tensor(w, p->name, field); break;
    case IS_POINT: put_point(w, p->name, *(const Point *)field); break;
    case IS_FALLING:
        if (list->count == 1)
            put_number(w, p->name, list->of[0]);
        else
            put_numbers(w, p->name, list->of, list->count);
        break;
    default: put_string(w, p->name, ((const Picture *)field)->file);
    }
}

bool check_members(const Value *object, const Key *keys) {
    const char *names[MAX_MEMBERS + 1] = {0};
    for (int i = 0; i < MAX_MEMBERS && keys[i].is.name; i++)
        names[i] = keys[i].is.name;
    return read_object(object, names);
}

bool read_key(const Value *value, const Key *key, void *owner) {
    void *field = (char *)owner + key->is.offset;
    if (key->read)
        return key->read(value, field);
    return key->members ? read_members(value, key->members, field)
                        : read_plain(value, &key->is, field);
}

bool read_members(const Value *object, const Key *keys, void *owner) {
    bool ok = check_members(object, keys);
    for (const Key *key = keys; ok && key->is.name; key++) {
        Value value = member(object, key->is.name);
        ok = read_key(&value, key, owner);
    }
    return ok;
}

void echo_members(Writer *w, const Key *keys, const void *owner) {
    for (const Key *key = keys; key->is.name; key++) {
        const void *field = (const char *)owner + key->is.offset;
        if (key->is_shown && !key->is_shown(owner))
            continue;
        if (key->echo)
            key->echo(w, key->is.name, field);
        else if (key->members)
            echo_object(w, key->is.name, key->members, field);
        else if (!key->read)
            echo_plain(w, &key->is, field);
    }
}

void echo_object(Writer *w, const char *name, const Key *keys, const void *owner) {
    open_object(w, name);
    echo_members(w, keys, owner);
    close_object(w);
}
