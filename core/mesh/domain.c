#include "core/mesh/domain.h"

#include "core/mesh/grading.h"
#include "core/mesh/measure.h"
#include "core/mesh/mesher.h"
#include "core/mesh/refine.h"
#include "core/mesh/ruling.h"
#include "core/mesh/tagging.h"

// A finer mesh of a disk or polygon is made by refining one of at most this many cells. Where the
// outline allows, that has fewer still, since multigrid gains from patches that are alike.
static const double MAX_UNSTRUCTURED_CELLS = 20000, FEW_UNSTRUCTURED_CELLS = 2500;

static double parts_of(double length, double size) {
    return greater(1, ceil(length / size - 1e-9));
}

// A large count is rounded up, by 6% at most, to one that multigrid can halve.
static double halvable(double count) {
    double step = count > 128 ? exp2(floor(log2(count)) - 4) : 1;
    return step * ceil(count / step);
}

static void lattice_cells(const Domain *domain, const MeshOptions *options, double cells[2]) {
    const Lattice *lattice = &domain->lattice;
    Point extent = minus(lattice->box.high, lattice->box.low);
    // By default two cells across, but no more than 256 along a long strip.
    double coarse = greater(lesser(extent.x, extent.y) / 2, greater(extent.x, extent.y) / 256);
    for (int axis = 0; axis < 2; axis++) {
        double length = axis == 0 ? extent.x : extent.y, unit = lattice->cells[axis];
        if (options->cells[axis] > 0)
            cells[axis] = options->cells[axis];
        else if (options->size > 0)
            cells[axis] = unit * halvable(parts_of(length / unit, options->size));
        else
            cells[axis] =
                domain_is_rectangle(domain) ? greater(2, round(length / coarse)) : greater(4, unit);
    }
}

static double lattice_fill(const Lattice *lattice) {
    int kept = 0, nx = lattice->cells[0], ny = lattice->cells[1];
    Point extent = minus(lattice->box.high, lattice->box.low);
    for (int j = 0; j < ny; j++)
        for (int i = 0; i < 2 * nx; i++) { // two points in each cell, either side of its diagonals
            Point p = {(i + 0.5) / (2 * nx) * extent.x, (j + 0.5) / ny * extent.y};
            kept += !lattice->excludes || !lattice->excludes(plus(lattice->box.low, p));
        }
    return kept / (2.0 * nx * ny);
}

// Beside thousands of cells at the rim, a coarse middle would save little, and take many meshes to
// catch up with them.
static double polygon_size(const Polygon *polygon, const MeshOptions *options) {
    double size = options->size > 0 ? options->size : INFINITY;
    double middle_cells = (polygon->rim_cells - 1000) / 3;
    if (options->size == 0 && middle_cells > 0)
        size = sqrt(polygon_area(polygon) / (UNIT_CELL_AREA * middle_cells));
    return lesser(size, coarsest_size(polygon));
}

static double disk_rings(Disk disk, const MeshOptions *options) {
    return options->size > 0 ? parts_of(disk.radius, options->size) : 3;
}

// Of a polygon, those that fill its area.
static double unrefined_cells(const Domain *domain, const MeshOptions *options) {
    double cells[2];
    switch (domain->kind) {
    case DOMAIN_LATTICE:
        lattice_cells(domain, options, cells);
        return lattice_fill(&domain->lattice) * cells[0] * cells[1] *
               (options->shape == TRIANGLE ? 2 : 1);
    case DOMAIN_DISK: return 6 * square(disk_rings(domain->disk, options));
    case DOMAIN_POLYGON:
        return greater(1, polygon_area(&domain->polygon) /
                              (UNIT_CELL_AREA * square(polygon_size(&domain->polygon, options))));
    case DOMAIN_TRIANGLES: return domain->triangulation.triangle_count;
    default: return 0;
    }
}

void box_cells(const Domain *domain, const MeshOptions *options, double cells[3]) {
    const double *box = domain->box;
    double shortest = lesser(box[3] - box[0], lesser(box[4] - box[1], box[5] - box[2]));
    for (int axis = 0; axis < 3; axis++) {
        double length = box[axis + 3] - box[axis];
        cells[axis] = options->cells[axis] > 0 ? options->cells[axis]
                      : options->size > 0      ? parts_of(length, options->size)
                                               : lesser(8, round(2 * length / shortest));
        cells[axis] = ldexp(cells[axis], options->refine);
    }
}

// Cells up to this size follow from the size alone, not from short sides, holes or a narrow shape.
static double plain_size(const Domain *domain) {
    const Polygon *polygon = &domain->polygon;
    if (domain->kind == DOMAIN_DISK)
        return INFINITY;
    double shortest = INFINITY, perimeter = 0;
    for (int p = -1; p < polygon->hole_count + polygon->slit_count; p++) {
        const Path *path = p < 0                     ? &polygon->outer
                           : p < polygon->hole_count ? &polygon->holes[p]
                                                     : &polygon->slits[p - polygon->hole_count];
        for (int i = 0; i < path->count; i++) {
            double length = distance(path->points[i], path->points[(i + 1) % path->count]);
            shortest = length > 0 ? lesser(shortest, length) : shortest;
            perimeter += length;
        }
    }
    return lesser(shortest, polygon_area(polygon) / perimeter);
}

static double rim_cells(const Domain *domain) {
    return domain->kind == DOMAIN_POLYGON ? domain->polygon.rim_cells : 0;
}

// Refining multiplies the rim's cells too, so they must stay the lesser part of the coarse mesh.
static int unstructured_halvings(const Domain *domain, const MeshOptions *options) {
    if (domain->kind != DOMAIN_DISK && domain->kind != DOMAIN_POLYGON)
        return 0;
    double cells = unrefined_cells(domain, options);
    int halvings = 0;
    while (cells / 4 > rim_cells(domain) &&
           (cells > MAX_UNSTRUCTURED_CELLS ||
            (halvings > 0 && cells > FEW_UNSTRUCTURED_CELLS &&
             ldexp(options->size, halvings + 1) <= plain_size(domain)))) {
        cells /= 4;
        halvings++;
    }
    return halvings;
}

double domain_cell_estimate(const Domain *domain, const MeshOptions *options) {
    double cells[3];
    if (domain->kind == DOMAIN_BOX) {
        box_cells(domain, options, cells);
        return 6 * cells[0] * cells[1] * cells[2];
    }
    double at_the_rim = ldexp(rim_cells(domain), 2 * unstructured_halvings(domain, options));
    return ldexp(unrefined_cells(domain, options) + at_the_rim, 2 * options->refine);
}

// How often a mesh that the user brought must be refined for its mean edge to be near `size`.
static int halvings_to(const Mesh *mesh, double size) {
    double mean = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        mean += edge_frame(mesh, &mesh->edges[e]).length / mesh->edge_count;
    return size > 0 ? (int)greater(0, lesser(30, round(log2(mean / size)))) : 0;
}

bool check_extent(Box box, const char *place, Fault *fault) {
    double diameter = hypot(box.high.x - box.low.x, box.high.y - box.low.y);
    if (!(diameter >= MIN_DIAMETER && diameter <= MAX_DIAMETER))
        return FAIL(fault, FAULT_INVALID, place,
                    "The domain measures %g across. Choose a unit of length in which that is "
                    "between 1e-15 and 1e15.",
                    diameter);
    return box_reach(box) <= MAX_DISPROPORTION * diameter ||
           FAIL(fault, FAULT_INVALID, place,
                "The domain is over 1e8 times its own size from the origin, so round-off blurs "
                "its shape. Move it nearer to the origin.");
}

// The making of a first mesh.
typedef struct {
    Pool *pool;
    const Domain *domain;
    const MeshOptions *options;
    double max_cells;
    Loci loci;
    Figures figures;
    bool follows; // does the mesh follow the figures already?
    int halvings; // that are still to come
    Fault *fault;
} Meshing;

static bool check_cell_count(const Meshing *m, double unrefined) {
    double count = ldexp(unrefined, 2 * m->halvings);
    return count <= m->max_cells ||
           FAIL(m->fault, FAULT_LIMIT, "/mesh",
                "The mesh would have %.3g cells; at this degree the limit on unknowns allows "
                "%.3g. Refine less, %sor take a lower degree.",
                count, m->max_cells, m->loci.count > 0 ? "give fewer places, " : "");
}

static Mesh *mesh_lattice(Meshing *m) {
    const Lattice *lattice = &m->domain->lattice;
    Shape shape = m->options->shape;
    bool fixed = m->options->cells[0] > 0;
    double cells[2];
    lattice_cells(m->domain, m->options, cells);
    Ruling ruling = {0};
    if (m->loci.count > 0 &&
        !(figures_create(m->pool, m->loci, lattice->box, &m->figures, m->fault) &&
          ruling_create(m->pool, lattice, shape, cells, fixed, m->figures, &ruling, m->fault)))
        return NULL;
    m->follows = ruling.grid.lines[0] != NULL;
    m->halvings += ruling.halvings;
    if (m->follows)
        return check_cell_count(m,
                                lattice_fill(lattice) * ruling.grid.cells[0] * ruling.grid.cells[1])
                   ? grid_mesh(m->pool, lattice, shape, ruling.grid, m->fault)
                   : NULL;
    // Cells will be cut to fit, and multigrid needs that done on a coarser grid.
    for (; m->loci.count > 0 && !fixed && 2 * cells[0] * cells[1] > MAX_UNSTRUCTURED_CELLS;
         m->halvings++)
        for (int axis = 0; axis < 2; axis++)
            cells[axis] = lattice->cells[axis] * ceil(cells[axis] / lattice->cells[axis] / 2);
    return lattice_mesh(m->pool, lattice, shape, (int)cells[0], (int)cells[1], m->fault);
}

static Mesh *unrefined_mesh(Meshing *m, const char *const *names, int name_count,
                            Warnings *warnings) {
    const Domain *domain = m->domain;
    int halvings = unstructured_halvings(domain, m->options);
    m->halvings = halvings + m->options->refine;
    switch (domain->kind) {
    case DOMAIN_LATTICE: return mesh_lattice(m);
    case DOMAIN_DISK:
        return disk_mesh(m->pool, domain->disk,
                         (int)ceil(ldexp(disk_rings(domain->disk, m->options), -halvings)),
                         m->fault);
    case DOMAIN_POLYGON:
        return polygon_mesh(m->pool, &domain->polygon,
                            ldexp(polygon_size(&domain->polygon, m->options), halvings), m->fault);
    case DOMAIN_TRIANGLES:
        return triangulation_check(m->pool, &domain->triangulation, "/domain/triangles", warnings,
                                   m->fault);
    default: return msh_mesh(m->pool, domain->file, names, name_count, warnings, m->fault);
    }
}

static Mesh *follow_loci(Meshing *m, Mesh *mesh, Layout *layout) {
    if (!m->follows) {
        fault_set(m->fault, FAULT_UNSUPPORTED, m->loci.items[0].place,
                  "The mesh cannot follow this place.");
        return NULL;
    }
    return mesh_tag(m->pool, mesh, m->figures, layout, m->fault);
}

Mesh *domain_mesh_with_loci(Pool *pool, const Domain *domain, const MeshOptions *options,
                            double max_cells, const char *const *names, int name_count, Loci loci,
                            Layout *layout, Warnings *warnings, Fault *fault) {
    static const Cover BARE = {0};
    *layout = (Layout){.vertices = {&BARE, 1}, .edges = {&BARE, 1}, .cells = {&BARE, 1}};
    Meshing m = {pool, domain, options, max_cells, loci, .fault = fault};
    Mesh *mesh = unrefined_mesh(&m, names, name_count, warnings);
    if (!mesh || !check_extent(mesh->box, "/domain", fault))
        return NULL;
    m.halvings += domain_is_meshed(domain) ? halvings_to(mesh, options->size) : 0;
    mesh = loci.count > 0 ? follow_loci(&m, mesh, layout) : mesh;
    if (!mesh || !check_cell_count(&m, mesh->cell_count))
        return NULL;
    for (; mesh && m.halvings > 0; m.halvings--)
        mesh = mesh_refine(pool, mesh, fault);
    return mesh;
}

Mesh *domain_mesh(Pool *pool, const Domain *domain, const MeshOptions *options, double max_cells,
                  const char *const *names, int name_count, Warnings *warnings, Fault *fault) {
    return domain_mesh_with_loci(pool, domain, options, max_cells, names, name_count, (Loci){0},
                                 &(Layout){0}, warnings, fault);
}
