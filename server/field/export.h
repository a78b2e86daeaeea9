// A field in the formats that other programs read.
#pragma once

#include "server/field/surface.h"

#include <stdio.h>

enum { MIN_PICTURE_WIDTH = 200, MAX_PICTURE_WIDTH = 4000 };

typedef struct {
    const char *name; // of one quantity; NULL for all, or for u in a picture
    int subdivision;  // see surface_sample
    int width;        // of a picture; 0 for the default
    bool show_mesh;   // in a picture
} ExportOptions;

typedef struct {
    const char *name, *media_type;                       // the name is the file's ending too
    void (*write)(FILE *stream, const Surface *surface); // NULL for the picture
} Format;

// NULL, with a fault that lists the formats, if there is none of this name.
const Format *find_format(const char *name, Fault *fault);

bool field_export(FILE *stream, const Field *field, const Format *format,
                  const ExportOptions *options, Fault *fault);

// Ends with a NULL name.
extern const Format FORMATS[];

void write_vtu(FILE *stream, const Surface *surface);
void write_binary(FILE *stream, const Surface *surface);
bool write_png(FILE *stream, const Field *field, int quantity, const ExportOptions *options,
               Fault *fault);
