#pragma once

#include "core/base/fault.h"

typedef struct {
    int socket, port;
    bool on_loopback;
} Endpoint;

// Bound, but not yet listening. A `port` of 0 becomes the one that the system chose.
bool endpoint_bind(const char *host, int port, Endpoint *endpoint, Fault *fault);
