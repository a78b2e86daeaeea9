#include "server/http/body.h"

#include "server/http/gzip.h"
#include "server/json/document.h"

#include <string.h>
#include <strings.h>

enum {
    SMALL_BODY_BYTES = 64 << 10,
    ALL_BODIES_BYTES = 8 * MAX_BODY_BYTES, // of those that are not small
};

bool body_check_size(Request *request, double size) {
    return size <= MAX_BODY_BYTES ||
           FAIL(&request->fault, FAULT_TOO_LARGE, "",
                "The body is over %d MB, uncompressed. Send a coarser mesh with mesh.refine, or a "
                "binary Gmsh file as an upload.",
                MAX_BODY_BYTES >> 20);
}

bool body_append(Request *request, Text piece) {
    size_t size = request->body.size + piece.size;
    if (!body_check_size(request, (double)size))
        return false;
    if (size > SMALL_BODY_BYTES && request->service->body_bytes > ALL_BODIES_BYTES)
        return FAIL(&request->fault, FAULT_UNAVAILABLE, "",
                    "Too many large uploads are under way. Try again.");
    Upload *upload = &request->upload;
    upload->bytes = pool_reserve(&request->pool, upload->bytes, &upload->capacity, size + 1, 1);
    if (!upload->bytes)
        return FAIL(&request->fault, FAULT_UNAVAILABLE, "",
                    "The server is short of memory. Try again.");
    memcpy(upload->bytes + request->body.size, piece.bytes, piece.size);
    upload->bytes[size] = '\0';
    request->body = (Text){upload->bytes, size};
    upload->counted += piece.size;
    request->service->body_bytes += piece.size;
    return true;
}

static bool append_inflated(void *request, Text piece) {
    return body_append(request, piece);
}

// The inflated bytes arrive like any others, and so meet the same limits.
static bool inflate_body(Request *request) {
    Text packed = request->body;
    request->body = (Text){"", 0};
    request->upload = (Upload){.counted = request->upload.counted};
    return gzip_inflate(packed, append_inflated, request, &request->fault);
}

static bool names_other_compression(const char *encoding) {
    static const char *const NAMES[] = {"br", "compress", "deflate", "zstd"};
    for (int i = 0; i < COUNT_OF(NAMES); i++)
        if (strcasecmp(encoding, NAMES[i]) == 0)
            return true;
    return false;
}

// A plain body may be mislabelled: some clients name their charset in the header, and some proxies
// unpack a body and leave the header.
bool body_decode(Request *request) {
    const char *encoding = header_text(request, "Content-Encoding");
    bool packed = is_gzip(request->body);
    if (!encoding || strcasecmp(encoding, "identity") == 0)
        return !packed ||
               FAIL(&request->fault, FAULT_BAD_REQUEST, "",
                    "The body is compressed with gzip. Unpack it, or say so in the header "
                    "\"Content-Encoding: gzip\" and send it with curl --data-binary.");
    if (request->body.size == 0 || (!packed && !names_other_compression(encoding)))
        return true;
    if (strcasecmp(encoding, "gzip") == 0 || strcasecmp(encoding, "x-gzip") == 0)
        return inflate_body(request);
    return FAIL(&request->fault, FAULT_WRONG_ENCODING, "",
                "The Content-Encoding \"%.40s\" is not supported. Send the body as it is, or with "
                "gzip.",
                encoding);
}

void body_release(Request *request) {
    request->service->body_bytes -= request->upload.counted;
}
