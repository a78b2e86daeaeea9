#include "server/cli/options.h"

#include "core/base/geometry.h"
#include "core/base/pool.h"
#include "core/base/spelling.h"
#include "core/formula/token.h"
#include "server/fault.h"
#include "server/machine.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef enum { FLAG, WORD, WHOLE, NUMBER } OptionKind;

typedef struct {
    const char *name, *argument;
    unsigned commands;
    OptionKind kind;
    size_t offset;
    double least, most;
    const char *help;
} Option;

#define AT(field) offsetof(Options, field)

static const Option OPTIONS[] = {
    {"host", "ADDRESS", SERVE, WORD, AT(host), 0, 0, "to listen on (127.0.0.1)"},
    {"port", "N", SERVE, WHOLE, AT(port), 0, 65535, "to listen on; 0 takes a free one (8080)"},
    {"allow-anonymous", "", SERVE, FLAG, AT(allow_anonymous), 0, 0,
     "listen beyond loopback with no token"},
    {"allow-host", "NAMES", SERVE, WORD, AT(allow_host), 0, 0,
     "further names of this server, with commas"},
    {"allow-origin", "URLS", SERVE, WORD, AT(allow_origin), 0, 0,
     "other sites whose pages may use it, with commas"},
    {"tls-cert", "FILE", SERVE, WORD, AT(tls_cert), 0, 0,
     "the certificate chain for HTTPS, in PEM"},
    {"tls-key", "FILE", SERVE, WORD, AT(tls_key), 0, 0, "its private key"},
    {"connections", "N", SERVE, WHOLE, AT(connections), 4, 100000, "open at once (4000)"},
    {"workers", "N", SERVE, WHOLE, AT(workers), 1, 256,
     "jobs of any size at once (the cores, 2 to 8)"},
    {"express", "N", SERVE, WHOLE, AT(express), 0, 256, "further workers, for small jobs only (1)"},
    {"queue", "N", SERVE, WHOLE, AT(queue), 0, 100000, "jobs that may wait (5000)"},
    {"user-queue", "N", SERVE, WHOLE, AT(user_queue), 1, 100000,
     "jobs that a token may have under way (200)"},
    {"total-memory", "MB", SERVE, WHOLE, AT(total_memory), 1, 1e9,
     "for all jobs (80% of the machine's or container's)"},
    {"max-db-size", "MB", SERVE, NUMBER, AT(max_db_size), 0.1, 1e9,
     "beyond which old results are evicted (2048)"},
    {"drain", "SECONDS", SERVE, NUMBER, AT(drain), 0, 1e9,
     "that running jobs have after SIGTERM (5)"},
    {"executor", "NAME", SERVE, WORD, AT(executor), 0, 0, "for large jobs: local or slurm (local)"},
    {"cluster-jobs", "N", SERVE, WHOLE, AT(cluster_jobs), 1, 256, "on the cluster at once (8)"},
    {"slurm-options", "WORDS", SERVE, WORD, AT(slurm_options), 0, 0,
     "for srun, such as --partition=short"},
    {"slurm-program", "PATH", SERVE, WORD, AT(slurm_program), 0, 0,
     "of biharmd on the nodes (the same as here)"},
    {"output", "FILE", SOLVE, WORD, AT(output), 0, 0, "for the field: .vtu, .csv, .json or .png"},
    {"name", "NAME", SOLVE, WORD, AT(name), 0, 0, "the one quantity to write, such as mxx"},
    {"mode", "N", SOLVE, WHOLE, AT(mode), 0, 99, "the mode to write, counted from 0"},
    {"step", "N", SOLVE, WHOLE, AT(step), 0, 1e6, "the time step to write (the last)"},
    {"show-mesh", "", SOLVE, FLAG, AT(show_mesh), 0, 0, "draw the mesh in a .png"},
    {"mesh", "FILE", SOLVE, WORD, AT(mesh), 0, 0, "a Gmsh file to take as the domain"},
    {"quiet", "", SERVE | SOLVE, FLAG, AT(quiet), 0, 0, "log no requests; print no progress"},
    {"time-limit", "SECONDS", SERVE | SOLVE, NUMBER, AT(time_limit), 0.001, 1e9,
     "for each job (600)"},
    {"memory-limit", "MB", SERVE | SOLVE, WHOLE, AT(memory_limit), 1, 1e9,
     "for each job (80% of the machine's or container's)"},
    {"db", "FILE", SERVE | TOKEN | BACKUP, WORD, AT(db), 0, 0,
     "of jobs, results and tokens (biharmd.db)"},
};

static Options defaults(void) {
    double memory = floor(0.8 * machine_megabytes());
    return (Options){.host = "127.0.0.1",
                     .db = "biharmd.db",
                     .executor = "local",
                     .step = -1,
                     .port = 8080,
                     .connections = 4000,
                     .workers = max_int(2, min_int(machine_cores(), 8)),
                     .express = 1,
                     .cluster_jobs = 8,
                     .queue = 5000,
                     .user_queue = 200,
                     .drain = 5,
                     .max_db_size = 2048,
                     .time_limit = 600,
                     .memory_limit = memory,
                     .total_memory = memory};
}

// `source` is how the user gave it.
static bool set_option(const Option *option, const char *source, const char *text, Options *options,
                       Fault *fault) {
    void *field = (char *)options + option->offset;
    double number;
    if (option->kind == FLAG) {
        *(bool *)field = strcmp(text, "0") != 0 && strcmp(text, "false") != 0;
    } else if (*text == '\0') {
        return FAIL(fault, FAULT_BAD_REQUEST, "", "%s needs a value: --%s %s.", source,
                    option->name, option->argument);
    } else if (option->kind == WORD) {
        *(const char **)field = text;
    } else if (text_is_number(text, &number) && number >= option->least && number <= option->most &&
               (option->kind == NUMBER || number == floor(number))) {
        *(double *)field = number;
        options->has_memory_limit |= field == &options->memory_limit;
    } else {
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "%s should be a %snumber from %.10g to %.10g, not \"%s\".", source,
                    option->kind == WHOLE ? "whole " : "", option->least, option->most, text);
    }
    return true;
}

static bool read_variables(Command command, Options *options, Fault *fault) {
    for (const Option *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++) {
        char name[40];
        snprintf(name, sizeof name, "BIHARMD_%s", option->name);
        for (char *c = name; *c; c++)
            *c = (char)(*c == '-' ? '_' : toupper(*c));
        const char *text = getenv(name);
        if (option->commands & command && text && *text &&
            !set_option(option, name, text, options, fault))
            return false;
    }
    return true;
}

static const Option *find_option(Command command, const char *word, Fault *fault) {
    char name[40];
    word += strspn(word, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    Spelling spelling = {.typed = name};
    for (const Option *option = OPTIONS; option < OPTIONS + COUNT_OF(OPTIONS); option++)
        if (option->commands & command) {
            if (strcmp(option->name, name) == 0)
                return option;
            spelling_offer(&spelling, option->name);
        }
    const char *meant = spelling_suggestion(&spelling);
    fault_set(fault, FAULT_BAD_REQUEST, "", "This command has no option --%s. %s--%s%s", name,
              meant ? "Did you mean " : "See biharmd ", meant ? meant : "help", meant ? "?" : ".");
    return NULL;
}

static bool check_words(Command command, const char *const *words, Fault *fault) {
    if (command == TOKEN)
        return (words[0] && (words[1] ? !strcmp(words[0], "add") || !strcmp(words[0], "revoke")
                                      : !strcmp(words[0], "list"))) ||
               FAIL(fault, FAULT_BAD_REQUEST, "",
                    "Use biharmd token add NAME, token list, or token revoke NAME.");
    return command == SERVE || words[0] ||
           FAIL(fault, FAULT_BAD_REQUEST, "", "%s",
                command == SOLVE ? "solve needs a spec: a JSON file, or - for standard input."
                                 : "backup needs the name of the copy to make.");
}

bool options_read(Command command, char **arguments, Options *options, Fault *fault) {
    *options = defaults();
    if (!read_variables(command, options, fault))
        return false;
    for (int count = 0; *arguments; arguments++) {
        const char *word = *arguments, *equals = strchr(word, '=');
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            return options->help = true;
        if (word[0] != '-' || word[1] == '\0') {
            if (count == (command == TOKEN ? 2 : command != SERVE))
                return FAIL(fault, FAULT_BAD_REQUEST, "",
                            "\"%s\" is one argument too many. See biharmd --help.", word);
            options->words[count++] = word;
            continue;
        }
        const Option *option = find_option(command, word, fault);
        if (!option)
            return false;
        const char *text = equals                                 ? equals + 1
                           : option->kind != FLAG && arguments[1] ? *++arguments
                                                                  : "";
        if (!set_option(option, word, text, options, fault))
            return false;
    }
    return check_words(command, options->words, fault);
}

void print_usage(FILE *stream) {
    fputs("biharmd solves plate problems.\n\n"
          "Usage: biharmd serve [OPTION]...               answer HTTP requests\n"
          "       biharmd solve SPEC.json|- [OPTION]...   solve one spec and print the job\n"
          "       biharmd token add NAME [--db FILE]      print a new token for a user\n"
          "       biharmd token list|revoke NAME          list the users, or shut one out\n"
          "       biharmd backup COPY [--db FILE]         copy the database, also while serving\n"
          "       biharmd --help | --version\n",
          stream);
    const char *const headings[] = {[SERVE] = "serve",
                                    [SOLVE] = "solve",
                                    [SERVE | SOLVE] = "serve and solve",
                                    [SERVE | TOKEN | BACKUP] = "serve, token and backup"};
    for (int i = 0; i < COUNT_OF(OPTIONS); i++) {
        const Option *option = &OPTIONS[i];
        char form[40];
        if (i == 0 || option->commands != option[-1].commands)
            fprintf(stream, "\nOptions of %s:\n", headings[option->commands]);
        snprintf(form, sizeof form, "--%s %s", option->name, option->argument);
        fprintf(stream, "  %-22s %s\n", form, option->help);
    }
    fputs("\nEach option has a variable, such as BIHARMD_TIME_LIMIT for --time-limit.\n"
          "A spec looks like {\"domain\": \"unit-square\", \"f\": 1}.\n",
          stream);
}
