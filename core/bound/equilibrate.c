// Whatever load σ leaves over, from the linear solver, from round-off or from quadrature, is
// carried to the supports by further moments. So it shows in the bound, and no constant is needed
// for it.
#include "core/base/vector.h"
#include "core/bound/moments.h"
#include "core/bound/tree.h"

static void join_normal_moments(Moments *moments) {
    const MomentTables *t = moments->tables;
    const Space *space = moments->form->space;
    for (int e = 0; e < space->mesh->edge_count; e++) {
        const Edge *edge = &space->mesh->edges[e];
        double values[MAX_DEGREE] = {0}, scale = 1 / square(edge_frame(space->mesh, edge).length);
        const double *component = cell_moments(moments, edge->cell[0]) + edge->side[0] * t->modes;
        for (int q = 0; q < t->k && (!on_boundary(edge) || space->support[e] & HOLDS_SLOPE); q++)
            values[q] = scale * vector_dot(t->modes, t->trace[edge->side[0]][q], component) -
                        applied_moment(moments, e, 0, q);
        set_normal_moment(moments, e, values);
    }
}

// dual −= b(σ, ·) on the cell. With a and b the sides after s, and β the part of a along s,
//     4|T| b(σ, v) = Σ_s −mean_T(σ_s ∂_a∂_b v) + 2 mean_E(σ_s (∂_a v − β ∂_s v)).
static void subtract_work(const Moments *moments, int cell, double *dual) {
    const MomentTables *t = moments->tables;
    const Mesh *mesh = moments->form->space->mesh;
    const double *sigma = cell_moments(moments, cell);
    double scale = 1 / (4 * cell_area(mesh, cell)), on_hessian[3][MAX_MOMENT_MODES];
    for (int i = 0; i < t->low_modes; i++) { // −∂_a∂_b is ∂ηη − ∂ξη, ∂ξη and ∂ξξ − ∂ξη
        on_hessian[0][i] = sigma[2 * t->modes + i];
        on_hessian[1][i] = sigma[t->modes + i] - sigma[i] - sigma[2 * t->modes + i];
        on_hessian[2][i] = sigma[i];
    }
    for (int j = 0; j < t->net_size; j++)
        for (int a = 0; a < 3; a++)
            dual[j] -= scale * vector_dot(t->low_modes, on_hessian[a], t->hessian[j][a]);
    for (int s = 0; s < 3; s++) {
        Point side = minus(cell_corner(mesh, cell, s + 1), cell_corner(mesh, cell, s));
        Point next = minus(cell_corner(mesh, cell, s + 2), cell_corner(mesh, cell, s + 1));
        for (int q = 0; q < t->k; q++) {
            double value = 2 * scale * moments->form->line.weight[q] *
                           vector_dot(t->modes, t->trace[s][q], sigma + s * t->modes);
            vector_add(t->net_size, -value, t->across[s][q], dual);
            vector_add(t->net_size, value * dot(next, side) / dot(side, side), t->along[s][q],
                       dual);
        }
    }
}

// Each cell carries its share of what lies off the vertices to its corners.
static void carry_to_vertices(Moments *moments, const double *residual, double *forces) {
    const Space *space = moments->form->space;
    const Mesh *mesh = space->mesh;
    const Bernstein *basis = cell_basis(space->broken, 0);
    int k = basis->degree;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double share[MAX_NET] = {0};
        for (int j = 3; j < basis->size; j++) {
            int dof = cell_dofs(space, cell)[j], side = (j - 3) / (k - 1);
            int cells = side < 3 ? edge_cell_count(&mesh->edges[cell_edge(mesh, cell, side)]) : 1;
            share[j] = dof < space->free_count ? residual[dof] / cells : 0;
            const int hat[] = {k - basis->i[j] - basis->j[j], basis->i[j], basis->j[j]};
            for (int corner = 0; corner < 3; corner++)
                forces[cell_vertex(mesh, cell, corner)] += share[j] * hat[corner] / k;
        }
        add_carrier(moments, cell, share);
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        int dof = vertex_dof(space, v, 0);
        forces[v] = dof < space->free_count ? forces[v] + residual[dof] : 0;
    }
}

bool moments_equilibrate(Moments *moments, const double *load, const Pliancy *pliancy,
                         double *rigid, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = moments->form->space;
    const Mesh *mesh = space->mesh;
    double *dual = pool_copy(&scratch, load, (size_t)broken_size(space->broken), sizeof *dual);
    double *residual = NEW(&scratch, double, space->dof_count),
           *forces = NEW(&scratch, double, mesh->vertex_count);
    double *hinges = NEW(&scratch, double, mesh->edge_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    join_normal_moments(moments);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        subtract_work(moments, cell, dual + space->broken->start[cell]);
    space_contract(space, dual, residual);
    carry_to_vertices(moments, residual, forces);
    *rigid = rigid_work(pliancy, mesh, forces);
    if (!carry_to_supports(space, &pliancy->tripods, forces, hinges, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++) { // Dubiner's first polynomial is 1
        const Edge *edge = &mesh->edges[e];
        for (int i = 0; i < edge_cell_count(edge) && hinges[e] != 0; i++)
            cell_moments(moments, edge->cell[i])[edge->side[i] * moments->tables->modes] +=
                hinges[e] * edge_frame(mesh, edge).length;
    }
    return true;
}
