// The command line. Each option --some-name may also be set by the variable BIHARMD_SOME_NAME.
#pragma once

#include "core/base/fault.h"

#include <stdio.h>

typedef enum { SERVE = 1, SOLVE = 2, TOKEN = 4, BACKUP = 8 } Command;

typedef struct {
    const char *host, *db, *allow_host, *allow_origin, *tls_cert, *tls_key;
    const char *executor, *slurm_options, *slurm_program, *output, *mesh, *name;
    double port, connections, workers, express, cluster_jobs, queue, user_queue, drain;
    double max_db_size, time_limit, memory_limit, total_memory, mode, step;
    bool allow_anonymous, quiet, show_mesh, help;
    bool has_memory_limit; // or is it the default, which fits only this machine?
    const char *words[2];  // the arguments that are no options
} Options;

// `arguments` follow the command's name, and end with NULL.
bool options_read(Command command, char **arguments, Options *options, Fault *fault);

void print_usage(FILE *stream);
