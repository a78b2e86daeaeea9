#include "server/spec/labels.h"

#include <string.h>

static const char *copy_of(Pool *pool, const char *text) {
    return text ? text_copy(pool, text, strlen(text)).bytes : NULL;
}

Labels labels_copy(Pool *pool, Labels labels) {
    return (Labels){copy_of(pool, labels.title), copy_of(pool, labels.comment)};
}

void put_labelled_spec(Writer *w, const char *key, Text canonical, Labels labels) {
    open_object(w, key);
    if (labels.title)
        put_string(w, "title", labels.title);
    if (labels.comment)
        put_string(w, "comment", labels.comment);
    put_json(w, NULL, canonical.bytes + 1); // its members, and the closing brace
}
