#include "server/field/surface.h"

#include <string.h>

static int row_end(Shape shape, int n, int j) {
    return shape == TRIANGLE ? n - j : n;
}

static double count_points(const Mesh *mesh, int n) {
    int inner = net_size(mesh->shape, n) - (int)mesh->shape * n;
    return mesh->vertex_count + (double)mesh->edge_count * (n - 1) +
           (double)mesh->cell_count * inner;
}

// point[i][j] becomes the number of the cell's point at (i/n, j/n).
static void number_points(const Mesh *mesh, int cell, int n, int *next_inner,
                          int point[][MAX_SUBDIVISION + 1]) {
    for (int side = 0; side < (int)mesh->shape; side++) {
        int e = cell_edge(mesh, cell, side), first = mesh->vertex_count + e * (n - 1);
        Point start = reference_corner(mesh->shape, side);
        Point ahead = minus(reference_corner(mesh->shape, side + 1), start);
        for (int step = 0; step < n; step++) {
            Point site = plus(times(n, start), times(step, ahead));
            int along = mesh->edges[e].cell[0] == cell ? step : n - step;
            point[(int)site.x][(int)site.y] =
                step == 0 ? cell_vertex(mesh, cell, side) : first + along - 1;
        }
    }
    for (int j = 1; j < n; j++)
        for (int i = 1; i < row_end(mesh->shape, n, j); i++)
            point[i][j] = (*next_inner)++;
}

static void add_triangle(Surface *surface, int a, int b, int c) {
    memcpy(surface->pieces + 3 * (size_t)surface->piece_count++, (int[]){a, b, c}, 3 * sizeof(int));
}

// Adds the cell's values to those at its points, and counts the visits.
static void sample_cell(Surface *surface, int cell, int n, int point[][MAX_SUBDIVISION + 1],
                        float *visits) {
    const Field *field = surface->field;
    const Mesh *mesh = field->broken->mesh;
    CellMap map = cell_map(mesh, cell);
    CellField on_cell;
    cell_field(field, cell, surface->values[Q_QX] || surface->values[Q_QY], &on_cell);
    for (int j = 0; j <= n; j++)
        for (int i = 0, end = row_end(mesh->shape, n, j); i <= end; i++) {
            Point reference = {(double)i / n, (double)j / n};
            double values[QUANTITY_COUNT];
            int p = point[i][j];
            quantities_at(&on_cell, reference, values);
            surface->points[p] =
                p < mesh->vertex_count ? mesh->vertices[p] : to_physical(&map, reference);
            visits[p]++;
            for (int q = 0; q < QUANTITY_COUNT; q++)
                if (surface->values[q])
                    surface->values[q][p] += (values[q] - surface->values[q][p]) / visits[p];
            if (j < n && i < end)
                add_triangle(surface, p, point[i + 1][j], point[i][j + 1]);
            if (j < n && i < row_end(mesh->shape, n, j + 1))
                add_triangle(surface, point[i + 1][j], point[i + 1][j + 1], point[i][j + 1]);
        }
}

static bool sample_plane(Pool *pool, unsigned wanted, int subdivision, Surface *surface,
                         Fault *fault) {
    const Field *field = surface->field;
    const Mesh *mesh = field->broken->mesh;
    int k = field->broken->max_degree;
    int n = subdivision > 0 ? subdivision : count_points(mesh, 2 * k) <= 50000 ? 2 * k : k;
    if (count_points(mesh, n) > MAX_SURFACE_POINTS)
        return FAIL(fault, FAULT_LIMIT, "",
                    "Cutting each edge into %d parts makes %.3g points; the limit is %d. Ask for "
                    "a smaller subdivide.",
                    n, count_points(mesh, n), MAX_SURFACE_POINTS);
    SCOPED Pool scratch = {0};
    surface->point_count = (int)count_points(mesh, n);
    surface->pieces_per_cell = ((int)mesh->shape - 2) * n * n;
    float *visits = NEW(&scratch, float, surface->point_count);
    surface->points = NEW(pool, Point, surface->point_count);
    surface->pieces = NEW(pool, int, 3 * (size_t)surface->pieces_per_cell * mesh->cell_count);
    for (int q = 0; q < QUANTITY_COUNT; q++)
        if (wanted >> q & 1)
            surface->values[q] = NEW(pool, double, surface->point_count);

    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return false;

    int next_inner = mesh->vertex_count + mesh->edge_count * (n - 1);
    int point[MAX_SUBDIVISION + 1][MAX_SUBDIVISION + 1] = {{0}};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        number_points(mesh, cell, n, &next_inner, point);
        sample_cell(surface, cell, n, point, visits);
    }
    return true;
}

bool surface_sample(Pool *pool, const Field *field, int quantity, int subdivision, Surface *surface,
                    Fault *fault) {
    *surface = (Surface){field, .corners = field->solid ? 4 : 3};
    unsigned wanted = quantity == ALL_QUANTITIES ? named_quantities(field) : 1U << quantity;
    for (int q = QUANTITY_COUNT; q < NAMED_QUANTITIES; q++) {
        surface->values[q] = wanted >> q & 1 ? NEW(pool, double, field_cell_count(field)) : NULL;
        for (int cell = 0; surface->values[q] && cell < field_cell_count(field); cell++)
            surface->values[q][cell] = cell_quantity(field, q, cell);
    }
    return field->solid ? sample_solid(pool, subdivision, wanted >> Q_U & 1, surface, fault)
                        : sample_plane(pool, wanted, subdivision, surface, fault);
}
