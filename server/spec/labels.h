// A spec's title and comment, which are kept with the job and have no part in its result.
#pragma once

#include "server/json/writer.h"

enum { MAX_TITLE_BYTES = 500, MAX_COMMENT_BYTES = 10000 };

typedef struct {
    const char *title, *comment; // or NULL
} Labels;

Labels labels_copy(Pool *pool, Labels labels);

// The canonical spec with its labels in front.
void put_labelled_spec(Writer *w, const char *key, Text canonical, Labels labels);
