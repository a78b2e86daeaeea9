// An RGB image to draw smooth lines and lettering on. Coordinates are pixels, with y downward.
#pragma once

#include "core/base/geometry.h"

#include <stdint.h>

typedef struct {
    uint8_t red, green, blue;
} Colour;

typedef struct {
    int width, height;
    Colour *pixels;
} Canvas;

Colour colour_mix(Colour a, Colour b, double t);

void canvas_line(Canvas *canvas, Point a, Point b, double thickness, Colour colour, double opacity);

// From the left end of the baseline; digits are `height` high and each sign is 0.75 `height` wide.
// It knows numbers and the names of the quantities.
void canvas_text(Canvas *canvas, Point start, double height, const char *text, Colour colour);
