// What is counted and logged of each request.
#pragma once

#include "server/http/request.h"

typedef struct Tally Tally;

Tally *tally_create(Pool *pool);

// Once it has ended, answered or not.
void record_request(const Request *request, double seconds);
