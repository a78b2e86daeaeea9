// Conjugate gradients with the two-level additive Schwarz preconditioner (Brenner and Wang):
//
//     B = P A_H⁻¹ Pᵀ + Σ_j R_jᵀ A_j⁻¹ R_j.
//
// Subdomain j is a cell of the coarse mesh, grown by two layers of fine cells.
#include "core/algebra/cg.h"
#include "core/base/clock.h"
#include "core/base/vector.h"
#include "core/form/assemble.h"
#include "core/form/operators.h"
#include "core/solver/coarsen.h"
#include "core/solver/definite.h"

enum { LEVELS_BETWEEN = 3, OVERLAP = 2 };

typedef struct {
    int *dofs;
    Operator inverse;
} Subdomain;

typedef struct {
    const Coarsening *coarsening;
    Operator coarse_inverse;
    Subdomain *subdomains;
    double *work;
} Schwarz;

// What finding subdomains needs. The arrays of marks are clear between two of them.
typedef struct {
    const Space *space;
    int *first, *cells_at; // the cells at each vertex
    int *cell_counts;      // of each unknown
    int *met, *cells;      // marks: how many of an unknown's cells the subdomain has; its cells
    bool *taken;           // marks on cells
    int *dofs;
} Finder;

static bool finder_create(Pool *pool, const Space *space, Finder *f, Fault *fault) {
    const Mesh *mesh = space->mesh;
    int corners = (int)mesh->shape * mesh->cell_count;
    *f = (Finder){space,
                  NEW(pool, int, mesh->vertex_count + 2),
                  NEW(pool, int, corners),
                  NEW(pool, int, space->dof_count),
                  NEW(pool, int, space->dof_count),
                  NEW(pool, int, mesh->cell_count),
                  NEW(pool, bool, mesh->cell_count),
                  NEW(pool, int, space->free_count)};
    if (pool_exhausted(pool, fault))
        return false;
    for (int at = 0; at < corners; at++)
        f->first[mesh->cell_vertices[at] + 2]++;
    for (int v = 0; v < mesh->vertex_count; v++)
        f->first[v + 2] += f->first[v + 1];
    for (int at = 0; at < corners; at++)
        f->cells_at[f->first[mesh->cell_vertices[at] + 1]++] = at / (int)mesh->shape;
    for (int at = 0; at < space->cell_start[mesh->cell_count]; at++)
        f->cell_counts[space->cell_dofs[at]]++;
    return true;
}

static int take(Finder *f, int cell, int count) {
    if (f->taken[cell])
        return count;
    f->taken[cell] = true;
    f->cells[count] = cell;
    return count + 1;
}

// Lists the unknowns inside the cells from…to − 1 and their overlap, and returns their number.
static int find_unknowns(Finder *f, int from, int to) {
    const Space *space = f->space;
    int count = 0, size = 0, n = cell_dof_count(space, 0);
    for (int cell = from; cell < to; cell++)
        count = take(f, cell, count);
    for (int layer = 0, i = 0; layer < OVERLAP; layer++)
        for (int end = count; i < end; i++)
            for (int corner = 0; corner < (int)space->mesh->shape; corner++) {
                int v = cell_vertex(space->mesh, f->cells[i], corner);
                for (int at = f->first[v]; at < f->first[v + 1]; at++)
                    count = take(f, f->cells_at[at], count);
            }
    for (int i = 0; i < count * n; i++) {
        int dof = cell_dofs(space, f->cells[i / n])[i % n];
        if (++f->met[dof] == f->cell_counts[dof] && dof < space->free_count)
            f->dofs[size++] = dof;
    }
    for (int i = 0; i < count * n; i++) {
        f->taken[f->cells[i / n]] = false;
        f->met[cell_dofs(space, f->cells[i / n])[i % n]] = 0;
    }
    return size;
}

static bool factor_subdomains(Pool *pool, const Form *form, Schwarz *s, Fault *fault) {
    SCOPED Pool scratch = {0};
    const int *ancestor = s->coarsening->ancestor;
    int cells = form->space->mesh->cell_count;
    s->subdomains = NEW(pool, Subdomain, s->coarsening->form->space->mesh->cell_count);
    const Sparse *matrix = form_matrix(&scratch, form, fault);
    Finder finder;
    if (!matrix || pool_exhausted(pool, fault) ||
        !finder_create(&scratch, form->space, &finder, fault))
        return false;
    for (int from = 0, to = 0; from < cells; from = to) {
        SCOPED Pool own = {0};
        while (to < cells && ancestor[to] == ancestor[from])
            to++;
        int size = find_unknowns(&finder, from, to);
        if (size == 0)
            continue;
        const Sparse *block = sparse_block(&own, matrix, finder.dofs, size, fault);
        Subdomain *subdomain = &s->subdomains[ancestor[from]];
        subdomain->inverse = block ? inverse_operator(pool, block, fault) : (Operator){0};
        subdomain->dofs = pool_copy(pool, finder.dofs, (size_t)size, sizeof(int));
        if (!subdomain->inverse.apply || pool_exhausted(pool, fault))
            return false;
    }
    return true;
}

static bool precondition(void *context, const double *r, double *z, Fault *fault) {
    const Schwarz *s = context;
    vector_zero(s->coarsening->fine->free_count, z);
    if (s->coarse_inverse.apply) {
        restrict_to_coarse(s->coarsening, r, s->work);
        if (!operator_apply(s->coarse_inverse, s->work, s->work, fault))
            return false;
        prolong(s->coarsening, s->work, z);
    }
    for (int j = 0; j < s->coarsening->form->space->mesh->cell_count; j++) {
        Subdomain subdomain = s->subdomains[j];
        for (int i = 0; i < subdomain.inverse.size; i++)
            s->work[i] = r[subdomain.dofs[i]];
        if (subdomain.inverse.apply && !operator_apply(subdomain.inverse, s->work, s->work, fault))
            return false;
        for (int i = 0; i < subdomain.inverse.size; i++)
            z[subdomain.dofs[i]] += s->work[i];
    }
    return true;
}

static bool iterate(const Form *form, const SolverOptions *options, const double *b, double *u,
                    SolverReport *report, Fault *fault) {
    SCOPED Pool scratch = {0};
    double started = clock_seconds();
    Schwarz s = {coarsen(&scratch, form, LEVELS_BETWEEN, fault),
                 .work = NEW(&scratch, double, form->space->dof_count)};
    if (!s.coarsening || pool_exhausted(&scratch, fault) ||
        !factor_subdomains(&scratch, form, &s, fault))
        return false;
    if (s.coarsening->form->space->free_count > 0) {
        s.coarse_inverse = form_inverse(&scratch, s.coarsening->form, fault);
        if (!s.coarse_inverse.apply)
            return false;
    }
    *report = (SolverReport){SCHWARZ_SOLVER.name, .assembly_seconds = clock_seconds() - started};
    Operator accurate = form_operator(&scratch, form, fault);
    Stopping stopping = {options->tolerance, .max_steps = options->max_steps};
    Operator preconditioner = {accurate.size, precondition, &s};
    return accurate.apply &&
           check_definite(form, accurate, preconditioner, options->max_steps, fault) &&
           conjugate_gradients(accurate, preconditioner, b, u, stopping, &report->iterations,
                               fault);
}

static bool solve(const Form *form, const SolverOptions *options, const double *b, double *u,
                  SolverReport *report, Fault *fault) {
    return solve_or_factor(iterate, form, options, b, u, report, fault);
}

const Solver SCHWARZ_SOLVER = {"schwarz", solve, .needs_hierarchy = true};
