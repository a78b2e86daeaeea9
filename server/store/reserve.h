// Room on the disk, set aside before it is needed.
//
// Even deleting takes room: every change goes to the write-ahead log first, and the log can be
// reused only after a checkpoint has copied its pages into the database. If the disk fills while
// neither file can grow, nothing can ever be written again. So a transaction that grows the
// database commits only once its pages have their room in that file, and the log keeps room for a
// small transaction. Both are allocated, so that no other program can take them.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { RESERVE_BYTES = 2 << 20 };

// Lets the file grow to `bytes` later. Its size and content stay as they are.
bool reserve_room(int file, int64_t bytes);

// SQLite removes the log when it closes. Until the next start a file beside it holds its room.
void reserve_park(const char *database);
void reserve_unpark(const char *database);

// That a user may still write on the file's disk.
int64_t free_bytes(int file);
