// How many connections the limits on this process allow. Each takes a thread with its stack, and a
// file or two. If they took the last of any, no worker could start, and new clients would be
// dropped in place of idle ones.
#pragma once

#include "server/jobs/scheduler.h"

enum { CONNECTION_STACK_BYTES = 4 << 20 };

typedef struct {
    int open;             // up to those wanted
    int sockets;          // with those that are closing
    const char *scarcest; // the limit that allows the fewest, in words
} Capacity;

// Also raises the soft limit on open files, which is usually 1024.
bool capacity_find(const SchedulerOptions *jobs, int wanted, Capacity *capacity, Fault *fault);
