#include "core/bound/oscillation.h"

#include "core/base/vector.h"
#include "core/element/dubiner.h"
#include "core/form/sampler.h"

#include <lapacke.h>

// ‖v − Iv‖ ≤ c h_T² |v|₂ on every triangle, for k = 2…8: twice the values that Rayleigh–Ritz gives.
static const double INTERPOLATION[MAX_DEGREE + 1] = {0,      0,      0.073,  0.0326, 0.0204,
                                                     0.0132, 0.0098, 0.0072, 0.0058};

bool load_moments(Pool *pool, const BrokenSpace *broken, Program *f, LoadMoments *moments,
                  Fault *fault) {
    SCOPED Pool scratch = {0};
    *moments = (LoadMoments){NEW(pool, double, broken_size(broken)),
                             NEW(pool, double, broken->mesh->cell_count), true};
    Sampler *sampler = pool_exhausted(pool, fault)
                           ? NULL
                           : sampler_create(&scratch, broken, f, FOR_SQUARES, fault);
    if (!sampler)
        return false;
    double force[2] = {0}, energy[2] = {0}; // in all, and where f is not resolved
    for (Samples s; sampler_next(sampler, &s);) {
        int n = cell_basis(broken, s.cell)->size;
        double absolute = 0, squares = 0;
        for (int q = 0; q < s.count; q++) {
            vector_add(n, s.weight[q] * s.value[0][q], s.basis + q * n,
                       moments->dual_nets + broken->start[s.cell]);
            absolute += s.weight[q] * fabs(s.value[0][q]);
            squares += s.weight[q] * square(s.value[0][q]);
        }
        moments->squares[s.cell] += squares;
        for (int i = 0; i <= (s.resolution != RESOLVED); i++) {
            force[i] += absolute;
            energy[i] += square(cell_area(broken->mesh, s.cell)) * squares;
        }
    }
    moments->resolved = force[1] <= 0.01 * force[0] && energy[1] <= 0.01 * energy[0] &&
                        (f->degree == NOT_POLYNOMIAL || 2 * f->degree <= 3 * MAX_RULE_DEGREE);
    return !sampler_failed(sampler);
}

// The nets of Dubiner's polynomials up to degree k − 3.
static bool tabulate_polynomials(const Bernstein *basis, double nets[][MAX_NET]) {
    int n = basis->size, count = basis->degree < 3 ? 0 : net_size(TRIANGLE, basis->degree - 3),
        pivots[MAX_NET];
    double collocation[MAX_NET * MAX_NET], values[MAX_NET];
    for (int at = 0; at < n && count > 0; at++) { // at the lattice, drawn in from the corners
        Point point =
            times(1.0 / (basis->degree + 1), (Point){basis->i[at] + 0.3, basis->j[at] + 0.3});
        bernstein_values(basis, point, values);
        for (int j = 0; j < n; j++)
            collocation[j * n + at] = values[j];
        dubiner_values(basis->degree - 3, point, values);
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

// v − Iv is orthogonal to degree k − 3, so (f, v − Iv) = (f − Πf, v − Iv).
bool split_load(const Space *space, const Load *load, Material material, LoadMoments *moments,
                double *oscillation, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = space->broken;
    const Mesh *mesh = broken->mesh;
    const Bernstein *basis = cell_basis(broken, 0);
    int k = basis->degree;
    double polynomials[21][MAX_NET] = {{0}}, *rest = NEW(&scratch, double, mesh->cell_count);
    if (!rest || !tabulate_polynomials(basis, polynomials))
        return out_of_memory(fault);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double squares = moments->squares[cell] * (1 + 1e-11); // for the cancellation that follows
        for (int i = 0; k >= 3 && i < net_size(TRIANGLE, k - 3); i++)
            squares -= square(vector_dot(basis->size, polynomials[i],
                                         moments->dual_nets + broken->start[cell])) /
                       cell_area(mesh, cell);
        if (load->f->degree > k - 3)
            rest[cell] = INTERPOLATION[k] * square(cell_diameter(mesh, cell)) * sqrt(fabs(squares));
    }
    for (int i = 0; i < load->hits.count; i++)
        split_point_load(space, load, load->hits.items[i], moments->dual_nets, rest);
    *oscillation = sqrt(vector_dot(mesh->cell_count, rest, rest) /
                        (material.rigidity * (1 - fabs(material.nu))));
    return true;
}
