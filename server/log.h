// Lines on stderr. One that would have to wait for the reader is dropped, so a stuck log stalls
// nothing.
#pragma once

#include "core/base/fault.h"

// Control characters become spaces, so that users' text cannot forge a line.
void log_line(const char *format, ...) PRINTF_LIKE(1);

// With its own line break.
void log_raw(const char *line);

long long log_lines_dropped(void);
