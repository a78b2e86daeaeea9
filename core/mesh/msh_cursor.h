// Reads numbers from an MSH file. After the first fault every number is zero and `failed` is set.
#pragma once

#include "core/mesh/msh.h"

typedef struct {
    MshFile file;
    const char *at;
    char section[40];
    bool binary, swapped; // `binary` is what the next number is read as
    bool binary_file;
    int size_bytes; // of a size_t in a binary file
    bool failed;
    Fault *fault;
} Cursor;

// Records the first fault, with the section and the line or byte.
void cursor_refuse(Cursor *cursor, FaultKind kind, const char *format, ...) PRINTF_LIKE(3);

// Moves past the next "$Name" line and keeps the name. False at the end of the file.
bool cursor_next_section(Cursor *cursor);

// Expects "$EndName" next or, with `skipping`, anywhere further on.
void cursor_end_section(Cursor *cursor, bool skipping);

void cursor_next_line(Cursor *cursor);

int cursor_int(Cursor *cursor);
int64_t cursor_size(Cursor *cursor);
double cursor_double(Cursor *cursor);

// Checks that the rest of the file could hold so many items, before room is made for them.
int cursor_count(Cursor *cursor, int64_t count);
