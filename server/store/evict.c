#include "server/store/store.h"

static int64_t used_bytes(Database *db) {
    return (SQL(db, "PRAGMA page_count", "") - SQL(db, "PRAGMA freelist_count", "")) *
           SQL(db, "PRAGMA page_size", "");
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
            "   WHERE jobs.used_at < ? AND status != 'pending' ORDER BY jobs.used_at LIMIT 64)"
            " RETURNING 1",
            "i", spared ? spared_from : used_at))
        return true;
    return !spared && SQL(db, "DELETE FROM computations WHERE id = ? RETURNING 1", "i", oldest);
}

bool store_evict(Database *db, int64_t cap, int64_t spared_from, Fault *fault) {
    if (database_bytes(db) <= cap)
        return true;
    transaction_begin(db, BUFFERED);
    while (used_bytes(db) > cap && remove_oldest(db, spared_from))
        ;
    SQL(db, "PRAGMA incremental_vacuum", "");
    return transaction_end(db, fault);
}
