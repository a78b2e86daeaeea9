// A PNG file's pixels, whatever its depth and palette.
#pragma once

#include "server/json/text.h"

#include <stdint.h>

enum { RED, GREEN, BLUE, ALPHA, FULL = UINT16_MAX };

typedef uint16_t Pixel[4];

typedef struct {
    int width, height, count;
    Pixel *pixels;   // as stored, scaled to FULL
    double exponent; // that takes them to sRGB: 1, unless the file states another gamma
} Raster;

// A fault has the place given.
bool raster_from_png(Pool *pool, Text png, const char *place, Raster *raster, Fault *fault);

// From 0 to 1.
static inline double pixel_brightness(const Pixel pixel) {
    return (0.299 * pixel[RED] + 0.587 * pixel[GREEN] + 0.114 * pixel[BLUE]) / FULL;
}
