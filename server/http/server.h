// The HTTP server. Each connection has a thread, so a handler may simply wait.
#pragma once

#include "server/http/request.h"

// A listening socket, or −1. A `*port` of 0 becomes the one that the system chose.
int listen_on(const char *host, int *port, Fault *fault);

// Takes the socket, and serves until the pool is freed. Stop the scheduler before that: it ends the
// handlers' waits.
bool http_start(Pool *pool, int listener, Scheduler *scheduler, Database *db,
                SchedulerOptions options, Fault *fault);
