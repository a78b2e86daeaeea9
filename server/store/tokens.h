// Who may use the server. A token is 256 random bits, so a plain hash is enough to keep it by.
#pragma once

#include "server/store/database.h"
#include "server/store/job.h"

enum { TOKEN_SIZE = 4 + 64 + 1 };

bool token_add(Database *db, const char *name, char token[TOKEN_SIZE], Fault *fault);
bool token_revoke(Database *db, const char *name, Fault *fault);

// A line for each live token: its name, a tab, and when it was made.
bool token_list(Database *db, FILE *stream, Fault *fault);

// Has there ever been one?
bool tokens_in_force(Database *db, bool *in_force, Fault *fault);

// `token` may be NULL. Until tokens are in force, everyone is the user with the empty name.
bool token_user(Database *db, const char *token, char user[USER_SIZE], Fault *fault);
