// Reads typed values out of a spec's JSON. Each reader is false, with a fault that has the value's
// pointer, if the value is wrong; if it is absent or null the output keeps its default.
#pragma once

#include "core/formula/parse.h"
#include "core/problem/problem.h"
#include "server/json/document.h"
#include "server/json/writer.h"

typedef struct {
    Pool *pool;
    Scope scope;
    Writer echo; // the spec in canonical form
    Fault *fault;
    const Problem *problem; // as far as it is read
} Reading;

typedef struct Value {
    Reading *reading;
    const cJSON *json; // NULL if absent
    const struct Value *parent;
    const char *key; // or NULL, with an index
    int index;
} Value;

Value member(const Value *object, const char *key);

// for (Value item = first_item(&list); item.json; item = next_item(item)), also over an object.
Value first_item(const Value *list);
Value next_item(Value item);

Place place_of_value(const Value *value);

void value_fault(const Value *value, FaultKind kind, const char *format, ...) PRINTF_LIKE(3);

#define REFUSE(value, ...) (value_fault(value, FAULT_INVALID, __VA_ARGS__), false)
#define REFUSE_AS(kind, value, ...) (value_fault(value, kind, __VA_ARGS__), false)

// Refuses with "… should be <wanted>, not <what it is>."
bool refuse_type(const Value *value, const char *wanted);

bool require(const Value *value, const char *example);

// An object with only these keys; the list ends with NULL.
bool read_object(const Value *value, const char *const *keys);

// A list of `least` to `most` items.
bool read_list(const Value *value, int least, int most, const char *wanted, int *count);

// A number, or text that comes to one: "3", "pi/2".
bool read_number(const Value *value, double *number);
bool read_positive(const Value *value, double *number);
bool read_integer(const Value *value, int least, int most, int *integer);
bool read_numbers(const Value *value, int count, const char *wanted, double *numbers);
bool read_flag(const Value *value, bool *flag);
bool read_point(const Value *value, Point *point);

// Also echoes them.
bool read_points(const Value *value, int least, int most, Point **points, int *count);

// Blind to case, spaces, hyphens and underscores.
bool same_name(const char *a, const char *b);

// One of the names, which end with NULL.
bool read_name(const Value *value, const char *const *names, int *index);

// The text of a formula, which may be given as a number.
bool read_formula_text(const Value *value, const char **text);
// Nothing, if there is no text.
void echo_formula(Writer *echo, const char *key, const char *text);

// Of the variables whose bits are set.
bool read_formula(const Value *value, unsigned variables, Formula *formula);

// The value's pointer, kept in the pool.
const char *keep_place(const Value *value);
