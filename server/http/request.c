#include "server/http/request.h"

#include "core/formula/token.h"
#include "server/http/gzip.h"
#include "server/json/problem.h"

enum { SMALLEST_PACKED = 4096 };

const char *query_text(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

bool query_number(Request *request, const char *name, double least, double most, bool whole,
                  double *number) {
    const char *text = query_text(request, name);
    if (!text || (text_is_number(text, number) && *number >= least && *number <= most &&
                  (!whole || *number == floor(*number))))
        return true;
    return FAIL(&request->fault, FAULT_BAD_REQUEST, "",
                "The parameter %s should be a %snumber from %.16g to %.16g, not \"%.40s\".", name,
                whole ? "whole " : "", least, most, text);
}

int client_socket(const Request *request) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD);
    return info ? info->connect_fd : -1;
}

// A longer wait is cut short rather than refused: the client sees a pending job and asks again.
bool query_wait(Request *request, double default_seconds, Wait *wait) {
    *wait = (Wait){default_seconds, client_socket(request)};
    bool ok = query_number(request, "wait", 0, 1e9, false, &wait->seconds);
    wait->seconds = lesser(wait->seconds, LONGEST_WAIT);
    return ok;
}

bool reply(Request *request, int status, const char *media_type, struct MHD_Response *response) {
    if (!response)
        return FAIL(&request->fault, FAULT_UNAVAILABLE, "",
                    "The server is short of memory. Try again.");
    request->status = status;
    request->response = response;
    if (media_type)
        MHD_add_response_header(response, "Content-Type", media_type);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Cache-Control", "no-store");
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "2");
    if (status == MHD_HTTP_UNSUPPORTED_MEDIA_TYPE)
        MHD_add_response_header(response, "Accept-Encoding", "gzip");
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate", "Bearer realm=\"biharmd\"");
    return true;
}

const char *header_text(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool add_header(Request *request, const char *name, const char *value) {
    MHD_add_response_header(request->response, name, value);
    return true;
}

bool reply_bytes(Request *request, int status, const char *media_type, Text bytes) {
    return reply(
        request, status, media_type,
        MHD_create_response_from_buffer(bytes.size, (void *)bytes.bytes, MHD_RESPMEM_PERSISTENT));
}

bool reply_text(Request *request, int status, const char *media_type, Text text) {
    bool packed =
        text.size >= SMALLEST_PACKED && accepts_gzip(header_text(request, "Accept-Encoding"));
    return (!packed || gzip_text(&request->pool, &text, &request->fault)) &&
           reply_bytes(request, status, media_type, text) &&
           (!packed || add_header(request, "Content-Encoding", "gzip"));
}

bool draft_begin(Request *request, Draft *draft) {
    draft->printer = printer_create(&request->pool, &request->fault);
    draft->writer = (Writer){draft->printer ? draft->printer->stream : NULL, false};
    return draft->printer != NULL;
}

bool draft_reply(Request *request, int status, Draft *draft) {
    Text text;
    putc('\n', draft->writer.stream);
    return printer_text(draft->printer, &text, &request->fault) &&
           reply_text(request, status,
                      status < 400 ? "application/json" : "application/problem+json", text);
}

bool reply_fault(Request *request) {
    Draft draft;
    if (!draft_begin(request, &draft))
        return false;
    put_problem(&draft.writer, NULL, &request->fault);
    return draft_reply(request, problem_status(request->fault.kind), &draft);
}
