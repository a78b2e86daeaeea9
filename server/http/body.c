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

static bool refuse_encoding(Request *request, const char *encoding) {
    fault_set(&request->fault, FAULT_BAD_REQUEST, "",
              "The Content-Encoding \"%.40s\" is not supported. Send the body as it is, or with "
              "gzip.",
              encoding);
    Draft draft;
    if (!draft_begin(request, &draft))
        return false;
    open_object(&draft.writer, NULL);
    put_string(&draft.writer, "type", "about:blank");
    put_string(&draft.writer, "title", "Unsupported Media Type");
    put_integer(&draft.writer, "status", MHD_HTTP_UNSUPPORTED_MEDIA_TYPE);
    put_string(&draft.writer, "code", "invalid_request");
    put_string(&draft.writer, "detail", request->fault.detail);
    close_object(&draft.writer);
    if (draft_reply(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, &draft))
        add_header(request, "Accept-Encoding", "gzip");
    return false;
}

bool body_decode(Request *request) {
    const char *encoding = header_text(request, "Content-Encoding");
    if (request->body.size == 0)
        return true;
    if (!encoding || !*encoding || strcasecmp(encoding, "identity") == 0)
        return !is_gzip(request->body) ||
               FAIL(&request->fault, FAULT_BAD_REQUEST, "",
                    "The body is compressed with gzip. Unpack it, or say so in the header "
                    "\"Content-Encoding: gzip\" and send it with curl --data-binary.");
    if (strcasecmp(encoding, "gzip") == 0 || strcasecmp(encoding, "x-gzip") == 0)
        return inflate_body(request);
    return refuse_encoding(request, encoding);
}

void body_release(Request *request) {
    request->service->body_bytes -= request->upload.counted;
}
