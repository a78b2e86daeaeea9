// Reads a stored field as a stream. Each chunk is a transaction, so others get their turn between.
#include "server/store/store.h"

#include <string.h>

typedef struct {
    Database *db;
    int64_t computation, position; // of the next chunk
    off64_t offset, skip; // of the next byte; and how far it lies beyond that chunk's start
    Pool chunk_pool;
    Text unread;
    FILE *stream;
} FieldStream;

static int64_t chunk_length(const FieldStream *f) {
    return SQL(f->db,
               "SELECT length(bytes) FROM field_chunks WHERE computation = ? AND position = ?",
               "ii", f->computation, f->position);
}

static ssize_t read_bytes(void *cookie, char *buffer, size_t size) {
    FieldStream *f = cookie;
    if (f->unread.size == 0) {
        Fault fault;
        pool_free(&f->chunk_pool);
        transaction_begin(f->db, READING);
        for (int64_t length; f->skip > 0 && (length = chunk_length(f)) > 0 && length <= f->skip;
             f->position++)
            f->skip -= length;
        sqlite3_stmt *row =
            query(f->db, "SELECT bytes FROM field_chunks WHERE computation = ? AND position = ?",
                  "ii", f->computation, f->position++);
        if (next_row(f->db, row))
            f->unread = column_text(&f->chunk_pool, row, 0);
        if (!transaction_end(f->db, &fault) || (off64_t)f->unread.size <= f->skip) {
            f->unread.size = 0;
            return 0;
        }
        f->unread = (Text){f->unread.bytes + f->skip, f->unread.size - (size_t)f->skip};
        f->skip = 0;
    }
    size = size < f->unread.size ? size : f->unread.size;
    memcpy(buffer, f->unread.bytes, size);
    f->unread = (Text){f->unread.bytes + size, f->unread.size - size};
    f->offset += (off64_t)size;
    return (ssize_t)size;
}

static int seek(void *cookie, off64_t *offset, int whence) {
    FieldStream *f = cookie;
    *offset += whence == SEEK_CUR ? f->offset : 0;
    f->skip = f->offset = *offset;
    f->position = 0;
    f->unread.size = 0;
    return whence == SEEK_END ? -1 : 0;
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
        f->stream = fopencookie(f, "r", (cookie_io_functions_t){.read = read_bytes, .seek = seek});
    }
    if (!f || !f->stream)
        out_of_memory(fault);
    return f ? f->stream : NULL;
}
