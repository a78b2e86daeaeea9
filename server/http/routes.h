#pragma once

#include "server/http/request.h"

// Finds the handler and runs it; a fault becomes the reply. False if there is no reply at all.
bool dispatch(Request *request, const char *method, const char *path);
