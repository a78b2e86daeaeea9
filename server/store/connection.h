// The inside of a Database, for database.c, which runs statements, and open.c.
#pragma once

#include "server/store/database.h"

#include <pthread.h>
#include <stdatomic.h>

enum { MAX_STATEMENTS = 96, PATIENT_MILLISECONDS = 3000, HASTY_MILLISECONDS = 10 };

typedef struct Share {
    struct Share *next;
    void (*statements)(Database *db, void *context);
    void *context;
    Fault *fault;
    bool done, ok;
} Share;

struct Database {
    _Atomic(Share *) shares; // that wait
    sqlite3 *connection;
    const char *path;
    int file;     // for locks and room; −1 for a reader, and in memory
    int log_file; // the write-ahead log; −1 for all but the daemon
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

// Remembers the first error. False if the status is one.
bool note_status(Database *db, int status);

void run_script(Database *db, const char *sql);

// Copies the log into the database, so that its room is used again. Only the daemon does.
void checkpoint(Database *db);
