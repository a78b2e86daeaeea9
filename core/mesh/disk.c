#include "core/mesh/disk.h"

#include "core/mesh/triangulation.h"

static int ring_vertex(int ring, int position) {
    return ring == 0 ? 0 : 1 + 3 * ring * (ring - 1) + position % (6 * ring);
}

static void add_triangle(Triangulation *t, int a, int b, int c) {
    int *corners = t->triangles + 3 * t->triangle_count++;
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

Mesh *disk_mesh(Pool *pool, Disk disk, int rings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Triangulation t = {.vertex_count = ring_vertex(rings + 1, 0)};
    t.vertices = NEW(&scratch, Point, t.vertex_count);
    t.triangles = NEW(&scratch, int, 18 * rings * rings);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    t.vertices[0] = disk.centre;
    for (int ring = 1; ring <= rings; ring++)
        for (int i = 0; i < 6 * ring; i++) {
            double angle = PI * i / (3 * ring);
            t.vertices[ring_vertex(ring, i)] = plus(
                disk.centre, times(disk.radius * ring / rings, (Point){cos(angle), sin(angle)}));
            int inner = i - i / ring, outer = ring_vertex(ring, i + 1);
            add_triangle(&t, ring_vertex(ring, i), outer, ring_vertex(ring - 1, inner));
            if ((i + 1) % ring != 0) // each sixth of the ring has one fewer pointing outward
                add_triangle(&t, ring_vertex(ring - 1, inner), outer,
                             ring_vertex(ring - 1, inner + 1));
        }
    Mesh *mesh = triangulation_orient(pool, &t, NULL, fault);
    if (mesh)
        mesh->segments[0].curvature = 1 / disk.radius;
    return mesh;
}
