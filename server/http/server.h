// The HTTP server. Each connection has a thread, so a handler may simply wait.
#pragma once

#include "server/http/request.h"

// Takes the listening socket, and serves until the pool is freed. `service` has its scheduler,
// database and options. Stop the scheduler before that: it ends the handlers' waits.
bool http_start(Pool *pool, int socket, const Service *service, Fault *fault);
