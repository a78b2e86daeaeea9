// The web page's files, which are built into the binary.
#include "server/embed.h"
#include "server/http/gzip.h"
#include "server/http/handlers.h"

#include <stdlib.h>
#include <string.h>

// Written by server/web/build.mjs. Each file is its name, media type, size and compressed size as C
// strings, then its bytes and its compressed bytes. The last has no name.
EMBED(ARCHIVE, "page.archive");

static const char POLICY[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

static const char *after(const char *string) {
    return string + strlen(string) + 1;
}

static bool reply_file(Request *request, const char *wanted) {
    for (const char *name = ARCHIVE; *name;) {
        const char *type = after(name), *size = after(type), *packed_size = after(size);
        Text plain = {after(packed_size), strtoul(size, NULL, 10)};
        Text packed = {plain.bytes + plain.size, strtoul(packed_size, NULL, 10)};
        if (strcmp(name, wanted) == 0) {
            bool gzip = packed.size > 0 && accepts_gzip(header_text(request, "Accept-Encoding"));
            return reply_bytes(request, MHD_HTTP_OK, type, gzip ? packed : plain) &&
                   add_header(request, "Content-Security-Policy", POLICY) &&
                   add_header(request, "Referrer-Policy", "no-referrer") &&
                   (!gzip || add_header(request, "Content-Encoding", "gzip"));
        }
        name = packed.bytes + packed.size;
    }
    return FAIL(&request->fault, FAULT_NOT_FOUND, "",
                "The page has no such file. If the server was upgraded, reload the page.");
}

bool get_index(Request *request) {
    return reply_file(request, "index.html");
}

// A file's name has a hash of its content.
bool get_asset(Request *request) {
    return reply_file(request, request->id) &&
           MHD_del_response_header(request->response, "Cache-Control", "no-store") == MHD_YES &&
           add_header(request, "Cache-Control", "max-age=31536000, immutable") &&
           add_header(request, "Vary", "Accept-Encoding");
}
