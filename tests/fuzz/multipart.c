// The input is a Content-Type, a line feed, and a body.
#include "server/http/multipart.h"
#include "tests/fuzz/fuzz.h"

static bool same_text(Text a, Text b) {
    return a.bytes && b.bytes ? a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0
                              : a.bytes == b.bytes;
}

static void check_part(Text body, Text part) {
    CHECK(part.bytes[part.size] == '\0');
    CHECK(memmem(body.bytes, body.size, part.bytes, part.size));
}

// Any bytes arrive as they were sent, unless they hold the boundary.
static void check_delivery(Pool *pool, Text sent) {
    if (memmem(sent.bytes, sent.size, "--cut", 5))
        return;
    Fault fault = {0};
    Printer *printer = printer_create(pool, &fault);
    CHECK(printer);
    for (int i = 0; i < 2; i++) {
        fprintf(printer->stream, "--cut\r\nContent-Disposition: form-data; name=%s\r\n\r\n",
                i == 0 ? "mesh" : "spec");
        fwrite(sent.bytes, 1, sent.size, printer->stream);
        fputs("\r\n", printer->stream);
    }
    fputs("--cut--", printer->stream);
    Text body, spec, mesh;
    CHECK(printer_text(printer, &body, &fault));
    CHECK(multipart_read(pool, "multipart/form-data; boundary=cut", body, &spec, &mesh, &fault));
    CHECK(same_text(spec, sent) && same_text(mesh, sent));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    const uint8_t *feed = memchr(data, '\n', size);
    size_t head = feed ? (size_t)(feed - data) + 1 : 0;
    const char *type = terminated(&pool, data, head - (head > 0));
    Text body = {terminated(&pool, data + head, size - head), size - head}, spec, mesh;
    check_delivery(&pool, body);
    if (!is_multipart(type))
        return 0;
    Fault fault = {0};
    if (!multipart_read(&pool, type, body, &spec, &mesh, &fault)) {
        check_refusal(&fault);
        return 0;
    }
    check_part(body, spec);
    if (mesh.bytes)
        check_part(body, mesh);
    return 0;
}
