// Splits a multipart/form-data body (RFC 7578) into a spec and a mesh.
#pragma once

#include "server/json/text.h"

bool is_multipart(const char *content_type);

// `mesh` has no bytes if there is no such part.
bool multipart_read(Pool *pool, const char *content_type, Text body, Text *spec, Text *mesh,
                    Fault *fault);
