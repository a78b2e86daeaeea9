// Shares a loop among the cores that are idle. The parts do not depend on how many there are, so
// neither does any result.
#pragma once

enum { MAX_PARTS = 8 };

// The parts for a loop with about this many multiplications: starting a thread must pay.
static inline int parts_for(double work) {
    return work < 4e6 ? 1 : MAX_PARTS;
}

// Where a part of `count` items begins.
static inline int part_start(int count, int part, int parts) {
    return (int)((long long)count * part / parts);
}

// Calls task(context, part) for each part, in any order and at once.
void run_parts(int parts, void (*task)(const void *context, int part), const void *context);
