#include "server/field/codec.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored fields are little-endian");

enum { HAS_PLATE = 1, HAS_INDICATORS = 2 };

typedef struct {
    char magic[8];
    int32_t version, flags, corners, vertex_count, cell_count, arc_count;
    double rigidity, nu, thickness;
} Header;

typedef struct {
    int32_t cell, side;
    double curvature;
} Arc;

static const Header FORMAT = {"biharmd", .version = 1};

void field_write(FILE *stream, const Field *field) {
    const Mesh *mesh = field->broken->mesh;
    size_t cells = (size_t)mesh->cell_count;
    Header header = FORMAT;
    header.flags = (field->has_plate ? HAS_PLATE : 0) | (field->indicators ? HAS_INDICATORS : 0);
    header.corners = (int32_t)mesh->shape;
    header.vertex_count = mesh->vertex_count;
    header.cell_count = mesh->cell_count;
    header.rigidity = field->material.rigidity;
    header.nu = field->material.nu;
    header.thickness = field->material.thickness;
    for (int e = 0; e < mesh->edge_count; e++)
        header.arc_count += edge_curvature(mesh, &mesh->edges[e]) != 0;
    fwrite(&header, sizeof header, 1, stream);
    fwrite(mesh->vertices, sizeof(Point), (size_t)mesh->vertex_count, stream);
    fwrite(mesh->cell_vertices, sizeof(int32_t), cells * mesh->shape, stream);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (edge_curvature(mesh, edge) != 0)
            fwrite(&(Arc){edge->cell[0], edge->side[0], edge_curvature(mesh, edge)}, sizeof(Arc), 1,
                   stream);
    fwrite(field->broken->degree, 1, cells, stream);
    fwrite(field->nets, sizeof(double), (size_t)broken_size(field->broken), stream);
    if (field->indicators)
        fwrite(field->indicators, sizeof(double), cells, stream);
}

static bool damaged(Fault *fault) {
    return FAIL(fault, FAULT_INTERNAL, "",
                "The stored field is damaged, or was evicted while it was read. Solve again.");
}

static bool read_items(FILE *stream, void *items, size_t size, int count, Fault *fault) {
    if (!items)
        return out_of_memory(fault);
    return fread(items, size, (size_t)count, stream) == (size_t)count || damaged(fault);
}

static Mesh *read_mesh(Pool *pool, FILE *stream, const Header *header, Fault *fault) {
    Mesh *mesh =
        mesh_create(pool, (Shape)header->corners, header->vertex_count, header->cell_count, fault);
    int corner_count = header->corners * header->cell_count;
    bool ok = mesh &&
              read_items(stream, mesh->vertices, sizeof(Point), mesh->vertex_count, fault) &&
              read_items(stream, mesh->cell_vertices, sizeof(int32_t), corner_count, fault);
    for (int i = 0; ok && i < corner_count; i++)
        ok = (unsigned)mesh->cell_vertices[i] < (unsigned)mesh->vertex_count || damaged(fault);
    ok = ok && mesh_connect(pool, mesh, fault) && mesh_add_segments(pool, mesh, fault);
    for (int i = 0; ok && i < header->arc_count; i++) {
        Arc arc;
        ok = read_items(stream, &arc, sizeof arc, 1, fault) &&
             (((unsigned)arc.cell < (unsigned)mesh->cell_count &&
               (unsigned)arc.side < mesh->shape) ||
              damaged(fault));
        if (ok)
            mesh->segments[mesh->edges[cell_edge(mesh, arc.cell, arc.side)].segment].curvature =
                arc.curvature;
    }
    return ok ? mesh : NULL;
}

bool field_read(Pool *pool, FILE *stream, Field *field, Fault *fault) {
    const int most_cells = 1 << 24;
    Header header;
    if (!read_items(stream, &header, sizeof header, 1, fault))
        return false;
    if (memcmp(header.magic, FORMAT.magic, sizeof header.magic) != 0 ||
        header.version != FORMAT.version ||
        (header.corners != TRIANGLE && header.corners != RECTANGLE) || header.cell_count < 1 ||
        header.cell_count > most_cells || header.vertex_count < 3)
        return damaged(fault);
    const Mesh *mesh = read_mesh(pool, stream, &header, fault);
    uint8_t *degree = NEW(pool, uint8_t, header.cell_count);
    if (!mesh || !read_items(stream, degree, 1, header.cell_count, fault))
        return false;
    for (int cell = 0; cell < header.cell_count; cell++)
        if (degree[cell] < 1 || degree[cell] > MAX_DEGREE)
            return damaged(fault);
    const BrokenSpace *broken = broken_create(pool, mesh, degree, fault);
    if (!broken)
        return false;
    double *nets = NEW(pool, double, broken_size(broken));
    double *indicators =
        header.flags & HAS_INDICATORS ? NEW(pool, double, header.cell_count) : NULL;
    *field = (Field){broken,
                     nets,
                     indicators,
                     {header.rigidity, header.nu, header.thickness},
                     header.flags & HAS_PLATE};
    return read_items(stream, nets, sizeof(double), broken_size(broken), fault) &&
           (!(header.flags & HAS_INDICATORS) ||
            read_items(stream, indicators, sizeof(double), header.cell_count, fault));
}
