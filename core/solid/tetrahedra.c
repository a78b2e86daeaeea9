#include "core/solid/tetrahedra.h"

#include "core/base/geometry.h"
#include "core/base/vector.h"
#include "core/solid/tuples.h"

SolidMesh *solid_grid(Pool *pool, Brick brick, const int counts[3], Fault *fault) {
    static const int ORDERS[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                     {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    const int stride[] = {1, counts[0] + 1, (counts[0] + 1) * (counts[1] + 1)};
    int vertex_count = stride[2] * (counts[2] + 1);
    SolidMesh mesh = {brick, NEW(pool, Vertex, vertex_count),
                      NEW(pool, Tetrahedron, 6 * counts[0] * counts[1] * counts[2]), vertex_count,
                      0};
    for (int v = 0; !pool->failed && v < vertex_count; v++) {
        bool starts_brick = true;
        for (int axis = 0; axis < 3; axis++) {
            int i = v / stride[axis] % (counts[axis] + 1);
            double low = brick.low.x[axis], high = brick.high.x[axis];
            mesh.vertices[v].x[axis] =
                i == counts[axis] ? high : low + (high - low) * i / counts[axis];
            starts_brick &= i < counts[axis];
        }
        for (int i = 0; starts_brick && i < 6; i++) {
            Tetrahedron *cell = &mesh.cells[mesh.cell_count++];
            *cell = (Tetrahedron){{v}, 3};
            for (int step = 0; step < 3; step++)
                cell->vertex[step + 1] = cell->vertex[step] + stride[ORDERS[i][step]];
        }
    }
    SolidMesh *kept = pool_copy(pool, &mesh, 1, sizeof mesh);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

typedef struct {
    Tetrahedron cell;
    int times; // that it is still to be bisected
} Pending;

static bool has_cut_edge(const Tuples *cut, const Tetrahedron *cell) {
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < i; j++)
            if (tuples_find(cut, (int[]){cell->vertex[i], cell->vertex[j]}) >= 0)
                return true;
    return false;
}

// The midpoint of the i-th cut edge is the vertex first_new + i.
static void bisect(Tuples *cut, int first_new, Pending *first, Pending *second) {
    int k = first->cell.tag, *v = first->cell.vertex;
    int middle = first_new + tuples_add(cut, (int[]){v[0], v[k]});
    first->cell.tag = k > 1 ? k - 1 : 3;
    first->times--;
    *second = *first;
    for (int i = 0; i < k; i++)
        second->cell.vertex[i] = v[i + 1];
    v[k] = second->cell.vertex[k] = middle;
}

SolidMesh *solid_bisect(Pool *pool, const SolidMesh *mesh, const int *times, Fault *fault) {
    SCOPED Pool scratch = {0};
    Tuples cut = {.pool = &scratch, .length = 2};
    int count = mesh->cell_count, capacity = 0;
    Pending *cells = pool_reserve(&scratch, NULL, &capacity, (size_t)count, sizeof *cells);
    if (!cells) {
        out_of_memory(fault);
        return NULL;
    }
    for (int i = 0; i < count; i++)
        cells[i] = (Pending){mesh->cells[i], times[i]};
    for (int before = -1; before < count && !scratch.failed;) { // until a sweep changes nothing
        before = count;
        for (int i = 0; i < count && !scratch.failed; i++)
            while (!scratch.failed && (cells[i].times > 0 || has_cut_edge(&cut, &cells[i].cell))) {
                cells = pool_reserve(&scratch, cells, &capacity, (size_t)count + 1, sizeof *cells);
                if (!cells) {
                    out_of_memory(fault);
                    return NULL;
                }
                bisect(&cut, mesh->vertex_count, &cells[i], &cells[count++]);
            }
    }
    SolidMesh fine = {mesh->brick, NEW(pool, Vertex, mesh->vertex_count + cut.count),
                      NEW(pool, Tetrahedron, count), mesh->vertex_count + cut.count, count};
    SolidMesh *kept = pool_copy(pool, &fine, 1, sizeof fine);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return NULL;
    memcpy(fine.vertices, mesh->vertices, (size_t)mesh->vertex_count * sizeof(Vertex));
    for (int i = 0; i < 3 * cut.count; i++) {
        const int *ends = cut.members + 2 * (i / 3);
        fine.vertices[mesh->vertex_count + i / 3].x[i % 3] =
            (fine.vertices[ends[0]].x[i % 3] + fine.vertices[ends[1]].x[i % 3]) / 2;
    }
    for (int i = 0; i < count; i++)
        fine.cells[i] = cells[i].cell;
    return kept;
}

SolidMap solid_map(const SolidMesh *mesh, int cell) {
    const int *v = mesh->cells[cell].vertex;
    SolidMap map = {0};
    double edge[4][3] = {{0}};
    for (int i = 1; i < 4; i++)
        for (int j = i - 1; j >= 0; j--) { // the last leaves the edge from vertex 0
            for (int axis = 0; axis < 3; axis++)
                edge[i][axis] = mesh->vertices[v[i]].x[axis] - mesh->vertices[v[j]].x[axis];
            map.diameter = greater(map.diameter, sqrt(vector_dot(3, edge[i], edge[i])));
        }
    for (int i = 1; i < 4; i++) {
        const double *a = edge[i % 3 + 1], *b = edge[(i + 1) % 3 + 1];
        for (int axis = 0; axis < 3; axis++)
            map.gradient[i][axis] =
                a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
    }
    double det = vector_dot(3, edge[1], map.gradient[1]);
    for (int i = 1; i < 4; i++) {
        vector_scale(3, 1 / det, map.gradient[i]);
        vector_add(3, -1, map.gradient[i], map.gradient[0]);
    }
    map.volume = fabs(det) / 6;
    map.right_handed = det > 0;
    return map;
}

Vertex solid_point(const SolidMesh *mesh, int cell, const double barycentric[4]) {
    Vertex point = {{0}};
    for (int i = 0; i < 4; i++)
        vector_add(3, barycentric[i], mesh->vertices[mesh->cells[cell].vertex[i]].x, point.x);
    return point;
}

unsigned faces_at(const SolidMesh *mesh, int vertex) {
    unsigned faces = 0;
    for (int axis = 0; axis < 3; axis++) {
        double x = mesh->vertices[vertex].x[axis];
        faces |= ((x == mesh->brick.low.x[axis]) + 2U * (x == mesh->brick.high.x[axis]))
                 << 2 * axis;
    }
    return faces;
}

double brick_length(Brick b) {
    return greater(b.high.x[0] - b.low.x[0],
                   greater(b.high.x[1] - b.low.x[1], b.high.x[2] - b.low.x[2]));
}

double brick_volume(Brick b) {
    return (b.high.x[0] - b.low.x[0]) * (b.high.x[1] - b.low.x[1]) * (b.high.x[2] - b.low.x[2]);
}
