// Streams JSON. Each call takes the member's key, or NULL inside an array or at the top.
#pragma once

#include "core/base/geometry.h"
#include "server/json/text.h"

typedef struct {
    FILE *stream;
    bool after_value; // is a comma due?
} Writer;

void open_object(Writer *w, const char *key);
void close_object(Writer *w);
void open_array(Writer *w, const char *key);
void close_array(Writer *w);

// What is not valid UTF-8 becomes U+FFFD.
void put_string(Writer *w, const char *key, const char *text);

// With the fewest of 15, 16 or 17 digits that read back exactly; null if it is not finite.
void put_number(Writer *w, const char *key, double number);

void put_integer(Writer *w, const char *key, long long number);
void put_bool(Writer *w, const char *key, bool value);

// Text that is JSON already; NULL is null.
void put_json(Writer *w, const char *key, const char *json);

void put_numbers(Writer *w, const char *key, const double *numbers, int count);
void put_point(Writer *w, const char *key, Point point);
void put_tensor(Writer *w, const char *key, Tensor tensor);
