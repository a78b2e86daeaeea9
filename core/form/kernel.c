#include "core/form/kernel.h"

#include "core/base/parallel.h"
#include "core/base/vector.h"

#include <assert.h>

// matrix += weight · first secondᵀ
static void add_product(int n, double weight, const double *first, const double *second,
                        double *matrix) {
    for (int i = 0; i < n; i++)
        vector_add(n, weight * first[i], second, matrix + i * n);
}

const Kernel *kernel_create(Pool *pool, const Bernstein *basis, int order, const LineRule *line,
                            Fault *fault) {
    int n = basis->size, k = basis->degree, first = first_channel(order), last = first + order;
    int degree = 2 * (basis->shape == TRIANGLE ? max_int(0, k - order) : k);
    Kernel made = {reference_create(pool, basis, degree, order == 2 ? line : NULL, fault),
                   NEW(pool, double, first_channel(order + 1) * n * n)};
    const Kernel *kernel = pool_copy(pool, &made, 1, sizeof made);
    if (pool_exhausted(pool, fault))
        return NULL;
    const Values *cell = &made.reference->cell;
    double *pair = made.pairs;
    for (int a = first; a <= last; a++)
        for (int b = a; b <= last; b++, pair += n * n)
            for (int q = 0; q < cell->count; q++) {
                add_product(n, cell->weight[q], basis_row(cell, a, q), basis_row(cell, b, q), pair);
                if (a < b)
                    add_product(n, cell->weight[q], basis_row(cell, b, q), basis_row(cell, a, q),
                                pair);
            }
    return kernel;
}

static const Kernel *kernel_of(const Form *form, const FormTerm *term, int cell) {
    return form->kernels[term->order][form->space->broken->degree[cell]];
}

// metric = |T| · chain · table · chainᵀ.
void kernel_metric(const Form *form, const FormTerm *term, int cell,
                   double metric[MAX_BLOCK][MAX_BLOCK]) {
    const Mesh *mesh = form->space->mesh;
    const Couplings *table = term_couplings(term, cell_region(mesh, cell));
    CellMap map = cell_map(mesh, cell);
    int first = first_channel(term->order);
    Chain chain = chain_rule(&map, term->order);
    for (int b = 0; b < MAX_BLOCK; b++) {
        double flux[MAX_BLOCK]; // of the b-th reference derivative
        for (int s = 0; s < MAX_BLOCK; s++)
            flux[s] = vector_dot(MAX_BLOCK, table->of[first + s] + first, chain.of[b]);
        for (int a = 0; a < MAX_BLOCK; a++)
            metric[a][b] = term->factor * map.area * vector_dot(MAX_BLOCK, chain.of[a], flux);
    }
}

void kernel_add_cell(const Form *form, const FormTerm *term, int cell, double *local) {
    const Kernel *kernel = kernel_of(form, term, cell);
    const double *pair = kernel->pairs;
    int entries = kernel->reference->cell.size * kernel->reference->cell.size;
    double metric[MAX_BLOCK][MAX_BLOCK];
    kernel_metric(form, term, cell, metric);
    for (int a = 0; a <= term->order; a++)
        for (int b = a; b <= term->order; b++, pair += entries)
            vector_add(entries, metric[a][b], pair, local);
}

// Appends the rows of the edge's i-th cell, and adds its share of the penalty.
static void add_side_rows(const Form *form, const FormTerm *term, int e, int i, Point normal,
                          EdgeRows *rows) {
    const BrokenSpace *broken = form->space->broken;
    const Edge *edge = &broken->mesh->edges[e];
    int cell = edge->cell[i];
    const Couplings *table = term_couplings(term, cell_region(broken->mesh, cell));
    const Values *side = edge_side(kernel_of(form, term, cell)->reference, edge, i);
    CellMap map = cell_map(broken->mesh, cell);

    // This cell's share of {M_nn}, from derivatives in x and y, and then from those in ξ and η.
    double share = term->factor / edge_cell_count(edge), kink[3], physical[3], m[3];
    kink_hessian(normal, kink);
    Chain chain = chain_rule(&map, 2);
    for (int t = 0; t < 3; t++)
        physical[t] = share * vector_dot(3, table->of[DXX + t] + DXX, kink);
    for (int a = 0; a < 3; a++)
        m[a] = form->only_penalty ? 0 : vector_dot(3, chain.of[a], physical);
    rows->penalty += vector_dot(3, physical, kink) * form->sigma[e] / rows->length;

    Point outward = reference_direction(&map, times(i == 0 ? 1 : -1, normal));
    for (int q = 0, n = side->size; q < side->count; q++) {
        const double *x = basis_row(side, DX, q), *y = basis_row(side, DY, q);
        const double *xx = basis_row(side, DXX, q), *xy = basis_row(side, DXY, q),
                     *yy = basis_row(side, DYY, q);
        double *restrict jump = rows->jump[q] + rows->count;
        double *restrict mean = rows->mean[q] + rows->count;
        for (int j = 0; j < n; j++) {
            jump[j] = outward.x * x[j] + outward.y * y[j];
            mean[j] = m[0] * xx[j] + m[1] * xy[j] + m[2] * yy[j];
        }
    }
    const uint8_t *near = cell_basis(broken, cell)->near[edge->side[i]];
    for (int j = 0; j < side->size; j++)
        rows->index[rows->count + j] = broken->start[cell] + near[j];
    rows->count += side->size;
}

void kernel_edge_rows(const Form *form, const FormTerm *term, int e, EdgeRows *rows) {
    const Edge *edge = &form->space->mesh->edges[e];
    EdgeFrame frame = edge_frame(form->space->mesh, edge);
    rows->count = 0;
    rows->length = frame.length;
    rows->penalty = 0;
    for (int i = 0; i < edge_cell_count(edge); i++)
        add_side_rows(form, term, e, i, frame.normal, rows);
}

// (penalty [∂v] − {M_nn(v)}) [∂u] − [∂v] {M_nn(u)}, with the i-th function for v
void kernel_add_edge_row(const Form *form, const EdgeRows *rows, int i, double *restrict row) {
    for (int q = 0; q < form->line.count; q++) {
        const double *jump = rows->jump[q], *mean = rows->mean[q];
        double weight = rows->length * form->line.weight[q];
        double on_jump = weight * (rows->penalty * jump[i] - mean[i]), on_mean = -weight * jump[i];
        for (int j = 0; j < rows->count; j++)
            row[j] += on_jump * jump[j] + on_mean * mean[j];
    }
}

// Derivatives are blind to constants, but their rounded tables are not. So for a term of positive
// order the first coefficient is taken off the input, and the output is made to sum to zero.
static void apply_cell(const Form *form, const FormTerm *term, int cell, const double *net,
                       double *dual_net) {
    const Values *rule = &kernel_of(form, term, cell)->reference->cell;
    int n = rule->size, order = term->order, first = first_channel(order);
    double metric[MAX_BLOCK][MAX_BLOCK], relative[MAX_NET], dual[MAX_NET];
    kernel_metric(form, term, cell, metric);
    double base = order > 0 ? net[0] : 0;
    for (int i = 0; i < n; i++) {
        relative[i] = net[i] - base;
        dual[i] = 0;
    }
    for (int q = 0; q < rule->count; q++) {
        double derivative[MAX_BLOCK];
        for (int a = 0; a < MAX_BLOCK; a++) // the metric has zeros beyond the order's block
            derivative[a] =
                rule->weight[q] * vector_dot(n, basis_row(rule, first + a, q), relative);
        for (int a = 0; a < MAX_BLOCK; a++)
            vector_add(n, vector_dot(MAX_BLOCK, metric[a], derivative),
                       basis_row(rule, first + a, q), dual);
    }
    if (order > 0)
        dual[0] = -vector_sum(n - 1, dual + 1);
    vector_add(n, 1, dual, dual_net);
}

static void apply_edge(const Form *form, const FormTerm *term, int e, const double *nets,
                       double *dual_nets) {
    EdgeRows rows;
    kernel_edge_rows(form, term, e, &rows);
    int n = rows.count;
    assert(n > 0);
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
    dual[0] = -vector_sum(n - 1, dual + 1);
    for (int i = 0; i < n; i++)
        dual_nets[rows.index[i]] += dual[i];
}

// A part has a range of cells and the edges between them. The edges between two parts come last.
typedef struct {
    const Form *form;
    const FormTerm *term;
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
        apply_cell(p->form, p->term, cell, p->nets + broken->start[cell],
                   p->dual_nets + broken->start[cell]);
        for (int side = 0; side < (int)mesh->shape && p->term->order == 2; side++) {
            int e = cell_edge(mesh, cell, side);
            const Edge *edge = &mesh->edges[e];
            int other = edge->cell[edge->cell[0] == cell];
            if (p->form->sigma[e] > 0 && (other == NO_CELL || (other >= first && other < cell)))
                apply_edge(p->form, p->term, e, p->nets, p->dual_nets);
        }
    }
}

void kernel_apply(const Form *form, const FormTerm *term, const double *nets, double *dual_nets) {
    enum { WORK_FOR_A_COEFFICIENT = 100 };
    const Mesh *mesh = form->space->mesh;
    int parts = parts_for((double)WORK_FOR_A_COEFFICIENT * broken_size(form->space->broken));
    int size = mesh->cell_count / parts + 1;
    run_parts(parts, apply_part, &(Product){form, term, nets, dual_nets, size});
    for (int e = 0; e < mesh->edge_count && parts > 1 && term->order == 2; e++) {
        const Edge *edge = &mesh->edges[e];
        if (form->sigma[e] > 0 && !on_boundary(edge) &&
            edge->cell[0] / size != edge->cell[1] / size)
            apply_edge(form, term, e, nets, dual_nets);
    }
}
