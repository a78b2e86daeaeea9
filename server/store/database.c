#include "server/store/database.h"

#include "server/embed.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

EMBED(MIGRATION_1, "schema/migrations/001-jobs.sql");
EMBED(MIGRATION_2, "schema/migrations/002-memos.sql");
EMBED(MIGRATION_3, "schema/migrations/003-users.sql");

// The file's user_version is the number of these that it has had. Released ones never change.
static const char *const MIGRATIONS[] = {MIGRATION_1, MIGRATION_2, MIGRATION_3};

enum { APPLICATION_ID = 0x42484d44, MAX_STATEMENTS = 64, LOCK_TRIES = 40 }; // "BHMD"
enum { CHECKPOINT_PAGES = 2000, PATIENT_MILLISECONDS = 3000, HASTY_MILLISECONDS = 10 };

struct Database {
    sqlite3 *connection;
    int lock_file;
    pthread_mutex_t mutex;
    bool durable, writing;
    int64_t page_bytes;
    atomic_llong bytes;
    int error; // the first of this transaction
    char message[200];
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[MAX_STATEMENTS];
    int prepared_count;
};

static bool note(Database *db, int status) {
    bool ok = status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE;
    if (!ok && !db->error) {
        db->error = status;
        snprintf(db->message, sizeof db->message, "%s", sqlite3_errmsg(db->connection));
    }
    return ok;
}

static void run_script(Database *db, const char *sql) {
    if (!db->error)
        note(db, sqlite3_exec(db->connection, sql, NULL, NULL, NULL));
}

static sqlite3_stmt *prepare(Database *db, const char *sql) {
    for (int i = 0; i < db->prepared_count; i++)
        if (db->prepared[i].sql == sql) {
            sqlite3_reset(db->prepared[i].statement);
            return db->prepared[i].statement;
        }
    sqlite3_stmt *statement = NULL;
    if (!note(db, db->prepared_count == MAX_STATEMENTS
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
            note(db, sqlite3_bind_int64(s, i, va_arg(arguments, int64_t)));
        } else if (*types == 's') {
            note(db, sqlite3_bind_text(s, i, va_arg(arguments, const char *), -1, SQLITE_STATIC));
        } else {
            Text text = va_arg(arguments, Text);
            note(db, *types == 'b' ? sqlite3_bind_blob64(s, i, text.bytes, text.size, SQLITE_STATIC)
                                   : sqlite3_bind_text64(s, i, text.bytes, text.size, SQLITE_STATIC,
                                                         SQLITE_UTF8));
        }
    }
    va_end(arguments);
    return s;
}

bool next_row(Database *db, sqlite3_stmt *statement) {
    int status = db->error ? SQLITE_DONE : sqlite3_step(statement);
    note(db, status);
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

void transaction_begin(Database *db, Transaction kind) {
    pthread_mutex_lock(&db->mutex);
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
                  "runs the "
                  "server should free space, or lower --max-db-size.",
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

bool transaction_end(Database *db, Fault *fault) {
    for (int i = 0; i < db->prepared_count; i++)
        if (sqlite3_stmt_busy(db->prepared[i].statement))
            sqlite3_reset(db->prepared[i].statement);
    int64_t pages = db->writing ? SQL(db, "PRAGMA page_count", "") : 0;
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
        sqlite3_exec(db->connection, "ROLLBACK", NULL, NULL, NULL);
        db->error = 0;
    }
    pthread_mutex_unlock(&db->mutex);
    return ok;
}

static void release(void *object) {
    Database *db = object;
    for (int i = 0; i < db->prepared_count; i++)
        sqlite3_finalize(db->prepared[i].statement);
    sqlite3_close(db->connection);
    if (db->lock_file >= 0) // last: closing any descriptor of the file drops SQLite's own locks
        close(db->lock_file);
    pthread_mutex_destroy(&db->mutex);
}

// SQLite 3.40 can lose pages if one process checkpoints while another writes. So a guest holds the
// file's first byte for its visit, and the daemon for each checkpoint.
static bool lock_first_byte(const Database *db, int command, short type) {
    return fcntl(db->lock_file, command, &(struct flock){.l_type = type, .l_len = 1}) == 0;
}

static int on_commit(void *context, sqlite3 *connection, const char *name, int pages) {
    if (pages >= CHECKPOINT_PAGES && lock_first_byte(context, F_OFD_SETLK, F_WRLCK)) {
        sqlite3_wal_checkpoint(connection, name);
        lock_first_byte(context, F_OFD_SETLK, F_UNLCK);
    }
    return SQLITE_OK;
}

// A daemon that was just killed may hold the lock for a moment longer.
static bool claim_file(Database *db, const char *path, Role role, Fault *fault) {
    db->lock_file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (db->lock_file < 0 || (role == AS_GUEST && !lock_first_byte(db, F_OFD_SETLKW, F_WRLCK)))
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "Cannot open the database %s: %s. Choose a writable file with --db.", path,
                    strerror(errno));
    for (int tries = 0; role == AS_DAEMON && flock(db->lock_file, LOCK_EX | LOCK_NB) != 0;
         tries++) {
        if (tries == LOCK_TRIES)
            return FAIL(fault, FAULT_UNAVAILABLE, "",
                        "Another biharmd is using the database %s. Stop it, or choose another "
                        "file with --db.",
                        path);
        usleep(25000);
    }
    return true;
}

static bool migrate(Database *db, const char *path, Fault *fault) {
    int64_t version = SQL(db, "PRAGMA user_version", "");
    bool ours = SQL(db, "PRAGMA application_id", "") == APPLICATION_ID ||
                (version == 0 && SQL(db, "SELECT count(*) FROM sqlite_schema", "") == 0);
    if (db->error == SQLITE_CORRUPT || db->error == SQLITE_NOTADB)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "%s is damaged, or not a database. It is left as it is; restore a backup, or "
                    "choose another file with --db.",
                    path);
    if (db->error || !ours || version < 0)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "Cannot use %s: %s. It is left as it is; choose another file with --db.", path,
                    db->error ? db->message : "it is another program's database");
    if (version > COUNT_OF(MIGRATIONS))
        return FAIL(
            fault, FAULT_UNAVAILABLE, "",
            "The database %s is from a newer biharmd: it has format %lld, and this version "
            "knows up to %d. It is left as it is; upgrade, or choose another file with --db.",
            path, (long long)version, COUNT_OF(MIGRATIONS));
    run_script(db, "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;"
                   "PRAGMA journal_size_limit = 8388608; PRAGMA foreign_keys = ON;"
                   "PRAGMA secure_delete = OFF; PRAGMA synchronous = NORMAL");
    db->page_bytes = SQL(db, "PRAGMA page_size", "");
    transaction_begin(db, DURABLE);
    for (version = SQL(db, "PRAGMA user_version", ""); version < COUNT_OF(MIGRATIONS); version++) {
        char stamp[100];
        snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                 APPLICATION_ID, (int)version + 1);
        run_script(db, MIGRATIONS[version]);
        run_script(db, stamp);
    }
    return transaction_end(db, fault);
}

Database *database_open(Pool *pool, const char *path, Role role, Fault *fault) {
    Database *db = pool_object(pool, sizeof *db, release);
    if (pool_exhausted(pool, fault))
        return NULL;
    db->lock_file = -1;
    pthread_mutex_init(&db->mutex, NULL);
    if (strcmp(path, ":memory:") != 0 && !claim_file(db, path, role, fault))
        return NULL;
    note(db,
         sqlite3_open_v2(path, &db->connection, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL));
    sqlite3_busy_timeout(db->connection, PATIENT_MILLISECONDS);
    sqlite3_wal_hook(db->connection, role == AS_DAEMON ? on_commit : NULL, db);
    return migrate(db, path, fault) ? db : NULL;
}
