// VTK's XML unstructured grid, with each array inline: its size in bytes and its data, in base64.
#include "server/field/export.h"

#include <nettle/base64.h>

typedef struct {
    FILE *stream;
    struct base64_encode_ctx encoder;
} Array;

static void append(Array *array, const void *bytes, size_t size) {
    char text[BASE64_ENCODE_LENGTH(sizeof(double[3]))];
    fwrite(text, 1, base64_encode_update(&array->encoder, text, size, bytes), array->stream);
}

static Array open_data(FILE *stream, const char *type, const char *name, int components,
                       uint64_t size) {
    Array array = {.stream = stream};
    fprintf(stream, "<DataArray type=\"%s\" Name=\"%s\" format=\"binary\"", type, name);
    fprintf(stream, components > 1 ? " NumberOfComponents=\"%d\">" : ">", components);
    base64_encode_init(&array.encoder);
    append(&array, &size, sizeof size);
    return array;
}

static void close_data(Array *array) {
    char text[BASE64_ENCODE_FINAL_LENGTH];
    fwrite(text, 1, base64_encode_final(&array->encoder, text), array->stream);
    fputs("</DataArray>\n", array->stream);
}

// Each value is written `copies` times.
static void write_doubles(FILE *stream, const char *name, const double *values, int count,
                          int copies) {
    Array array = open_data(stream, "Float64", name, 1, sizeof(double) * count * copies);
    for (int i = 0; i < count * copies; i++)
        append(&array, &values[i / copies], sizeof(double));
    close_data(&array);
}

static void write_cells(FILE *stream, const Surface *surface) {
    const uint8_t vtk_type = surface->corners == 3 ? 5 : 10; // a triangle or a tetrahedron
    size_t count = (size_t)surface->piece_count, n = (size_t)surface->corners;
    Array array = open_data(stream, "Int32", "connectivity", 1, n * sizeof(int32_t) * count);
    for (size_t i = 0; i < count; i++)
        append(&array, surface->pieces + n * i, n * sizeof(int32_t));
    close_data(&array);
    array = open_data(stream, "Int32", "offsets", 1, sizeof(int32_t) * count);
    for (size_t i = 1; i <= count; i++)
        append(&array, &(int32_t){(int32_t)(n * i)}, sizeof(int32_t));
    close_data(&array);
    array = open_data(stream, "UInt8", "types", 1, count);
    for (size_t i = 0; i < count; i++)
        append(&array, &vtk_type, 1);
    close_data(&array);
}

void write_vtu(FILE *stream, const Surface *surface) {
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n<UnstructuredGrid>\n"
            "<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
            surface->point_count, surface->piece_count);
    Array array =
        open_data(stream, "Float64", "points", 3, sizeof(double[3]) * surface->point_count);
    for (int p = 0; p < surface->point_count; p++)
        append(&array,
               (double[]){surface->points[p].x, surface->points[p].y,
                          surface->heights ? surface->heights[p] : 0},
               sizeof(double[3]));
    close_data(&array);
    fputs("</Points>\n<Cells>\n", stream);
    write_cells(stream, surface);

    fprintf(stream, "</Cells>\n<PointData%s>\n", surface->values[0] ? " Scalars=\"u\"" : "");
    for (int q = 0; q < QUANTITY_COUNT; q++)
        if (surface->values[q])
            write_doubles(stream, QUANTITY_NAMES[q], surface->values[q], surface->point_count, 1);
    fputs("</PointData>\n<CellData>\n", stream);
    array = open_data(stream, "Int32", "cell", 1, sizeof(int32_t) * surface->piece_count);
    for (int i = 0; i < surface->piece_count; i++)
        append(&array, &(int32_t){i / surface->pieces_per_cell}, sizeof(int32_t));
    close_data(&array);
    for (int q = QUANTITY_COUNT; q < NAMED_QUANTITIES; q++)
        if (surface->values[q])
            write_doubles(stream, QUANTITY_NAMES[q], surface->values[q], value_count(surface, q),
                          surface->pieces_per_cell);
    fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
}
