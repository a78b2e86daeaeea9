#include "core/form/integrator.h"

#include "core/base/vector.h"

// Consecutive functions of the present cell or edge, with one of their derivatives at a point.
typedef struct {
    int first, size;
    const double *values;
} Row;

struct Integrator {
    const Form *form;
    LineRule line;
    const Reference *reference[MAX_DEGREE + 1];

    // The present cell, piece or edge:
    int size, index[MAX_NET]; // its functions, and where they are in an array of nets
    Values values;            // of those in one cell, which begin at `first`
    int first, channels;
    double jump[MAX_GAUSS_POINTS][2 * MAX_NEAR]; // of all, on an edge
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

static Row row_of(const Integrator *it, int channel, int q) {
    if (channel == JUMP)
        return (Row){0, it->size, it->jump[q]};
    return (Row){it->first, it->values.size, basis_row(&it->values, channel, q)};
}

// A constant is taken off first, so that it costs the derivatives no digits.
static void evaluate(const Integrator *it, const double *nets, double (*u)[MAX_POINTS]) {
    double relative[MAX_NET], base = nets ? nets[it->index[0]] : 0;
    for (int i = 0; i < it->size; i++)
        relative[i] = nets ? nets[it->index[i]] - base : 0;
    for (int channel = VALUE; channel < it->channels; channel++)
        for (int q = 0; q < it->p.count; q++) {
            Row row = row_of(it, channel, q);
            u[channel][q] = (channel == VALUE ? base : 0) +
                            vector_dot_in_lanes(row.size, row.values, relative + row.first);
        }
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
        for (int q = 0; q < p->count && dual_nets; q++) {
            Row test = row_of(it, slot % CHANNELS, q);
            vector_add(test.size, p->weight[q] * p->flux[slot][q], test.values,
                       dual[slot / CHANNELS] + test.first);
        }
        vector_zero(p->count, p->flux[slot]);
    }
    for (int c = 0; c < form->terms.components && dual_nets; c++)
        for (int i = 0; i < it->size; i++)
            dual_nets[c * broken_size(form->space->broken) + it->index[i]] += dual[c][i];
}

// local_ji += Σ_q weight_q (Σ_t slope_st(q) u_jt(q)) v_is(q), for one test slot s.
static void take_slopes(Integrator *it, int slot, double *local) {
    Integrand *p = &it->p;
    int width = it->form->terms.components * it->size;
    for (int q = 0; q < p->count; q++) {
        double response[MAX_COMPONENTS * MAX_NET]; // of the flux to each trial function
        vector_zero(width, response);
        for (unsigned rest = p->has_slope[slot]; rest; rest &= rest - 1) {
            int t = __builtin_ctz(rest);
            Row trial = row_of(it, t % CHANNELS, q);
            vector_add(trial.size, p->weight[q] * p->slope[slot][t][q], trial.values,
                       response + t / CHANNELS * it->size + trial.first);
            p->slope[slot][t][q] = 0;
        }
        Row test = row_of(it, slot % CHANNELS, q);
        double *column = local + slot / CHANNELS * it->size + test.first;
        for (int j = 0; j < width; j++)
            if (response[j] != 0)
                vector_add(test.size, response[j], test.values, column + j * width);
    }
    p->has_slope[slot] = 0;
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
// appended to the edge's, with their outward slopes.
static Values enter_side(Integrator *it, const Edge *edge, int i, Point normal) {
    const BrokenSpace *broken = it->form->space->broken;
    int cell = edge->cell[i];
    const Values *side = edge_side(it->reference[broken->degree[cell]], edge, i);
    CellMap map = cell_map(broken->mesh, cell);
    map_rows(&map, side, MAX_ORDER, it->rows[i]);
    Values values = {cell, side->count, side->size, it->points, it->weight, it->rows[i]};
    Point outward = times(i == 0 ? 1 : -1, normal);
    for (int q = 0; q < side->count; q++)
        for (int j = 0; j < side->size; j++)
            it->jump[q][it->size + j] =
                outward.x * basis_row(&values, DX, q)[j] + outward.y * basis_row(&values, DY, q)[j];
    for (int j = 0; j < side->size; j++)
        it->index[it->size++] =
            broken->start[cell] + cell_basis(broken, cell)->near[edge->side[i]][j];
    return values;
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
        sides[i] = enter_side(it, edge, i, frame.normal);
    it->channels = CHANNELS;
    it->p.on_edge = true;
    it->p.on_boundary = on_boundary(edge);
    it->p.edge = e;
    it->p.normal = frame.normal;
    it->p.penalty = it->form->sigma[e] / frame.length;
    for (int i = 0; i < cells; i++) {
        it->values = sides[i];
        it->first = i * sides[0].size;
        if (!integrate(it, job, fault))
            return false;
    }
    return true;
}
