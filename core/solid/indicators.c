#include "core/base/vector.h"
#include "core/element/quadrature.h"
#include "core/solid/measure.h"
#include "core/solid/tuples.h"

enum { MAX_FACE_NET = (MAX_SOLID_DEGREE + 1) * (MAX_SOLID_DEGREE + 2) / 2 };

// The outward slopes of u and w on each face, summed over its cells. A face's net goes by its
// vertices in ascending order.
typedef struct {
    Tuples faces;
    int *of_cell; // the face opposite each vertex
    Bernstein basis;
    double (*slope)[2][MAX_FACE_NET];
} FaceJumps;

static void add_slopes(FaceJumps *jumps, const SolidSpace *space, int cell, const SolidMap *map,
                       int which, double gradient[3][MAX_SOLID_NET]) {
    const int *vertex = space->mesh->cells[cell].vertex;
    for (int opposite = 0; opposite < 4; opposite++) {
        int face = jumps->of_cell[4 * cell + opposite], power[3] = {0};
        const double *inward = map->gradient[opposite];
        for (int at = 0; at < space->basis.size; at++) {
            if (space->basis.power[at][opposite] > 0)
                continue;
            for (int i = 0; i < 12; i++)
                if (jumps->faces.members[3 * face + i % 3] == vertex[i / 3])
                    power[i % 3] = space->basis.power[at][i / 3];
            jumps->slope[face][which][jumps->basis.index[power[1]][power[2]]] -=
                vector_dot(3, inward,
                           (double[]){gradient[0][at], gradient[1][at], gradient[2][at]}) /
                sqrt(vector_dot(3, inward, inward));
        }
    }
}

// Returns the net of the Laplacian, and adds the function's slopes to the faces.
static void differentiate(FaceJumps *jumps, const SolidSpace *space, int cell, const SolidMap *map,
                          int which, const double *net, double *laplacian) {
    double gradient[3][MAX_SOLID_NET], second[3][MAX_SOLID_NET];
    solid_gradient(&space->basis, map, net, gradient);
    add_slopes(jumps, space, cell, map, which, gradient);
    vector_zero(space->basis.size, laplacian);
    for (int axis = 0; axis < 3; axis++) {
        solid_gradient(&space->basis, map, gradient[axis], second);
        vector_add(space->basis.size, 1, second[axis], laplacian);
    }
}

static bool number_faces(Pool *pool, const SolidSpace *space, FaceJumps *jumps, Fault *fault) {
    const SolidMesh *mesh = space->mesh;
    jumps->faces = (Tuples){.pool = pool, .length = 3};
    jumps->of_cell = NEW(pool, int, 4 * mesh->cell_count);
    for (int i = 0; jumps->of_cell && i < 4 * mesh->cell_count; i++) {
        const int *v = mesh->cells[i / 4].vertex;
        jumps->of_cell[i] =
            tuples_add(&jumps->faces, (int[]){v[(i + 1) % 4], v[(i + 2) % 4], v[(i + 3) % 4]});
    }
    bernstein_init(&jumps->basis, TRIANGLE, space->basis.degree);
    jumps->slope = pool_alloc(pool, (size_t)jumps->faces.count, sizeof *jumps->slope);
    return !pool_exhausted(pool, fault);
}

static void add_face_terms(const FaceJumps *jumps, const SolidMesh *mesh, bool clamped,
                           double *indicators) {
    CellRule rule;
    double values[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS][MAX_FACE_NET];
    cell_rule(TRIANGLE, 2 * jumps->basis.degree, &rule);
    for (int q = 0; q < rule.count; q++)
        bernstein_values(&jumps->basis, rule.point[q], values[q]);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        SolidMap map = solid_map(mesh, cell);
        for (int opposite = 0; opposite < 4; opposite++) {
            int face = jumps->of_cell[4 * cell + opposite];
            const int *v = jumps->faces.members + 3 * face;
            bool outer = faces_at(mesh, v[0]) & faces_at(mesh, v[1]) & faces_at(mesh, v[2]);
            double area = 3 * map.volume *
                          sqrt(vector_dot(3, map.gradient[opposite], map.gradient[opposite]));
            MixedWeights weights = mixed_weights(clamped, jumps->basis.degree,
                                                 brick_length(mesh->brick), map.diameter);
            const double weight[2] = {!outer || clamped ? weights.u : 0, outer ? 0 : weights.w};
            for (int i = 0; i < 2 * rule.count; i++)
                indicators[cell] +=
                    weight[i % 2] * map.diameter * area * rule.weight[i / 2] *
                    square(vector_dot(jumps->basis.size, values[i / 2], jumps->slope[face][i % 2]));
        }
    }
}

bool solid_indicators(const SolidSpace *space, bool clamped, Drive drive, const double *u,
                      const double *w, double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const SolidMesh *mesh = space->mesh;
    int n = space->basis.size;
    FaceJumps jumps;
    SolidRule rule;
    if (!number_faces(&scratch, space, &jumps, fault) ||
        !solid_rule(&scratch, &space->basis, solid_rule_degree(&space->basis, drive.factor, 0),
                    &rule, fault))
        return false;

    for (int cell = 0; cell < mesh->cell_count; cell++, u += n, w += n) {
        SolidMap map = solid_map(mesh, cell);
        MixedWeights weights =
            mixed_weights(clamped, space->basis.degree, brick_length(mesh->brick), map.diameter);
        double laplacian_u[MAX_SOLID_NET], laplacian_w[MAX_SOLID_NET];
        differentiate(&jumps, space, cell, &map, 0, u, laplacian_u);
        differentiate(&jumps, space, cell, &map, 1, w, laplacian_w);
        if (!solid_sample(mesh, cell, drive.factor, &rule, fault))
            return false;
        for (int q = 0; q < rule.count; q++) {
            const double *at = rule.basis + q * n;
            double moment = vector_dot(n, at, w);
            double f = drive_at(drive, rule.values[q], vector_dot(n, at, u), -moment);
            indicators[cell] += square(map.diameter) * map.volume * rule.weight[q] *
                                (weights.u * square(moment + vector_dot(n, at, laplacian_u)) +
                                 weights.w * square(f + vector_dot(n, at, laplacian_w)));
        }
    }
    add_face_terms(&jumps, mesh, clamped, indicators);
    return true;
}
