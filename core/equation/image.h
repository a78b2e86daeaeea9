// A picture to be inpainted. Its pixel (i, j), counted from the top left, is the square
// (i, i + 1) × (height − j − 1, height − j).
#pragma once

#include "core/base/geometry.h"
#include "core/base/pool.h"

#include <stdint.h>

enum { MAX_IMAGE_PIXELS = 512 * 512 };

typedef struct {
    int width, height;
    uint8_t (*colour)[3]; // row by row; NULL if there is no image
    const bool *damaged;  // or NULL
} Image;

static inline int pixel_at(const Image *image, Point at) {
    return (image->height - 1 - min_int((int)at.y, image->height - 1)) * image->width +
           min_int((int)at.x, image->width - 1);
}

static inline double brightness(const uint8_t colour[3]) {
    return (0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2]) / 255;
}

// The mean colours of the undamaged pixels on either side of a threshold between them.
typedef struct {
    uint8_t dark[3], light[3];
    double threshold;
} Tones;

Tones image_tones(const Image *image);

// Have all undamaged pixels the same colour?
bool is_of_one_tone(const Image *image);

// Twice the greatest distance from a damaged pixel to a whole one.
bool image_gap(const Image *image, double *gap, Fault *fault);
