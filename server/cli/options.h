// The command line. Each option --some-name may also be set by the variable BIHARMD_SOME_NAME.
#pragma once

#include "core/base/fault.h"

#include <stdio.h>

typedef enum { SERVE = 1, SOLVE = 2 } Command;

typedef struct {
    const char *host, *db, *output, *mesh, *name;
    double mode, port, workers, queue, max_db_size, time_limit, memory_limit;
    bool quiet, show_mesh, help;
    const char *spec; // the argument of solve
} Options;

// `arguments` follow the command's name, and end with NULL.
bool options_read(Command command, char **arguments, Options *options, Fault *fault);

void print_usage(FILE *stream);
