// libpng's simplified reader takes 16 bits as linear light, and rounds a 16-bit 1 to 0.
#include "server/field/raster.h"

#include "core/equation/image.h"

#include <png.h>
#include <string.h>

typedef struct {
    Text rest;
    const char *place;
    Fault *fault;
} Source;

static void read_bytes(png_structp png, png_bytep bytes, size_t size) {
    Text *rest = &((Source *)png_get_io_ptr(png))->rest;
    if (size > rest->size)
        png_error(png, "it ends too early");
    memcpy(bytes, rest->bytes, size);
    *rest = (Text){rest->bytes + size, rest->size - size};
}

static void on_error(png_structp png, const char *message) {
    const Source *source = png_get_error_ptr(png);
    fault_set(source->fault, FAULT_INVALID, source->place,
              "This is not a whole PNG file (%s). Save the image as PNG, and encode it as base64 "
              "-w0 does.",
              message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message) {
}

static double gamma_exponent(png_structp png, png_infop info) {
    double gamma;
    double exponent = png_get_gAMA(png, info, &gamma) ? 1 / (2.2 * gamma) : 1;
    return fabs(exponent - 1) < 0.05 ? 1 : exponent;
}

static bool decode(Pool *pool, png_structp png, png_infop info, Source *source, Raster *raster) {
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_read_fn(png, source, read_bytes);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1); // texts may be huge
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT, (png_const_bytep) "gAMA", 1);
    png_read_info(png, info);
    png_uint_32 width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if ((double)width * height > MAX_IMAGE_PIXELS || width < 2 || height < 2)
        return FAIL(source->fault, FAULT_LIMIT, source->place,
                    "The image has %u × %u pixels. It may have %d in all, and needs 2 each way. "
                    "Scale it, or cut out the damaged part.",
                    width, height, MAX_IMAGE_PIXELS);
    int count = (int)(width * height);
    *raster = (Raster){(int)width, (int)height, count, NEW(pool, Pixel, count),
                       gamma_exponent(png, info)};
    if (pool_exhausted(pool, source->fault))
        return false;
    png_set_expand_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, FULL, PNG_FILLER_AFTER);
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
        png_set_swap(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (size_t row = 0; row < (size_t)passes * height; row++)
        png_read_row(png, (png_bytep)(raster->pixels + row % height * width), NULL);
    return true;
}

bool raster_from_png(Pool *pool, Text file, const char *place, Raster *raster, Fault *fault) {
    Source source = {file, place, fault};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &source, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    bool ok = info ? decode(pool, png, info, &source, raster) : out_of_memory(fault);
    png_destroy_read_struct(&png, &info, NULL);
    return ok;
}
