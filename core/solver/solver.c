#include "core/solver/solver.h"

#include "core/form/springs.h"
#include "core/solver/locals.h"

// Below these sizes a factorization is faster, and after this many steps it would have been.
enum { LEAST_UNKNOWNS = 2000, LEAST_ADAPTED_VERTICES = 1000, PATIENCE = 60 };

bool hierarchy_takes(const Element *element, bool one_degree, const TermList *terms) {
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->role == OPERATOR && ((term_single_order(term) < 0 && !term_varies(term)) ||
                                       (term->order == 2) != (term == terms->items)))
            return false;
    return element == &C0IP && one_degree && terms->count > 0 && terms->components <= 1;
}

// An unproved penalty and a compressed plate are left to the factorization, which finds out whether
// the matrix is definite. So are coefficients that vary, under which no two patches are alike.
static bool suits_multigrid(const Form *form) {
    const Space *space = form->space;
    const Mesh *coarse = space->mesh;
    while (coarse->coarser)
        coarse = coarse->coarser;
    return hierarchy_takes(space->element, space->broken->min_degree == space->broken->max_degree,
                           &form->terms) &&
           !operator_varies(&form->terms) && form->least_a > 1 &&
           space->free_count >= LEAST_UNKNOWNS &&
           (!space->mesh->unbisected || space->mesh->vertex_count >= LEAST_ADAPTED_VERTICES) &&
           3 * coarse->cell_count < space->mesh->cell_count && !is_compressed(form);
}

static bool solve_by_fastest(const Form *form, const SolverOptions *options, const double *b,
                             double *u, SolverReport *report, Fault *fault) {
    SolverOptions impatient = *options;
    impatient.max_steps = PATIENCE;
    impatient.has_fallback = true;
    Fault unheard = {0};
    return (suits_multigrid(form) &&
            MULTIGRID_SOLVER.solve(form, &impatient, b, u, report, &unheard)) ||
           DIRECT_SOLVER.solve(form, options, b, u, report, fault);
}

const Solver AUTOMATIC_SOLVER = {"auto", .solve = solve_by_fastest};

const Solver *const SOLVERS[] = {&AUTOMATIC_SOLVER, &DIRECT_SOLVER, &MULTIGRID_SOLVER,
                                 &SCHWARZ_SOLVER, NULL};

const char *const CYCLE_NAMES[] = {"variable", "V", "W", NULL};
const char *const SMOOTHER_NAMES[] = {"patch", "poisson", "richardson", NULL};

const SolverOptions DEFAULT_SOLVER = {&AUTOMATIC_SOLVER, DEFAULT_SOLVER_TOLERANCE, .steps = 1,
                                      .max_steps = 2000};
