// A quadratic's Hessian is its mean, which Gauss's theorem takes to the sides. Let a side run from
// a to b along t = b − a, let n be t turned outward, and s = |t| ∂ₙu at its middle. Then
//
//     |T| D²u = Σ_sides (s · n ⊗ n + (u(b) − u(a)) · sym(t ⊗ n)) / |t|².
//
// That is rational in the corners and the degrees of freedom, so balls enclose it.
#include "core/bound/morley_pencil.h"

#include "core/base/vector.h"
#include "core/bound/ball.h"
#include "core/form/assemble.h"

enum { DOFS = 6, FIRST_SLOPE = 3 };

typedef struct {
    Ball x, y;
} BallVector;

typedef struct {
    Ball xx, xy, yy;
} BallTensor;

static BallVector side_vector(const Mesh *mesh, int cell, int side) {
    Point a = cell_corner(mesh, cell, side), b = cell_corner(mesh, cell, side + 1);
    return (BallVector){ball_subtract(ball_of(b.x), ball_of(a.x)),
                        ball_subtract(ball_of(b.y), ball_of(a.y))};
}

static Ball ball_dot(BallVector a, BallVector b) {
    return ball_add(ball_multiply(a.x, b.x), ball_multiply(a.y, b.y));
}

static BallVector turned_outward(BallVector t) {
    return (BallVector){t.y, {-t.x.mid, t.x.radius}};
}

// m += sign · sym(a ⊗ n)/|n|²
static void add_product(BallTensor *m, int sign, BallVector a, BallVector n) {
    Ball factor = ball_divide(ball_of(sign), ball_dot(n, n));
    Ball mixed = ball_multiply(ball_of(0.5), ball_dot(a, (BallVector){n.y, n.x}));
    m->xx = ball_add(m->xx, ball_multiply(factor, ball_multiply(a.x, n.x)));
    m->xy = ball_add(m->xy, ball_multiply(factor, mixed));
    m->yy = ball_add(m->yy, ball_multiply(factor, ball_multiply(a.y, n.y)));
}

// |T| D²u of each basis function. An edge's slope points out of its first cell.
static void add_hessians(const Mesh *mesh, int cell, BallTensor hessians[DOFS]) {
    for (int side = 0; side < 3; side++) {
        BallVector t = side_vector(mesh, cell, side), n = turned_outward(t);
        bool is_first = mesh->edges[cell_edge(mesh, cell, side)].cell[0] == cell;
        add_product(&hessians[side], -1, t, n);
        add_product(&hessians[(side + 1) % 3], 1, t, n);
        add_product(&hessians[FIRST_SLOPE + side], is_first ? 1 : -1, n, n);
    }
}

// M(u):D²v / D
static Ball bending_product(double nu, BallTensor u, BallTensor v) {
    BallVector diagonal = {u.xx, u.yy};
    Ball alike = ball_dot(diagonal, (BallVector){v.xx, v.yy});
    Ball crossed = ball_dot(diagonal, (BallVector){v.yy, v.xx});
    Ball twist = ball_multiply(u.xy, v.xy);
    BallVector weights = {ball_of(nu), ball_subtract(ball_of(2), ball_of(2 * nu))};
    return ball_add(alike, ball_dot(weights, (BallVector){crossed, twist}));
}

// `terms` counts the cells that add to each diagonal entry. At most two add to any other.
static void add_cell(const Space *space, Material material, int cell, const int *terms,
                     Sparse *stiffness, double *slack) {
    const int *dofs = cell_dofs(space, cell);
    BallTensor hessians[DOFS] = {0};
    add_hessians(space->mesh, cell, hessians);
    Ball twice_area = ball_dot(side_vector(space->mesh, cell, 0),
                               turned_outward(side_vector(space->mesh, cell, 1)));
    Ball factor = ball_divide(ball_of(2 * material.rigidity), twice_area);
    double local[DOFS][DOFS], error[DOFS][DOFS];
    for (int i = 0; i < DOFS; i++)
        for (int j = 0; j <= i; j++) {
            Ball entry =
                ball_multiply(factor, bending_product(material.nu, hessians[i], hessians[j]));
            local[i][j] = local[j][i] = (double)entry.mid;
            error[i][j] = error[j][i] = ball_ceiling(ball_subtract(entry, ball_of(local[i][j])));
        }
    sparse_add(stiffness, dofs, DOFS, local[0]);
    for (int i = 0; i < DOFS; i++)
        for (int j = 0; j < DOFS; j++) {
            double gamma = (i == j ? terms[dofs[i]] : 2) * DBL_EPSILON / 2;
            slack[dofs[i]] += 2 * error[i][j] + gamma * fabs(local[i][j]);
        }
}

// miss · Σ (net coefficient)², on the cell's degrees of freedom: miss · EᵀE.
static void add_miss(Sparse *mass, const Space *space, int cell, double miss) {
    double to_net[DOFS][DOFS], local[DOFS][DOFS] = {{0}};
    cell_to_net(space, cell, to_net[0]);
    for (int at = 0; at < DOFS; at++)
        for (int i = 0; i < DOFS; i++)
            vector_add(DOFS, miss * to_net[at][i], to_net[at], local[i]);
    sparse_add(mass, cell_dofs(space, cell), DOFS, local[0]);
}

bool morley_pencil(Pool *pool, const Form *form, Formula density, const double *miss,
                   LowerPencil *pencil, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = form->space;
    int *terms = NEW(&scratch, int, space->dof_count);
    double *slack = NEW(pool, double, space->dof_count);
    Sparse *mass = term_matrix(pool, space, mass_term(1, density), space->free_count, fault);
    Sparse *stiffness = mass ? form_pattern(pool, form, space->free_count, fault) : NULL;
    if (!stiffness || pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        for (int i = 0; i < DOFS; i++)
            terms[cell_dofs(space, cell)[i]]++;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        add_cell(space, cell_material(form, cell), cell, terms, stiffness, slack);
        add_miss(mass, space, cell, miss[cell]);
    }
    *pencil = (LowerPencil){stiffness, slack, mass};
    return true;
}
