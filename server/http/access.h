// Which sites' pages, and which users, may use the server.
#pragma once

#include "server/http/request.h"

// By the headers Host and Origin.
bool check_site(Request *request);

// Fills in the request's user.
bool authenticate(Request *request);

// For an origin on the allow-list, once there is a reply.
void add_cors_headers(Request *request);
