#include "server/field/export.h"

#include "server/field/image.h"
#include "server/json/writer.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

// Seventeen digits are exact, and three times as fast as finding the fewest that are.
#define EXACT "%.17g"

static void put_column(Writer *w, const char *key, const double *values, int count) {
    open_array(w, key);
    for (int i = 0; i < count; i++)
        fprintf(w->stream, i > 0 ? "," EXACT : EXACT, values[i]);
    close_array(w);
}

static void put_cells(Writer *w, const char *key, const int *vertices, int corners, int count) {
    open_array(w, key);
    for (int cell = 0; cell < count; cell++) {
        open_array(w, NULL);
        for (int corner = 0; corner < corners; corner++)
            put_integer(w, NULL, *vertices++);
        close_array(w);
    }
    close_array(w);
}

static Vertex point_of(const Surface *surface, int p) {
    return (Vertex){
        {surface->points[p].x, surface->points[p].y, surface->heights ? surface->heights[p] : 0}};
}

static void write_json(FILE *stream, const Surface *surface) {
    const Field *field = surface->field;
    Writer w = {.stream = stream};
    open_object(&w, NULL);
    open_array(&w, "points");
    for (int p = 0; p < surface->point_count; p++)
        put_column(&w, NULL, point_of(surface, p).x, surface->corners - 1);
    close_array(&w);
    put_cells(&w, field->solid ? "tetrahedra" : "triangles", surface->pieces, surface->corners,
              surface->piece_count);
    put_integer(&w, field->solid ? "tetrahedra_per_cell" : "triangles_per_cell",
                surface->pieces_per_cell);
    if (!field->solid)
        put_cells(&w, "cells", field->broken->mesh->cell_vertices, (int)field->broken->mesh->shape,
                  field_cell_count(field));
    for (int q = 0; q < NAMED_QUANTITIES; q++)
        if (surface->values[q])
            put_column(&w, QUANTITY_NAMES[q], surface->values[q], value_count(surface, q));
    close_object(&w);
    putc('\n', stream);
}

static Vertex centre_of(const Field *field, int cell) {
    if (field->solid)
        return solid_point(field->solid->mesh, cell, (double[]){0.25, 0.25, 0.25, 0.25});
    Point centre = cell_centre(field->broken->mesh, cell);
    return (Vertex){{centre.x, centre.y, 0}};
}

// A row for each point; or, for a quantity of cells alone, for each cell's centre.
static void write_csv(FILE *stream, const Surface *surface) {
    const Field *field = surface->field;
    bool by_cell = true;
    for (int q = 0; q < QUANTITY_COUNT; q++)
        by_cell &= !surface->values[q];
    int end = by_cell ? NAMED_QUANTITIES : QUANTITY_COUNT;
    fputs(field->solid ? "x,y,z" : "x,y", stream);
    for (int q = 0; q < end; q++)
        if (surface->values[q])
            fprintf(stream, ",%s", QUANTITY_NAMES[q]);
    putc('\n', stream);
    for (int row = 0; row < (by_cell ? field_cell_count(field) : surface->point_count); row++) {
        Vertex at = by_cell ? centre_of(field, row) : point_of(surface, row);
        for (int axis = 0; axis < surface->corners - 1; axis++)
            fprintf(stream, axis > 0 ? "," EXACT : EXACT, at.x[axis]);
        for (int q = 0; q < end; q++)
            if (surface->values[q])
                fprintf(stream, "," EXACT, surface->values[q][row]);
        putc('\n', stream);
    }
}

const Format FORMATS[] = {
    {"json", "application/json", write_json},
    {"csv", "text/csv", write_csv},
    {"vtu", "application/xml", write_vtu},
    {"png", "image/png", NULL},
    {"bin", "application/octet-stream", write_binary},
    {0},
};

const Format *find_format(const char *name, Fault *fault) {
    for (const Format *format = FORMATS; format->name; format++)
        if (strcasecmp(name, format->name) == 0)
            return format;
    fault_set(fault, FAULT_BAD_REQUEST, "",
              "\"%.40s\" is no format. Use json, csv, vtu, png or bin.", name);
    return NULL;
}

bool field_export(FILE *stream, const Field *field, const Format *format,
                  const ExportOptions *options, Fault *fault) {
    SCOPED Pool scratch = {0};
    Surface surface;
    int quantity = format->write ? ALL_QUANTITIES : 0;
    if (field->solid && !format->write)
        return FAIL(fault, FAULT_UNSUPPORTED, "",
                    "A picture shows a plane domain. For a box take the format vtu, and open it in "
                    "ParaView.");
    if (options->name && !find_quantity(field, options->name, &quantity, fault))
        return false;
    bool is_image = field->image.colour && !options->name && !options->width && !options->show_mesh;
    if (format->write
            ? !surface_sample(&scratch, field, quantity, options->subdivision, &surface, fault)
        : is_image ? !write_image(stream, &field->image, fault)
                   : !write_png(stream, field, quantity, options, fault))
        return false;
    if (format->write)
        format->write(stream, &surface);
    return (fflush(stream) == 0 && !ferror(stream)) ||
           FAIL(fault, FAULT_UNAVAILABLE, "", "The field could not be written: %s.",
                strerror(errno));
}
