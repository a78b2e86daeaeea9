#pragma once

#include "core/base/fault.h"

// One line on stderr. Control characters become spaces, so users' text cannot forge a line.
void log_line(const char *format, ...) PRINTF_LIKE(1);
