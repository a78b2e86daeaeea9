// λ_j is at most the greatest a(v, v)/∫ρv² in the span of any j conforming functions. Let A and B
// be their Gram matrices. Since 2|x_i x_l| ≤ x_i² + x_l², the quotient is at most
//
//     max_i (A_ii + Σ_{l≠i} |A_il|) / (B_ii − Σ_{l≠i} |B_il|),
//
// if all those denominators are positive. For computed modes both matrices are nearly diagonal.
#include "core/bound/ritz.h"

#include "core/base/vector.h"
#include "core/bound/matrix.h"
#include "core/form/assemble.h"
#include "core/form/kernel.h"

#include <float.h>

// The allowance for round-off in making a net and in applying the form to it: as if each
// coefficient were off by this share of the cell's greatest, times the cell's aspect ratio.
static const double NET_ROUNDING = 64 * DBL_EPSILON;

// Norms of one function, and of what is uncertain in it.
typedef struct {
    double energy;   // a(v, v)^½
    double rounding; // the same for the error of its nets
    double miss;     // its square bounds the error of ∫ρv²
} Norms;

// Σ |K_il| of the cell's matrix bounds the energy of any net with coefficients in [−1, 1].
static double greatest_energy(const Form *form, int cell) {
    double local[MAX_NET * MAX_NET], sum = 0;
    int size = cell_basis(form->space->broken, cell)->size;
    vector_zero(size * size, local);
    kernel_add_cell(form, bending_of(form), cell, local);
    for (int i = 0; i < size * size; i++)
        sum += fabs(local[i]);
    return sum;
}

static void find_uncertainties(const Form *form, const double *miss, int count, const double *nets,
                               Norms *norms) {
    const BrokenSpace *broken = form->space->broken;
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        int size = cell_basis(broken, cell)->size;
        double aspect = square(cell_diameter(broken->mesh, cell)) / cell_area(broken->mesh, cell);
        double energy = square(NET_ROUNDING * aspect) * greatest_energy(form, cell);
        for (int j = 0; j < count; j++) {
            const double *net = nets + (size_t)j * broken_size(broken) + broken->start[cell];
            norms[j].rounding += energy * square(vector_peak(size, net));
            norms[j].miss += miss[cell] * vector_dot(size, net, net);
        }
    }
    for (int j = 0; j < count; j++) {
        norms[j].rounding = sqrt(norms[j].rounding);
        norms[j].miss = sqrt(norms[j].miss);
    }
}

// The products of all the vectors with the image of the j-th.
static void fill_row(Matrix gram, int j, int length, const double *vectors, const double *image) {
    for (int i = 0; i < gram.columns; i++)
        gram.mid[j * gram.columns + i] =
            vector_dot_pairwise(length, vectors + (size_t)i * length, image);
}

// By Cauchy and Schwarz.
static void fill_radii(const Norms *norms, Matrix a, Matrix b) {
    for (int i = 0; i < a.rows; i++)
        for (int l = 0; l < a.rows; l++) {
            Norms u = norms[i], v = norms[l];
            a.radius[i * a.rows + l] =
                u.rounding * v.energy + u.energy * v.rounding + 3 * u.rounding * v.rounding;
            b.radius[i * a.rows + l] = u.miss * v.miss;
        }
}

// How far from its computed diagonal entry row i can reach, in the first `count` columns.
static double gershgorin_radius(Matrix gram, int i, int count) {
    double sum = 0;
    for (int l = 0; l < count; l++) {
        int at = i * gram.columns + l;
        sum += gram.radius[at] + (l == i ? 0 : fabs(gram.mid[at]));
    }
    return sum * (1 + (count + 2) * DBL_EPSILON);
}

static double greatest_quotient(Matrix a, Matrix b, int count) {
    double greatest = 0;
    for (int i = 0; i < count; i++) {
        double energy = a.mid[i * (a.rows + 1)] + gershgorin_radius(a, i, count);
        double mass = b.mid[i * (b.rows + 1)] - gershgorin_radius(b, i, count);
        if (!(mass > 0) || !isfinite(energy))
            return INFINITY;
        greatest = greater(greatest, energy / mass);
    }
    return greatest * (1 + 4 * DBL_EPSILON);
}

bool ritz_upper_bounds(const Form *form, const Sparse *mass, const double *miss, int count,
                       const double *vectors, double *upper, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = form->space;
    int n = space->free_count, size = broken_size(space->broken);
    double *nets = NEW(&scratch, double, (size_t)size *count);
    double *u = NEW(&scratch, double, space->dof_count);
    double *image = NEW(&scratch, double, max_int(n, size));
    Norms *norms = NEW(&scratch, Norms, count);
    Matrix a = matrix_create(&scratch, count, count), b = matrix_create(&scratch, count, count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int j = 0; j < count; j++) {
        vector_copy(n, vectors + (size_t)j * n, u);
        space_expand(space, u, nets + (size_t)j * size);
    }
    for (int j = 0; j < count; j++) {
        if (!form_apply(form, (State){.nets = nets + (size_t)j * size}, image, fault))
            return false;
        fill_row(a, j, size, nets, image);
        sparse_multiply(mass, vectors + (size_t)j * n, image);
        fill_row(b, j, n, vectors, image);
        norms[j].energy = sqrt(fabs(a.mid[j * (count + 1)]));
    }
    find_uncertainties(form, miss, count, nets, norms);
    fill_radii(norms, a, b);
    for (int j = 0; j < count; j++)
        upper[j] = greatest_quotient(a, b, j + 1);
    return true;
}
