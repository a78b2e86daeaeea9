#include "server/field/codec.h"

#include "core/mesh/topology.h"
#include "server/fault.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored fields are little-endian");

enum { HAS_PLATE = 1, HAS_INDICATORS = 2, IS_SOLID = 4, IS_SYSTEM = 8, MOST_CELLS = 1 << 24 };

typedef struct {
    char magic[8];
    int32_t version, flags, corners, vertex_count, cell_count, arc_count, function_count,
        solid_degree;
    double rigidity, nu, thickness;
} Header;

// After the header, with IS_SYSTEM.
typedef struct {
    int32_t kind, steps, stride, image_width, image_height, unused;
    Lame lame;
} Extension;

typedef struct {
    int32_t cell, side;
    double curvature;
} Arc;

// A field has the oldest version that can hold it.
enum { PLAIN_VERSION = 1, MAKEUP_VERSION = 2 };

static const Header FORMAT = {"biharmd", .version = PLAIN_VERSION};

_Static_assert(sizeof(bool) == 1, "a flag is stored as a byte");

static int makeup_size(const Field *field, int cell) {
    return PROPERTIES * (makeup_varies(field, cell) ? cell_basis(field->broken, cell)->size : 1);
}

static void write_makeup(FILE *stream, const Field *field) {
    const Makeup *makeup = field->makeup;
    int32_t cells = field_cell_count(field), count = 0;
    for (int cell = 0; cell < cells; cell++)
        count = max_int(count, makeup->start[cell] + makeup_size(field, cell));
    fwrite(&count, sizeof count, 1, stream);
    fwrite(makeup->start, sizeof(int32_t), (size_t)cells, stream);
    fwrite(makeup->varies, 1, (size_t)cells, stream);
    fwrite(makeup->values, sizeof(double), (size_t)count, stream);
}

static void write_plane(FILE *stream, Header header, const Field *field) {
    const BrokenSpace *broken = field->broken;
    const Image *image = &field->image;
    const Mesh *mesh = broken->mesh;
    header.corners = (int32_t)mesh->shape;
    header.vertex_count = mesh->vertex_count;
    for (int e = 0; e < mesh->edge_count; e++)
        header.arc_count += edge_curvature(mesh, &mesh->edges[e]) != 0;
    header.flags |= field->kind != FIELD_PLATE ? IS_SYSTEM : 0;
    fwrite(&header, sizeof header, 1, stream);
    if (header.flags & IS_SYSTEM)
        fwrite(&(Extension){(int32_t)field->kind, field->frames.steps, field->frames.stride,
                            image->width, image->height, 0, field->lame},
               sizeof(Extension), 1, stream);
    if (image->colour)
        fwrite(image->colour, 3, (size_t)image->width * image->height, stream);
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
    header.version = field->makeup ? MAKEUP_VERSION : PLAIN_VERSION;
    header.cell_count = field_cell_count(field);
    header.function_count = field->function_count;
    header.rigidity = field->material.rigidity;
    header.nu = field->material.nu;
    header.thickness = field->material.thickness;
    if (field->solid)
        write_solid(stream, header, field->solid);
    else
        write_plane(stream, header, field);
    if (field->makeup)
        write_makeup(stream, field);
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

static bool read_makeup(Pool *pool, FILE *stream, Field *field, Fault *fault) {
    int32_t cells = field_cell_count(field), count;
    Makeup *makeup = NEW(pool, Makeup, 1);
    int *start = NEW(pool, int, cells);
    bool *varies = NEW(pool, bool, cells);
    if (pool_exhausted(pool, fault) || !read_items(stream, &count, sizeof count, 1, fault) ||
        !read_items(stream, start, sizeof(int32_t), cells, fault) ||
        !read_items(stream, varies, 1, cells, fault))
        return false;
    *makeup = (Makeup){.start = start, .varies = varies};
    field->makeup = makeup;
    long long end = 0;
    for (int cell = 0; cell < cells; cell++) {
        if (((const unsigned char *)varies)[cell] > 1 || start[cell] < 0)
            return damaged(fault);
        long long cell_end = (long long)start[cell] + makeup_size(field, cell);
        end = cell_end > end ? cell_end : end;
    }
    if (end != count)
        return damaged(fault);
    double *values = NEW(pool, double, count);
    makeup->values = values;
    return read_items(stream, values, sizeof(double), count, fault);
}

static bool read_extension(Pool *pool, FILE *stream, Field *field, Fault *fault) {
    Extension e;
    if (!read_items(stream, &e, sizeof e, 1, fault))
        return false;
    if (e.kind < 0 || e.kind >= FIELD_KINDS || e.steps < 0 || (e.steps > 0 && e.stride < 1) ||
        e.image_width < 0 || e.image_height < 0 ||
        (double)e.image_width * e.image_height > MAX_IMAGE_PIXELS)
        return damaged(fault);
    int pixels = e.image_width * e.image_height;
    field->kind = (FieldKind)e.kind;
    field->frames = (Frames){e.steps, e.stride};
    field->lame = e.lame;
    field->image = (Image){e.image_width, e.image_height,
                           .colour = pixels > 0 ? pool_alloc(pool, (size_t)pixels, 3) : NULL};
    return pixels == 0 || read_items(stream, field->image.colour, 3, pixels, fault);
}

static bool choose_function(const Header *header, Field *field, Choice choice, int *function,
                            Fault *fault) {
    Frames frames = field->frames;
    int modes = frames.steps > 0 ? 1 : header->function_count,
        step = choice.step < 0 ? frames.steps : choice.step;
    if (choice.mode >= modes)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "There is no mode %d. This result has %d, counted from 0.", choice.mode, modes);
    if (step > frames.steps)
        return FAIL(fault, FAULT_BAD_REQUEST, "",
                    "There is no step %d. This result has %d time steps.", step, frames.steps);
    if (step < frames.steps) // the image is that of the last
        field->image = (Image){0};
    *function = frames.steps > 0 ? frame_of(frames, step) : choice.mode;
    return *function >= 0 || FAIL(fault, FAULT_BAD_REQUEST, "",
                                  "Step %d was not kept, for the limit on storage. Take a multiple "
                                  "of %d, or the last.",
                                  step, frames.stride);
}

bool field_read(Pool *pool, FILE *stream, Choice choice, Field *field, Fault *fault) {
    Header header;
    if (!read_items(stream, &header, sizeof header, 1, fault))
        return false;
    if (memcmp(header.magic, FORMAT.magic, sizeof header.magic) != 0 ||
        (header.version != PLAIN_VERSION &&
         (header.version != MAKEUP_VERSION || header.flags & IS_SOLID)) ||
        (header.corners != TRIANGLE && header.corners != RECTANGLE) || header.cell_count < 1 ||
        header.cell_count > MOST_CELLS || header.vertex_count < 3)
        return damaged(fault);
    *field = (Field){.function_count = 1,
                     .material = {header.rigidity, header.nu, header.thickness},
                     .has_plate = header.flags & HAS_PLATE};
    int function = 0;
    if ((header.flags & IS_SYSTEM && !read_extension(pool, stream, field, fault)) ||
        !choose_function(&header, field, choice, &function, fault))
        return false;
    if (header.flags & IS_SOLID)
        field->solid = read_solid(pool, stream, &header, fault);
    else
        field->broken = read_plane(pool, stream, &header, fault);
    bool ok = (field->solid || field->broken) &&
              (header.version != MAKEUP_VERSION || read_makeup(pool, stream, field, fault));
    if (ok && header.flags & HAS_INDICATORS) {
        double *indicators = NEW(pool, double, header.cell_count);
        ok = read_items(stream, indicators, sizeof(double), header.cell_count, fault);
        field->indicators = indicators;
    }
    field->nets = ok ? NEW(pool, double, field_size(field)) : NULL;
    return ok &&
           (function == 0 ||
            fseeko(stream, (off_t)sizeof(double) * function * field_size(field), SEEK_CUR) == 0 ||
            damaged(fault)) &&
           read_items(stream, field->nets, sizeof(double), field_size(field), fault);
}
