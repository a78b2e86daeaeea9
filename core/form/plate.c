#include "core/form/plate.h"

#include "core/base/parallel.h"
#include "core/base/vector.h"

// σ_E for a = 1. Each cell brings the constant of its trace inequality for M_nn.
static double unit_penalty(const PlateForm *form, const Edge *edge) {
    const Mesh *mesh = form->space->mesh;
    double total = 0;
    for (int i = 0; i < edge_cell_count(edge); i++) {
        int k = form->space->broken->degree[edge->cell[i]];
        // On a rectangle u_nn has degree k − 2 across the edge, but ν u_tt has degree k.
        double constant = mesh->shape == TRIANGLE ? 3.0 * k * (k - 1) / 8
                                                  : square(form->material.nu == 0 ? k - 1 : k + 1);
        total += constant / cell_area(mesh, edge->cell[i]);
    }
    Point along = minus(mesh->vertices[edge->vertex[1]], mesh->vertices[edge->vertex[0]]);
    return (on_boundary(edge) ? 4 : 1) * dot(along, along) * total;
}

static void set_penalties(PlateForm *form, Penalty penalty) {
    const Space *space = form->space;
    for (int e = 0; e < space->mesh->edge_count; e++) {
        const Edge *edge = &space->mesh->edges[e];
        if (on_boundary(edge) && !(space->support[e] & HOLDS_SLOPE))
            continue;
        double unit = unit_penalty(form, edge);
        double sigma = form->sigma[e] = penalty.sigma > 0 ? penalty.sigma : penalty.a * unit;
        form->least_sigma = form->least_sigma > 0 ? lesser(form->least_sigma, sigma) : sigma;
        form->greatest_sigma = greater(form->greatest_sigma, sigma);
        form->least_a = lesser(form->least_a, penalty.sigma > 0 ? sigma / unit : penalty.a);
    }
}

PlateForm *plate_form_create(Pool *pool, const Space *space, Material material, Penalty penalty,
                             Fault *fault) {
    const BrokenSpace *broken = space->broken;
    PlateForm *form = NEW(pool, PlateForm, 1);
    double *sigma = NEW(pool, double, space->mesh->edge_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    *form = (PlateForm){space, material, penalty, sigma, .least_a = INFINITY, .consistent = true};
    if (space->element->family == PENALIZED)
        set_penalties(form, penalty);
    line_rule(2 * (broken->max_degree - (space->mesh->shape == TRIANGLE)), &form->line);
    for (int k = broken->min_degree; k <= broken->max_degree; k++) {
        form->tables[k] = tables_create(pool, &broken->basis[k], &form->line, fault);
        if (!form->tables[k])
            return NULL;
    }
    return form;
}

void plate_cell_metric(const PlateForm *form, int cell, double metric[3][3]) {
    CellMap map = cell_map(form->space->mesh, cell);
    Tensor unit[3];
    unit_hessians(&map, unit);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            metric[a][b] = map.area * tensor_dot(moment_of(form->material, unit[a]), unit[b]);
}

// Appends the rows of the edge's i-th cell.
static void add_side_rows(const PlateForm *form, const Edge *edge, int i, Point normal,
                          EdgeRows *rows) {
    const BrokenSpace *broken = form->space->broken;
    int cell = edge->cell[i], side = edge->side[i], points = form->line.count;
    const Bernstein *basis = cell_basis(broken, cell);
    CellMap map = cell_map(broken->mesh, cell);
    Point outward = reference_direction(&map, times(i == 0 ? 1 : -1, normal));
    Tensor unit[3];
    unit_hessians(&map, unit);
    double share = form->consistent ? 1.0 / edge_cell_count(edge) : 0, m[3];
    for (int a = 0; a < 3; a++)
        m[a] = share * tensor_along(moment_of(form->material, unit[a]), normal, normal);

    for (int q = 0; q < points; q++) { // the second cell runs along the edge backwards
        const SideRows *t =
            &form->tables[basis->degree]->side[side * points + (i == 0 ? q : points - 1 - q)];
        double *restrict jump = rows->jump[q] + rows->count;
        double *restrict mean = rows->mean[q] + rows->count;
        for (int j = 0; j < basis->near_count; j++) {
            jump[j] = outward.x * t->gradient[0][j] + outward.y * t->gradient[1][j];
            mean[j] = m[0] * t->hessian[0][j] + m[1] * t->hessian[1][j] + m[2] * t->hessian[2][j];
        }
    }
    for (int j = 0; j < basis->near_count; j++)
        rows->index[rows->count++] = broken->start[cell] + basis->near[side][j];
}

void plate_edge_rows(const PlateForm *form, int e, EdgeRows *rows) {
    const Edge *edge = &form->space->mesh->edges[e];
    EdgeFrame frame = edge_frame(form->space->mesh, edge);
    rows->count = 0;
    rows->length = frame.length;
    rows->penalty = form->material.rigidity * form->sigma[e] / frame.length;
    add_side_rows(form, edge, 0, frame.normal, rows);
    if (!on_boundary(edge))
        add_side_rows(form, edge, 1, frame.normal, rows);
}

// The form is blind to constants, but its rounded tables are not. So the first coefficient is
// taken off the input, and the output is made to sum to zero.
static void apply_cell(const PlateForm *form, int cell, const double *net, double *dual) {
    const Bernstein *basis = cell_basis(form->space->broken, cell);
    const Tables *tables = form->tables[basis->degree];
    int n = basis->size;
    double metric[3][3], relative[MAX_NET];
    plate_cell_metric(form, cell, metric);
    for (int i = 0; i < n; i++) {
        relative[i] = net[i] - net[0];
        dual[i] = 0;
    }
    for (int q = 0; q < tables->rule.count; q++) {
        const double *rows = tables->hessian + 3 * q * n;
        double hessian[3];
        for (int a = 0; a < 3; a++)
            hessian[a] = tables->rule.weight[q] * vector_dot(n, rows + a * n, relative);
        for (int a = 0; a < 3; a++)
            vector_add(n, vector_dot(3, metric[a], hessian), rows + a * n, dual);
    }
    dual[0] = -vector_sum(n - 1, dual + 1);
}

static void apply_edge(const PlateForm *form, int e, const double *nets, double *dual_nets) {
    EdgeRows rows;
    plate_edge_rows(form, e, &rows);
    int n = rows.count;
    double relative[2 * MAX_NEAR], dual[2 * MAX_NEAR];
    for (int i = 0; i < n; i++) {
        relative[i] = nets[rows.index[i]] - nets[rows.index[0]];
        dual[i] = 0;
    }
    for (int q = 0; q < form->line.count; q++) {
        double weight = rows.length * form->line.weight[q];
        double jump = weight * vector_dot(n, rows.jump[q], relative);
        double mean = weight * vector_dot(n, rows.mean[q], relative);
        vector_add(n, rows.penalty * jump - mean, rows.jump[q], dual);
        vector_add(n, -jump, rows.mean[q], dual);
    }
    for (int i = 0; i < n; i++)
        dual_nets[rows.index[i]] += i > 0 ? dual[i] : -vector_sum(n - 1, dual + 1);
}

// A part has a range of cells and the edges between them. The edges between two parts come last.
typedef struct {
    const PlateForm *form;
    const double *nets;
    double *dual_nets;
    int size; // of a part
} Product;

static void apply_part(const void *context, int part) {
    const Product *p = context;
    const BrokenSpace *broken = p->form->space->broken;
    const Mesh *mesh = broken->mesh;
    int first = part * p->size, end = min_int(mesh->cell_count, first + p->size);
    for (int cell = first; cell < end; cell++) {
        apply_cell(p->form, cell, p->nets + broken->start[cell],
                   p->dual_nets + broken->start[cell]);
        for (int side = 0; side < (int)mesh->shape; side++) {
            int e = cell_edge(mesh, cell, side);
            const Edge *edge = &mesh->edges[e];
            int other = edge->cell[edge->cell[0] == cell];
            if (p->form->sigma[e] > 0 && (other == NO_CELL || (other >= first && other < cell)))
                apply_edge(p->form, e, p->nets, p->dual_nets);
        }
    }
}

void plate_apply(const PlateForm *form, const double *nets, double *dual_nets) {
    const Mesh *mesh = form->space->mesh;
    int parts = parts_for(100.0 * broken_size(form->space->broken));
    int size = mesh->cell_count / parts + 1;
    run_parts(parts, apply_part, &(Product){form, nets, dual_nets, size});
    for (int e = 0; e < mesh->edge_count && parts > 1; e++) {
        const Edge *edge = &mesh->edges[e];
        if (form->sigma[e] > 0 && !on_boundary(edge) &&
            edge->cell[0] / size != edge->cell[1] / size)
            apply_edge(form, e, nets, dual_nets);
    }
}
