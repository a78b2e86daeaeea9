// An SQLite connection, which threads take in turn, a transaction at a time.
//
// Inside a transaction an error is remembered, later statements do nothing, and transaction_end
// reports it and rolls back. So the statements between read as plain SQL.
#pragma once

#include "server/json/text.h"

#include <sqlite3.h>
#include <stdint.h>

typedef struct Database Database;

typedef enum {
    AS_DAEMON, // holds the file against a second daemon
    AS_GUEST,  // for a moment, beside a daemon or not
    AS_READER, // the daemon's second connection, which need not wait for its writes
} Role;

// Creates or migrates the file. It closes with the pool, which `path` must outlast.
Database *database_open(Pool *pool, const char *path, Role role, Fault *fault);

// Its size after the last writing transaction.
int64_t database_bytes(const Database *db);

// The size to which the disk would let it grow.
int64_t database_room(const Database *db);

// The file takes its new size on the disk only at a checkpoint. Those also come by themselves.
void database_checkpoint(Database *db);

// Makes a checked copy, whatever the file's format, and while a daemon may be using it.
bool database_backup(const char *path, const char *destination, Fault *fault);

// Either kind survives the death of the process.
typedef enum {
    READING,
    BUFFERED, // a power cut may undo it, unless a durable one followed
    DURABLE,  // on the disk when it ends
} Transaction;

void transaction_begin(Database *db, Transaction kind);
bool transaction_end(Database *db, Fault *fault);

// Runs `statements` in a buffered transaction, together with those of other threads that are
// waiting. A commit costs far more than a few statements do. If one fails, all do.
bool transaction_shared(Database *db, void (*statements)(Database *db, void *context),
                        void *context, Fault *fault);

// `sql` is a string literal, prepared once. Each letter of `types` binds one argument:
// i an int64_t, s a C string, t a Text as text, b a Text as a blob.
sqlite3_stmt *query(Database *db, const char *sql, const char *types, ...);

bool next_row(Database *db, sqlite3_stmt *statement);

// Runs the statement to its end, and returns the first column of its first row, or 0.
int64_t execute(Database *db, sqlite3_stmt *statement);

#define SQL(db, ...) execute(db, query(db, __VA_ARGS__))

Text column_text(Pool *pool, sqlite3_stmt *statement, int column);
