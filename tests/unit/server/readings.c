// What is read off a field with a makeup, and how that is stored.
#include "core/reading/extremes.h"
#include "core/reading/sections.h"
#include "core/reading/singular.h"
#include "server/field/codec.h"
#include "server/json/text.h"
#include "tests/unit/support.h"

static const double LAMINATE[PROPERTIES] = {5, 1, 0.5, 3, -0.25, 2, 0.5, 0.1, 0.2, 0.3};

// Times 1 + x in the right half. A linear function's net is its values on the lattice.
static double grading(Point at) {
    return 1 + at.x;
}

// u = x³ + xy² on the unit square.
static Field laminate(void) {
    const Result *result = solve_spec("{'domain':'unit-square','exact':'x^3 + x*y^2','mesh':{"
                                      "'cells':2},'boundary':[{'type':'clamped','data':'x^3 + "
                                      "x*y^2'}],'report':[]}");
    assert_ok(result);
    Field field = result->field;
    const Mesh *mesh = field.broken->mesh;
    const Bernstein *basis = cell_basis(field.broken, 0);
    double *values = NEW(pool, double, (1 + mesh->cell_count * basis->size) * PROPERTIES);
    int *start = NEW(pool, int, mesh->cell_count), used = PROPERTIES;
    bool *varies = NEW(pool, bool, mesh->cell_count);
    memcpy(values, LAMINATE, sizeof LAMINATE);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        CellMap map = cell_map(mesh, cell);
        varies[cell] = cell_centre(mesh, cell).x > 0.5;
        start[cell] = varies[cell] ? used : 0;
        for (int i = 0; varies[cell] && i < PROPERTIES * basis->size; i++) {
            Point site = {basis->i[i % basis->size], basis->j[i % basis->size]};
            values[used++] =
                LAMINATE[i / basis->size] * grading(to_physical(&map, times(1.0 / 3, site)));
        }
    }
    field.makeup = pool_copy(pool, &(Makeup){values, start, varies}, 1, sizeof(Makeup));
    return field;
}

// With the curvatures (6x, 2x, 4y), before the grading.
static Tensor laminate_moments(Point p) {
    return (Tensor){-32 * p.x - 2 * p.y - 0.1, -2.5 * p.x - 8 * p.y - 0.2, -12 * p.x + p.y - 0.3};
}

static void check_probes(const Field *field) {
    Probe probes[] = {{.at = {0.3, 0.6}}, {.at = {0.8, 0.35}}};
    assert_ok(field_probe(field, probes, 2, NEW(pool, Warnings, 1), fault));
    for (int i = 0; i < 2; i++) {
        Resultants found = probes[i].forces;
        Tensor m = laminate_moments(probes[i].at);
        double g = i ? grading(probes[i].at) : 1;
        assert_near(found.moments.xx, g * m.xx, 1e-9);
        assert_near(found.moments.xy, g * m.xy, 1e-9);
        assert_near(found.moments.yy, g * m.yy, 1e-9);
        assert_near(found.shear.x, g * -40 + i * m.xx, 1e-8);
        assert_near(found.shear.y, g * -1.5 + i * m.xy, 1e-8);
        assert_near(found.stress.xy, 24 * m.xy / g, 1e-8);
    }
}

TEST(readings_follow_the_makeup) {
    Field field = laminate();
    check_probes(&field);
    Extremes extremes;
    assert_ok(find_extremes(&field, field_maximum(&field), &extremes, fault));
    assert_near(extremes.of[Q_MXX][LEAST].value, -68.2, 1e-8);
    assert_near(extremes.of[Q_MYY][GREATEST].value, 0.7, 1e-8);
    assert_near(extremes.of[Q_QX][LEAST].value, -114.1, 1e-8);
    assert_near(distance(extremes.of[Q_QX][LEAST].at, (Point){1, 1}), 0, 1e-8);

    SectionFigures section;
    Path path = {(Point[]){{0, 0.3}, {1, 0.3}}, 2};
    assert_ok(integrate_sections(&field, &path, 1, &section, NEW(pool, Warnings, 1), fault));
    assert_near(section.moment, -1.5 - 4.5 - 3.5, 1e-9); // of −12x, and from ½ on −12x²
}

TEST(readings_survive_storage_and_damage_is_refused) {
    Field field = laminate(), read;
    Printer *printer = printer_create(pool, fault);
    Text stored;
    field_write(printer->stream, &field);
    assert_ok(printer_text(printer, &stored, fault));
    int cells = field_cell_count(&field), values = PROPERTIES * (1 + 10 * cells / 2);
    int table = 4 + 5 * cells, first = (int)stored.size - 8 * (field_size(&field) + values) - table;
    for (int trial = 0, refused = 0; trial < 500; trial++) {
        char *bytes = pool_copy(pool, stored.bytes, stored.size, 1);
        if (trial > 0)
            bytes[first + random_below(table)] = (char)random_below(trial % 2 ? 3 : 256);
        FILE *stream = fmemopen(bytes, stored.size, "r");
        Fault damage = {0};
        bool ok = field_read(pool, stream, (Choice){0, -1}, &read, &damage);
        fclose(stream);
        refused += !ok;
        if (trial == 0) {
            assert_true(ok);
            check_probes(&read);
        }
        if (ok)
            assert_ok(find_extremes(&read, field_maximum(&read), &(Extremes){0}, fault));
        assert_true(trial < 499 || refused > 100);
    }
}

static void set_isotropic(double *properties, double d, double nu) {
    const double p[PROPERTIES] = {[D11] = d, [D12] = d * nu, [D22] = d, [D33] = d * (1 - nu) / 2};
    memcpy(properties, p, sizeof p);
}

static Severity corner(Support a, Support b, double degrees) {
    Wedge wedge = {1, .angle = {0.7, 0.7 + degrees * PI / 180}, {a, b}};
    set_isotropic(wedge.properties[0], 7e4, 0.3);
    return wedge_severity(&wedge);
}

// The angles at which the roots of Williams' equations pass 1 or 2.
TEST(readings_know_the_critical_angles) {
    const Support hinged = SIMPLY_SUPPORTED;
    const struct {
        Support a, b;
        double angle;
        Severity beyond;
    } limits[] = {
        {CLAMPED, CLAMPED, 126.28, INFINITE_SHEAR}, {CLAMPED, CLAMPED, 180, INFINITE_MOMENTS},
        {CLAMPED, hinged, 90, INFINITE_SHEAR},      {CLAMPED, hinged, 128.73, INFINITE_MOMENTS},
        {CLAMPED, FREE, 95.35, INFINITE_MOMENTS},   {CLAMPED, GUIDED, 90, INFINITE_MOMENTS},
        {hinged, hinged, 60, INFINITE_SHEAR},       {hinged, hinged, 90, INFINITE_MOMENTS},
        {hinged, GUIDED, 45, INFINITE_MOMENTS},     {FREE, hinged, 90, INFINITE_MOMENTS},
        {CLAMPED, FREE, 52.05, INFINITE_SHEAR},     {FREE, FREE, 77.75, INFINITE_SHEAR},
        {FREE, FREE, 180, INFINITE_MOMENTS},        {GUIDED, FREE, 90, INFINITE_MOMENTS},
    };
    for (int i = 0; i < COUNT_OF(limits); i++) {
        assert_int_equal(corner(limits[i].a, limits[i].b, limits[i].angle - 0.2),
                         limits[i].beyond - 1);
        assert_int_equal(corner(limits[i].a, limits[i].b, limits[i].angle + 0.2), limits[i].beyond);
    }
    for (Support a = FREE; a <= CLAMPED; a++)
        for (Support b = FREE; b <= CLAMPED; b++) {
            assert_int_equal(corner(a, b, 5), SMOOTH);
            assert_int_equal(corner(a, b, 271), INFINITE_MOMENTS);
        }
    assert_int_equal(corner(CLAMPED, CLAMPED, 360), INFINITE_MOMENTS);
    assert_int_equal(corner(hinged, hinged, 179), INFINITE_MOMENTS);

    // Stretching x by 2 makes this an isotropic plate, and changes the angles.
    for (int side = -1; side <= 1; side += 2) {
        double half = (126.28 + 0.2 * side) * PI / 360, angle = atan(tan(half) / 2);
        Wedge wedge = {1, false, {-angle, angle}, {CLAMPED, CLAMPED}, {{16, 1, 0, 1, 0, 1.5}}};
        assert_int_equal(wedge_severity(&wedge), side > 0 ? INFINITE_SHEAR : SMOOTH);
    }
    Wedge plywood = {1, false, {0, PI / 2}, {hinged, hinged}, {{25, 0.25, 0, 1, 0, 0.5}}};
    assert_int_equal(wedge_severity(&plywood), SMOOTH);
}

typedef struct {
    const char *wall, *stiff; // where there is one; where the plate is
    double column;            // its reaction at the centre
} Floor;

// On a supported unit square.
static Extremes marks_of(Floor floor) {
    Mesh mesh = *uneven_mesh(RECTANGLE, 4);
    Space space = *space_on(&mesh, &C0IP, 3, SIMPLY_SUPPORTED);
    uint8_t *support = pool_copy(pool, space.support, (size_t)mesh.edge_count, 1);
    int *regions = NEW(pool, int, mesh.cell_count), *start = NEW(pool, int, mesh.cell_count);
    int *tags = NEW(pool, int, mesh.vertex_count);
    bool *columns = NEW(pool, bool, mesh.vertex_count);
    double values[2 * PROPERTIES], *residual = NEW(pool, double, space.dof_count);
    set_isotropic(values, 1, 0.3);
    set_isotropic(values + PROPERTIES, 8, 0.3);
    for (int e = 0; e < mesh.edge_count; e++)
        if (value_at(formula_of(floor.wall), edge_point(&mesh, &mesh.edges[e], 0.5)) != 0)
            support[e] = SIMPLY_SUPPORTED;
    for (int cell = 0; cell < mesh.cell_count; cell++) {
        regions[cell] = value_at(formula_of(floor.stiff), cell_centre(&mesh, cell)) != 0;
        start[cell] = regions[cell] * PROPERTIES;
    }
    for (int v = 0; v < mesh.vertex_count; v++) {
        tags[v] = columns[v] =
            floor.column != 0 && distance(mesh.vertices[v], (Point){0.5, 0.5}) == 0;
        residual[vertex_dof(&space, v, 0)] = -floor.column;
    }
    mesh.cell_tags = regions;
    mesh.vertex_tags = tags;
    space.support = support;
    space.holds.vertices = columns;
    Level level = {.space = &space,
                   .mesh_boundary = &(Boundary){&mesh, NEW(pool, Rules, 1), support}};
    Field field = {space.broken,
                   .makeup = &(Makeup){values, start, NEW(pool, bool, mesh.cell_count)}};
    Extremes extremes = {0};
    assert_ok(mark_unbounded(&level, &field, residual, &extremes, NEW(pool, Warnings, 1), fault));
    return extremes;
}

TEST(readings_mark_walls_regions_and_columns) {
    const struct {
        Floor floor;
        bool hogging, sagging, shear;
    } cases[] = {
        {{"y == 0.5", "0"}},
        {{"y == 0.5 or x == 0.5", "0"}},
        {{"0", "y > 0.5"}},
        {{"y == 0.5", "y > 0.5", -1}},
        {{"y == 0.5 and x < 0.5", "0"}, true, true, true},
        {{"y == 0.5 and x < 0.5 or x == 0.5 and y < 0.5", "0"}, true, true, true},
        {{"0", "y > 0.5 and x > 0.5"}, true, true, true},
        {{"0", "0", -1}, true, false, true},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Extremes marks = marks_of(cases[i].floor);
        if (marks.of[Q_MXX][LEAST].unbounded != cases[i].hogging ||
            marks.of[Q_MXX][GREATEST].unbounded != cases[i].sagging ||
            marks.of[Q_QY][LEAST].unbounded != cases[i].shear)
            fail_msg("case %d", i);
    }
}

SUITE(readings, CASE(readings_follow_the_makeup),
      CASE(readings_survive_storage_and_damage_is_refused), CASE(readings_know_the_critical_angles),
      CASE(readings_mark_walls_regions_and_columns))
