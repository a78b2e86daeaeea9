// The a posteriori bound. A spline is held by (u, h_x u_x, h_y u_y, h_x h_y u_xy) at the grid's
// vertices, as entry (2i + a, 2j + b) of a matrix, and a polynomial on a cell by its Legendre
// coefficients.
//
// The theorem is for the Galerkin solution. Any other spline leaves a residual r, which adds
// ‖r‖/λ₁: its norm as a functional on L², over the rectangle's first Dirichlet eigenvalue.
#include "core/bound/nakao.h"

#include "core/base/vector.h"
#include "core/bound/hermite_line.h"
#include "core/bound/polynomial.h"
#include "core/mesh/topology.h"

#include <lapacke.h>

typedef struct {
    Ball c[4][4];
} Bicubic;

typedef struct {
    int n[2], width, size;         // cells; the columns and entries of a spline's matrix
    Ball h[2], area, stiffness[2]; // 1/h²
    Bicubic values, curvatures, values_dual,
        curvatures_dual; // the transposes, with the weights 1/(2i + 1)
    int *cell_at;        // the mesh's cell at i · n[1] + j
    Bicubic *load;       // the projection of f/D on each cell
    Ball load_rest;      // the square of the norm of what that leaves
} Grid;

// left · middle · rightᵀ
static Bicubic sandwich(const Bicubic *left, const Bicubic *middle, const Bicubic *right) {
    Bicubic half = {0}, whole = {0};
    for (int i = 0; i < 64; i++)
        if (left->c[i / 16][i % 4].mid != 0)
            half.c[i / 16][i / 4 % 4] =
                ball_add(half.c[i / 16][i / 4 % 4],
                         ball_multiply(left->c[i / 16][i % 4], middle->c[i % 4][i / 4 % 4]));
    for (int i = 0; i < 64; i++)
        if (right->c[i / 4 % 4][i % 4].mid != 0)
            whole.c[i / 16][i / 4 % 4] =
                ball_add(whole.c[i / 16][i / 4 % 4],
                         ball_multiply(half.c[i / 16][i % 4], right->c[i / 4 % 4][i % 4]));
    return whole;
}

// a·first + b·second
static Bicubic combine(Ball a, Bicubic first, Ball b, Bicubic second) {
    for (int i = 0; i < 16; i++)
        first.c[i / 4][i % 4] = ball_add(ball_multiply(a, first.c[i / 4][i % 4]),
                                         ball_multiply(b, second.c[i / 4][i % 4]));
    return first;
}

static Bicubic subtract(Bicubic first, Bicubic second) {
    return combine(ball_of(1), first, ball_of(-1), second);
}

static Bicubic laplacian_by(const Grid *g, const Bicubic *values, const Bicubic *curvatures,
                            const Bicubic *middle) {
    return combine(g->stiffness[0], sandwich(curvatures, middle, values), g->stiffness[1],
                   sandwich(values, middle, curvatures));
}

static Ball mode_square(const Grid *g, Ball coefficient, int i, int j) {
    return ball_divide(ball_multiply(g->area, ball_multiply(coefficient, coefficient)),
                       ball_of((2 * i + 1) * (2 * j + 1)));
}

static void add_square(const Grid *g, Bicubic p, Ball *total) {
    for (int i = 0; i < 16; i++)
        *total = ball_add(*total, mode_square(g, p.c[i / 4][i % 4], i / 4, i % 4));
}

static int entry_of(const Grid *g, int cell, int local) {
    return (2 * (cell / g->n[1]) + local / 4) * g->width + 2 * (cell % g->n[1]) + local % 4;
}

// The sum of one or two splines on a cell.
static Bicubic restrict_to(const Grid *g, const double *spline, const double *more, int cell) {
    Bicubic local;
    for (int i = 0; i < 16; i++)
        local.c[i / 4][i % 4] = ball_add(ball_of(spline[entry_of(g, cell, i)]),
                                         ball_of(more ? more[entry_of(g, cell, i)] : 0));
    return local;
}

static bool grid_create(Pool *pool, const Mesh *mesh, Grid *g, Fault *fault) {
    CellMap first = cell_map(mesh, 0);
    const double low[] = {mesh->box.low.x, mesh->box.low.y},
                 high[] = {mesh->box.high.x, mesh->box.high.y};
    *g = (Grid){.n = {(int)lround((high[0] - low[0]) / first.axis[0].x),
                      (int)lround((high[1] - low[1]) / first.axis[1].y)}};
    for (int axis = 0; axis < 2; axis++) {
        g->h[axis] = ball_divide(ball_subtract(ball_of(high[axis]), ball_of(low[axis])),
                                 ball_of(g->n[axis]));
        g->stiffness[axis] = ball_divide(ball_of(1), ball_multiply(g->h[axis], g->h[axis]));
    }
    g->area = ball_multiply(g->h[0], g->h[1]);
    g->width = 2 * g->n[1] + 2;
    g->size = (2 * g->n[0] + 2) * g->width;
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++) {
            g->values.c[i][j] = ball_ratio(HERMITE_VALUES[i][j], HERMITE_DENOMINATOR);
            g->curvatures.c[i][j] = ball_ratio(HERMITE_CURVATURES[i][j], HERMITE_DENOMINATOR);
            g->values_dual.c[j][i] =
                ball_ratio(HERMITE_VALUES[i][j], HERMITE_DENOMINATOR * (2 * i + 1));
            g->curvatures_dual.c[j][i] =
                ball_ratio(HERMITE_CURVATURES[i][j], HERMITE_DENOMINATOR * (2 * i + 1));
        }
    g->cell_at = NEW(pool, int, mesh->cell_count);
    g->load = NEW(pool, Bicubic, mesh->cell_count);
    for (int cell = 0; g->cell_at && cell < mesh->cell_count; cell++) {
        Point at = minus(cell_centre(mesh, cell), mesh->box.low);
        g->cell_at[(int)(at.x / (double)g->h[0].mid) * g->n[1] +
                   (int)(at.y / (double)g->h[1].mid)] = cell;
    }
    return !pool_exhausted(pool, fault);
}

static void project_polynomial(Grid *g, Box box, const Polynomial *f, Ball rigidity) {
    Ball along_x[POWERS][POWERS], along_y[POWERS][POWERS], column[POWERS][POWERS];
    for (int i = 0; i < g->n[0]; i++) {
        powers_in_legendre(ball_add(ball_of(box.low.x), ball_multiply(ball_of(i), g->h[0])),
                           g->h[0], f->degree[0], along_x);
        for (int a = 0; a <= f->degree[0]; a++)
            for (int n = 0; n <= f->degree[1]; n++) {
                Ball total = ball_of(0);
                for (int m = a; m <= f->degree[0]; m++)
                    total = ball_add(total, ball_multiply(along_x[m][a], f->c[m][n]));
                column[a][n] = ball_divide(total, rigidity);
            }
        for (int j = 0; j < g->n[1]; j++) {
            powers_in_legendre(ball_add(ball_of(box.low.y), ball_multiply(ball_of(j), g->h[1])),
                               g->h[1], f->degree[1], along_y);
            for (int a = 0; a <= f->degree[0]; a++)
                for (int b = 0; b <= f->degree[1]; b++) {
                    Ball total = ball_of(0);
                    for (int n = b; n <= f->degree[1]; n++)
                        total = ball_add(total, ball_multiply(column[a][n], along_y[n][b]));
                    if (a < 4 && b < 4)
                        g->load[i * g->n[1] + j].c[a][b] = total;
                    else
                        g->load_rest = ball_add(g->load_rest, mode_square(g, total, a, b));
                }
        }
    }
}

// Legendre's polynomials as nets, times 3; and Hermite's coefficients from a net.
static const double LEGENDRE_NETS[4][4] = {
    {3, 3, 3, 3}, {-3, -1, 1, 3}, {3, -3, -3, 3}, {-3, 9, -9, 3}};
static const Bicubic FROM_NET = {
    {{{1, 0}}, {{-3, 0}, {3, 0}}, {[3] = {1, 0}}, {[2] = {-3, 0}, {3, 0}}}};

static void project_by_quadrature(Grid *g, const BrokenSpace *broken, const Pressure *pressure,
                                  double rigidity) {
    const Bernstein *basis = cell_basis(broken, 0);
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        const double *dual = pressure->dual_nets + broken->start[g->cell_at[cell]];
        Ball projected = ball_of(0);
        for (int i = 0; i < 16; i++) {
            double moment = 0;
            for (int at = 0; at < 16; at++)
                moment += LEGENDRE_NETS[i / 4][basis->i[at]] * LEGENDRE_NETS[i % 4][basis->j[at]] *
                          dual[at] / 9;
            int weight = (2 * (i / 4) + 1) * (2 * (i % 4) + 1);
            g->load[cell].c[i / 4][i % 4] = ball_of(weight * moment / rigidity / g->area.mid);
        }
        add_square(g, g->load[cell], &projected);
        CellPressure whole = pressure->cells[g->cell_at[cell]];
        double squares = square((sqrt(whole.squares) + whole.lenses) / rigidity) * (1 + 1e-13);
        g->load_rest = ball_add(g->load_rest, ball_of(fabsl(squares - projected.mid)));
    }
}

static Bicubic hermite_of_net(const Grid *g, const BrokenSpace *broken, const double *nets,
                              int cell) {
    const Bernstein *basis = cell_basis(broken, 0);
    Bicubic net;
    for (int at = 0; at < 16; at++)
        net.c[basis->i[at]][basis->j[at]] = ball_of(nets[broken->start[g->cell_at[cell]] + at]);
    return sandwich(&FROM_NET, &net, &FROM_NET);
}

static bool is_clamped(const Grid *g, int entry) {
    int i = entry / g->width / 2, j = entry % g->width / 2;
    return i == 0 || j == 0 || i == g->n[0] || j == g->n[1];
}

static void spline_of_nets(const Grid *g, const BrokenSpace *broken, const double *nets,
                           double *spline) {
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        Bicubic local = hermite_of_net(g, broken, nets, cell);
        for (int i = 0; i < 16; i++)
            spline[entry_of(g, cell, i)] =
                is_clamped(g, entry_of(g, cell, i)) ? 0 : (double)local.c[i / 4][i % 4].mid;
    }
}

// Leaves r on the clamped splines, over the cell's area, and returns ‖r‖/λ₁. On a cell the mass
// matrix is at least 0.038 times its diagonal in each direction.
static double find_residual(const Grid *g, const double *u, const double *more, Ball *residual) {
    memset(residual, 0, (size_t)g->size * sizeof *residual);
    for (int cell = 0; cell < g->n[0] * g->n[1]; cell++) {
        Bicubic local = restrict_to(g, u, more, cell),
                laplacian = laplacian_by(g, &g->values, &g->curvatures, &local);
        Bicubic rest = subtract(sandwich(&g->values_dual, &g->load[cell], &g->values_dual),
                                laplacian_by(g, &g->values_dual, &g->curvatures_dual, &laplacian));
        for (int i = 0; i < 16; i++)
            residual[entry_of(g, cell, i)] =
                ball_add(residual[entry_of(g, cell, i)], rest.c[i / 4][i % 4]);
    }
    Ball total = ball_of(0), eigenvalue = ball_of(0);
    for (int at = 0; at < g->size; at++) {
        Ball diagonal = ball_ratio((at / g->width % 2 ? 8 : 312) * (at % 2 ? 8 : 312) * 38 * 38,
                                   420000.0L * 420000);
        residual[at] = is_clamped(g, at) ? ball_of(0) : residual[at];
        total = ball_add(total, ball_divide(ball_multiply(residual[at], residual[at]), diagonal));
    }
    for (int axis = 0; axis < 2; axis++)
        eigenvalue =
            ball_add(eigenvalue, ball_divide(g->stiffness[axis],
                                             ball_of(NAKAO_C * square(g->n[axis]) * (1 + 1e-15))));
    return ball_root_ceiling(
        ball_divide(ball_multiply(total, g->area), ball_multiply(eigenvalue, eigenvalue)));
}

// Solves with the mass matrix of the splines on n cells, for `count` vectors.
static bool solve_mass(int n, int count, int layout, double *vectors) {
    static const double MASS[4][4] = {
        {156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}};
    SCOPED Pool scratch = {0};
    int size = 2 * n + 2;
    double *band = NEW(&scratch, double, 4 * size);
    for (int cell = 0; band && cell < n; cell++)
        for (int j = 0; j < 4; j++)
            for (int i = j; i < 4; i++)
                band[layout == LAPACK_COL_MAJOR ? (2 * cell + j) * 4 + i - j
                                                : (i - j) * size + 2 * cell + j] +=
                    MASS[i][j] / 420;
    return band &&
           LAPACKE_dpbsv(layout, 'L', size, 3, count, band, layout == LAPACK_COL_MAJOR ? 4 : size,
                         vectors, layout == LAPACK_COL_MAJOR ? size : count) == 0;
}

// Any w gives a bound, so its rounding needs no care.
static bool project_laplacian(const Grid *g, const double *u, double *w) {
    for (int cell = 0; cell < g->n[0] * g->n[1]; cell++) {
        Bicubic local = restrict_to(g, u, NULL, cell),
                laplacian = laplacian_by(g, &g->values, &g->curvatures, &local);
        Bicubic moments = sandwich(&g->values_dual, &laplacian, &g->values_dual);
        for (int i = 0; i < 16; i++)
            w[entry_of(g, cell, i)] += (double)moments.c[i / 4][i % 4].mid;
    }
    return solve_mass(g->n[1], 2 * g->n[0] + 2, LAPACK_COL_MAJOR, w) &&
           solve_mass(g->n[0], g->width, LAPACK_ROW_MAJOR, w);
}

// Rounding u_h to doubles leaves a residual of ε/h⁴. A correction that is kept apart takes it off.
static bool correct(const Grid *g, const Form *form, const SolverOptions *solver,
                    const Ball *residual, double *correction, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = form->space;
    const Bernstein *basis = cell_basis(space->broken, 0);
    double *nets = NEW(&scratch, double, broken_size(space->broken));
    double *b = NEW(&scratch, double, space->dof_count),
           *x = NEW(&scratch, double, space->dof_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < space->mesh->cell_count;
         cell++) // each vertex through the cell that it is corner 0 of
        for (int i = 0; i < 16; i++)
            for (int at = 0; at < 16 && i / 4 < 2 && i % 4 < 2; at++)
                nets[space->broken->start[g->cell_at[cell]] + at] +=
                    cell_material(form, 0).rigidity *
                    (double)(g->area.mid * residual[entry_of(g, cell, i)].mid *
                             FROM_NET.c[i / 4][basis->i[at]].mid *
                             FROM_NET.c[i % 4][basis->j[at]].mid);
    space_contract(space, nets, b);
    SolverReport unread;
    if (!solver->solver->solve(form, solver, b, x, &unread, fault))
        return false;
    space_expand(space, x, nets);
    spline_of_nets(g, space->broken, nets, correction);
    return true;
}

// Everything but the residual's term. The stored nets are C¹ only up to rounding, so their distance
// from the spline is measured too.
static void measure(const Grid *g, const BrokenSpace *broken, const double *nets, const double *u,
                    const double *more, const double *w, NakaoBound *bound) {
    Ball first = ball_of(0), second = g->load_rest, load = g->load_rest, moved = ball_of(0);
    for (int cell = 0; cell < g->n[0] * g->n[1]; cell++) {
        Bicubic of_u = restrict_to(g, u, more, cell), of_w = restrict_to(g, w, NULL, cell);
        Bicubic change = subtract(of_u, hermite_of_net(g, broken, nets, cell));
        add_square(g,
                   subtract(laplacian_by(g, &g->values, &g->curvatures, &of_u),
                            sandwich(&g->values, &of_w, &g->values)),
                   &first);
        add_square(g, subtract(g->load[cell], laplacian_by(g, &g->values, &g->curvatures, &of_w)),
                   &second);
        add_square(g, g->load[cell], &load);
        add_square(g, laplacian_by(g, &g->values, &g->curvatures, &change), &moved);
    }
    bound->laplacian_misfit = ball_root_ceiling(first);
    bound->load_misfit = ball_root_ceiling(second);
    bound->load_norm = ball_root_ceiling(load);
    bound->algebraic = ball_root_ceiling(moved);
    bound->a_posteriori = NAKAO_K * bound->laplacian_misfit +
                          NAKAO_C * square(greater(bound->h[0], bound->h[1])) * bound->load_misfit;
}

// Sets `missed` to what quadrature's error can add to ‖Δ(u − u_h)‖. A clamped v is the integral of
// v_xy over a rectangle from the nearest corner, so |v| ≤ √(area/8) ‖Δv‖.
static bool integrate_load(Grid *g, const Form *form, const Load *load, double *missed,
                           Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = form->space->mesh;
    double flexibility = sqrt(mesh_area(mesh) / 8),
           *weights = NEW(&scratch, double, mesh->cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        weights[cell] = flexibility;
    const double share = 1e-4; // of the size of the bound, which falls with h²
    Demand demand = {.tolerance = share * flexibility * load->absolute / mesh->cell_count,
                     .weights = weights};
    Pressure pressure;
    if (!integrate_pressure(&scratch, form->space->broken, load->f, demand, &pressure, fault))
        return false;
    project_by_quadrature(g, form->space->broken, &pressure, cell_material(form, 0).rigidity);
    *missed =
        pressure_missed(&pressure, mesh->cell_count, demand) / cell_material(form, 0).rigidity;
    return true;
}

static bool project_load(Grid *g, const Form *form, const Load *load, NakaoBound *bound,
                         double *missed, Fault *fault) {
    SCOPED Pool scratch = {0};
    Polynomial *polynomial = NEW(&scratch, Polynomial, 1);
    double rigidity = cell_material(form, 0).rigidity;
    if (pool_exhausted(&scratch, fault) ||
        !polynomial_expand(load->f, polynomial, &bound->verified, fault))
        return false;
    if (!bound->verified)
        return integrate_load(g, form, load, missed, fault);
    project_polynomial(g, form->space->mesh->box, polynomial,
                       (Ball){rigidity, rigidity == 1 ? 0 : 16 * DBL_EPSILON * rigidity});
    return true;
}

bool nakao_bound(const Form *form, const SolverOptions *solver, const Load *load,
                 const double *nets, NakaoBound *bound, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = form->space->broken;
    Grid g;
    if (!grid_create(&scratch, broken->mesh, &g, fault))
        return false;
    *bound =
        (NakaoBound){.cells = {g.n[0], g.n[1]}, .h = {ball_ceiling(g.h[0]), ball_ceiling(g.h[1])}};
    double *u = NEW(&scratch, double, g.size), *more = NEW(&scratch, double, g.size),
           *w = NEW(&scratch, double, g.size);
    Ball *residual = NEW(&scratch, Ball, g.size);
    double missed = 0;
    if (pool_exhausted(&scratch, fault) || !project_load(&g, form, load, bound, &missed, fault))
        return false;
    spline_of_nets(&g, broken, nets, u);
    if (!project_laplacian(&g, u, w))
        return out_of_memory(fault);
    double unsolved = find_residual(&g, u, NULL, residual);
    measure(&g, broken, nets, u, NULL, w, bound);
    if (unsolved > 1e-3 * bound->a_posteriori && form->space->free_count > 0) {
        if (!correct(&g, form, solver, residual, more, fault))
            return false;
        unsolved = find_residual(&g, u, more, residual);
        measure(&g, broken, nets, u, more, w, bound);
    }
    bound->algebraic = (bound->algebraic + unsolved + missed) * (1 + 4 * DBL_EPSILON);
    bound->a_posteriori = (bound->a_posteriori + bound->algebraic) * (1 + 16 * DBL_EPSILON);
    bound->applies = isfinite(bound->a_posteriori);
    return true;
}
