#include "server/field/codec.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored fields are little-endian");

enum { HAS_PLATE = 1, HAS_INDICATORS = 2, IS_SOLID = 4, MOST_CELLS = 1 << 24 };

typedef struct {
    char magic[8];
    int32_t version, flags, corners, vertex_count, cell_count, arc_count, function_count,
        solid_degree;
    double rigidity, nu, thickness;
} Header;

typedef struct {
    int32_t cell, side;
    double curvature;
} Arc;

static const Header FORMAT = {"biharmd", .version = 1};

static void write_plane(FILE *stream, Header header, const BrokenSpace *broken) {
    const Mesh *mesh = broken->mesh;
    header.corners = (int32_t)mesh->shape;
    header.vertex_count = mesh->vertex_count;
    for (int e = 0; e < mesh->edge_count; e++)
        header.arc_count += edge_curvature(mesh, &mesh->edges[e]) != 0;
    fwrite(&header, sizeof header, 1, stream);
    fwrite(mesh->vertices, sizeof(Point), (size_t)mesh->vertex_count, stream);
    fwrite(mesh->cell_vertices, sizeof(int32_t), (size_t)mesh->cell_count * mesh->shape, stream);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (edge_curvature(mesh, edge) != 0)
            fwrite(&(Arc){edge->cell[0], edge->side[0], edge_curvature(mesh, edge)}, sizeof(Arc), 1,
                   stream);
    fwrite(broken->degree, 1, (size_t)mesh->cell_count, stream);
}

static void write_solid(FILE *stream, Header header, const SolidSpace *space) {
    const SolidMesh *mesh = space->mesh;
    header.flags |= IS_SOLID;
    header.corners = 4;
    header.vertex_count = mesh->vertex_count;
    header.solid_degree = space->basis.degree;
    fwrite(&header, sizeof header, 1, stream);
    fwrite(&mesh->brick, sizeof(Brick), 1, stream);
    fwrite(mesh->vertices, sizeof(Vertex), (size_t)mesh->vertex_count, stream);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        fwrite(mesh->cells[cell].vertex, sizeof(int32_t), 4, stream);
}

void field_write(FILE *stream, const Field *field) {
    Header header = FORMAT;
    header.flags = (field->has_plate ? HAS_PLATE : 0) | (field->indicators ? HAS_INDICATORS : 0);
    header.cell_count = field_cell_count(field);
    header.function_count = field->function_count;
    header.rigidity = field->material.rigidity;
    header.nu = field->material.nu;
    header.thickness = field->material.thickness;
    if (field->solid)
        write_solid(stream, header, field->solid);
    else
        write_plane(stream, header, field->broken);
    if (field->indicators)
        fwrite(field->indicators, sizeof(double), (size_t)header.cell_count, stream);
    fwrite(field->nets, sizeof(double), (size_t)field->function_count * field_size(field), stream);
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

static const BrokenSpace *read_plane(Pool *pool, FILE *stream, const Header *header, Fault *fault) {
    const Mesh *mesh = read_mesh(pool, stream, header, fault);
    uint8_t *degree = NEW(pool, uint8_t, header->cell_count);
    bool ok = mesh && read_items(stream, degree, 1, header->cell_count, fault);
    for (int cell = 0; ok && cell < header->cell_count; cell++)
        ok = (degree[cell] >= 1 && degree[cell] <= MAX_DEGREE) || damaged(fault);
    return ok ? broken_create(pool, mesh, degree, fault) : NULL;
}

static const SolidSpace *read_solid(Pool *pool, FILE *stream, const Header *header, Fault *fault) {
    SolidMesh mesh = {.vertices = NEW(pool, Vertex, header->vertex_count),
                      NEW(pool, Tetrahedron, header->cell_count),
                      header->vertex_count,
                      header->cell_count};
    bool ok = !pool_exhausted(pool, fault) &&
              ((header->solid_degree >= 1 && header->solid_degree <= MAX_SOLID_DEGREE) ||
               damaged(fault)) &&
              read_items(stream, &mesh.brick, sizeof(Brick), 1, fault) &&
              read_items(stream, mesh.vertices, sizeof(Vertex), mesh.vertex_count, fault);
    for (int i = 0; ok && i < 4 * mesh.cell_count; i++) {
        int *vertex = &mesh.cells[i / 4].vertex[i % 4];
        ok = read_items(stream, vertex, sizeof(int32_t), 1, fault) &&
             ((unsigned)*vertex < (unsigned)mesh.vertex_count || damaged(fault));
    }
    const SolidMesh *kept = pool_copy(pool, &mesh, 1, sizeof mesh);
    return ok && !pool_exhausted(pool, fault)
               ? solid_space_create(pool, kept, header->solid_degree, fault)
               : NULL;
}

bool field_read(Pool *pool, FILE *stream, int function, Field *field, Fault *fault) {
    Header header;
    if (!read_items(stream, &header, sizeof header, 1, fault))
        return false;
    if (memcmp(header.magic, FORMAT.magic, sizeof header.magic) != 0 ||
        header.version != FORMAT.version ||
        (header.corners != TRIANGLE && header.corners != RECTANGLE) || header.cell_count < 1 ||
        header.cell_count > MOST_CELLS || header.vertex_count < 3)
        return damaged(fault);
    if (function >= header.function_count)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "There is no mode %d. This result has %d, counted from 0.", function,
                    header.function_count);
    *field = (Field){.function_count = 1,
                     .material = {header.rigidity, header.nu, header.thickness},
                     .has_plate = header.flags & HAS_PLATE};
    if (header.flags & IS_SOLID)
        field->solid = read_solid(pool, stream, &header, fault);
    else
        field->broken = read_plane(pool, stream, &header, fault);
    bool ok = field->solid || field->broken;
    if (ok && header.flags & HAS_INDICATORS) {
        double *indicators = NEW(pool, double, header.cell_count);
        ok = read_items(stream, indicators, sizeof(double), header.cell_count, fault);
        field->indicators = indicators;
    }
    field->nets = ok ? NEW(pool, double, field_size(field)) : NULL;
    for (int i = 0; ok && i <= function; i++)
        ok = read_items(stream, field->nets, sizeof(double), field_size(field), fault);
    return ok;
}
