// From cells in space to triangles in the plane.
#include "core/mesh/msh.h"

#include <string.h>

static const char AXES[] = "xyz";

// The axis along which the cells do not spread, z before the others; or −1.
static int find_normal(const MshContent *content, double low[3], double high[3]) {
    memcpy(low, content->positions[content->cells[0].corner[0]], 3 * sizeof *low);
    memcpy(high, low, 3 * sizeof *low);
    for (const MshCell *cell = content->cells; cell < content->cells + content->cell_count; cell++)
        for (int i = 0; i < 3 * cell->corner_count; i++) {
            double coordinate = content->positions[cell->corner[i / 3]][i % 3];
            low[i % 3] = lesser(low[i % 3], coordinate);
            high[i % 3] = greater(high[i % 3], coordinate);
        }
    double diameter = hypot(hypot(high[0] - low[0], high[1] - low[1]), high[2] - low[2]);
    int axis = 2;
    while (axis >= 0 && !(high[axis] - low[axis] <= 1e-6 * diameter))
        axis--;
    return axis;
}

static bool project(Pool *pool, MshContent *content, const char *place, Warnings *warnings,
                    Fault *fault) {
    double low[3], high[3];
    int normal = find_normal(content, low, high);
    if (normal < 0)
        return FAIL(fault, FAULT_INVALID, place,
                    "This is a 3D mesh, or a tilted one: it spreads over %g × %g × %g. A plate "
                    "must lie in a plane where x, y or z is constant.",
                    high[0] - low[0], high[1] - low[1], high[2] - low[2]);
    int first = normal == 0 ? 1 : 0, second = normal == 2 ? 1 : 2;
    content->nodes = NEW(pool, Point, content->node_count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int n = 0; n < content->node_count; n++)
        content->nodes[n] = (Point){content->positions[n][first], content->positions[n][second]};
    if (normal != 2)
        warn(warnings, "mesh_plane",
             "The mesh lies in the plane %c = %g. In formulas, probes and results, x and y stand "
             "for its %c and %c.",
             AXES[normal], low[normal], AXES[first], AXES[second]);
    return true;
}

// Three corners of a quadrangle in a row, from `first` on. Its last side is the diagonal.
static MshCell half_of(const MshCell *cell, int first) {
    const int *c = cell->corner, *side = cell->on_side;
    return (MshCell){3,
                     {c[first % 4], c[(first + 1) % 4], c[(first + 2) % 4]},
                     {side[first % 4], side[(first + 1) % 4], -1},
                     .halved = true};
}

// The area over the sum of the squared sides; negative if it is clockwise.
static double shapeliness(const Point *nodes, MshCell triangle) {
    Point a = nodes[triangle.corner[0]], b = nodes[triangle.corner[1]],
          c = nodes[triangle.corner[2]];
    Point ab = minus(b, a), bc = minus(c, b), ca = minus(a, c);
    return cross(ab, bc) / (dot(ab, ab) + dot(bc, bc) + dot(ca, ca));
}

// From the corner whose diagonal leaves the better worst half. Only one lies inside a dart.
static int choose_diagonal(const Point *nodes, const MshCell *cell) {
    const int *c = cell->corner;
    double sense =
        copysign(1, cross(minus(nodes[c[2]], nodes[c[0]]), minus(nodes[c[3]], nodes[c[1]])));
    double worst[2];
    for (int first = 0; first < 2; first++)
        worst[first] = lesser(sense * shapeliness(nodes, half_of(cell, first)),
                              sense * shapeliness(nodes, half_of(cell, first + 2)));
    return worst[1] > worst[0] + 1e-9;
}

// Some programs write a triangle as a quadrangle with one corner twice.
static MshCell without_repeats(const MshCell *cell) {
    MshCell kept = {0};
    for (int i = 0; i < cell->corner_count; i++)
        if (cell->corner[i] != cell->corner[(i + 1) % cell->corner_count]) {
            kept.corner[kept.corner_count] = cell->corner[i];
            kept.on_side[kept.corner_count++] = cell->on_side[i];
        }
    return kept.corner_count == 3 ? kept : *cell;
}

int msh_triangle_count(const MshContent *content) {
    int count = 0;
    for (int i = 0; i < content->cell_count; i++)
        count += content->cells[i].corner_count - 2;
    return count;
}

static bool split_quadrangles(Pool *pool, MshContent *content, Fault *fault) {
    int room = msh_triangle_count(content), count = 0;
    if (room == content->cell_count)
        return true;
    MshCell *triangles = NEW(pool, MshCell, room);
    if (pool_exhausted(pool, fault))
        return false;
    for (int i = 0; i < content->cell_count; i++) {
        MshCell cell = without_repeats(&content->cells[i]);
        if (cell.corner_count == 3) {
            triangles[count++] = cell;
            continue;
        }
        int first = choose_diagonal(content->nodes, &cell);
        triangles[count++] = half_of(&cell, first);
        triangles[count++] = half_of(&cell, first + 2);
    }
    content->cells = triangles;
    content->cell_count = count;
    return true;
}

bool msh_flatten(Pool *pool, MshContent *content, const char *place, Warnings *warnings,
                 Fault *fault) {
    return project(pool, content, place, warnings, fault) &&
           split_quadrangles(pool, content, fault);
}
