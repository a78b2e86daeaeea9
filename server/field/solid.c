// A solid's field on smaller tetrahedra, whose corners are the lattice points of a space.
#include "core/base/vector.h"
#include "server/field/surface.h"

// With p = α₁ + α₂ + α₃, q = α₂ + α₃ and r = α₃ the cell is n ≥ p ≥ q ≥ r ≥ 0, and so a union of
// the unit grid's Kuhn tetrahedra. Lists their lattice points, handed as the cell is.
static void list_pieces(const SolidBasis *lattice, int (*pieces)[4]) {
    static const int ORDERS[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1},
                                     {0, 2, 1}, {1, 0, 2}, {2, 1, 0}};
    int n = lattice->degree;
    for (int i = 0; i < 6 * n * n * n; i++) {
        int at[3] = {i / 6 % n, i / 6 / n % n, i / 6 / n / n}, corner = 0, piece[4];
        for (; corner < 4 && at[0] >= at[1] && at[1] >= at[2]; corner++) {
            bool mirrored = i % 6 >= 3 && corner >= 2;
            piece[mirrored ? 5 - corner : corner] =
                lattice->index[at[0] - at[1]][at[1] - at[2]][at[2]];
            if (corner < 3)
                at[ORDERS[i % 6][corner]]++;
        }
        if (corner == 4)
            memcpy(*pieces++, piece, sizeof piece);
    }
}

bool sample_solid(Pool *pool, int subdivision, bool with_values, Surface *surface, Fault *fault) {
    SCOPED Pool scratch = {0};
    const SolidSpace *space = surface->field->solid;
    const SolidMesh *mesh = space->mesh;
    int n = subdivision > 0 ? subdivision : space->basis.degree, pieces[125][4] = {0};
    if (n > MAX_SOLID_DEGREE || (double)mesh->cell_count * n * n * n > MAX_SURFACE_POINTS)
        return FAIL(fault, FAULT_LIMIT, "",
                    "A box is subdivided at most %d times, into at most %d tetrahedra. Ask for a "
                    "smaller subdivide.",
                    MAX_SOLID_DEGREE, MAX_SURFACE_POINTS);
    const SolidSpace *lattice = solid_space_create(&scratch, mesh, n, fault);
    if (!lattice)
        return false;
    surface->point_count = lattice->dof_count;
    surface->pieces_per_cell = n * n * n;
    surface->points = NEW(pool, Point, surface->point_count);
    surface->heights = NEW(pool, double, surface->point_count);
    surface->pieces = NEW(pool, int, 4 * (size_t)surface->pieces_per_cell * mesh->cell_count);
    double *u = NEW(pool, double, surface->point_count);
    if (pool_exhausted(pool, fault))
        return false;
    surface->values[0] = with_values ? u : NULL;
    list_pieces(&lattice->basis, pieces);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *point = lattice->dofs + cell * lattice->basis.size;
        for (int at = 0; at < lattice->basis.size; at++) {
            double barycentric[4], values[MAX_SOLID_NET];
            for (int i = 0; i < 4; i++)
                barycentric[i] = (double)lattice->basis.power[at][i] / n;
            Vertex place = solid_point(mesh, cell, barycentric);
            surface->points[point[at]] = (Point){place.x[0], place.x[1]};
            surface->heights[point[at]] = place.x[2];
            solid_values(&space->basis, barycentric, values);
            u[point[at]] = vector_dot(space->basis.size, values,
                                      surface->field->nets + cell * space->basis.size);
        }
        bool mirrored = !solid_map(mesh, cell).right_handed;
        for (int i = 0; i < surface->pieces_per_cell; i++, surface->piece_count++)
            for (int corner = 0; corner < 4; corner++)
                surface->pieces[4 * surface->piece_count + corner] =
                    point[pieces[i][mirrored && corner >= 2 ? 5 - corner : corner]];
    }
    return true;
}
