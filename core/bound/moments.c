#include "core/bound/moments.h"

#include "core/base/vector.h"
#include "core/form/kernel.h"

static void side_vectors(const CellMap *map, Point side[3]) {
    side[0] = map->axis[0];
    side[1] = minus(map->axis[1], map->axis[0]);
    side[2] = times(-1, map->axis[1]);
}

// −sym(a ⊗ b)/(2|T|)² has no normal moment on the sides a and b, and 1/|E|² on the third.
void unit_moments(const CellMap *map, Tensor unit[3]) {
    Point side[3];
    side_vectors(map, side);
    for (int s = 0; s < 3; s++) {
        Point a = times(-0.5 / map->area, side[(s + 1) % 3]),
              b = times(0.5 / map->area, side[(s + 2) % 3]);
        unit[s] = (Tensor){a.x * b.x, (a.x * b.y + a.y * b.x) / 2, a.y * b.y};
    }
}

void moment_metric(const CellMap *map, Material material, Metric metric) {
    Tensor unit[3];
    unit_moments(map, unit);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            metric[a][b] = map->area * tensor_dot(curvature_of(material, unit[a]), unit[b]);
}

void reference_hessian(const MomentTables *t, const double *net,
                       double hessian[3][MAX_MOMENT_MODES]) {
    for (int a = 0; a < 3; a++) {
        vector_zero(t->low_modes, hessian[a]);
        for (int j = 1; j < t->net_size; j++)
            vector_add(t->low_modes, net[j] - net[0], t->hessian[j][a], hessian[a]);
    }
}

void add_moments_of(const Moments *moments, int cell, const double *nets, double t, double *sigma) {
    const MomentTables *tables = moments->tables;
    if (moments->target) {
        vector_add(3 * tables->modes, t, moments->target + (size_t)cell * 3 * tables->modes, sigma);
        return;
    }
    CellMap map = cell_map(moments->form->space->mesh, cell);
    double hessian[3][MAX_MOMENT_MODES];
    Tensor unit[3];
    Point side[3];
    reference_hessian(tables, nets + (size_t)cell * tables->net_size, hessian);
    unit_hessians(&map, unit);
    side_vectors(&map, side);
    for (int a = 0; a < 3; a++) {
        Tensor m = moment_of(cell_material(moments->form, cell), unit[a]);
        for (int s = 0; s < 3; s++)
            vector_add(tables->low_modes, t * tensor_along(m, turned(side[s]), turned(side[s])),
                       hessian[a], sigma + s * tables->modes);
    }
}

void set_normal_moment(Moments *moments, int e, const double *values) {
    const MomentTables *t = moments->tables;
    const Mesh *mesh = moments->form->space->mesh;
    const Edge *edge = &mesh->edges[e];
    Point along = minus(mesh->vertices[edge->vertex[1]], mesh->vertices[edge->vertex[0]]);
    for (int i = 0; i < edge_cell_count(edge); i++) {
        int s = edge->side[i];
        double *component = cell_moments(moments, edge->cell[i]) + s * t->modes;
        for (int q = 0; q < t->k; q++) {
            int at = i == 0 ? q : t->k - 1 - q;
            double wanted = dot(along, along) * (values[at] + applied_moment(moments, e, i, at));
            vector_add(t->modes, wanted - vector_dot(t->modes, t->trace[s][q], component),
                       t->lift[s][q], component);
        }
    }
}

void add_carrier(Moments *moments, int cell, const double *dual) {
    const MomentTables *t = moments->tables;
    double area = cell_area(moments->form->space->mesh, cell);
    for (int j = 3; j < t->net_size; j++)
        vector_add(3 * t->modes, 4 * area * dual[j], t->carrier[j], cell_moments(moments, cell));
}

// The fast path of take_edge_fluxes, for constant bending.
static void take_kernel_fluxes(const double *nets, Moments *moments, double *carried) {
    const Form *form = moments->form;
    for (int e = 0; e < form->space->mesh->edge_count; e++) {
        double normal_moment[MAX_DEGREE] = {0}, relative[2 * MAX_NEAR];
        EdgeRows rows;
        rows.count = 0;
        if (form->sigma[e] > 0)
            kernel_edge_rows(form, bending_of(form), e, &rows);
        for (int i = 0; i < rows.count; i++)
            relative[i] = nets[rows.index[i]] - nets[rows.index[0]];
        for (int q = 0; q < form->line.count && rows.count > 0; q++) {
            double jump = vector_dot(rows.count, rows.jump[q], relative);
            normal_moment[q] = vector_dot(rows.count, rows.mean[q], relative) - rows.penalty * jump;
            for (int i = 0; i < rows.count; i++)
                carried[rows.index[i]] -=
                    rows.length * form->line.weight[q] * jump * rows.mean[q][i];
        }
        set_normal_moment(moments, e, normal_moment);
    }
}

// Read A(u, v) as b(σ, v): σ_nn = {M_nn(u)} − Dσ_E/h_E [∂u], and the term {M_nn(v)}[∂u] is carried
// inside the cells.
bool moments_create(Pool *pool, const Solved *solved, const double *applied, Moments *moments,
                    Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = solved->form;
    const BrokenSpace *broken = form->space->broken;
    const Mesh *mesh = broken->mesh;
    const MomentTables *t = moment_tables_create(pool, cell_basis(broken, 0), &form->line, fault);
    if (!t)
        return false;
    *moments =
        (Moments){form, t, NEW(pool, double, (size_t)mesh->cell_count * 3 * t->modes), applied};
    double *carried = NEW(&scratch, double, broken_size(broken));
    bool is_constant = !term_varies(bending_of(form)) && !heat_of(solved);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault) ||
        (!is_constant && !aim_moments(pool, solved, moments, fault)))
        return false;

    for (int cell = 0; cell < mesh->cell_count; cell++)
        add_moments_of(moments, cell, solved->nets, 1, cell_moments(moments, cell));
    if (is_constant && !prescribed_values(solved))
        take_kernel_fluxes(solved->nets, moments, carried);
    else if (!take_edge_fluxes(solved, moments, carried, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        add_carrier(moments, cell, carried + broken->start[cell]);
    return true;
}

double moments_distance(const Moments *moments, const double *nets) {
    const Mesh *mesh = moments->form->space->mesh;
    int modes = moments->tables->modes;
    double total = 0, misfit[3 * MAX_MOMENT_MODES];
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        CellMap map = cell_map(mesh, cell);
        Metric metric;
        moment_metric(&map, cell_material(moments->form, cell), metric);
        vector_copy(3 * modes, cell_moments(moments, cell), misfit);
        add_moments_of(moments, cell, nets, -1, misfit);
        double squares =
            fit_energy(&(Fit){.cell_count = 1, .modes = modes, .metric = &metric}, misfit);
        if (moments->target)
            squares = square(sqrt(fabs(squares)) + moments->off_target[cell]) /
                      (1 - cell_material(moments->form, cell).below);
        total += squares;
    }
    return sqrt(total);
}
