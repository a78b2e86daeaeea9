#include "server/http/multipart.h"

#include <string.h>
#include <strings.h>

enum { VALUE_SIZE = 80 };

bool is_multipart(const char *content_type) {
    return content_type && strncasecmp(content_type, "multipart/form-data", 19) == 0;
}

// The value of `; name=value` or `; name="value"` in a header's line; empty if it has none.
static void find_parameter(const char *header, const char *name, char *value) {
    *value = '\0';
    for (const char *at = header + strcspn(header, ";\r"); *at == ';'; at += strcspn(at, ";\r")) {
        at += 1 + strspn(at + 1, " \t");
        const char *start = at + strcspn(at, "=;\r");
        if (*start != '=')
            continue;
        bool wanted =
            (size_t)(start - at) == strlen(name) && strncasecmp(at, name, strlen(name)) == 0;
        bool quoted = *++start == '"';
        size_t length = strcspn(start + quoted, quoted ? "\"\r" : "; \t\r");
        if (wanted)
            snprintf(value, VALUE_SIZE, "%.*s", (int)length, start + quoted);
        at = start + quoted + length;
    }
}

static bool take_part(Pool *pool, const char *start, const char *end, Text *spec, Text *mesh,
                      Fault *fault) {
    const char *blank = memmem(start, (size_t)(end - start), "\r\n\r\n", 4);
    Text headers = text_copy(pool, start, blank ? (size_t)(blank - start) : 0);
    if (pool_exhausted(pool, fault))
        return false;
    const char *disposition = strcasestr(headers.bytes, "\ncontent-disposition:");
    char name[VALUE_SIZE];
    find_parameter(disposition ? disposition : "", "name", name);
    Text *part = strcmp(name, "spec") == 0 ? spec : strcmp(name, "mesh") == 0 ? mesh : NULL;
    if (!blank || !part || part->bytes)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "The upload has a%s part \"%s\". It takes one \"spec\" and one \"mesh\", as in "
                    "curl -F spec=@spec.json -F mesh=@plate.msh.",
                    part ? " second" : "", name);
    *part = text_copy(pool, blank + 4, (size_t)(end - blank - 4));
    return !pool_exhausted(pool, fault);
}

bool multipart_read(Pool *pool, const char *content_type, Text body, Text *spec, Text *mesh,
                    Fault *fault) {
    char delimiter[4 + VALUE_SIZE] = "\r\n--";
    find_parameter(content_type, "boundary", delimiter + 4);
    size_t length = strlen(delimiter);
    const char *end = body.bytes + body.size;
    const char *at = length > 4 ? memmem(body.bytes, body.size, delimiter + 2, length - 2) : NULL;
    *spec = *mesh = (Text){0};
    for (at = at ? at + length - 2 : NULL; at && strncmp(at, "--", 2) != 0;) {
        const char *next = memmem(at, (size_t)(end - at), delimiter, length);
        if (next && !take_part(pool, at, next, spec, mesh, fault))
            return false;
        at = next ? next + length : NULL;
    }
    if (!at)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "The upload is cut short, or its boundary is not the one in Content-Type. Let "
                    "the client set that header, as curl -F does.");
    return spec->bytes ||
           FAIL(fault, FAULT_BAD_REQUEST, "",
                "The upload has no part \"spec\". Add it, as in -F spec='{\"f\": 1}'.");
}
