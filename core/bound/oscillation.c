#include "core/bound/oscillation.h"

#include "core/base/vector.h"
#include "core/bound/flexibility.h"
#include "core/bound/interpolation_constants.h"
#include "core/element/dubiner.h"

#include "core/form/placed.h"
#include <lapacke.h>

// Quadrature may add this share to the bound before it is worth doing again.
static const double QUADRATURE_SHARE = 0.05;

// The nets of Dubiner's polynomials up to a degree.
static bool tabulate_polynomials(const Bernstein *basis, int degree, double nets[][MAX_NET]) {
    int n = basis->size, count = net_size(TRIANGLE, degree), pivots[MAX_NET];
    double collocation[MAX_NET * MAX_NET], values[MAX_NET];
    for (int at = 0; at < n && count > 0; at++) { // at the lattice, drawn in from the corners
        Point point =
            times(1.0 / (basis->degree + 1), (Point){basis->i[at] + 0.3, basis->j[at] + 0.3});
        bernstein_values(basis, point, values);
        for (int j = 0; j < n; j++)
            collocation[j * n + at] = values[j];
        dubiner_values(degree, point, values);
        for (int i = 0; i < count; i++)
            nets[i][at] = values[i];
    }
    return count == 0 ||
           LAPACKE_dgesv(LAPACK_COL_MAJOR, n, count, collocation, n, pivots, nets[0], MAX_NET) == 0;
}

// |v(y) − (1 − s) v(a) − s v(b)| ≤ this · ‖D²v‖ on the triangle abc, for y = a + s(b − a). The left
// is s(1 − s)/2 times the difference between the means of ∂_d∂_{c−a} v on ayc and of ∂_d∂_{c−b} v
// on ybc, where d = b − a.
static double sag_bound(Point a, Point b, Point c, double s) {
    Point d = minus(b, a), first = minus(c, a), second = minus(c, b);
    double on_first =
        (dot(d, d) * dot(first, first) + square(dot(d, first))) / 2; // |sym(d ⊗ first)|²
    double on_second = (dot(d, d) * dot(second, second) + square(dot(d, second))) / 2;
    return sqrt(s * (1 - s) * ((1 - s) * on_first + s * on_second) /
                (2 * fabs(orientation(a, b, c))));
}

// The same for the distance of v from its linear interpolant at any point: that lies between a
// corner c and a point y of the opposite side.
static double point_bound(const Mesh *mesh, int cell, const double lambda[3]) {
    double least = INFINITY;
    for (int corner = 0; corner < 3; corner++) {
        if (lambda[corner] >= 1)
            return 0;
        Point c = cell_corner(mesh, cell, corner), a = cell_corner(mesh, cell, corner + 1),
              b = cell_corner(mesh, cell, (corner + 2) % 3);
        double beyond = 1 - lambda[corner], s = lesser(1, lambda[(corner + 2) % 3] / beyond);
        least = lesser(least, beyond * sag_bound(a, b, c, s) +
                                  sag_bound(c, between(a, b, s), s > 0.5 ? a : b, beyond));
    }
    return least;
}

// A point load goes to the corners of its cell, as a lever would take it there.
static void split_point_load(const Space *space, const Load *load, Hit hit, double *dual_nets,
                             double *rest) {
    const BrokenSpace *broken = space->broken;
    double force = hit.share * load->loading->forces[hit.point];
    double lambda[] = {1 - hit.reference.x - hit.reference.y, hit.reference.x, hit.reference.y};
    for (int i = 0; i < 3; i++)
        lambda[i] = lambda[i] > 1e-13 ? lambda[i] : 0;
    vector_scale(3, 1 / vector_sum(3, lambda), lambda);
    vector_add(3, force, lambda, dual_nets + broken->start[hit.cell]);
    for (int side = 0; side < 3; side++) // on a support, v and its interpolant both vanish
        if (lambda[(side + 2) % 3] == 0 &&
            space->support[cell_edge(broken->mesh, hit.cell, side)] & HOLDS_VALUE)
            return;
    rest[hit.cell] += fabs(force) * point_bound(broken->mesh, hit.cell, lambda);
}

// Moves all of a cell's load to its corners, with the same force and moments.
static void lever_to_corners(const Bernstein *basis, double *dual) {
    int k = basis->degree;
    for (int j = 3; j < basis->size; j++) {
        const double hat[] = {k - basis->i[j] - basis->j[j], basis->i[j], basis->j[j]};
        vector_add(3, dual[j] / k, hat, dual);
        dual[j] = 0;
    }
}

// ‖f̃ + g − p‖ by Pythagoras, with p the projection of f̃ + g on degree k − 3. It is at most the
// lenses' norm plus the rest's, and the rest's product with g − p is f̃'s less the lenses'. `g` is
// as in LowerTerms, or NULL.
static double roughness(const Bernstein *basis, double polynomials[][MAX_NET], const double *dual,
                        const double *g, CellPressure cell, double area) {
    const double cancellation = 1e-11;
    double squares = cell.squares * (1 + cancellation), added = 0; // the second is ‖g − p‖²
    for (int i = 0, low = net_size(TRIANGLE, basis->degree - 3); i < (g ? basis->size : low); i++) {
        double f = vector_dot(basis->size, polynomials[i], dual) / sqrt(area),
               own = i < low ? -f : g[i];
        squares += own * (2 * f + own) + (i < low ? 0 : cancellation * own * own);
        added += own * own;
    }
    return sqrt(fabs(squares + 2 * cell.lenses * sqrt(added))) + cell.lenses;
}

// v − Iv is orthogonal to degree k − 3, so (f̃, v − Iv) = (f̃ − Πf̃, v − Iv). A load that is gathered
// in a small part of its cell does better as a point load.
static bool split_pressure(Pool *pool, const Solved *solved, const LowerTerms *lower,
                           const Pressure *pressure, SplitLoad *split, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Form *form = solved->form;
    const Load *load = solved->load;
    const BrokenSpace *broken = form->space->broken;
    const Mesh *mesh = broken->mesh;
    const Bernstein *basis = cell_basis(broken, 0);
    int k = basis->degree, low = net_size(TRIANGLE, k - 3);
    double polynomials[(MAX_DEGREE + 1) * (MAX_DEGREE + 2) / 2][MAX_NET] = {{0}};
    double *rest = NEW(&scratch, double, mesh->cell_count);
    split->dual_nets =
        pool_copy(pool, pressure->dual_nets, (size_t)broken_size(broken), sizeof(double));
    if (!rest || !split->dual_nets ||
        !tabulate_polynomials(basis, lower->pressure ? k : k - 3, polynomials))
        return out_of_memory(fault);

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double *dual = split->dual_nets + broken->start[cell], area = cell_area(mesh, cell);
        const double *g = lower->pressure ? lower->pressure + broken->start[cell] : NULL;
        double constant = INTERPOLATION[k] * square(cell_diameter(mesh, cell));
        double of_g = g ? sqrt(vector_dot(basis->size - low, g + low, g + low)) : 0;
        double spread =
            constant * (load->f->degree <= k - 3
                            ? pressure->cells[cell].defect + of_g
                            : roughness(basis, polynomials, dual, g, pressure->cells[cell], area));
        double gathered = pressure->cells[cell].mass * greatest_sag(mesh, cell) + constant * of_g;
        rest[cell] = lesser(spread, gathered) + (g ? lower->rest[cell] : 0);
        if (gathered < spread)
            lever_to_corners(basis, dual);
    }
    for (int i = 0; i < load->hits.count; i++)
        split_point_load(form->space, load, load->hits.items[i], split->dual_nets, rest);
    if (lower->dual_nets)
        vector_add(broken_size(broken), 1, lower->dual_nets, split->dual_nets);

    double squares = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        squares += holds_cell(form->space->holds, cell)
                       ? 0
                       : square(rest[cell]) / material_stiffness(cell_material(form, cell)).least;
    split->oscillation = sqrt(squares);
    return true;
}

static bool split_distributed(Pool *pool, const Solved *solved, const LowerTerms *lower,
                              const Pliancy *pliancy, double error, SplitLoad *split,
                              Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = solved->form->space;
    const Load *load = solved->load;
    int cell_count = space->mesh->cell_count;
    Demand demand = pliancy->demand;
    if (!split_pressure(pool, solved, lower, &load->pressure, split, fault))
        return false;
    double allowed = QUADRATURE_SHARE * (error + split->oscillation);
    split->missed = pliancy->softness * pressure_missed(&load->pressure, cell_count, demand);
    if (split->missed <= allowed || !isfinite(allowed) ||
        (load->pressure.diverges && !load->loading->derived))
        return true;

    Pressure finer;
    demand.tolerance = allowed / pliancy->softness;
    if (!integrate_pressure(&scratch, space->broken, load->f, demand, &finer, fault))
        return fault->kind == FAULT_NOT_FINITE; // at a new point; the first bound stands
    double missed = pliancy->softness * pressure_missed(&finer, cell_count, demand);
    if (!(missed < split->missed))
        return true;
    split->missed = missed;
    return split_pressure(pool, solved, lower, &finer, split, fault);
}

bool split_load(Pool *pool, const Solved *solved, const LowerTerms *lower, const Pliancy *pliancy,
                double error, SplitLoad *split, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = solved->form->space;
    if (!split_distributed(pool, solved, lower, pliancy, error, split, fault))
        return false;
    if (!lower->dual_nets)
        return true;
    const Doubt *doubts =
        find_doubts(&scratch, &solved->form->terms, space->broken, solved->nets, solved->sources);
    for (int cell = 0; doubts && cell < space->mesh->cell_count; cell++)
        split->missed +=
            pliancy->softness * (doubts[cell].of_order[0] * pliancy->flexibility.value[cell] +
                                 doubts[cell].of_order[1] * pliancy->flexibility.slope[cell]);
    return !pool_exhausted(&scratch, fault);
}
