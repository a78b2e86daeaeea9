// Every limit that a request can meet, by name.
#pragma once

#include "server/http/request.h"

void put_limits(Writer *w, const char *key, const Service *service);
