#include "server/cli/files.h"

#include "server/json/document.h"

#include <errno.h>
#include <string.h>

bool cannot(const char *verb, const char *path, Fault *fault) {
    return FAIL(fault, FAULT_BAD_REQUEST, "", "Cannot %s %s: %s.", verb, path, strerror(errno));
}

bool read_file(Pool *pool, const char *path, Text *text, Fault *fault) {
    char *bytes = NEW(pool, char, MAX_BODY_BYTES + 2); // untouched pages cost nothing
    if (pool_exhausted(pool, fault))
        return false;
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return cannot("read", path, fault);
    *text = (Text){bytes, fread(bytes, 1, MAX_BODY_BYTES + 1, file)};
    bool ok = !ferror(file) || cannot("read", path, fault);
    if (file != stdin)
        fclose(file);
    return ok && (text->size <= MAX_BODY_BYTES ||
                  FAIL(fault, FAULT_TOO_LARGE, "",
                       "%s is over %d MB. Bring a coarser mesh, and use mesh.refine.", path,
                       MAX_BODY_BYTES >> 20));
}
