// The symmetric curl of a field ψ is its strain, turned by a right angle: its normal moment on an
// edge is the stretch ∂ₜψ·t. It carries no load if ψ·t = 0 where the slope is not held, and ψ·n = 0
// where the value is not.
#include "core/base/vector.h"
#include "core/bound/directions.h"
#include "core/bound/moments.h"

// Local function 2j + a is the j-th scalar function as the component of ψ along the cell's axis a.
// The scalar ones are the three hats and the Bernstein functions off the corners.
static void tabulate_curls(const Fit *fit, const Bernstein *basis, double *reference) {
    double nets[6 * MAX_TRIANGLE_NET][MAX_NET];
    for (int j = 0; j < basis->size; j++) {
        double scalar[MAX_NET];
        for (int at = 0; at < basis->size; at++) {
            const int hat[] = {basis->degree - basis->i[at] - basis->j[at], basis->i[at],
                               basis->j[at]};
            scalar[at] = j < 3 ? (double)hat[j] / basis->degree : at == j;
        }
        for (int s = 0; s < 6; s++) {
            Point side =
                minus(reference_corner(TRIANGLE, s % 3 + 1), reference_corner(TRIANGLE, s % 3));
            net_derivative(basis, scalar, times(s < 3 ? side.x : side.y, side), nets[6 * j + s]);
        }
    }
    dubiner_project(basis->degree - 1, basis, nets[0], 6 * basis->size, fit->modes, reference);
    CellMap map = equilateral_map();
    Metric metric;
    moment_metric(&map, (Material){1, 0, 0}, metric);
    fit_orthogonalize(fit, metric, reference, reference, 0);
}

static Directions edge_directions(const Space *space, int e) {
    const Edge *edge = &space->mesh->edges[e];
    Point normal = edge_frame(space->mesh, edge).normal;
    Directions free = {0};
    if (!on_boundary(edge) || space->support[e] & HOLDS_SLOPE)
        free.axis[free.count++] = turned(normal);
    if (!on_boundary(edge) || space->support[e] & HOLDS_VALUE)
        free.axis[free.count++] = normal;
    return free;
}

static void add_vector(Fit *fit, const CellMap *map, int function, Directions free, int first_dof) {
    for (int d = 0; d < free.count; d++)
        for (int a = 0; a < 2; a++)
            fit_add(fit, 2 * function + a, first_dof + d, dot(free.axis[d], map->axis[a]));
}

bool moments_relax(Moments *moments, const double *nets, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = moments->form->space;
    const Mesh *mesh = space->mesh;
    const MomentTables *t = moments->tables;
    int k = t->k, width = 3 * t->modes;
    double *reference = NEW(&scratch, double, 2 * t->net_size * width);
    Fit fit = {.modes = t->modes,
               .local_size = 2 * t->net_size,
               .inner_size = 2 * (t->net_size - 3 * k),
               .reference = reference};
    const Directions *free =
        find_directions(&scratch, mesh, space->support, HOLDS_SLOPE, HOLDS_VALUE, false);
    int *first = NEW(&scratch, int, mesh->vertex_count + mesh->edge_count);
    if (!fit_create(&scratch, mesh, &fit, fault))
        return false;
    tabulate_curls(&fit, cell_basis(space->broken, 0), reference);
    for (int v = 0; v < mesh->vertex_count; v++)
        first[v] = fit_add_block(&fit, free[v].count);
    for (int e = 0; e < mesh->edge_count; e++)
        first[mesh->vertex_count + e] =
            fit_add_block(&fit, (k - 1) * edge_directions(space, e).count);

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        CellMap map = cell_map(mesh, cell);
        for (int s = 0; s < 3; s++) {
            int v = cell_vertex(mesh, cell, s), e = cell_edge(mesh, cell, s);
            Directions on_edge = edge_directions(space, e);
            add_vector(&fit, &map, s, free[v], first[v]);
            for (int i = 0; i < k - 1; i++)
                add_vector(&fit, &map,
                           3 + s * (k - 1) + (mesh->edges[e].cell[0] == cell ? i : k - 2 - i),
                           on_edge, first[mesh->vertex_count + e] + i * on_edge.count);
        }
        fit_end_cell(&fit, cell);
        moment_metric(&map, cell_material(moments->form, cell), fit.metric[cell]);
        vector_copy(width, cell_moments(moments, cell), fit.misfit + (size_t)cell * width);
        add_moments_of(moments, cell, nets, -1, fit.misfit + (size_t)cell * width);
    }
    if (!fit_relax(&fit, NULL, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        vector_copy(width, fit.misfit + (size_t)cell * width, cell_moments(moments, cell));
        add_moments_of(moments, cell, nets, 1, cell_moments(moments, cell));
    }
    return true;
}
