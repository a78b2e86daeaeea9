// A key of a spec is one row, which both reads it into a struct and writes it back.
#pragma once

#include "server/spec/value.h"

typedef struct Key {
    Parameter is;              // its name and its field; all about it, if it is a plain value
    const struct Key *members; // if it is an object, whose fields are in that field
    // For a key of another shape. `read` is also called if the key is absent. With `read` alone,
    // it is not written back.
    bool (*read)(const Value *value, void *field);
    void (*echo)(Writer *w, const char *name, const void *field);
    bool (*is_shown)(const void *owner); // NULL: whenever it has a value
} Key;

enum { MAX_MEMBERS = 48 };

// Refuses an object with other keys than these; the list ends with a NULL name.
bool check_members(const Value *object, const Key *keys);

bool read_key(const Value *value, const Key *key, void *owner);

// Also checks them. The object may be absent; then none is required.
bool read_members(const Value *object, const Key *keys, void *owner);

void echo_members(Writer *w, const Key *keys, const void *owner);
void echo_object(Writer *w, const char *name, const Key *keys, const void *owner);

// A value of the kind IS_VARYING, without a range.
bool read_any_formula(const Value *value, Formula *formula);
void echo_varying(Writer *w, const char *name, Formula formula);

// The row's part for a spring's constant.
#define NOT_NEGATIVE .most = 1e30, .range = "a number from 0 to 1e30"
