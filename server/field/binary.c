// A field for drawing: one line of JSON that lists the arrays, then those, at four bytes an item.
#include "server/field/export.h"
#include "server/json/writer.h"

#include <string.h>

enum { MAX_ARRAYS = NAMED_QUANTITIES + 3, HEADER_BYTES = 4096, BATCH = 1024 };

// Item i is values[i·stride], and is stored as (value − base)/scale: single precision then holds
// any units and any distance from the origin.
typedef struct {
    const char *name;
    size_t count, stride;
    const double *values;
    double base, scale;
} Column;

static Column column_of(const char *name, const double *values, int count, size_t stride,
                        double base) {
    double peak = 0;
    for (int i = 0; i < count; i++)
        peak = greater(peak, fabs(values[i * stride] - base));
    return (Column){name, (size_t)count, stride, values, base, peak > 0 ? exp2(logb(peak)) : 1};
}

static int list_columns(const Surface *surface, Column *columns) {
    const Point *points = surface->points;
    int count = 0, n = surface->point_count;
    columns[count++] = column_of("x", &points->x, n, 2, points->x);
    columns[count++] = column_of("y", &points->y, n, 2, points->y);
    if (surface->heights)
        columns[count++] = column_of("z", surface->heights, n, 1, surface->heights[0]);
    for (int q = 0; q < NAMED_QUANTITIES; q++)
        if (surface->values[q])
            columns[count++] =
                column_of(QUANTITY_NAMES[q], surface->values[q], value_count(surface, q), 1, 0);
    return count;
}

static void put_array(Writer *w, const char *name, size_t count, const Column *column) {
    open_object(w, NULL);
    put_string(w, "name", name);
    put_string(w, "type", column ? "float32" : "int32");
    put_integer(w, "count", (long long)count);
    if (column) {
        put_number(w, "base", column->base);
        put_number(w, "scale", column->scale);
    }
    close_object(w);
}

static void put_header(Writer *w, const Surface *surface, const Mesh *mesh, const Column *columns,
                       int count) {
    open_object(w, NULL);
    put_integer(w, "cells", field_cell_count(surface->field));
    open_array(w, "arrays");
    for (int i = 0; i < count; i++)
        put_array(w, columns[i].name, columns[i].count, &columns[i]);
    put_array(w, mesh ? "triangles" : "tetrahedra", (size_t)surface->corners * surface->piece_count,
              NULL);
    if (mesh) {
        put_array(w, "edges", 2 * (size_t)mesh->edge_count, NULL);
        put_array(w, "rim", (size_t)(2 * mesh->edge_count - (int)mesh->shape * mesh->cell_count),
                  NULL);
    }
    close_array(w);
    close_object(w);
}

static void write_column(FILE *stream, const Column *column) {
    for (size_t first = 0; first < column->count; first += BATCH) {
        float batch[BATCH];
        size_t size = column->count - first < BATCH ? column->count - first : BATCH;
        for (size_t i = 0; i < size; i++)
            batch[i] = (float)((column->values[(first + i) * column->stride] - column->base) /
                               column->scale);
        fwrite(batch, sizeof *batch, size, stream);
    }
}

void write_binary(FILE *stream, const Surface *surface) {
    const Mesh *mesh = surface->field->solid ? NULL : surface->field->broken->mesh;
    Column columns[MAX_ARRAYS];
    int count = list_columns(surface, columns);
    char header[HEADER_BYTES] = "";
    Writer w = {.stream = fmemopen(header, sizeof header, "w")};
    if (w.stream) {
        put_header(&w, surface, mesh, columns, count);
        fclose(w.stream);
    }
    fprintf(stream, "%s%*s\n", header, 3 - (int)(strlen(header) % 4), "");
    for (int i = 0; i < count; i++)
        write_column(stream, &columns[i]);
    fwrite(surface->pieces, sizeof(int32_t), (size_t)surface->corners * surface->piece_count,
           stream);
    for (int e = 0; mesh && e < mesh->edge_count; e++)
        fwrite(mesh->edges[e].vertex, sizeof(int32_t), 2, stream);
    for (int32_t e = 0; mesh && e < mesh->edge_count; e++)
        if (on_boundary(&mesh->edges[e]))
            fwrite(&e, sizeof e, 1, stream);
}
