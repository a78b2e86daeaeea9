// A request's body, as it arrives and once it is whole.
#pragma once

#include "server/http/request.h"

// Is a body of this size allowed?
bool body_check_size(Request *request, double size);

bool body_append(Request *request, Text piece);

// Undoes the body's Content-Encoding.
bool body_decode(Request *request);

// Gives back its share of the memory for bodies.
void body_release(Request *request);
