#include "core/form/integrator.h"

#include "core/base/lanes.h"
#include "core/base/vector.h"

#include <cblas.h>

// One derivative of consecutive functions of the present cell or edge: a row for each point.
typedef struct {
    int first, size;
    const double *rows;
} Table;

struct Integrator {
    const Form *form;
    LineRule line;
    const Reference *reference[MAX_DEGREE + 1];

    // The present cell, piece or edge:
    int size, index[MAX_NET]; // its functions, and where they are in an array of nets
    Values values;            // of those in one cell, which begin at `first`
    int first, channels;
    double jump[MAX_GAUSS_POINTS * 2 * MAX_NEAR]; // of all, on an edge
    Point points[MAX_POINTS];
    double weight[MAX_POINTS], *rows[2];
    Integrand p;
};

_Static_assert(2 * MAX_NEAR <= MAX_NET, "an edge's functions must fit where a cell's do");

Integrator *integrator_create(Pool *pool, const Form *form, int on_cell, int on_edge,
                              Fault *fault) {
    const BrokenSpace *broken = form->space->broken;
    Integrator *it = NEW(pool, Integrator, 1);
    if (pool_exhausted(pool, fault))
        return NULL;
    it->form = form;
    it->p.slots = form->terms.components * CHANNELS;
    line_rule(on_edge, &it->line);
    for (int k = broken->min_degree; k <= broken->max_degree; k++) {
        it->reference[k] = reference_create(pool, &broken->basis[k], on_cell, &it->line, fault);
        if (!it->reference[k])
            return NULL;
    }
    const Values *cell = &it->reference[broken->max_degree]->cell;
    for (int i = 0; i < 2; i++)
        it->rows[i] = NEW(pool, double, JUMP *max_int(cell->count, it->line.count) * cell->size);
    return pool_exhausted(pool, fault) ? NULL : it;
}

static Table table_of(const Integrator *it, int channel) {
    if (channel == JUMP)
        return (Table){0, it->size, it->jump};
    return (Table){it->first, it->values.size, basis_row(&it->values, channel, 0)};
}

// Calls kernel(size, …). Rows as short as those of the low degrees need a length that is known.
#define WITH_SIZE(size, kernel, ...)                                                               \
    ((size) == 6    ? kernel(6, __VA_ARGS__)                                                       \
     : (size) == 9  ? kernel(9, __VA_ARGS__)                                                       \
     : (size) == 10 ? kernel(10, __VA_ARGS__)                                                      \
                    : kernel(size, __VA_ARGS__))

// y = rows · x
INLINED void multiply(int size, int count, const double *rows, const double *x,
                      double *restrict y) {
    for (int q = 0; q < count; q++)
        y[q] = vector_dot(size, rows + q * size, x);
}

// y += rowsᵀ (weight · x)
INLINED void add_transposed(int size, int count, const double *rows, const double *weight,
                            const double *x, double *restrict y) {
    for (int q = 0; q < count; q++)
        vector_add(size, weight[q] * x[q], rows + q * size, y);
}

// A constant is taken off first, so that it costs the derivatives no digits.
static void evaluate(const Integrator *it, const double *nets, double (*u)[MAX_POINTS]) {
    double relative[MAX_NET], base = nets ? nets[it->index[0]] : 0;
    for (int i = 0; i < it->size; i++)
        relative[i] = nets ? nets[it->index[i]] - base : 0;
    for (int channel = VALUE; channel < it->channels; channel++) {
        Table t = table_of(it, channel);
        WITH_SIZE(t.size, multiply, it->p.count, t.rows, relative + t.first, u[channel]);
    }
    for (int q = 0; q < it->p.count; q++)
        u[VALUE][q] += base;
}

// dual_i += Σ_q weight_q flux_s(q) v_is(q), for each slot s that has a flux.
static void take_fluxes(Integrator *it, double *dual_nets) {
    Integrand *p = &it->p;
    const Form *form = it->form;
    double dual[MAX_COMPONENTS][MAX_NET];
    for (int c = 0; c < form->terms.components; c++)
        vector_zero(it->size, dual[c]);
    for (; p->has_flux; p->has_flux &= p->has_flux - 1) {
        int slot = __builtin_ctz(p->has_flux);
        Table t = table_of(it, slot % CHANNELS);
        WITH_SIZE(t.size, add_transposed, p->count, t.rows, p->weight, p->flux[slot],
                  dual[slot / CHANNELS] + t.first);
        vector_zero(p->count, p->flux[slot]);
    }
    for (int c = 0; c < form->terms.components && dual_nets; c++)
        for (int i = 0; i < it->size; i++)
            dual_nets[c * broken_size(form->space->broken) + it->index[i]] += dual[c][i];
}

// weight_q Σ_t slope_st(q) u_jt(q): how the flux of the test slot s responds to each function j.
INLINED void take_response(Integrator *it, int slot, int q, int width, double *response) {
    Integrand *p = &it->p;
    vector_zero(width, response);
    for (unsigned rest = p->has_slope[slot]; rest; rest &= rest - 1) {
        int t = __builtin_ctz(rest);
        Table trial = table_of(it, t % CHANNELS);
        vector_add(trial.size, p->weight[q] * p->slope[slot][t][q], trial.rows + q * trial.size,
                   response + t / CHANNELS * it->size + trial.first);
        p->slope[slot][t][q] = 0;
    }
}

// local_ji += Σ_q response_j(q) v_is(q), for one test slot s: a product of matrices.
static void take_slopes(Integrator *it, int slot, double *local) {
    enum { BATCH = 32 }; // of points
    int width = it->form->terms.components * it->size;
    Table test = table_of(it, slot % CHANNELS);
    for (int first = 0; first < it->p.count; first += BATCH) {
        double responses[BATCH * MAX_COMPONENTS * MAX_NET];
        int count = min_int(BATCH, it->p.count - first);
        for (int q = 0; q < count; q++)
            take_response(it, slot, first + q, width, responses + q * width);
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, width, test.size, count, 1, responses,
                    width, test.rows + first * test.size, test.size, 1,
                    local + slot / CHANNELS * it->size + test.first, width);
    }
    it->p.has_slope[slot] = 0;
}

// The Integrand is left clear, also if the term broke off.
static bool integrate(Integrator *it, const Integration *job, Fault *fault) {
    Integrand *p = &it->p;
    int size = broken_size(it->form->space->broken);
    p->cell = it->values.cell;
    p->count = it->values.count;
    p->at = it->values.points;
    p->weight = it->values.weight;
    p->wants_slopes = job->local != NULL;
    for (int c = 0; c < it->form->terms.components; c++)
        evaluate(it, job->nets ? job->nets + c * size : NULL, p->u + c * CHANNELS);
    if (job->before)
        evaluate(it, job->before, p->before);
    bool ok = job->flux(job->context, p, fault);
    take_fluxes(it, job->dual_nets);
    for (int slot = 0; slot < SLOTS && job->local; slot++)
        if (p->has_slope[slot])
            take_slopes(it, slot, job->local);
    return ok;
}

bool integrate_piece(Integrator *it, const Integration *job, const Values *piece, Fault *fault) {
    it->values = *piece;
    it->size = piece->size;
    it->first = 0;
    it->channels = first_channel(job->order + 1);
    for (int i = 0; i < it->size; i++)
        it->index[i] = it->form->space->broken->start[piece->cell] + i;
    it->p.on_edge = false;
    return integrate(it, job, fault);
}

bool integrate_cell(Integrator *it, const Integration *job, int cell, Fault *fault) {
    const BrokenSpace *broken = it->form->space->broken;
    const Values *reference = &it->reference[broken->degree[cell]]->cell;
    CellMap map = cell_map(broken->mesh, cell);
    for (int q = 0; q < reference->count; q++) {
        it->points[q] = to_physical(&map, reference->points[q]);
        it->weight[q] = map.area * reference->weight[q];
    }
    map_rows(&map, reference, job->order, it->rows[0]);
    Values whole = {cell, reference->count, reference->size, it->points, it->weight, it->rows[0]};
    return integrate_piece(it, job, &whole, fault);
}

// The functions of the edge's i-th cell near it, at points that run the way the edge does. They are
// appended to the edge's.
static Values enter_side(Integrator *it, const Edge *edge, int i) {
    const BrokenSpace *broken = it->form->space->broken;
    int cell = edge->cell[i];
    const Values *side = edge_side(it->reference[broken->degree[cell]], edge, i);
    CellMap map = cell_map(broken->mesh, cell);
    map_rows(&map, side, MAX_ORDER, it->rows[i]);
    Values values = {cell, side->count, side->size, it->points, it->weight, it->rows[i]};
    for (int j = 0; j < side->size; j++)
        it->index[it->size++] =
            broken->start[cell] + cell_basis(broken, cell)->near[edge->side[i]][j];
    return values;
}

// The side's functions, which begin at `first`, get their outward slopes as their jumps.
static void add_slopes(Integrator *it, const Values *side, int first, Point outward) {
    for (int q = 0; q < side->count; q++) {
        const double *x = basis_row(side, DX, q), *y = basis_row(side, DY, q);
        for (int j = 0; j < side->size; j++)
            it->jump[q * it->size + first + j] = outward.x * x[j] + outward.y * y[j];
    }
}

bool integrate_edge(Integrator *it, const Integration *job, int e, Fault *fault) {
    const Mesh *mesh = it->form->space->mesh;
    const Edge *edge = &mesh->edges[e];
    EdgeFrame frame = edge_frame(mesh, edge);
    int cells = edge_cell_count(edge);
    for (int q = 0; q < it->line.count; q++) {
        it->points[q] = between(frame.start, frame.end, it->line.point[q]);
        it->weight[q] = frame.length * it->line.weight[q] / cells;
    }
    Values sides[2];
    it->size = 0;
    for (int i = 0; i < cells; i++)
        sides[i] = enter_side(it, edge, i);
    for (int i = 0; i < cells; i++)
        add_slopes(it, &sides[i], i * sides[0].size, times(i == 0 ? 1 : -1, frame.normal));
    it->channels = CHANNELS;
    it->p.on_edge = true;
    it->p.on_boundary = on_boundary(edge);
    it->p.edge = e;
    it->p.normal = frame.normal;
    it->p.penalty = it->form->sigma[e] / frame.length;
    for (int i = 0; i < cells; i++) {
        it->p.side = i;
        it->values = sides[i];
        it->first = i * sides[0].size;
        if (!integrate(it, job, fault))
            return false;
    }
    return true;
}
