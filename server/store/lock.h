// Locks on the database's file, on bytes that SQLite does not lock. They end when it is closed.
#pragma once

#include <stdbool.h>

// Against a second daemon. False leaves errno, which is EAGAIN if there is one.
bool lock_as_daemon(int file);

// SQLite 3.40 can lose pages if one process checkpoints while another writes. So a guest holds this
// lock for its visit, and the daemon for each checkpoint.
bool lock_writing(int file, bool wait);
void unlock_writing(int file);
