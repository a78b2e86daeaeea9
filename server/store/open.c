// Claims, checks and migrates the database's file.
#include "server/embed.h"
#include "server/store/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

EMBED(MIGRATION_1, "schema/migrations/001-jobs.sql");
EMBED(MIGRATION_2, "schema/migrations/002-memos.sql");
EMBED(MIGRATION_3, "schema/migrations/003-users.sql");
EMBED(MIGRATION_4, "schema/migrations/004-labels.sql");

// The file's user_version is the number of these that it has had. Released ones never change.
static const char *const MIGRATIONS[] = {MIGRATION_1, MIGRATION_2, MIGRATION_3, MIGRATION_4};

enum { APPLICATION_ID = 0x42484d44, LOCK_TRIES = 40, CHECKPOINT_PAGES = 2000 }; // "BHMD"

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
    if (role != AS_READER && strcmp(path, ":memory:") != 0 && !claim_file(db, path, role, fault))
        return NULL;
    note_status(db, sqlite3_open_v2(path, &db->connection,
                                    SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL));
    sqlite3_busy_timeout(db->connection, PATIENT_MILLISECONDS);
    sqlite3_wal_hook(db->connection, role == AS_DAEMON ? on_commit : NULL, db);
    return role == AS_READER || migrate(db, path, fault) ? db : NULL;
}
