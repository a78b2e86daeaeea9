// The commands that work on a database, whether or not a daemon is serving it.
#include "server/cli/commands.h"
#include "server/store/tokens.h"

#include <string.h>
#include <unistd.h>

static bool check_exists(const char *path, Fault *fault) {
    return access(path, R_OK) == 0 || cannot("read the database", path, fault);
}

bool token_command(const Options *options, Fault *fault) {
    SCOPED Pool pool = {0};
    const char *action = options->words[0], *name = options->words[1];
    bool adding = strcmp(action, "add") == 0;
    Database *db = adding || check_exists(options->db, fault)
                       ? database_open(&pool, options->db, AS_GUEST, fault)
                       : NULL;
    char token[TOKEN_SIZE];
    if (!db || !(adding ? token_add(db, name, token, fault)
                 : name ? token_revoke(db, name, fault)
                        : token_list(db, stdout, fault)))
        return false;
    if (adding)
        puts(token);
    return fflush(stdout) == 0 || cannot("write", "to standard output", fault);
}

bool backup_command(const Options *options, Fault *fault) {
    return check_exists(options->db, fault) &&
           database_backup(options->db, options->words[0], fault);
}
