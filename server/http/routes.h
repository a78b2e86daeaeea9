#pragma once

#include "server/http/request.h"

typedef enum {
    ANYONE,
    ANY_USER,
    JOB_OWNER, // of the job that * stands for
} Access;

// A * stands for one segment. GET answers HEAD too.
typedef struct Route {
    const char *method, *pattern;
    Access access;
    Handler *handler;
} Route;

enum { MAX_ROUTES = 32 };

extern const Route ROUTES[MAX_ROUTES];

// From the headers alone: finds the route, and whether this client may take it. If not, the request
// has its reply or its fault.
bool admit_request(Request *request, const char *path);
