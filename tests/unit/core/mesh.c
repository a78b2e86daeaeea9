#include "core/mesh/refine.h"
#include "core/mesh/topology.h"
#include "tests/unit/support.h"

static Mesh *mesh_of(Domain domain, MeshOptions options) {
    return domain_mesh(pool, &domain, &options, 1e6, NULL, 0, NEW(pool, Warnings, 1), fault);
}

static double boundary_length(const Mesh *mesh) {
    double length = 0;
    for (int e = 0; e < mesh->edge_count; e++)
        length += on_boundary(&mesh->edges[e]) * edge_frame(mesh, &mesh->edges[e]).length;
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

TEST(named_domains_have_their_area_and_both_banks_of_their_slits) {
    const double area[] = {1, 3, 3.5, 8.5, 4}, length[] = {4, 8, 8 + sqrt(2), 21.5, 12};
    for (int i = 0; i < COUNT_OF(area); i++)
        for (int refine = 0; refine < 2; refine++) {
            Domain domain = {DOMAIN_LATTICE, .lattice = NAMED_LATTICES[i]};
            MeshOptions options = {refine && domain_takes_rectangles(&domain) ? RECTANGLE
                                                                              : TRIANGLE,
                                   .size = 0.17 * refine, .refine = refine};
            const Mesh *mesh = mesh_of(domain, options);
            assert_ok(mesh);
            assert_true(mesh_is_valid(mesh));
            assert_near(mesh_area(mesh), area[i], 1e-12);
            assert_near(boundary_length(mesh), length[i], 1e-12);
            assert_near(domain_cell_estimate(&domain, &options), mesh->cell_count, 1e-6);
        }
}

TEST(bisection_stays_conforming_and_keeps_its_angles) {
    const Mesh *mesh = mesh_of((Domain){DOMAIN_LATTICE, .lattice = NAMED_LATTICES[4]},
                               (MeshOptions){.shape = TRIANGLE});
    for (int round = 0; round < 12; round++) {
        bool *split = NEW(pool, bool, mesh->edge_count);
        for (int i = 0; i < 15; i++)
            split[random_below(mesh->edge_count)] = true;
        mesh = mesh_bisect(pool, mesh, split, fault);
        assert_ok(mesh);
        assert_true(mesh_is_valid(mesh));
        assert_near(boundary_length(mesh), 12, 1e-12); // a hanging vertex would add to it
        assert_near(least_angle(mesh), 45, 1e-9);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            CellMap parent = cell_map(mesh->coarser, mesh->parent[cell]);
            Point at = to_reference(&parent, cell_centre(mesh, cell));
            assert_true(at.x > 0 && at.y > 0 && at.x + at.y < 1);
        }
    }
}

TEST(new_rim_vertices_lie_on_the_circle) {
    const Disk disk = {{3, -1}, 2};
    const Mesh *mesh =
        mesh_of((Domain){DOMAIN_DISK, .disk = disk}, (MeshOptions){TRIANGLE, .refine = 3});
    assert_true(mesh_is_valid(mesh) && least_angle(mesh) > 35);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge)) {
            assert_near(distance(mesh->vertices[edge->vertex[0]], disk.centre), 2, 1e-14);
            assert_near(distance(edge_point(mesh, edge, 0.3), disk.centre), 2, 1e-14);
        }
}

static Mesh *from_triangles(const Point *vertices, int vertex_count, const int *triangles,
                            int count) {
    return mesh_of((Domain){DOMAIN_TRIANGLES, .triangulation = {(Point *)vertices, (int *)triangles,
                                                                vertex_count, count}},
                   (MeshOptions){.shape = TRIANGLE});
}

TEST(broken_triangulations_are_refused) {
    const Point p[] = {{0, 0},     {1, 0},     {1, 1},     {0, 1}, {0.5, 0.5}, {0.6, 0.1},
                       {0.9, 0.1}, {0.9, 0.4}, {0.2, 0.1}, {1, 1}, {0, 0},     {2, 0.5}};
    const struct {
        int count, triangles[9];
        const char *place, *words;
    } cases[] = {
        {2, {0, 1, 2, 0, 4, 2}, "/domain/triangles/1", "flat"},
        {1, {0, 1, 1}, "/domain/triangles/0", "flat"},
        {2, {0, 1, 2, 2, 1, 0}, "/domain/triangles", "overlap"},
        {2, {0, 1, 2, 0, 1, 3}, "/domain/triangles", "overlap"},
        {2, {0, 1, 2, 5, 6, 7}, "/domain/triangles/1", "overlap"},
        {2, {0, 1, 2, 8, 11, 3}, "/domain/triangles/1", "overlap"},
        {3, {0, 1, 2, 0, 4, 3, 4, 2, 3}, "/domain/triangles/0", "hangs"},
        {2, {0, 1, 2, 10, 9, 3}, "/domain/triangles/1", "given twice"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(from_triangles(p, COUNT_OF(p), cases[i].triangles, cases[i].count));
        assert_fault(FAULT_INVALID, cases[i].place, cases[i].words);
    }
}

TEST(unused_vertices_go_and_a_pinch_is_parted) {
    const Point p[] = {{9, 9}, {0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const Mesh *mesh = from_triangles(p, COUNT_OF(p), (int[]){1, 2, 3, 5, 4, 1}, 2);
    assert_ok(mesh);
    assert_true(mesh_is_valid(mesh));
    assert_int_equal(mesh->vertex_count, 6);
    assert_near(mesh->box.high.x, 1, 0);
}

static Point SQUARE[] = {{0, 0}, {0, 4}, {4, 4}, {4, 0}, {0, 0}};

TEST(polygons_get_good_angles_also_at_narrow_gaps) {
    Point hole[] = {{0.02, 1}, {1, 1}, {1, 1.1}, {0.02, 2}};
    Point slits[][2] = {{{2, 0}, {2, 3}}, {{1.5, 2}, {3, 2}}, {{3, 3.5}, {3.1, 3.5}}};
    Polygon polygon = {{SQUARE, 5},
                       (Path[]){{hole, 4}},
                       (Path[]){{slits[0], 2}, {slits[1], 2}, {slits[2], 2}},
                       1,
                       3};
    const Mesh *mesh =
        mesh_of((Domain){DOMAIN_POLYGON, .polygon = polygon}, (MeshOptions){.shape = TRIANGLE});
    assert_ok(mesh);
    assert_true(mesh_is_valid(mesh));
    assert_near(mesh_area(mesh), 16 - 0.98 * 0.55, 1e-12);
    assert_near(boundary_length(mesh), 16 + 2.08 + hypot(0.98, 0.9) + 2 * 4.6, 1e-12);
    assert_true(least_angle(mesh) > 15);
}

TEST(broken_polygons_are_refused_with_the_place) {
    struct {
        Point points[3];
        bool slit;
        const char *place, *words;
    } cases[] = {
        {{{5, 5}, {6, 5}, {6, 6}}, false, "/domain/holes/0", "outside the outline"},
        {{{1, 1}, {6, 1}, {1, 2}}, false, "/domain/holes/0/0", "crosses"},
        {{{1, 1}, {2, 1}, {3, 1}}, false, "/domain/holes/0/2", "runs along"},
        {{{1, 1}, {1, 1}, {2, 2}}, false, "/domain/holes/0", "three different"},
        {{{3, 3}, {5, 3}}, true, "/domain/slits/0", "outside the outline"},
        {{{1, 0}, {2, 0}}, true, "/domain/slits/0", "runs along"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Path path = {cases[i].points, 3 - cases[i].slit};
        Outline outline;
        assert_false(outline_create(
            pool, &(Polygon){{SQUARE, 4}, &path, &path, !cases[i].slit, cases[i].slit}, &outline,
            fault));
        assert_fault(FAULT_INVALID, cases[i].place, cases[i].words);
    }
}

static const char MSH[] =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 7 \"rim\"\n$EndPhysicalNames\n"
    "$Entities\n0 1 0 0\n1 0 0 0 1 0 0 1 7 0\n$EndEntities\n"
    "$Nodes\n1 4 1 40\n2 1 0 4\n1\n2\n3\n40\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
    "$Elements\n2 3 1 3\n1 1 1 1\n1 1 2\n2 1 2 2\n2 1 2 3\n3 1 3 40\n$EndElements";

TEST(damaged_gmsh_files_give_a_mesh_or_a_fault) {
    for (int n = 0; n < 6000; n++) {
        SCOPED Pool scratch = {0};
        bool cut = n < (int)sizeof MSH;
        size_t size = cut ? (size_t)n : sizeof MSH - 1;
        char *bytes = NEW(&scratch, char, size + 1);
        memcpy(bytes, MSH, size);
        for (int i = 0; !cut && i < 2; i++)
            bytes[random_below((int)size)] = "0129-.$ \n"[random_below(10)];
        const Mesh *mesh = msh_mesh(&scratch, (MshFile){bytes, size, "/domain"},
                                    (const char *[]){"rim"}, 1, NEW(&scratch, Warnings, 1), fault);
        assert_true(mesh ? mesh_is_valid(mesh) : fault->kind != FAULT_NONE);
        assert_true(!cut || (mesh != NULL) == (size == sizeof MSH - 1));
    }
}

SUITE(mesh, CASE(named_domains_have_their_area_and_both_banks_of_their_slits),
      CASE(bisection_stays_conforming_and_keeps_its_angles),
      CASE(new_rim_vertices_lie_on_the_circle), CASE(broken_triangulations_are_refused),
      CASE(unused_vertices_go_and_a_pinch_is_parted),
      CASE(polygons_get_good_angles_also_at_narrow_gaps),
      CASE(broken_polygons_are_refused_with_the_place),
      CASE(damaged_gmsh_files_give_a_mesh_or_a_fault))
