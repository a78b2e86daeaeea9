// Reads a stored field as a stream. Each chunk is a transaction, so others get their turn between.
#include "server/store/store.h"

#include <string.h>

typedef struct {
    Database *db;
    int64_t computation, position;
    Pool chunk_pool;
    Text unread;
    FILE *stream;
} FieldStream;

static ssize_t read_bytes(void *cookie, char *buffer, size_t size) {
    FieldStream *f = cookie;
    if (f->unread.size == 0) {
        Fault fault;
        pool_free(&f->chunk_pool);
        transaction_begin(f->db, READING);
        sqlite3_stmt *row =
            query(f->db, "SELECT bytes FROM field_chunks WHERE computation = ? AND position = ?",
                  "ii", f->computation, f->position++);
        if (next_row(f->db, row))
            f->unread = column_text(&f->chunk_pool, row, 0);
        if (!transaction_end(f->db, &fault) || f->unread.size == 0)
            return 0;
    }
    size = size < f->unread.size ? size : f->unread.size;
    memcpy(buffer, f->unread.bytes, size);
    f->unread = (Text){f->unread.bytes + size, f->unread.size - size};
    return (ssize_t)size;
}

static void release(void *object) {
    FieldStream *f = object;
    if (f->stream)
        fclose(f->stream);
    pool_free(&f->chunk_pool);
}

FILE *store_open_field(Database *db, int64_t computation, Pool *pool, Fault *fault) {
    FieldStream *f = pool_object(pool, sizeof *f, release);
    if (f) {
        *f = (FieldStream){.db = db, .computation = computation};
        f->stream = fopencookie(f, "r", (cookie_io_functions_t){.read = read_bytes});
    }
    if (!f || !f->stream)
        out_of_memory(fault);
    return f ? f->stream : NULL;
}
