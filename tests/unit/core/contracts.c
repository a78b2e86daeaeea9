// What the bound, Newton's method and conjugate gradients rely on, each checked from its
// definition.
#include "core/base/vector.h"
#include "core/bound/conforming.h"
#include "core/bound/moments.h"
#include "core/element/dubiner.h"
#include "core/estimate/jumps.h"
#include "core/mesh/refine.h"
#include "core/solver/cycle.h"
#include "tests/unit/support.h"

static const Material STEEL = {2, 0.3, 0};

// The nets of a random function that meets the supports.
static double *random_function(const Space *space) {
    double *u = random_vector(space->dof_count),
           *nets = NEW(pool, double, broken_size(space->broken));
    vector_zero(space->dof_count - space->free_count, u + space->free_count);
    space_expand(space, u, nets);
    return nets;
}

static Tensor sigma_at(const Moments *moments, int cell, Point reference) {
    CellMap map = cell_map(moments->form->space->mesh, cell);
    Tensor unit[3], sigma = {0};
    double polynomials[MAX_NET];
    int modes = moments->tables->modes;
    unit_moments(&map, unit);
    dubiner_values(moments->tables->k - 1, reference, polynomials);
    for (int s = 0; s < 3; s++) {
        double size = vector_dot(modes, polynomials, cell_moments(moments, cell) + s * modes);
        sigma = (Tensor){sigma.xx + size * unit[s].xx, sigma.xy + size * unit[s].xy,
                         sigma.yy + size * unit[s].yy};
    }
    return sigma;
}

// On the edge's i-th cell, at a fraction t of the edge.
static Point on_side(const Edge *edge, int i, double t) {
    return between(reference_corner(TRIANGLE, edge->side[i]),
                   reference_corner(TRIANGLE, edge->side[i] + 1), i == 0 ? t : 1 - t);
}

// b(σ, v) = Σ_T (∫_T σ:D²v − ∫_∂T σ_nn ∂ₙv). It also checks σ_nn on each edge.
static double work_of(const Moments *moments, const double *v) {
    const Space *space = moments->form->space;
    const Mesh *mesh = space->mesh;
    CellRule rule;
    LineRule line;
    cell_rule(TRIANGLE, 2 * moments->tables->k, &rule);
    line_rule(2 * moments->tables->k, &line);
    double work = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int q = 0; q < rule.count; q++)
            work += cell_area(mesh, cell) * rule.weight[q] *
                    tensor_dot(sigma_at(moments, cell, rule.point[q]),
                               broken_jet(space->broken, v, cell, rule.point[q]).hessian);
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        EdgeFrame frame = edge_frame(mesh, edge);
        for (int q = 0; q < line.count; q++) {
            double normal_moment[2] = {0};
            for (int i = 0; i < edge_cell_count(edge); i++) {
                Point at = on_side(edge, i, line.point[q]), n = times(1 - 2 * i, frame.normal);
                normal_moment[i] = tensor_along(sigma_at(moments, edge->cell[i], at), n, n);
                work -= frame.length * line.weight[q] * normal_moment[i] *
                        dot(n, broken_jet(space->broken, v, edge->cell[i], at).gradient);
            }
            if (!(space->support[e] & HOLDS_SLOPE))
                assert_near(normal_moment[0], normal_moment[1], 1e-7);
        }
    }
    return work;
}

// From any function at all: the bound does not trust the solver.
TEST(the_moments_are_in_equilibrium_with_the_load) {
    for (int k = 2; k <= MAX_DEGREE; k++) {
        const Space *space =
            space_on(uneven_mesh(TRIANGLE, 3), &C0IP, k, k % 2 ? CLAMPED : SIMPLY_SUPPORTED);
        int size = broken_size(space->broken);
        double *u = random_function(space), *load = random_vector(size);
        vector_scale(size, 1e-4, u);
        Moments moments;
        const Solved solved = {plate_form(space, STEEL), .nets = u};
        Pliancy pliancy;
        double rigid;
        assert_ok(pliancy_create(pool, solved.form, &pliancy, fault) &&
                  moments_create(pool, &solved, NULL, &moments, fault) &&
                  moments_relax(&moments, u, fault) &&
                  moments_equilibrate(&moments, load, &pliancy, &rigid, fault));
        for (int trial = 0; trial < 3; trial++) {
            const double *v = random_function(space);
            assert_near(work_of(&moments, v), vector_dot(size, load, v), 1e-7);
        }
    }
}

TEST(the_conforming_function_has_continuous_slopes_and_meets_the_supports) {
    for (int k = 2; k <= MAX_DEGREE; k++)
        for (Support rim = FREE; rim <= CLAMPED; rim++) {
            const Space *space = space_on(uneven_mesh(TRIANGLE, 3), &C0IP, k, rim);
            Conforming c;
            const Solved solved = {plate_form(space, STEEL), .nets = random_function(space)};
            assert_ok(conforming_create(pool, &solved, space->holds, true, &c, fault));
            const Mesh *mesh = c.broken->mesh;
            const Form *form = plate_form(space_on(mesh, &C0IP, c.broken->max_degree, rim), STEEL);
            const Jumps *jumps = jumps_of(pool, form, c.nets, fault);
            assert_true(vector_peak(broken_size(c.broken), c.nets) > 0.01);
            for (int e = 0; e < mesh->edge_count; e++)
                for (int q = 0; q < jumps->line.count; q++) {
                    Support held = on_boundary(&mesh->edges[e]) ? rim : CLAMPED;
                    assert_near(held & HOLDS_VALUE ? jump_at(jumps, e, VALUE_JUMP, q) : 0, 0,
                                1e-12);
                    assert_near(held & HOLDS_SLOPE ? jump_at(jumps, e, SLOPE_JUMP, q) : 0, 0, 1e-9);
                }
        }
}

TEST(a_cycle_is_symmetric_and_positive) {
    const Mesh *mesh = uneven_mesh(TRIANGLE, 2);
    for (int level = 0; level < 3; level++)
        mesh = mesh_refine(pool, mesh, fault);
    const Space *space = space_on(mesh, &C0IP, 3, CLAMPED);
    int n = space->dof_count;
    double *x = random_vector(n), *y = random_vector(n);
    double *of_x = NEW(pool, double, n), *of_y = NEW(pool, double, n);
    vector_zero(n - space->free_count, x + space->free_count);
    vector_zero(n - space->free_count, y + space->free_count);
    SolverOptions options = DEFAULT_SOLVER;
    for (options.cycle = CYCLE_VARIABLE; options.cycle <= CYCLE_W; options.cycle++)
        for (options.smoother = SMOOTHER_PATCH; options.smoother <= SMOOTHER_RICHARDSON;
             options.smoother++) {
            options.steps = options.smoother == SMOOTHER_PATCH ? 1 : 40;
            Tier *tier = tiers_create(pool, plate_form(space, STEEL), &options, fault);
            assert_ok(tier && tier->coarser &&
                      operator_apply(cycle_operator(tier), x, of_x, fault) &&
                      operator_apply(cycle_operator(tier), y, of_y, fault));
            assert_true(vector_dot(n, x, of_x) > 0);
            assert_near(vector_dot(n, y, of_x), vector_dot(n, x, of_y),
                        1e-8 * vector_dot(n, x, of_x));
        }
}

// The unit tests are linked so that each matrix of a System passes through here.
// NOLINTBEGIN(bugprone-reserved-identifier)
bool __real_form_assemble(const Form *form, State state, Jacobian matrix, Fault *failure);
bool __wrap_form_assemble(const Form *form, State state, Jacobian matrix, Fault *failure);
// NOLINTEND(bugprone-reserved-identifier)

static bool checks_jacobians;
static int checked_jacobians;

// Eᵀ F(state + t E direction), with the components' unknowns alternating.
static double *residual_along(const Form *form, State state, const double *direction, double t) {
    const Space *space = form->space;
    int m = form->terms.components, size = broken_size(space->broken);
    double *nets = NEW(pool, double, m *size), *dual_nets = NEW(pool, double, m *size);
    double *one = NEW(pool, double, space->dof_count),
           *residual = NEW(pool, double, m * space->free_count);
    for (int c = 0; c < m; c++) {
        for (int i = 0; i < space->free_count; i++)
            one[i] = t * direction[m * i + c];
        space_expand(space, one, nets + c * size);
    }
    vector_add(m * size, 1, state.nets, nets);
    assert_ok(form_apply(form, (State){nets, state.before}, dual_nets, fault));
    for (int c = 0; c < m; c++) {
        space_contract(space, dual_nets + c * size, one);
        for (int i = 0; i < space->free_count; i++)
            residual[m * i + c] = one[i];
    }
    return residual;
}

static void check_jacobian(const Form *form, State state, Jacobian matrix) {
    const Sparse *lower = matrix.lower, *upper = matrix.upper ? matrix.upper : lower;
    const double step = 1e-6, *direction = random_vector(lower->size);
    double *misfit = residual_along(form, state, direction, step);
    vector_add(lower->size, -1, residual_along(form, state, direction, -step), misfit);
    vector_scale(lower->size, 0.5 / step, misfit);
    double size = vector_peak(lower->size, misfit);
    for (int column = 0; column < lower->size; column++)
        for (int at = lower->start[column]; at < lower->start[column + 1]; at++) {
            int row = lower->row[at];
            misfit[row] -= lower->value[at] * direction[column];
            misfit[column] -= row > column ? upper->value[at] * direction[row] : 0;
        }
    assert_near(vector_peak(lower->size, misfit), 0, 1e-8 * size);
    checked_jacobians++;
}

bool __wrap_form_assemble(const Form *form, State state, Jacobian matrix, Fault *failure) {
    bool ok = __real_form_assemble(form, state, matrix, failure);
    if (ok && checks_jacobians)
        check_jacobian(form, state, matrix);
    return ok;
}

#define GREY_DIAGONAL                                                                              \
    "iVBORw0KGgoAAAANSUhEUgAAAAQAAAAECAAAAACMmsGiAAAAGklEQVR42gXBMQEAAAwCIFwq+1/"                  \
    "GGsQ4BQYeFd4BzByLcvEAAAAASUVORK5CYII="
#define ONE_PIXEL                                                                                  \
    "iVBORw0KGgoAAAANSUhEUgAAAAQAAAAECAAAAACMmsGiAAAAEklEQVR42mNgYGBgYGD4z4AEAA0HAQDbzr4EAAAAAElF" \
    "TkSuQmCC"

TEST(each_jacobian_agrees_with_differences) {
    const char *const specs[] = {
        "'equation': {'type': 'von-karman', 'psi': '-5*x^2'}, 'f': 3000",
        "'equation': {'type': 'monge-ampere', 'epsilon': 0.01, 'g': 'x^2 + y^2'}, 'f': '3 + u^2 + "
        "ux*uy/4'",
        "'equation': {'type': 'cahn-hilliard', 'initial': '0.6 + 0.1*cos(pi*x)', 'dt': 1e-5, "
        "'steps': 2}",
        "'equation': {'type': 'cahn-hilliard', 'initial': '0.6 + 0.2*cos(pi*x)*y', 'energy': "
        "'50*c^2*(1 - c)^2', 'dt': 1e-4, 'steps': 2, 'mobility': 'c*(1 - c)'}",
        "'equation': {'type': 'strain-gradient', 'mu': 1, 'lambda': 3, 'gamma': 0.2}, 'f': [1, "
        "'x']",
    };
    checks_jacobians = true;
    for (int i = 0; i < COUNT_OF(specs); i++)
        for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++) {
            checked_jacobians = 0;
            assert_ok(
                solve_spec("{'domain': 'unit-square', 'mesh': {'cells': 3, 'shape': '%s'}, %s}",
                           shape == TRIANGLE ? "triangle" : "rectangle", specs[i]));
            assert_true(checked_jacobians > 0);
        }
    checked_jacobians = 0;
    assert_ok(solve_spec("{'equation': {'type': 'inpainting', 'steps': 1, 'image_base64': '%s', "
                         "'mask_base64': '%s'}}",
                         GREY_DIAGONAL, ONE_PIXEL));
    assert_true(checked_jacobians > 0);
    checks_jacobians = false;
}

SUITE(contracts, CASE(the_moments_are_in_equilibrium_with_the_load),
      CASE(the_conforming_function_has_continuous_slopes_and_meets_the_supports),
      CASE(a_cycle_is_symmetric_and_positive), CASE(each_jacobian_agrees_with_differences))
