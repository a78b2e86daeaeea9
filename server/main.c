#include "server/blas.h"
#include "server/cli/commands.h"
#include "server/jobs/worker.h"
#include "server/log.h"
#include "server/machine.h"
#include "server/version.h"

#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { EXIT_USAGE = 2 };

static const struct {
    const char *name;
    Command command;
    bool (*run)(const Options *options, Fault *fault);
} COMMANDS[] = {{"serve", SERVE, serve_command},
                {"solve", SOLVE, solve_command},
                {"token", TOKEN, token_command},
                {"backup", BACKUP, backup_command}};

static bool is_one_of(const char *word, const char *a, const char *b) {
    return strcmp(word, a) == 0 || strcmp(word, b) == 0;
}

// Runs before any library's constructor.
__attribute__((section(".preinit_array"),
               used)) static void (*const FIRST)(void) = blas_before_loading;

int main(int argc, char **argv) {
    blas_after_loading();
    if (isfinite(own_limit(RLIMIT_AS))) // each further heap would take 64 MB of it, even if empty
        mallopt(M_ARENA_MAX, 1);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); // a write past a file size limit should fail, not kill
    const char *word = argc > 1 ? argv[1] : "";
    if (argc == 3 && strcmp(word, "worker") == 0)
        return worker_main(strtod(argv[2], NULL));
    if (is_one_of(word, "--version", "-V")) {
        puts("biharmd " BIHARMD_VERSION);
        return EXIT_SUCCESS;
    }
    Options options = {.help = is_one_of(word, "--help", "-h") || strcmp(word, "help") == 0};
    int index = 0;
    while (index < COUNT_OF(COMMANDS) && strcmp(word, COMMANDS[index].name) != 0)
        index++;
    if (!options.help && index == COUNT_OF(COMMANDS)) {
        if (argc > 1)
            log_line("\"%s\" is no command.", word);
        print_usage(stderr);
        return EXIT_USAGE;
    }
    Fault fault = {0};
    if (!options.help && !options_read(COMMANDS[index].command, argv + 2, &options, &fault)) {
        log_line("%s", fault.detail);
        return EXIT_USAGE;
    }
    if (options.help) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    if (COMMANDS[index].run(&options, &fault))
        return EXIT_SUCCESS;
    log_line("%s%s%s", fault.place, *fault.place ? ": " : "", fault.detail);
    return EXIT_FAILURE;
}
