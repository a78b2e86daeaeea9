#include "server/field/image.h"

#include <png.h>

// White under dark ink, and black under light.
static double ground_for(const Raster *raster) {
    double lightness = 0;
    for (int p = 0; p < raster->count; p++)
        lightness += raster->pixels[p][ALPHA] * (pixel_brightness(raster->pixels[p]) - 0.5);
    return lightness <= 0;
}

bool image_from_raster(Pool *pool, const Raster *raster, Image *image, Fault *fault) {
    *image = (Image){raster->width, raster->height,
                     .colour = pool_alloc(pool, (size_t)raster->count, 3)};
    if (pool_exhausted(pool, fault))
        return false;
    double ground = ground_for(raster);
    for (int p = 0; p < raster->count; p++)
        for (int c = RED; c <= BLUE; c++) {
            double ink = pow((double)raster->pixels[p][c] / FULL, raster->exponent);
            double cover = (double)raster->pixels[p][ALPHA] / FULL;
            image->colour[p][c] = (uint8_t)lround(255 * (cover * ink + (1 - cover) * ground));
        }
    return true;
}

bool write_image(FILE *stream, const Image *image, Fault *fault) {
    png_image file = {.version = PNG_IMAGE_VERSION,
                      .width = (png_uint_32)image->width,
                      .height = (png_uint_32)image->height,
                      .format = PNG_FORMAT_RGB};
    return png_image_write_to_stdio(&file, stream, false, image->colour, 0, NULL) ||
           FAIL(fault, FAULT_UNAVAILABLE, "", "The picture could not be written: %s.",
                file.message);
}
