#include "server/cli/options.h"

#include "core/base/geometry.h"
#include "core/base/pool.h"
#include "core/base/spelling.h"
#include "core/formula/token.h"

#include <ctype.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
    {"db", "FILE", SERVE, WORD, AT(db), 0, 0, "of jobs and results (biharmd.db)"},
    {"workers", "N", SERVE, WHOLE, AT(workers), 1, 256, "jobs at once (the cores, 2 to 8)"},
    {"queue", "N", SERVE, WHOLE, AT(queue), 0, 100000, "jobs that may wait (1000)"},
    {"max-db-size", "MB", SERVE, NUMBER, AT(max_db_size), 0.1, 1e9,
     "beyond which old results are evicted (2048)"},
    {"output", "FILE", SOLVE, WORD, AT(output), 0, 0, "for the field: .vtu, .csv, .json or .png"},
    {"name", "NAME", SOLVE, WORD, AT(name), 0, 0, "the one quantity to write, such as mxx"},
    {"mode", "N", SOLVE, WHOLE, AT(mode), 0, 99, "the mode to write, counted from 0"},
    {"show-mesh", "", SOLVE, FLAG, AT(show_mesh), 0, 0, "draw the mesh in a .png"},
    {"mesh", "FILE", SOLVE, WORD, AT(mesh), 0, 0, "a Gmsh file to take as the domain"},
    {"quiet", "", SOLVE, FLAG, AT(quiet), 0, 0, "print no progress"},
    {"time-limit", "SECONDS", SERVE | SOLVE, NUMBER, AT(time_limit), 0.001, 1e9,
     "for each job (600)"},
    {"memory-limit", "MB", SERVE | SOLVE, WHOLE, AT(memory_limit), 1, 1e9,
     "for each job (80% of the machine's)"},
};

static Options defaults(void) {
    cpu_set_t cores;
    int core_count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 2;
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / (1 << 20);
    return (Options){.host = "127.0.0.1",
                     .db = "biharmd.db",
                     .port = 8080,
                     .workers = max_int(2, min_int(core_count, 8)),
                     .queue = 1000,
                     .max_db_size = 2048,
                     .time_limit = 600,
                     .memory_limit = floor(0.8 * memory)};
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

bool options_read(Command command, char **arguments, Options *options, Fault *fault) {
    *options = defaults();
    if (!read_variables(command, options, fault))
        return false;
    for (; *arguments; arguments++) {
        const char *word = *arguments, *equals = strchr(word, '=');
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            return options->help = true;
        if (word[0] != '-' || word[1] == '\0') {
            if (command != SOLVE || options->spec)
                return FAIL(fault, FAULT_BAD_REQUEST, "",
                            "\"%s\" is one argument too many. See biharmd --help.", word);
            options->spec = word;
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
    return command != SOLVE || options->spec ||
           FAIL(fault, FAULT_BAD_REQUEST, "",
                "solve needs a spec: a JSON file, or - for standard input.");
}

void print_usage(FILE *stream) {
    fputs("biharmd solves plate problems.\n\n"
          "Usage: biharmd serve [OPTION]...               answer HTTP requests\n"
          "       biharmd solve SPEC.json|- [OPTION]...   solve one spec and print the job\n"
          "       biharmd --help | --version\n",
          stream);
    const char *const headings[] = {[SERVE] = "serve", [SOLVE] = "solve", [SERVE | SOLVE] = "both"};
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
