#include "core/integral/zones.h"

#include "core/base/vector.h"

enum { CELLS_IN_A_ZONE = 48, MOST_BRANCH_ENTRIES = 1 << 21 };

typedef struct {
    enum { EMPTY, WAITING, SMOOTH, ROUGH } state;
    Box box; // around its cells
    Smoothness known;
    double least, size;
} Zone;

struct Zones {
    const Mesh *mesh;
    int columns, rows;
    Zone *items;
    double *branches; // of each zone
};

static int zone_of(const Zones *zones, int cell) {
    if (zones->columns * zones->rows == 1)
        return 0;
    Box box = zones->mesh->box;
    Point at = minus(cell_centre(zones->mesh, cell), box.low), extent = minus(box.high, box.low);
    int column = min_int(zones->columns - 1, (int)(zones->columns * at.x / extent.x));
    int row = min_int(zones->rows - 1, (int)(zones->rows * at.y / extent.y));
    return row * zones->columns + column;
}

Zones *zones_create(Pool *pool, const Mesh *mesh, const Program *program, Fault *fault) {
    Point extent = minus(mesh->box.high, mesh->box.low);
    int wanted = min_int(mesh->cell_count / CELLS_IN_A_ZONE, MOST_BRANCH_ENTRIES / program->length);
    wanted = program->degree <= MAX_RULE_DEGREE / 2 ? 1 : max_int(1, wanted);
    int columns = (int)greater(1, lesser(wanted, sqrt(wanted * extent.x / extent.y)));
    int count = columns * (wanted / columns);
    Zones grid = {mesh, columns, wanted / columns, NEW(pool, Zone, count),
                  NEW(pool, double, (size_t)count * program->length)};
    Zones *zones = pool_copy(pool, &grid, 1, sizeof grid);
    if (pool_exhausted(pool, fault))
        return NULL;
    if (count == 1)
        zones->items[0] = (Zone){WAITING, .box = mesh->box};
    for (int cell = 0; cell < mesh->cell_count && count > 1; cell++) {
        Zone *zone = &zones->items[zone_of(zones, cell)];
        Box box = cell_box(mesh, cell);
        *zone = (Zone){WAITING, .box = zone->state == EMPTY ? box : box_join(zone->box, box)};
    }
    return zones;
}

const Analysis *analyse_box(Analysis *analysis, Box box) {
    Point low = box.low, high = box.high;
    Region region = region_of((Point[]){low, {high.x, low.y}, high, {low.x, high.y}}, 4);
    analyse(analysis, &region, NULL);
    return analysis;
}

static void survey_zone(Zone *zone, const Quadrature *quadrature, double *branch) {
    Analysis *analysis = quadrature->analysis;
    analyse_box(analysis, zone->box);
    zone->state = analysis->open == NO_INSTRUCTION && analysis->size < INFINITY ? SMOOTH : ROUGH;
    zone->known = (Smoothness){{0}, analysis->degree, analysis->width, analysis->noise};
    zone->least = analysis->least;
    zone->size = analysis->size;
    vector_copy(analysis->program->length, analysis->branch, branch);
    if (zone->state == SMOOTH && analysis->degree > quadrature->rule_degree / 2)
        zone->known.cauchy = find_cauchy(analysis, quadrature->rule_degree / 2, 0);
}

// In the norm whose unit ball is the zone's box.
static double zone_norm(const Zone *zone, Point offset) {
    Point extent = minus(zone->box.high, zone->box.low);
    return 2 * greater(fabs(offset.x) / extent.x, fabs(offset.y) / extent.y);
}

const double *zone_assess(Zones *zones, const Quadrature *quadrature, int cell, Piece *piece) {
    int index = zone_of(zones, cell);
    Zone *zone = &zones->items[index];
    double *branch = zones->branches + (size_t)index * quadrature->analysis->program->length;
    if (zone->state == WAITING)
        survey_zone(zone, quadrature, branch);
    if (zone->state == ROUGH)
        return NULL;

    // The zone's complex ball holds one about the cell's box.
    Smoothness known = zone->known;
    Box box = box_around(piece->corner, piece->corner_count);
    Point centre = between(box.low, box.high, 0.5);
    double off = zone_norm(zone, minus(centre, between(zone->box.low, zone->box.high, 0.5)));
    known.cauchy.radius = (known.cauchy.radius - off) / zone_norm(zone, minus(box.high, centre));
    piece_assess_smooth(quadrature, known, piece);
    piece->least = zone->least * piece_area(piece);
    piece->size = zone->size;
    piece->discount = 1;
    return piece->miss + piece->ripple < INFINITY ? branch : NULL;
}
