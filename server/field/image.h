// Images as PNG files.
#pragma once

#include "core/equation/image.h"
#include "server/json/text.h"

// Transparent pixels are laid on black. A fault has the place given.
bool image_from_png(Pool *pool, Text png, const char *place, Image *image, Fault *fault);

bool write_image(FILE *stream, const Image *image, Fault *fault);
