// In a sector u = Σ c (x + μy)^(λ+1), over the four roots μ of the material's symbol (Lekhnitskii).
// The conditions on the rays are a linear system for all c, and the exponents are the zeros of its
// determinant. The argument principle counts them, so none is missed.
#include "core/reading/wedge.h"

#include <complex.h>

typedef double complex Complex;

// An exponent this near to a whole number is that, with rounded coordinates.
static const double MARGIN = 3e-4;

// Exponents are sought up to this imaginary part. Those of real materials stay below 1.
static const double HEIGHT = 2;

// A double root, as of an isotropic plate, is parted by this share. The two solutions then span
// what one and its derivative by μ do.
static const double PARTING = 3e-5;

enum { ITS_VALUE, ITS_SLOPE, ITS_MOMENT, ITS_SHEAR, TRACES, MAX_UNKNOWNS = TRACES * MAX_SECTORS };

// The traces of a solution on a ray, at r = 1, are these factors times exp(λ log z). Factors that
// all solutions share are left out.
typedef struct {
    Complex log_z, factor[TRACES];
} Trace;

typedef struct {
    const Wedge *wedge;
    Trace traces[MAX_SECTORS][2][TRACES]; // by sector, by its ray, and by root
} WedgeSystem;

// The two roots with Im μ > 0, by Durand and Kerner's iteration.
static void find_roots(const double *p, Complex *upper) {
    const double c[] = {p[D11] / p[D22], 4 * p[D13] / p[D22], (2 * p[D12] + 4 * p[D33]) / p[D22],
                        4 * p[D23] / p[D22]};
    Complex mu[] = {(0.4 + 0.9 * I) * pow(c[0], 0.25), (-0.3 + 1.2 * I) * pow(c[0], 0.25)};
    for (int step = 0; step < 200; step++) {
        double moved = 0;
        for (int k = 0; k < 2; k++) {
            Complex z = mu[k], other = mu[!k];
            Complex change = ((((z + c[3]) * z + c[2]) * z + c[1]) * z + c[0]) /
                             ((z - conj(z)) * (z - other) * (z - conj(other)));
            mu[k] = cimag(z - change) > 0 ? z - change : conj(z - change);
            moved += cabs(change) / cimag(mu[k]);
        }
        if (moved < 1e-13 || cabs(mu[0] - mu[1]) < PARTING * cimag(mu[0]))
            break;
    }
    if (cabs(mu[0] - mu[1]) < PARTING * cimag(mu[0])) { // the symbol is (μ² − 2aμ + |μ|²)²
        double a = -c[3] / 4, b = sqrt(sqrt(c[0]) - a * a);
        mu[0] = a + b * (1 + PARTING) * I;
        mu[1] = a + b * (1 - PARTING) * I;
    }
    upper[0] = mu[0];
    upper[1] = mu[1];
}

// For Im μ > 0. Then z turns with the ray, and is never half a turn from it.
static Trace trace_on(const double *properties, double unit, Complex mu, double angle) {
    Point t = {cos(angle), sin(angle)}, n = turned(t);
    Tensor real = elastic_moments(properties, (Tensor){1, creal(mu), creal(mu * mu)});
    Tensor imaginary = elastic_moments(properties, (Tensor){0, cimag(mu), cimag(mu * mu)});
    Complex z = t.x + mu * t.y, slope = (n.x + mu * n.y) / z;
    Complex nn = (tensor_along(real, n, n) + I * tensor_along(imaginary, n, n)) / unit;
    Complex nt = (tensor_along(real, n, t) + I * tensor_along(imaginary, n, t)) / unit;
    // Kirchhoff's shear force is ∂_n M_nn + 2 ∂_t M_nt.
    return (Trace){I * angle + clog(z * (t.x - I * t.y)),
                   {z, z * slope, nn / z, (slope * nn + 2 * nt) / z}};
}

static void set_traces(WedgeSystem *system) {
    const Wedge *wedge = system->wedge;
    for (int s = 0; s < wedge->count; s++) {
        Complex mu[2];
        find_roots(wedge->properties[s], mu);
        for (int i = 0; i < 4; i++) {
            Trace *pair = &system->traces[s][i / 2][2 * (i % 2)];
            pair[0] = trace_on(wedge->properties[s], wedge->properties[0][D11], mu[i % 2],
                               wedge->angle[s + i / 2]);
            pair[1].log_z = conj(pair[0].log_z);
            for (int k = 0; k < TRACES; k++)
                pair[1].factor[k] = conj(pair[0].factor[k]);
        }
    }
}

static double size_of(Complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

// The determinant's argument, by elimination.
static double determinant_phase(int n, Complex a[][MAX_UNKNOWNS]) {
    Complex product = 1;
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            pivot = size_of(a[i][k]) > size_of(a[pivot][k]) ? i : pivot;
        for (int j = k; j < n; j++) {
            Complex kept = a[k][j];
            a[k][j] = a[pivot][j];
            a[pivot][j] = kept;
        }
        product *= (pivot == k ? 1 : -1) * a[k][k] / size_of(a[k][k]);
        for (int i = k + 1; i < n; i++) {
            Complex ratio = a[i][k] / a[k][k];
            for (int j = k + 1; j < n && ratio != 0; j++)
                a[i][j] -= ratio * a[k][j];
        }
    }
    return carg(product);
}

// Each ray has conditions on the value or else the shear, and on the slope or else the moment. What
// is held vanishes on each side. Otherwise it is continuous, and the force has no jump.
static double phase_at(const WedgeSystem *system, Complex lambda) {
    const Wedge *wedge = system->wedge;
    int n = TRACES * wedge->count, rows = 0;
    Complex a[MAX_UNKNOWNS][MAX_UNKNOWNS];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            a[i][j] = 0;
    for (int ray = 0; ray < wedge->count + !wedge->is_closed; ray++) {
        // The sector that begins at the ray, and the one that ends there.
        const int sector[] = {ray < wedge->count ? ray : -1,
                              ray == 0 && wedge->is_closed ? wedge->count - 1 : ray - 1};
        bool inner = sector[0] >= 0 && sector[1] >= 0;
        for (int side = 0; side < 2; side++)
            for (int k = 0; k < TRACES && sector[side] >= 0; k++) {
                const Trace *trace = &system->traces[sector[side]][side][k];
                Complex power = (side ? -1 : 1) * cexp(lambda * trace->log_z);
                for (int kind = ITS_VALUE; kind <= ITS_SLOPE; kind++) {
                    bool held =
                        wedge->support[ray] & (kind == ITS_VALUE ? HOLDS_VALUE : HOLDS_SLOPE);
                    int row = rows + kind * (1 + inner), column = TRACES * sector[side] + k;
                    a[row + (held && inner && side)][column] +=
                        power * trace->factor[held ? kind : ITS_SHEAR - kind];
                    if (inner && !held)
                        a[row + 1][column] += power * trace->factor[kind];
                }
            }
        rows += inner ? 4 : 2;
    }
    return determinant_phase(n, a);
}

typedef struct {
    Complex at;
    double phase, turn; // there, and in all so far
} Walk;

static void walk_to(const WedgeSystem *system, Walk *walk, Complex to, double phase, int depth) {
    double change = remainder(phase - walk->phase, 2 * PI);
    if (fabs(change) > 1 && depth < 20) {
        Complex middle = (walk->at + to) / 2;
        walk_to(system, walk, middle, phase_at(system, middle), depth + 1);
        walk_to(system, walk, to, phase, depth + 1);
    } else {
        *walk = (Walk){to, phase, walk->turn + change};
    }
}

// How far the phase turns from the real axis at `from`, up and over to the strip's middle. Zeros
// gather at the whole numbers, so the steps begin short.
static double turn_from(const WedgeSystem *system, double from, double middle) {
    Walk walk = {from, phase_at(system, from), 0};
    for (double y = 0; y < HEIGHT;) {
        y = lesser(HEIGHT, y + lesser(0.25, greater(MARGIN / 4, y / 2)));
        walk_to(system, &walk, from + I * y, phase_at(system, from + I * y), 0);
    }
    for (int step = 1; step <= 4; step++) {
        Complex to = from + (middle - from) * step / 4 + I * HEIGHT;
        walk_to(system, &walk, to, phase_at(system, to), 0);
    }
    return walk.turn;
}

// Between `low` and `low` + 1. The zeros are symmetric, so each turns the upper half path by π.
static bool has_exponent(const WedgeSystem *system, double low) {
    return turn_from(system, low + 1 - MARGIN, low + 0.5) -
               turn_from(system, low + MARGIN, low + 0.5) >
           PI / 2;
}

Severity wedge_severity(const Wedge *wedge) {
    WedgeSystem system = {wedge};
    set_traces(&system);
    return has_exponent(&system, 0)   ? INFINITE_MOMENTS
           : has_exponent(&system, 1) ? INFINITE_SHEAR
                                      : SMOOTH;
}
