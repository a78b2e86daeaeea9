#include "server/store/connection.h"

#include "server/fault.h"
#include "server/store/lock.h"
#include "server/store/reserve.h"

#include <stdarg.h>

bool note_status(Database *db, int status) {
    bool ok = status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE;
    if (!ok && !db->error) {
        db->error = status;
        snprintf(db->message, sizeof db->message, "%s", sqlite3_errmsg(db->connection));
    }
    return ok;
}

void run_script(Database *db, const char *sql) {
    if (!db->error)
        note_status(db, sqlite3_exec(db->connection, sql, NULL, NULL, NULL));
}

static sqlite3_stmt *prepare(Database *db, const char *sql) {
    for (int i = 0; i < db->prepared_count; i++)
        if (db->prepared[i].sql == sql) {
            sqlite3_reset(db->prepared[i].statement);
            return db->prepared[i].statement;
        }
    sqlite3_stmt *statement = NULL;
    if (!note_status(db, db->prepared_count == MAX_STATEMENTS
                             ? SQLITE_MISUSE
                             : sqlite3_prepare_v2(db->connection, sql, -1, &statement, NULL)))
        return NULL;
    db->prepared[db->prepared_count].sql = sql;
    return db->prepared[db->prepared_count++].statement = statement;
}

sqlite3_stmt *query(Database *db, const char *sql, const char *types, ...) {
    sqlite3_stmt *s = db->error ? NULL : prepare(db, sql);
    va_list arguments;
    va_start(arguments, types);
    for (int i = 1; s && *types; i++, types++) {
        if (*types == 'i') {
            note_status(db, sqlite3_bind_int64(s, i, va_arg(arguments, int64_t)));
        } else if (*types == 's') {
            note_status(
                db, sqlite3_bind_text(s, i, va_arg(arguments, const char *), -1, SQLITE_STATIC));
        } else {
            Text text = va_arg(arguments, Text);
            note_status(db, *types == 'b'
                                ? sqlite3_bind_blob64(s, i, text.bytes, text.size, SQLITE_STATIC)
                                : sqlite3_bind_text64(s, i, text.bytes, text.size, SQLITE_STATIC,
                                                      SQLITE_UTF8));
        }
    }
    va_end(arguments);
    return s;
}

bool next_row(Database *db, sqlite3_stmt *statement) {
    int status = db->error ? SQLITE_DONE : sqlite3_step(statement);
    note_status(db, status);
    return status == SQLITE_ROW;
}

int64_t execute(Database *db, sqlite3_stmt *statement) {
    if (!next_row(db, statement))
        return 0;
    int64_t value = sqlite3_column_int64(statement, 0);
    while (next_row(db, statement))
        ;
    return value;
}

Text column_text(Pool *pool, sqlite3_stmt *statement, int column) {
    const void *bytes = sqlite3_column_blob(statement, column);
    return text_copy(pool, bytes, (size_t)sqlite3_column_bytes(statement, column));
}

static void begin(Database *db, Transaction kind) {
    if (kind != READING && db->durable != (kind == DURABLE)) {
        run_script(db,
                   kind == DURABLE ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
        db->durable = db->error ? db->durable : kind == DURABLE;
    }
    db->writing = kind != READING;
    SQL(db, db->writing ? "BEGIN IMMEDIATE" : "BEGIN", "");
}

static void explain(const Database *db, Fault *fault) {
    switch (db->error) {
    case SQLITE_BUSY:
        fault_set(fault, FAULT_LOCKED, "",
                  "The server's database is locked by another program. Nothing is lost; try again "
                  "once that has let go.");
        break;
    case SQLITE_FULL:
    case SQLITE_IOERR:
        fault_set(fault, FAULT_UNAVAILABLE, "",
                  "The server's disk is full or failing (%s). Finished results are kept; whoever "
                  "runs the server should free space, or lower --max-db-size.",
                  db->message);
        break;
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        fault_set(fault, FAULT_UNAVAILABLE, "",
                  "The server's database is damaged (%s). Whoever runs the server should restore a "
                  "backup, or "
                  "save what is whole with the sqlite3 command .recover.",
                  db->message);
        break;
    default:
        fault_set(fault, FAULT_INTERNAL, "",
                  "The server's database failed: %s. Tell whoever runs the server.", db->message);
    }
}

int64_t database_bytes(const Database *db) {
    return db->bytes;
}

int64_t database_room(const Database *db) {
    int64_t room = free_bytes(db->file);
    return room == INT64_MAX ? room : db->bytes + room;
}

void checkpoint(Database *db) {
    if (db->log_file >= 0 && lock_writing(db->file, false)) {
        sqlite3_wal_checkpoint(db->connection, NULL);
        unlock_writing(db->file);
    }
}

void database_checkpoint(Database *db) {
    pthread_mutex_lock(&db->mutex);
    checkpoint(db);
    pthread_mutex_unlock(&db->mutex);
}

// The log comes first, or the database would take its room.
static void reserve_growth(Database *db, int64_t bytes) {
    if (db->error || db->log_file < 0 || bytes <= db->bytes)
        return;
    if (!reserve_room(db->log_file, RESERVE_BYTES) || !reserve_room(db->file, bytes)) {
        db->error = SQLITE_FULL;
        snprintf(db->message, sizeof db->message, "the database has no room to grow");
    }
}

static void roll_back(Database *db) {
    sqlite3_exec(db->connection, "ROLLBACK", NULL, NULL, NULL);
    if (db->error == SQLITE_FULL || db->error == SQLITE_IOERR) // the next may fit an empty log
        checkpoint(db);
    db->error = 0;
}

static bool commit(Database *db, Fault *fault) {
    for (int i = 0; i < db->prepared_count; i++)
        if (sqlite3_stmt_busy(db->prepared[i].statement))
            sqlite3_reset(db->prepared[i].statement);
    int64_t pages = db->writing ? SQL(db, "PRAGMA page_count", "") : 0;
    reserve_growth(db, pages * db->page_bytes);
    SQL(db, "COMMIT", "");
    bool ok = !db->error;
    if (ok && db->writing)
        db->bytes = pages * db->page_bytes;
    // Every thread waits while one does, so a lock that outlasted one wait is not waited for again.
    if (db->writing)
        sqlite3_busy_timeout(db->connection,
                             db->error == SQLITE_BUSY ? HASTY_MILLISECONDS : PATIENT_MILLISECONDS);
    if (!ok) {
        explain(db, fault);
        roll_back(db);
    }
    return ok;
}

void transaction_begin(Database *db, Transaction kind) {
    pthread_mutex_lock(&db->mutex);
    begin(db, kind);
}

bool transaction_end(Database *db, Fault *fault) {
    bool ok = commit(db, fault);
    pthread_mutex_unlock(&db->mutex);
    return ok;
}

bool transaction_shared(Database *db, void (*statements)(Database *db, void *context),
                        void *context, Fault *fault) {
    Share own = {db->shares, statements, context, .fault = fault};
    while (!atomic_compare_exchange_weak(&db->shares, &own.next, &own))
        ;
    pthread_mutex_lock(&db->mutex);
    if (!own.done) {
        Share *first = atomic_exchange(&db->shares, NULL);
        begin(db, BUFFERED);
        for (Share *share = first; share; share = share->next)
            share->statements(db, share->context);
        bool ok = commit(db, fault);
        for (Share *share = first; share; share = share->next) {
            share->done = true;
            share->ok = ok;
            if (!ok && share != &own)
                *share->fault = *fault;
        }
    }
    pthread_mutex_unlock(&db->mutex);
    return own.ok;
}
