// Eviction goes in small transactions, each of which fits into the log's reserve. Deleting a result
// only lists its pages as free, which writes little. Giving them back to the disk moves other
// pages.
#include "server/store/reserve.h"
#include "server/store/store.h"

enum { ROWS_A_STEP = 64 };

static int64_t free_pages(Database *db) {
    return SQL(db, "PRAGMA freelist_count", "");
}

static int64_t used_bytes(Database *db) {
    return (SQL(db, "PRAGMA page_count", "") - free_pages(db)) * SQL(db, "PRAGMA page_size", "");
}

// Its jobs go first and then its key, so that nobody finds it with half a field.
static bool remove_part_of(Database *db, int64_t computation) {
    SQL(db,
        "DELETE FROM jobs WHERE number IN (SELECT number FROM jobs WHERE computation = ? LIMIT ?)",
        "ii", computation, (int64_t)ROWS_A_STEP);
    if (SQL(db, "SELECT changes()", "") == ROWS_A_STEP)
        return true;
    SQL(db, "UPDATE computations SET key = NULL WHERE id = ?", "i", computation);
    SQL(db,
        "DELETE FROM field_chunks"
        " WHERE rowid IN (SELECT rowid FROM field_chunks WHERE computation = ? LIMIT ?)",
        "ii", computation, (int64_t)ROWS_A_STEP);
    return SQL(db, "SELECT changes()", "") == ROWS_A_STEP ||
           SQL(db, "DELETE FROM computations WHERE id = ? RETURNING 1", "i", computation);
}

// A popular result gathers jobs without end, so jobs age out on their own: those that are older
// than every finished computation go first. Returns whether anything went.
static bool remove_oldest(Database *db, int64_t spared_from) {
    sqlite3_stmt *row = query(db,
                              "SELECT id, used_at FROM computations"
                              " WHERE status != 'pending' ORDER BY used_at LIMIT 1",
                              "");
    if (!next_row(db, row))
        return false;
    int64_t oldest = sqlite3_column_int64(row, 0), used_at = sqlite3_column_int64(row, 1);
    sqlite3_reset(row);
    bool spared = used_at >= spared_from;
    if (SQL(db,
            "DELETE FROM jobs WHERE number IN ("
            "  SELECT number FROM jobs JOIN computations ON computations.id = computation"
            "   WHERE jobs.used_at < ? AND status != 'pending' ORDER BY jobs.used_at LIMIT ?)"
            " RETURNING 1",
            "ii", spared ? spared_from : used_at, (int64_t)ROWS_A_STEP))
        return true;
    return !spared && remove_part_of(db, oldest);
}

bool store_shrink(Database *db, Fault *fault) {
    int64_t bytes = database_bytes(db);
    for (bool more = true; more;) {
        transaction_begin(db, BUFFERED);
        int64_t before = free_pages(db);
        SQL(db, "PRAGMA incremental_vacuum(64)", "");
        int64_t left = free_pages(db);
        more = 0 < left && left < before;
        if (!transaction_end(db, fault))
            return false;
    }
    if (bytes - database_bytes(db) > RESERVE_BYTES) // less is not worth a sync
        database_checkpoint(db);
    return true;
}

bool store_evict(Database *db, int64_t cap, int64_t spared_from, Fault *fault) {
    if (database_bytes(db) <= cap)
        return true;
    for (bool more = true; more;) {
        transaction_begin(db, BUFFERED);
        more = used_bytes(db) > cap && remove_oldest(db, spared_from);
        if (!transaction_end(db, fault))
            return false;
    }
    return store_shrink(db, fault);
}
