#include "server/store/tokens.h"

#include <nettle/sha2.h>
#include <string.h>

static Text hash_of(const char *token, uint8_t digest[SHA256_DIGEST_SIZE]) {
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, strlen(token), (const uint8_t *)token);
    sha256_digest(&hash, SHA256_DIGEST_SIZE, digest);
    return (Text){(const char *)digest, SHA256_DIGEST_SIZE};
}

bool token_add(Database *db, const char *name, char token[TOKEN_SIZE], Fault *fault) {
    static const char LETTERS[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-@";
    if (!*name || strlen(name) >= USER_SIZE || name[strspn(name, LETTERS)])
        return FAIL(
            fault, FAULT_BAD_REQUEST, "",
            "A name has 1 to %d letters from a to z, digits, and . _ - @. \"%.80s\" does not.",
            USER_SIZE - 1, name);
    uint8_t digest[SHA256_DIGEST_SIZE];
    int prefix = snprintf(token, TOKEN_SIZE, "bhd_");
    if (!random_hex(token + prefix, TOKEN_SIZE - prefix, fault))
        return false;
    transaction_begin(db, DURABLE);
    bool taken = SQL(db, "SELECT 1 FROM tokens WHERE name = ? AND NOT revoked", "s", name);
    if (!taken)
        SQL(db, "INSERT INTO tokens (hash, name, created_at) VALUES (?, ?, ?)", "bsi",
            hash_of(token, digest), name, wall_clock());
    return transaction_end(db, fault) &&
           (!taken ||
            FAIL(fault, FAULT_CONFLICT, "",
                 "%s has a token already. To replace it, revoke it first; the jobs stay.", name));
}

bool token_revoke(Database *db, const char *name, Fault *fault) {
    transaction_begin(db, DURABLE);
    bool found = SQL(db, "UPDATE tokens SET revoked = 1 WHERE name = ? AND NOT revoked RETURNING 1",
                     "s", name);
    return transaction_end(db, fault) &&
           (found || FAIL(fault, FAULT_NOT_FOUND, "",
                          "\"%.80s\" has no token. See biharmd token list.", name));
}

bool token_list(Database *db, FILE *stream, Fault *fault) {
    transaction_begin(db, READING);
    sqlite3_stmt *rows =
        query(db, "SELECT name, created_at FROM tokens WHERE NOT revoked ORDER BY name", "");
    while (next_row(db, rows))
        fprintf(stream, "%s\t%s\n", sqlite3_column_text(rows, 0),
                timestamp(sqlite3_column_int64(rows, 1)).text);
    return transaction_end(db, fault);
}

static bool any_token(Database *db) {
    return SQL(db, "SELECT 1 FROM tokens LIMIT 1", "");
}

bool tokens_in_force(Database *db, bool *in_force, Fault *fault) {
    transaction_begin(db, READING);
    *in_force = any_token(db);
    return transaction_end(db, fault);
}

bool token_user(Database *db, const char *token, char user[USER_SIZE], Fault *fault) {
    uint8_t digest[SHA256_DIGEST_SIZE];
    Text hash = hash_of(token ? token : "", digest);
    transaction_begin(db, READING);
    sqlite3_stmt *row =
        query(db, "SELECT name FROM tokens WHERE hash = ? AND NOT revoked", "b", hash);
    bool known = next_row(db, row);
    snprintf(user, USER_SIZE, "%s", known ? (const char *)sqlite3_column_text(row, 0) : "");
    bool refused = !known && any_token(db);
    return transaction_end(db, fault) &&
           (!refused ||
            FAIL(
                fault, FAULT_UNAUTHORIZED, "", "%s Ask whoever runs the server for one.",
                token
                    ? "This token is not known, or was revoked."
                    : "This server needs a token, in the header \"Authorization: Bearer TOKEN\"."));
}
