// A fault as an RFC 9457 problem. This is the one place that gives faults codes and statuses.
#pragma once

#include "server/json/writer.h"

int problem_status(FaultKind kind);
void put_problem(Writer *w, const char *key, const Fault *fault);
