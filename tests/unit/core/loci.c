#include "core/boundary/resolve.h"
#include "core/boundary/rim.h"
#include "core/mesh/coarsen.h"
#include "core/mesh/refine.h"
#include "core/mesh/topology.h"
#include "tests/unit/support.h"

#define POINTS_OF(...)                                                                             \
    (Path) {                                                                                       \
        (Point[]){__VA_ARGS__}, COUNT_OF(((Point[]){__VA_ARGS__}))                                 \
    }

static const Rules NO_RULES = {0};
static const MeshOptions COARSE = {.shape = TRIANGLE};
static Layout layout;

static Domain lattice(int index) {
    return (Domain){DOMAIN_LATTICE, .lattice = NAMED_LATTICES[index]};
}

static Locus locus_of(LocusKind kind, Path path, bool opens) {
    path.points = pool_copy(pool, path.points, (size_t)path.count, sizeof(Point));
    return (Locus){kind, path, .closed = kind == IN_POLYGON, .opens = opens, .place = "/here"};
}

static Locus rectangle(Point low, Point high, bool opens) {
    Locus locus =
        locus_of(IN_POLYGON, POINTS_OF(low, {high.x, low.y}, high, {low.x, high.y}), opens);
    locus.is_rectangle = true;
    return locus;
}

static Mesh *mesh_with(Domain domain, MeshOptions options, const Rules *rules, Locus *loci,
                       int count) {
    return mesh_for_rules(pool, &domain, &options, 1e5, rules, (Loci){loci, count}, &layout,
                          NEW(pool, Warnings, 1), fault);
}

static bool covers(Covers all, Tag tag, int locus) {
    for (int i = 0; i < all.of[tag].count; i++)
        if (all.of[tag].loci[i] == locus)
            return true;
    return false;
}

// The number of the locus's vertices, the length of its edges, or the area of its cells.
static double measure_of(const Mesh *mesh, int locus, int dimension) {
    double total = 0;
    for (int v = 0; dimension == 0 && v < mesh->vertex_count; v++)
        total += covers(layout.vertices, vertex_tag(mesh, v), locus);
    for (const Edge *e = mesh->edges; dimension == 1 && e < mesh->edges + mesh->edge_count; e++)
        if (covers(layout.edges, edge_tag(mesh, e), locus))
            total +=
                edge_frame(mesh, e).length / (layout.edges.of[edge_tag(mesh, e)].is_bank ? 2 : 1);
    for (int cell = 0; dimension == 2 && cell < mesh->cell_count; cell++)
        total += covers(layout.cells, cell_region(mesh, cell), locus) * cell_area(mesh, cell);
    return total;
}

static double rim_length(const Mesh *mesh, int rule) {
    double length = 0;
    for (const Edge *e = mesh->edges; e < mesh->edges + mesh->edge_count; e++) {
        double chord = edge_frame(mesh, e).length, curvature = edge_curvature(mesh, e);
        if (on_rim(mesh, e) && mesh->segments[e->segment].rule == rule)
            length += curvature == 0 ? chord : 2 * asin(curvature * chord / 2) / curvature;
    }
    return length;
}

static double least_angle(const Mesh *mesh) {
    double least = PI;
    for (int i = 0; i < 3 * mesh->cell_count; i++) {
        Point apex = cell_corner(mesh, i / 3, i % 3);
        Point a = minus(cell_corner(mesh, i / 3, i % 3 + 1), apex);
        Point b = minus(cell_corner(mesh, i / 3, i % 3 + 2), apex);
        least = lesser(least, atan2(cross(a, b), dot(a, b)));
    }
    return least * 180 / PI;
}

// For loci that lie on the plate.
static void assert_follows(const Mesh *mesh, const Locus *loci, int count) {
    assert_ok(mesh);
    assert_true(mesh_is_valid(mesh));
    for (int i = 0; i < count; i++) {
        const Point *p = loci[i].path.points;
        int n = loci[i].path.count;
        double length = 0, area = 0;
        for (int k = 1; k < n + loci[i].closed; k++) {
            length += distance(p[k - 1], p[k % n]);
            area += cross(p[k - 1], p[k % n]) / 2;
        }
        assert_int_equal(layout.dimension[i], loci[i].kind);
        if (loci[i].kind == AT_POINT) {
            assert_true(measure_of(mesh, i, 0) >= 1 && layout.points[i].count == 1);
            assert_near(distance(layout.points[i].points[0], *p), 0, 1e-15);
        } else if (loci[i].kind == ALONG_PATH) {
            assert_near(measure_of(mesh, i, 1), length, 1e-12);
        } else {
            assert_near(measure_of(mesh, i, 2), fabs(area), 1e-12);
        }
    }
    for (const Edge *e = mesh->edges; e < mesh->edges + mesh->edge_count; e++) {
        Cover cover = layout.edges.of[edge_tag(mesh, e)];
        for (int k = 0; k < cover.count; k++)
            assert_true(!loci[cover.loci[k]].opens || on_boundary(e));
    }
}

// Its ancestors and its descendants too.
static void assert_family_follows(const Mesh *mesh, const Locus *loci, int count) {
    assert_ok(mesh);
    for (const Mesh *level = mesh; level; level = level->coarser)
        assert_follows(level, loci, count);
    assert_follows(mesh_refine(pool, mesh, fault), loci, count);
    mesh = mesh_as_triangles(pool, mesh, fault);
    assert_follows(mesh_split(pool, mesh, fault), loci, count);
    for (int round = 0; round < 3; round++) {
        bool *split = NEW(pool, bool, mesh->edge_count);
        for (int e = 0; e < mesh->edge_count; e++)
            split[e] = random_below(8) == 0;
        mesh = mesh_bisect(pool, mesh, split, fault);
        assert_follows(mesh, loci, count);
    }
    assert_follows(mesh_coarsen(pool, mesh, NULL, 0, fault), loci, count);
}

// With `steps`, on a grid, where things touch and overlap.
static Point random_point(Box box, int steps) {
    Point t = {random_between(0, 1), random_between(0, 1)};
    if (steps > 0)
        t = (Point){random_below(steps + 1) / (double)steps,
                    random_below(steps + 1) / (double)steps};
    return (Point){box.low.x + t.x * (box.high.x - box.low.x),
                   box.low.y + t.y * (box.high.y - box.low.y)};
}

static Locus random_locus(Box box, int steps, bool slanted) {
    Point a, b, c;
    do {
        a = random_point(box, steps);
        b = random_point(box, steps);
        c = random_point(box, steps);
    } while (a.x == b.x || a.y == b.y || fabs(orientation(a, b, c)) < 1e-3);
    bool opens = random_below(3) == 0;
    Box around = box_around((Point[]){a, b}, 2);
    switch (random_below(slanted ? 5 : 3)) {
    case 0: return locus_of(AT_POINT, POINTS_OF(a), false);
    case 1: return locus_of(ALONG_PATH, POINTS_OF(a, {b.x, a.y}, b), opens);
    case 2: return rectangle(around.low, around.high, opens);
    case 3: return locus_of(ALONG_PATH, POINTS_OF(a, b), opens);
    default: return locus_of(IN_POLYGON, POINTS_OF(a, b, c), opens);
    }
}

TEST(meshes_follow_random_loci) {
    Domain slit = {DOMAIN_POLYGON,
                   .polygon = {POINTS_OF({-1, 0}, {1, 0}, {1, 1}, {0, 1.5}, {-1, 1}),
                               .slits = &POINTS_OF({-0.5, 0.25}, {0.5, 0.75}), .slit_count = 1}};
    const struct {
        Domain domain;
        MeshOptions options;
        Box box;
        double rim;
    } plates[] = {
        {lattice(0), COARSE, {{0, 0}, {1, 1}}, 4},
        {lattice(0), {TRIANGLE, .cells = {8, 6}}, {{0, 0}, {1, 1}}, 4},
        {lattice(0), {RECTANGLE, .size = 0.2}, {{0, 0}, {1, 1}}, 4},
        {lattice(2), COARSE, {{-1, 0}, {1, 1}}, 8 + sqrt(2)},
        {lattice(4), COARSE, {{-1, -1}, {1, 1}}, 12},
        {{DOMAIN_DISK, .disk = {{0, 0}, 1}}, COARSE, {{-0.6, -0.8}, {0.6, 0.8}}, 2 * PI},
        {slit, COARSE, {{-1, 0}, {1, 1}}, 4 + 4 * sqrt(1.25)},
    };
    for (int round = 0; round < 70; round++) {
        int which = round % COUNT_OF(plates), count = 1 + random_below(6);
        int steps = (int[]){0, 4, 10}[random_below(3)];
        Locus loci[6];
        bool slanted = plates[which].options.shape == TRIANGLE && random_below(3) > 0;
        for (int i = 0; i < count; i++)
            loci[i] = random_locus(plates[which].box, steps, slanted);
        Mesh *mesh = mesh_with(plates[which].domain, plates[which].options, &NO_RULES, loci, count);
        assert_family_follows(mesh, loci, count);
        assert_ok(rules_by_midpoints(pool, mesh, &NO_RULES, NEW(pool, Warnings, 1), fault));
        assert_near(rim_length(mesh, 0), plates[which].rim, 1e-12);
    }
}

TEST(a_grid_that_has_the_loci_is_kept_with_its_coarser_grids) {
    Locus loci[] = {rectangle((Point){0.25, 0.25}, (Point){0.75, 0.5}, false),
                    locus_of(ALONG_PATH, POINTS_OF({0, 0}, {1, 1}), false)};
    for (int count = 1; count <= 2; count++) {
        const Mesh *mesh = mesh_with(lattice(0), (MeshOptions){TRIANGLE, .cells = {16, 16}},
                                     &NO_RULES, loci, count);
        assert_family_follows(mesh, loci, count);
        assert_int_equal(mesh->cell_count, 512);
        assert_near(least_angle(mesh), 45, 1e-9);
        assert_true(count == 2 || mesh->coarser->coarser->cell_count == 32);
    }
}

TEST(loci_beside_vertices_leave_no_slivers) {
    for (int digits = 1; digits <= 8; digits++) {
        double off = pow(10, -digits);
        Locus loci[] = {locus_of(AT_POINT, POINTS_OF({0.25 + off, 0.75}), false),
                        locus_of(ALONG_PATH, POINTS_OF({0, 0.25 + off}, {1, 0.5 - off}), false)};
        const Mesh *mesh =
            mesh_with(lattice(0), (MeshOptions){TRIANGLE, .cells = {4, 4}}, &NO_RULES, loci, 2);
        assert_follows(mesh, loci, 2);
        assert_true(mesh->cell_count < 64 && least_angle(mesh) > 25);
    }
}

TEST(scattered_loci_take_cells_in_proportion) {
    for (int count = 100; count <= 1000; count *= 10) {
        Locus *loci = NEW(pool, Locus, count);
        for (int i = 0; i < count; i++)
            loci[i] = locus_of(AT_POINT, POINTS_OF(random_point((Box){{0, 0}, {1, 1}}, 0)), false);
        const Mesh *mesh = mesh_with(lattice(0), COARSE, &NO_RULES, loci, count);
        assert_follows(mesh, loci, count);
        assert_true(mesh->cell_count < 10 * count && least_angle(mesh) > 25);
    }
}

TEST(loci_that_open_part_the_mesh) {
    Locus loci[] = {rectangle((Point){0.5, 0.5}, (Point){2, 2}, true),
                    locus_of(ALONG_PATH, POINTS_OF({0.25, 0.25}, {0.5, 0.25}), true),
                    locus_of(AT_POINT, POINTS_OF({0.5, 0.75}), false)};
    for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++) {
        const Mesh *mesh =
            mesh_with(lattice(0), (MeshOptions){shape, .cells = {4, 4}}, &NO_RULES, loci, 3);
        assert_ok(mesh);
        assert_int_equal(mesh_label_parts(mesh, NEW(pool, int, mesh->cell_count)), 2);
        assert_near(measure_of(mesh, 0, 2), 0.25, 1e-15);
        assert_near(measure_of(mesh, 0, 1), 2, 1e-15);
        assert_near(measure_of(mesh, 1, 1), 0.25, 1e-15);
        assert_near(measure_of(mesh, 2, 0), 2, 0);
        assert_near(rim_length(mesh, 0), 4, 1e-15);
    }
}

TEST(loci_cross_a_slit_at_its_vertex) {
    Domain slit = {DOMAIN_POLYGON,
                   .polygon = {POINTS_OF({-1, 0}, {1, 0}, {1, 1}, {0, 1.5}, {-1, 1}),
                               .slits = &POINTS_OF({-0.5, 0.25}, {0.5, 0.75}), .slit_count = 1}};
    Locus loci[] = {locus_of(ALONG_PATH, POINTS_OF({0, 0.1}, {0, 0.9}), false),
                    locus_of(AT_POINT, POINTS_OF({0.02, 0.51}), false)};
    const Mesh *mesh = mesh_with(slit, COARSE, &NO_RULES, loci, 2);
    assert_follows(mesh, loci, 2);
    assert_near(measure_of(mesh, 1, 0), 2, 0);
}

TEST(loci_are_clipped_to_a_disk) {
    Domain disk = {DOMAIN_DISK, .disk = {{0, 0}, 1}};
    Locus loci[] = {rectangle((Point){0.3, -1}, (Point){1, 1}, true),
                    locus_of(AT_POINT, POINTS_OF({0.9999 * cos(2), 0.9999 * sin(2)}), false),
                    locus_of(ALONG_PATH, POINTS_OF({-1, 0}, {-cos(PI / 9), -sin(PI / 9)}), false)};
    const Mesh *mesh = mesh_with(disk, (MeshOptions){TRIANGLE, .refine = 3}, &NO_RULES, loci, 3);
    assert_ok(mesh);
    assert_near(measure_of(mesh, 0, 2), acos(0.3) - 0.3 * sqrt(0.91), 1e-3);
    assert_near(measure_of(mesh, 2, 1), 2 * sin(PI / 18), 1e-12);
    assert_near(rim_length(mesh, 0), 2 * PI, 1e-12);
}

TEST(loci_that_cannot_be_followed_are_refused) {
    const struct {
        Locus locus;
        const char *words;
    } wrong[] = {
        {locus_of(AT_POINT, POINTS_OF({0.3, 0.7}), false), "not on the plate"},
        {locus_of(AT_POINT, POINTS_OF({1e300, 0}), false), "not on the plate"},
        {locus_of(ALONG_PATH, POINTS_OF({-0.1, 0.9}, {0.9, -0.1}), false), "(0.4, 0.4) is not on"},
        {locus_of(ALONG_PATH, POINTS_OF({0, 0}, {0, 0}), false), "no extent"},
        {rectangle((Point){0, 0}, (Point){1, 1}, false), "covers no part"},
        {locus_of(IN_POLYGON, POINTS_OF({-1, -1}, {0, 0}, {0, -1}, {-1, 0}), false), "cross"},
    };
    for (int i = 0; i < COUNT_OF(wrong); i++) {
        assert_null(mesh_with(lattice(1), COARSE, &NO_RULES, (Locus[]){wrong[i].locus}, 1));
        assert_fault(FAULT_INVALID, "/here", wrong[i].words);
    }
    assert_null(mesh_with(lattice(1), (MeshOptions){.shape = RECTANGLE}, &NO_RULES,
                          (Locus[]){wrong[2].locus}, 1));
    assert_fault(FAULT_UNSUPPORTED, "/here", "parallel to the axes");
    Locus grazing = locus_of(ALONG_PATH, POINTS_OF({0, 1e-7}, {1, 1e-7}), false);
    assert_null(mesh_with(lattice(0), COARSE, &NO_RULES, &grazing, 1));
    assert_fault(FAULT_LIMIT, "/here", "nearly coincide");
}

// The unit square in two triangles, of which the lower is a group.
#define NAMES "$PhysicalNames\n3\n0 1 \"column\"\n1 1 \"wall\"\n2 1 \"slab\"\n$EndPhysicalNames\n"
static const char *const GROUPED[] = {
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" NAMES
    "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n$Elements\n5\n1 15 2 1 1 2\n"
    "2 15 2 1 1 4\n3 1 2 1 1 1 3\n4 2 2 1 1 1 3 2\n5 2 2 2 2 1 3 4\n$EndElements\n",
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n" NAMES
    "$Entities\n1 1 2 0\n1 1 0 0 1 1\n1 0 0 0 1 1 0 1 1 0\n1 0 0 0 1 1 0 1 1 0\n"
    "2 0 0 0 1 1 0 1 2 0\n$EndEntities\n"
    "$Nodes\n1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
    "$Elements\n4 5 1 5\n0 1 15 2\n1 2\n2 4\n1 1 1 1\n3 1 3\n2 1 2 1\n4 1 3 2\n2 2 2 1\n5 1 3 4\n"
    "$EndElements\n"};

TEST(loci_by_name_are_physical_groups) {
    for (int version = 0; version < 2; version++) {
        Domain domain = {DOMAIN_GMSH,
                         .file = {GROUPED[version], strlen(GROUPED[version]), "/domain"}};
        Locus loci[] = {{BY_NAME, .name = "column", POINTS | LINES, .place = "/here"},
                        {BY_NAME, .name = "wall", POINTS | LINES, .opens = true, .place = "/here"},
                        {BY_NAME, .name = "1", AREAS, .place = "/here"},
                        locus_of(ALONG_PATH, POINTS_OF({0, 0.3}, {1, 0.4}), false)};
        for (int count = 3; count <= 4; count++) {
            const Mesh *mesh = mesh_with(domain, COARSE, &NO_RULES, loci, count);
            assert_ok(mesh);
            assert_true(count == 4 || mesh->cell_count == 2);
            assert_int_equal(layout.points[0].count, 2);
            assert_near(measure_of(mesh, 1, 1), sqrt(2), 1e-14);
            assert_near(measure_of(mesh, 2, 2), 0.5, 1e-14);
        }
        loci[0].name = "slab";
        assert_null(mesh_with(domain, COARSE, &NO_RULES, loci, 1));
        assert_fault(FAULT_INVALID, "/here",
                     "no physical point or curve \"slab\". It has: point \"column\"");
        loci[0].name = "1";
        assert_null(mesh_with(domain, COARSE, &NO_RULES, loci, 1));
        assert_fault(FAULT_INVALID, "/here", "both");
    }
}

// The length under each rule, on a mesh that a wall cuts in two and in the drawing of the rim.
static void assert_parts(Domain domain, const RimPart *parts, const double *lengths, int count) {
    Rules *rules = NEW(pool, Rules, 1);
    for (; rules->count < count; rules->count++)
        rules->items[rules->count] = (Rule){FREE, .on = parts[rules->count]};
    Locus walls[] = {locus_of(ALONG_PATH, POINTS_OF({0, 0.3}, {0.25, 0.3}), true),
                     locus_of(ALONG_PATH, POINTS_OF({0.5, 0.3}, {1, 0.3}), true)};
    Mesh *mesh = mesh_with(domain, COARSE, rules, walls, 2);
    assert_ok(mesh);
    mesh = rules_by_points(pool, mesh, rules, 1e4, NEW(pool, Warnings, 1), fault);
    Rim rim;
    assert_ok(mesh && rim_trace(pool, &domain, rules, &rim, fault));
    for (int r = 0; r < count; r++) {
        double drawn = 0;
        for (const Stroke *s = rim.strokes; s < rim.strokes + rim.count; s++)
            drawn += (s->rule == r) * distance(s->from, s->to);
        assert_near(drawn, lengths[r], 1e-12);
        assert_near(rim_length(mesh, r), lengths[r], 1e-12);
    }
    for (const Edge *e = mesh->edges; e < mesh->edges + mesh->edge_count; e++)
        assert_true(!on_boundary(e) || on_rim(mesh, e) || mesh->segments[e->segment].rule == count);
}

TEST(rules_choose_parts_of_a_rim_among_loci) {
    const RimPart outline = {ON_OUTLINE, ANY_INDEX, ANY_INDEX},
                  holes = {ON_HOLES, ANY_INDEX, ANY_INDEX},
                  slits = {ON_SLITS, ANY_INDEX, ANY_INDEX}, second = {ON_OUTLINE, ANY_INDEX, 1};
    Domain strip = {DOMAIN_LATTICE, .lattice = {"rectangle", {{0, 0}, {1, 3}}, {1, 1}}};
    assert_parts(strip, (RimPart[]){outline, second}, (double[]){5, 3}, 2);
    assert_parts(lattice(4), (RimPart[]){outline, slits}, (double[]){8, 4}, 2);
    Domain holed = {DOMAIN_POLYGON,
                    .polygon = {POINTS_OF({0, 0}, {0, 2}, {1, 2}, {1, 0}),
                                &POINTS_OF({0.25, 0.2}, {0.5, 0.2}, {0.5, 0.7}, {0.25, 0.7}),
                                &POINTS_OF({0.5, 1}, {0.5, 2}), 1, 1}};
    assert_parts(holed, (RimPart[]){outline, second, holes, {ON_HOLES, 0, 1}, slits},
                 (double[]){5, 1, 1, 0.5, 2}, 5);
    holed.polygon.slit_count = 0;
    const Mesh *mesh = mesh_with(holed, COARSE, &NO_RULES, NULL, 0);
    assert_ok(mesh);
    Domain brought = {DOMAIN_TRIANGLES, .triangulation = {mesh->vertices, mesh->cell_vertices,
                                                          mesh->vertex_count, mesh->cell_count}};
    assert_parts(brought, (RimPart[]){outline, holes}, (double[]){6, 1.5}, 2);
}

SUITE(loci, CASE(meshes_follow_random_loci),
      CASE(a_grid_that_has_the_loci_is_kept_with_its_coarser_grids),
      CASE(loci_beside_vertices_leave_no_slivers), CASE(scattered_loci_take_cells_in_proportion),
      CASE(loci_that_open_part_the_mesh), CASE(loci_cross_a_slit_at_its_vertex),
      CASE(loci_are_clipped_to_a_disk), CASE(loci_that_cannot_be_followed_are_refused),
      CASE(loci_by_name_are_physical_groups), CASE(rules_choose_parts_of_a_rim_among_loci))
