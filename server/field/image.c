#include "server/field/image.h"

#include <png.h>

bool image_from_png(Pool *pool, Text png, const char *place, Image *image, Fault *fault) {
    png_image file = {.version = PNG_IMAGE_VERSION};
    bool ok = png_image_begin_read_from_memory(&file, png.bytes, png.size);
    if (ok && ((double)file.width * file.height > MAX_IMAGE_PIXELS || file.width < 2 ||
               file.height < 2)) {
        png_image_free(&file);
        return FAIL(fault, FAULT_LIMIT, place,
                    "The image has %u × %u pixels. It may have %d in all, and needs 2 each way. "
                    "Scale it, or cut out the damaged part.",
                    file.width, file.height, MAX_IMAGE_PIXELS);
    }
    file.format = PNG_FORMAT_RGB;
    *image = (Image){(int)file.width, (int)file.height,
                     .colour = pool_alloc(pool, ok ? (size_t)file.width * file.height : 0, 3)};
    if (pool_exhausted(pool, fault)) {
        png_image_free(&file);
        return false;
    }
    return (ok && png_image_finish_read(&file, NULL, image->colour, 0, NULL)) ||
           FAIL(fault, FAULT_INVALID, place,
                "This is not a whole PNG file (%s). Save the image as PNG, and encode it as base64 "
                "-w0 does.",
                file.message);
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
