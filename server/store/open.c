// Claims, checks and migrates the database's file.
#include "server/embed.h"
#include "server/store/connection.h"
#include "server/store/lock.h"
#include "server/store/reserve.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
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
    if (db->log_file >= 0) {
        close(db->log_file);
        reserve_park(db->path);
    }
    if (db->file >= 0) // last: closing any descriptor of the file drops SQLite's own locks
        close(db->file);
    pthread_mutex_destroy(&db->mutex);
}

// The log starts over when it is long, or has no room for another small transaction.
static int on_commit(void *context, sqlite3 *connection, const char *name, int pages) {
    Database *db = context;
    if (pages >= CHECKPOINT_PAGES ||
        !reserve_room(db->log_file, pages * db->page_bytes + RESERVE_BYTES))
        checkpoint(db);
    return SQLITE_OK;
}

static bool cannot_open(const char *path, Fault *fault) {
    return FAIL(
        fault, FAULT_UNAVAILABLE, "",
        "Cannot open the database %s: %s. Choose a writable file on a local disk with --db.", path,
        strerror(errno));
}

// A daemon that was just killed may hold the lock for a moment longer.
static bool claim_file(Database *db, Role role, Fault *fault) {
    db->file = open(db->path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (db->file < 0)
        return cannot_open(db->path, fault);
    if (role == AS_GUEST)
        return lock_writing(db->file, true) || cannot_open(db->path, fault);
    for (int tries = 0; !lock_as_daemon(db->file); tries++) {
        if (errno != EAGAIN && errno != EACCES)
            return cannot_open(db->path, fault);
        if (tries == LOCK_TRIES)
            return FAIL(fault, FAULT_UNAVAILABLE, "",
                        "Another biharmd is using the database %s. Stop it, or choose another "
                        "file with --db.",
                        db->path);
        usleep(25000);
    }
    reserve_unpark(db->path);
    return true;
}

// A disk without room for the reserve is no reason not to serve what is stored.
static bool take_charge_of_log(Database *db, Fault *fault) {
    const char *log = sqlite3_filename_wal(sqlite3_db_filename(db->connection, "main"));
    db->log_file = open(log, O_WRONLY | O_CLOEXEC);
    if (db->log_file < 0)
        return cannot_open(log, fault);
    checkpoint(db); // of what a killed daemon left
    reserve_room(db->log_file, RESERVE_BYTES);
    sqlite3_wal_hook(db->connection, on_commit, db);
    return true;
}

// It writes nothing to a file that is up to date, so that it works on a full disk.
static bool migrate(Database *db, const char *path, Fault *fault) {
    int64_t version = SQL(db, "PRAGMA user_version", "");
    bool ours = SQL(db, "PRAGMA application_id", "") == APPLICATION_ID ||
                (version == 0 && SQL(db, "SELECT count(*) FROM sqlite_schema", "") == 0);
    if (db->error == SQLITE_CORRUPT || db->error == SQLITE_NOTADB)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "%s is damaged, or not a database. It is left as it is; restore a backup, or "
                    "choose another file with --db.",
                    path);
    if (db->error == SQLITE_FULL || db->error == SQLITE_IOERR)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "Cannot open %s: its disk is full or failing (%s). It is left as it is; free a "
                    "few megabytes.",
                    path, db->message);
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
    if (version == 0)
        run_script(db, "PRAGMA auto_vacuum = INCREMENTAL");
    run_script(db, "PRAGMA journal_mode = WAL; PRAGMA temp_store = MEMORY;"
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
    db->path = path;
    db->file = db->log_file = -1;
    pthread_mutex_init(&db->mutex, NULL);
    if (role != AS_READER && strcmp(path, ":memory:") != 0 && !claim_file(db, role, fault))
        return NULL;
    note_status(db, sqlite3_open_v2(path, &db->connection,
                                    SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL));
    sqlite3_busy_timeout(db->connection, PATIENT_MILLISECONDS);
    sqlite3_wal_hook(db->connection, NULL, NULL); // no checkpoints but ours
    if (role != AS_READER && !migrate(db, path, fault))
        return NULL;
    return role != AS_DAEMON || db->file < 0 || take_charge_of_log(db, fault) ? db : NULL;
}
