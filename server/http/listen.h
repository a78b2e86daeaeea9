#pragma once

#include "core/base/fault.h"

#include <netinet/in.h>

typedef struct {
    const char *host;
    int port, socket;
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address;
    bool on_loopback;
} Endpoint;

bool endpoint_resolve(const char *host, int port, Endpoint *endpoint, Fault *fault);

// A port of 0 becomes the one that the system chose.
bool endpoint_listen(Endpoint *endpoint, Fault *fault);
