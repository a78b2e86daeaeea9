#include "server/json/problem.h"

static const struct {
    int status;
    const char *code, *title;
} PROBLEMS[] = {
    [FAULT_NONE] = {500, "internal_error", "Internal Server Error"},
    [FAULT_SYNTAX] = {400, "invalid_json", "Bad Request"},
    [FAULT_INVALID] = {422, "invalid_spec", "Unprocessable Content"},
    [FAULT_NOT_FINITE] = {422, "not_finite", "Unprocessable Content"},
    [FAULT_ILL_POSED] = {422, "ill_posed", "Unprocessable Content"},
    [FAULT_NOT_POSITIVE_DEFINITE] = {422, "not_positive_definite", "Unprocessable Content"},
    [FAULT_NOT_CONVERGED] = {422, "not_converged", "Unprocessable Content"},
    [FAULT_SPURIOUS] = {422, "spurious_solution", "Unprocessable Content"},
    [FAULT_UNSUPPORTED] = {422, "unsupported", "Unprocessable Content"},
    [FAULT_LIMIT] = {422, "limit_exceeded", "Unprocessable Content"},
    [FAULT_BAD_REQUEST] = {400, "invalid_request", "Bad Request"},
    [FAULT_UNAUTHORIZED] = {401, "unauthorized", "Unauthorized"},
    [FAULT_FORBIDDEN] = {403, "forbidden", "Forbidden"},
    [FAULT_LOCKED] = {503, "unavailable", "Service Unavailable"},
    [FAULT_NOT_FOUND] = {404, "not_found", "Not Found"},
    [FAULT_WRONG_METHOD] = {405, "method_not_allowed", "Method Not Allowed"},
    [FAULT_CONFLICT] = {409, "no_result", "Conflict"},
    [FAULT_TOO_LARGE] = {413, "body_too_large", "Content Too Large"},
    [FAULT_WRONG_ENCODING] = {415, "invalid_request", "Unsupported Media Type"},
    [FAULT_BUSY] = {429, "queue_full", "Too Many Requests"},
    [FAULT_UNAVAILABLE] = {503, "unavailable", "Service Unavailable"},
    [FAULT_INTERNAL] = {500, "internal_error", "Internal Server Error"},
};

int problem_status(FaultKind kind) {
    return PROBLEMS[kind].status;
}

void put_problem(Writer *w, const char *key, const Fault *fault) {
    open_object(w, key);
    put_string(w, "type", "about:blank");
    put_string(w, "title", PROBLEMS[fault->kind].title);
    put_integer(w, "status", PROBLEMS[fault->kind].status);
    put_string(w, "code", PROBLEMS[fault->kind].code);
    put_string(w, "detail", fault->detail);
    if (*fault->place)
        put_string(w, "pointer", fault->place);
    close_object(w);
}
