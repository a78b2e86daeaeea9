#include "core/form/assemble.h"

#include "core/base/vector.h"
#include "core/form/integrator.h"
#include "core/form/kernel.h"
#include "core/form/placed.h"
#include "core/integral/sampler.h"

enum { MAX_LOCAL = MAX_COMPONENTS * 2 * MAX_NET }; // unknowns of an edge's two cells
_Static_assert((int)MAX_LOCAL <= (int)MAX_CLIQUE, "a sparse matrix must take every local one");

// A cell or an edge, with the degrees of freedom that its terms couple.
typedef struct {
    int cells, cell[2];
    const uint8_t *near[2]; // on an edge: the coefficients of each cell that its terms read
    int size;               // coefficients, in one component
    int count, dofs[MAX_LOCAL];
    bool is_plain; // are the degrees of freedom those coefficients?
} Site;

// Of the site's i-th cell.
static int coefficient_count(const Space *space, const Site *site, int i) {
    const Bernstein *basis = cell_basis(space->broken, site->cell[i]);
    return site->near[i] ? basis->near_count : basis->size;
}

static void find_dofs(const Form *form, Site *site) {
    const Space *space = form->space;
    site->is_plain =
        cell_is_plain(space, site->cell[0]) && cell_is_plain(space, site->cell[site->cells - 1]);
    site->size = site->count = 0;
    for (int i = 0; i < site->cells; i++) {
        const int *dofs = cell_dofs(space, site->cell[i]);
        const uint8_t *near = cell_is_plain(space, site->cell[i]) ? site->near[i] : NULL;
        int count = near ? coefficient_count(space, site, i) : cell_dof_count(space, site->cell[i]);
        for (int j = 0; j < count; j++)
            site->dofs[site->count++] = dofs[near ? near[j] : j];
        site->size += coefficient_count(space, site, i);
    }
    int m = form->terms.components, single = site->count;
    for (int c = m - 1; c >= 0 && m > 1; c--)
        for (int j = 0; j < single; j++)
            site->dofs[c * single + j] = m * site->dofs[j] + c;
    site->count *= m;
}

static void enter_cell(const Form *form, int cell, Site *site) {
    site->cells = 1;
    site->cell[0] = cell;
    site->near[0] = NULL;
    find_dofs(form, site);
}

static void enter_edge(const Form *form, int e, Site *site) {
    const Edge *edge = &form->space->mesh->edges[e];
    site->cells = edge_cell_count(edge);
    for (int i = 0; i < site->cells; i++) {
        site->cell[i] = edge->cell[i];
        site->near[i] = cell_basis(form->space->broken, edge->cell[i])->near[edge->side[i]];
    }
    find_dofs(form, site);
}

Sparse *form_pattern(Pool *pool, const Form *form, int size, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    size *= form->terms.components;
    Cliques cliques;
    Site site;
    bool ok = cliques_create(pool, mesh->cell_count + mesh->edge_count, &cliques, fault);
    for (int cell = 0; ok && cell < mesh->cell_count; cell += form->space->pieces) {
        enter_cell(form, cell, &site);
        ok = cliques_add(pool, &cliques, size, site.dofs, site.count, cell_centre(mesh, cell),
                         fault);
    }
    for (int e = 0; ok && e < mesh->edge_count; e++) {
        if (form->sigma[e] == 0 || on_boundary(&mesh->edges[e]))
            continue;
        enter_edge(form, e, &site);
        ok = cliques_add(pool, &cliques, size, site.dofs, site.count,
                         edge_point(mesh, &mesh->edges[e], 0.5), fault);
    }
    return ok ? sparse_create(pool, size, cliques, fault) : NULL;
}

// One pass over the mesh, into a functional or into a matrix.
typedef struct {
    const Form *form;
    unsigned sources;
    Integration job;
    Jacobian matrix;
    Site site;
    double *spare, *to_net; // room, as much as job.local has
} Walk;

// The site's block of E, in each component: a row for each coefficient, a column for each dof.
static void find_to_net(Walk *w) {
    const Space *space = w->form->space;
    const Site *site = &w->site;
    int m = w->form->terms.components, row = 0, column = 0;
    vector_zero(m * site->size * site->count, w->to_net);
    for (int c = 0; c < m; c++)
        for (int i = 0; i < site->cells; i++) {
            int cell = site->cell[i], n = coefficient_count(space, site, i);
            bool plain = cell_is_plain(space, cell);
            int dofs = plain ? n : cell_dof_count(space, cell);
            if (!plain)
                cell_to_net(space, cell, w->spare);
            for (int j = 0; j < n; j++, row++) {
                double *to = w->to_net + row * site->count + column;
                if (plain)
                    to[j] = 1;
                else
                    vector_copy(dofs, w->spare + (site->near[i] ? site->near[i][j] : j) * dofs, to);
            }
            column += dofs;
        }
}

static void transpose(int rows, int columns, const double *from, double *to) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            to[j * rows + i] = from[i * columns + j];
}

// local ← (Eᵀ local)ᵀ, for a matrix of `width` columns. Done twice, that is Eᵀ local E.
static void pull_back(Walk *w, int width) {
    int n = w->form->terms.components * w->site.size, count = w->site.count;
    vector_zero(count * width, w->spare);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < count; j++)
            if (w->to_net[i * count + j] != 0)
                vector_add(width, w->to_net[i * count + j], w->job.local + i * width,
                           w->spare + j * width);
    transpose(count, width, w->spare, w->job.local);
}

static void begin_local(Walk *w) {
    int n = w->form->terms.components * w->site.size;
    vector_zero(n * n, w->job.local);
}

// Takes the local matrix from coefficients to degrees of freedom, and into the sparse one.
static void end_local(Walk *w) {
    const Site *site = &w->site;
    if (!site->is_plain) {
        find_to_net(w);
        pull_back(w, w->form->terms.components * site->size);
        pull_back(w, site->count);
    }
    sparse_add(w->matrix.lower, site->dofs, site->count, w->job.local);
    if (!w->matrix.upper)
        return;
    transpose(site->count, site->count, w->job.local, w->spare);
    sparse_add(w->matrix.upper, site->dofs, site->count, w->spare);
}

// Where the term's component begins on the local matrix's diagonal.
static double *block_of(const Walk *w, const FormTerm *term) {
    int width = w->form->terms.components * w->site.size;
    return w->job.local + term->component / CHANNELS * w->site.size * (width + 1);
}

static void add_kernel_cell(Walk *w, const FormTerm *term, int cell) {
    int n = w->site.size, m = w->form->terms.components;
    if (m == 1) {
        kernel_add_cell(w->form, term, cell, w->job.local);
        return;
    }
    vector_zero(n * n, w->spare);
    kernel_add_cell(w->form, term, cell, w->spare);
    for (int i = 0; i < n; i++)
        vector_add(n, 1, w->spare + i * n, block_of(w, term) + i * m * n);
}

static void add_kernel_edge(Walk *w, const FormTerm *term, int e) {
    EdgeRows rows;
    kernel_edge_rows(w->form, term, e, &rows);
    double *block = block_of(w, term);
    for (int i = 0; i < rows.count; i++)
        kernel_add_edge_row(w->form, &rows, i, block + i * w->form->terms.components * rows.count);
}

// A term with a weight has a walk of its own, since its cells are cut where the weight jumps.
static bool goes_to_integrator(const Walk *w, int t) {
    const FormTerm *term = &w->form->terms.items[t];
    return !w->form->by_kernel[t] && !term->weight.graph && takes_part(term, w->sources);
}

static bool is_linear(const FormTerm *term) {
    return term->couplings || term->coefficient;
}

static bool add_integrated_terms(void *context, Integrand *p, Fault *fault) {
    const Walk *w = context;
    const Form *form = w->form;
    for (int t = 0; t < form->terms.count; t++) {
        const FormTerm *term = &form->terms.items[t];
        Flux *flux = p->on_edge ? term->on_edge : term->on_cell;
        if (!goes_to_integrator(w, t))
            continue;
        if (is_linear(term))
            term_add(term, form->space->mesh, p, NULL);
        else if (flux && !flux(term->context, p, fault))
            return false;
    }
    return true;
}

// What the integrator has to do in the walk over cells and edges.
typedef struct {
    bool cells, edges;
    int order;
} Needs;

static Needs integrator_needs(const Walk *w) {
    const Form *form = w->form;
    Needs needs = {0};
    for (int t = 0; t < form->terms.count; t++) {
        const FormTerm *term = &form->terms.items[t];
        if (!goes_to_integrator(w, t))
            continue;
        needs.cells = true;
        needs.edges |= is_linear(term) ? term->order == 2 : term->on_edge != NULL;
        needs.order = max_int(needs.order, term->order);
    }
    return needs;
}

typedef struct {
    const FormTerm *term;
    const Mesh *mesh;
    Program *weight;
    const double *values; // of the weight, on the present piece
} WeightedTerm;

// A branch may be continued a little beyond its jump, so only the formula itself can be wrong.
static bool add_weighted_term(void *context, Integrand *p, Fault *fault) {
    const WeightedTerm *w = context;
    for (int q = 0; q < p->count; q++) {
        double value = w->values[q];
        if (!is_fair_weight(value))
            program_run(w->weight, 1, &p->at[q], &value);
        if (!check_weight(w->term, value, p->at[q], fault))
            return false;
    }
    term_add(w->term, w->mesh, p, w->values);
    return true;
}

static bool walk_pieces(Walk *w, const FormTerm *term, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = w->form;
    WeightedTerm weighted = {term, form->space->mesh,
                             formula_compile(&scratch, term->weight, fault), NULL};
    Sampler *sampler = weighted.weight
                           ? sample_weight(&scratch, form->space->broken, weighted.weight, fault)
                           : NULL;
    if (!sampler)
        return false;
    Integration job = w->job;
    job.flux = add_weighted_term;
    job.context = &weighted;
    job.order = 0;
    for (Samples s; sampler_next(sampler, &s);) {
        weighted.values = s.output[0];
        if (job.local) {
            enter_cell(form, s.at.cell, &w->site);
            begin_local(w);
        }
        if (!integrate_piece(form->integrator, &job, &s.at, fault))
            return false;
        if (job.local)
            end_local(w);
    }
    return !sampler_failed(sampler);
}

static void add_spot(Walk *w, const FormTerm *term, const Spot *spot) {
    const BrokenSpace *broken = w->form->space->broken;
    int n = cell_basis(broken, spot->cell)->size;
    double rows[LINE_PARTS][MAX_NET], forces[LINE_PARTS];
    spot_rows(broken, spot, rows);
    if (!w->job.local) {
        spot_forces(term, spot, w->job.nets, forces);
        for (int part = 0; part < LINE_PARTS; part++)
            vector_add(n, forces[part], rows[part], w->job.dual_nets + broken->start[spot->cell]);
        return;
    }
    enter_cell(w->form, spot->cell, &w->site);
    begin_local(w);
    for (int part = 0; part < LINE_PARTS; part++)
        for (int i = 0; i < n; i++)
            vector_add(n, spot->part[part] * rows[part][i], rows[part], w->job.local + i * n);
    end_local(w);
}

// The terms with a weight, and what terms have on lines and at points.
static bool add_other_walks(Walk *w, Fault *fault) {
    const TermList *terms = &w->form->terms;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++) {
        if (!takes_part(term, w->sources))
            continue;
        if (term->weight.graph && !walk_pieces(w, term, fault))
            return false;
        Spot spot;
        for (Spots spots = spots_of(term); next_spot(&spots, &spot);)
            add_spot(w, term, &spot);
    }
    return true;
}

bool form_apply(const Form *form, State state, double *dual_nets, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    int size = broken_size(form->space->broken);
    vector_zero(form->terms.components * size, dual_nets);
    for (int t = 0; t < form->terms.count; t++) {
        const FormTerm *term = &form->terms.items[t];
        int start = term->component / CHANNELS * size;
        if (form->by_kernel[t] && state.nets)
            kernel_apply(form, term, state.nets + start, dual_nets + start);
    }
    Walk w = {form, state.sources};
    Needs needs = integrator_needs(&w);
    w.job = (Integration){add_integrated_terms, &w,           needs.order,
                          state.nets,           state.before, .dual_nets = dual_nets};
    for (int cell = 0; needs.cells && cell < mesh->cell_count; cell++)
        if (!integrate_cell(form->integrator, &w.job, cell, fault))
            return false;
    for (int e = 0; needs.edges && e < mesh->edge_count; e++)
        if (!integrate_edge(form->integrator, &w.job, e, fault))
            return false;
    return add_other_walks(&w, fault);
}

static bool assemble_cell(Walk *w, Needs needs, int cell, Fault *fault) {
    const Form *form = w->form;
    enter_cell(form, cell, &w->site);
    begin_local(w);
    for (int t = 0; t < form->terms.count; t++)
        if (form->by_kernel[t])
            add_kernel_cell(w, &form->terms.items[t], cell);
    if (needs.cells && !integrate_cell(form->integrator, &w->job, cell, fault))
        return false;
    end_local(w);
    return true;
}

static bool assemble_edge(Walk *w, Needs needs, int e, Fault *fault) {
    const Form *form = w->form;
    enter_edge(form, e, &w->site);
    begin_local(w);
    for (int t = 0; t < form->terms.count && form->sigma[e] > 0; t++)
        if (form->by_kernel[t] && form->terms.items[t].order == 2)
            add_kernel_edge(w, &form->terms.items[t], e);
    if (needs.edges && !integrate_edge(form->integrator, &w->job, e, fault))
        return false;
    end_local(w);
    return true;
}

bool form_assemble(const Form *form, State state, Jacobian matrix, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    const Mesh *mesh = broken->mesh;
    // An element that splits its cells has more degrees of freedom than a net has coefficients.
    int width = form->terms.components * 2 *
                max_int(broken->basis[broken->max_degree].size, cell_dof_count(form->space, 0));
    Walk w = {form, .matrix = matrix, .spare = NEW(&scratch, double, width *width),
              .to_net = NEW(&scratch, double, width *width)};
    Needs needs = integrator_needs(&w);
    w.job = (Integration){add_integrated_terms, &w,
                          needs.order,          state.nets,
                          state.before,         .local = NEW(&scratch, double, width *width)};
    if (pool_exhausted(&scratch, fault))
        return false;
    bool by_whole_cells = false;
    for (int t = 0; t < form->terms.count; t++)
        by_whole_cells |= !form->terms.items[t].weight.graph;
    for (int cell = 0; by_whole_cells && cell < mesh->cell_count; cell++)
        if (!assemble_cell(&w, needs, cell, fault))
            return false;
    for (int e = 0; e < mesh->edge_count; e++)
        if ((form->sigma[e] > 0 || (needs.edges && form->space->element->family == PENALIZED)) &&
            !assemble_edge(&w, needs, e, fault))
            return false;
    return add_other_walks(&w, fault);
}

static Sparse *assemble_on(Pool *pool, const Form *form, int size, Fault *fault) {
    Sparse *matrix = form ? form_pattern(pool, form, size, fault) : NULL;
    return matrix && form_assemble(form, (State){0}, (Jacobian){matrix, NULL}, fault) ? matrix
                                                                                      : NULL;
}

Sparse *form_matrix(Pool *pool, const Form *form, Fault *fault) {
    return assemble_on(pool, form, form->space->free_count, fault);
}

Sparse *term_matrix(Pool *pool, const Space *space, FormTerm term, int size, Fault *fault) {
    SCOPED Pool scratch = {0};
    TermList terms = single_term(term);
    return assemble_on(pool, form_create(&scratch, space, &terms, (Penalty){0}, fault), size,
                       fault);
}
