// Writes what was parsed. cJSON's own printing changes the last digit of some numbers.
#pragma once

#include "server/json/writer.h"

#include <cjson/cJSON.h>

// NULL is null.
void put_tree(Writer *w, const char *key, const cJSON *node);

// A field of a CSV row. A spreadsheet takes text as text, even if it looks like a formula.
bool put_csv_field(FILE *stream, const cJSON *node, Fault *fault);
