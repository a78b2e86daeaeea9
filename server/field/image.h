// Images as PNG files.
#pragma once

#include "core/equation/image.h"
#include "server/field/raster.h"

// What is transparent is laid on a ground that the rest stands out from.
bool image_from_raster(Pool *pool, const Raster *raster, Image *image, Fault *fault);

bool write_image(FILE *stream, const Image *image, Fault *fault);
