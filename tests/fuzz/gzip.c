// The input is a compressed body; and also one to compress and get back.
#include "server/http/gzip.h"
#include "tests/fuzz/fuzz.h"

enum { LIMIT = 1 << 16 };

typedef struct {
    char bytes[LIMIT];
    size_t size;
    Fault fault;
} Body;

static bool append(void *context, Text piece) {
    Body *body = context;
    CHECK(body->fault.kind == FAULT_NONE); // nothing follows a refusal
    if (body->size + piece.size > LIMIT)
        return FAIL(&body->fault, FAULT_TOO_LARGE, "", "Too large.");
    memcpy(body->bytes + body->size, piece.bytes, piece.size);
    body->size += piece.size;
    return true;
}

static void read_any(Pool *pool, Text packed) {
    Body *body = NEW(pool, Body, 1);
    CHECK(body);
    if (!gzip_inflate(packed, append, body, &body->fault))
        check_refusal(&body->fault);
}

// Whole, it comes back as it was. Cut short, it is refused. Damaged, it reaches deep into the
// reader.
static void check_delivery(Pool *pool, Text sent) {
    Body *body = NEW(pool, Body, 1);
    Text packed = sent;
    CHECK(body && gzip_text(pool, &packed, &body->fault));
    CHECK(gzip_inflate(packed, append, body, &body->fault));
    CHECK(body->size == sent.size && memcmp(body->bytes, sent.bytes, sent.size) == 0);
    size_t place = (size_t)(uint8_t)sent.bytes[0] * packed.size / 256;
    body->size = 0;
    CHECK(!gzip_inflate((Text){packed.bytes, place}, append, body, &body->fault));
    char *damaged = terminated(pool, (const uint8_t *)packed.bytes, packed.size);
    damaged[place] = (char)~damaged[place];
    read_any(pool, (Text){damaged, packed.size});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED Pool pool = {0};
    Text input = {terminated(&pool, data, size), size};
    read_any(&pool, input);
    if (size <= LIMIT)
        check_delivery(&pool, input);
    return 0;
}
