#include "core/element/bernstein.h"

#include "core/base/lanes.h"
#include "core/base/vector.h"

static double binomial(int n, int k) {
    double result = 1;
    for (int i = 1; i <= k; i++)
        result = result * (n - k + i) / i;
    return result;
}

typedef struct {
    int i, j;
} Site;

// The coefficient that is `along` steps along a side and `row` steps in from it.
static Site side_site(const Bernstein *basis, int side, int row, int along) {
    int n = (int)basis->shape;
    Point start = reference_corner(basis->shape, side);
    Point ahead = minus(reference_corner(basis->shape, side + 1), start);
    Point inward = minus(reference_corner(basis->shape, side + n - 1), start);
    Point at = plus(times(basis->degree, start), plus(times(along, ahead), times(row, inward)));
    return (Site){(int)at.x, (int)at.y};
}

static int row_length(const Bernstein *basis, int row) {
    return basis->degree + 1 - (basis->shape == TRIANGLE ? row : 0);
}

static void add_site(Bernstein *basis, Site site) {
    int k = basis->degree, at = basis->size++;
    basis->index[site.i][site.j] = (uint8_t)at;
    basis->i[at] = (uint8_t)site.i;
    basis->j[at] = (uint8_t)site.j;
    basis->multinomial[at] = binomial(k, site.j) * binomial(row_length(basis, site.j) - 1, site.i);
}

// weight · (c[i + step] − c[i]) with the step along ξ or η; nothing if the weight is zero.
static Difference forward(const Bernstein *basis, int weight, int i, int j, int axis) {
    if (weight == 0)
        return (Difference){0};
    return (Difference){(uint8_t)weight, basis->index[i + !axis][j + axis], basis->index[i][j]};
}

// The derivative is k times the forward differences, one degree down; this raises it back.
static void set_stencil(Bernstein *basis, int at, int axis) {
    int k = basis->degree, i = basis->i[at], j = basis->j[at];
    Difference *terms = basis->stencil[at][axis];
    if (basis->shape == TRIANGLE) {
        terms[0] = forward(basis, k - i - j, i, j, axis);
        terms[1] = forward(basis, i, i - 1, j, axis);
        terms[2] = forward(basis, j, i, j - 1, axis);
    } else {
        terms[0] = forward(basis, k - (axis ? j : i), i, j, axis);
        terms[1] = forward(basis, axis ? j : i, i - !axis, j - axis, axis);
    }
}

void bernstein_init(Bernstein *basis, Shape shape, int degree) {
    *basis = (Bernstein){.shape = shape, .degree = degree};
    for (int corner = 0; corner < (int)shape; corner++)
        add_site(basis, side_site(basis, corner, 0, 0));
    for (int side = 0; side < (int)shape; side++)
        for (int along = 1; along < degree; along++)
            add_site(basis, side_site(basis, side, 0, along));
    for (int j = 1; j < degree; j++)
        for (int i = 1; i < row_length(basis, j) - 1; i++)
            add_site(basis, (Site){i, j});

    for (int side = 0; side < (int)shape; side++) {
        basis->near_count = 0;
        for (int row = 0; row <= min_int(2, degree); row++)
            for (int along = 0; along < row_length(basis, row); along++) {
                Site site = side_site(basis, side, row, along);
                basis->near[side][basis->near_count++] = basis->index[site.i][site.j];
            }
    }
    for (int at = 0; at < basis->size; at++)
        for (int axis = 0; axis < 2; axis++)
            set_stencil(basis, at, axis);
}

static void powers_of(double t, int degree, double *powers) {
    powers[0] = 1;
    for (int i = 1; i <= degree; i++)
        powers[i] = powers[i - 1] * t;
}

void bernstein_values(const Bernstein *basis, Point reference, double *values) {
    int k = basis->degree;
    bool triangle = basis->shape == TRIANGLE;
    double xi[MAX_DEGREE + 1], eta[MAX_DEGREE + 1], rest[MAX_DEGREE + 1], top[MAX_DEGREE + 1];
    powers_of(reference.x, k, xi);
    powers_of(reference.y, k, eta);
    powers_of(1 - reference.x - (triangle ? reference.y : 0), k, rest);
    powers_of(1 - reference.y, k, top);
    for (int at = 0; at < basis->size; at++) {
        int i = basis->i[at], j = basis->j[at];
        values[at] = basis->multinomial[at] * xi[i] * eta[j] *
                     (triangle ? rest[k - i - j] : rest[k - i] * top[k - j]);
    }
}

// Several points at once, each in a lane of the same formula.
VECTORIZED void bernstein_table(const Bernstein *basis, int count, const Point *references,
                                double *rows) {
    enum { XI, ETA, REST, TOP, FACTORS };
    int k = basis->degree, n = basis->size, first = 0;
    bool triangle = basis->shape == TRIANGLE;
    for (; first + LANES <= count; first += LANES) {
        double powers[MAX_DEGREE + 1][FACTORS][LANES], values[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            Point p = references[first + lane];
            const double factors[] = {p.x, p.y, 1 - p.x - (triangle ? p.y : 0),
                                      triangle ? 1 : 1 - p.y};
            for (int f = 0; f < FACTORS; f++) {
                powers[0][f][lane] = 1;
                powers[1][f][lane] = factors[f];
            }
        }
        for (int i = 2; i <= k; i++)
            for (int f = 0; f < FACTORS; f++)
                for (int lane = 0; lane < LANES; lane++)
                    powers[i][f][lane] = powers[i - 1][f][lane] * powers[1][f][lane];
        for (int at = 0; at < n; at++) {
            int i = basis->i[at], j = basis->j[at], rest = triangle ? k - i - j : k - i;
            for (int lane = 0; lane < LANES; lane++)
                values[lane] = basis->multinomial[at] * powers[i][XI][lane] * powers[j][ETA][lane] *
                               (powers[rest][REST][lane] * powers[k - j][TOP][lane]);
            for (int lane = 0; lane < LANES; lane++)
                rows[(first + lane) * n + at] = values[lane];
        }
    }
    for (; first < count; first++)
        bernstein_values(basis, references[first], rows + first * n);
}

void bernstein_line_values(int degree, double t, double *values) {
    values[0] = 1;
    for (int k = 1; k <= degree; k++) {
        values[k] = t * values[k - 1];
        for (int i = k - 1; i > 0; i--)
            values[i] = (1 - t) * values[i] + t * values[i - 1];
        values[0] *= 1 - t;
    }
}

// Newton's form by Horner's rule, in s = kt: p ← Δᵐy₀ + p · (s − m)/(m + 1).
void bernstein_line_interpolate(int degree, double *values) {
    double differences[MAX_DEGREE + 1] = {0}, last = values[degree];
    vector_copy(degree + 1, values, differences);
    for (int m = 1; m <= degree; m++)
        for (int i = degree; i >= m; i--)
            differences[i] -= differences[i - 1];
    values[0] = differences[degree];
    for (int m = degree - 1, n = 1; m >= 0; m--, n++)
        for (int i = n; i >= 0; i--) {
            double from_left = i > 0 ? i * (degree - m) * values[i - 1] : 0;
            double from_right = i < n ? (n - i) * -m * values[i] : 0;
            values[i] = differences[m] + (from_left + from_right) / (n * (m + 1));
        }
    values[degree] = last; // exactly, so that two edges agree at their vertex
}

void bernstein_line_elevate(int degree, double *net) {
    net[degree + 1] = net[degree];
    for (int i = degree; i > 0; i--)
        net[i] += (net[i - 1] - net[i]) * i / (degree + 1);
}

double net_value(const Bernstein *basis, const double *net, Point reference) {
    double values[MAX_NET];
    bernstein_values(basis, reference, values);
    return vector_dot(basis->size, values, net);
}

static inline double apply_stencil(const Difference *terms, const double *net) {
    return terms[0].weight * (net[terms[0].plus] - net[terms[0].minus]) +
           terms[1].weight * (net[terms[1].plus] - net[terms[1].minus]) +
           terms[2].weight * (net[terms[2].plus] - net[terms[2].minus]);
}

static inline Point reference_gradient(const Bernstein *basis, const double *net, int at) {
    return (Point){apply_stencil(basis->stencil[at][0], net),
                   apply_stencil(basis->stencil[at][1], net)};
}

void net_derivative(const Bernstein *basis, const double *net, Point direction, double *derived) {
    for (int at = 0; at < basis->size; at++)
        derived[at] = dot(direction, reference_gradient(basis, net, at));
}

void bernstein_slopes(const Bernstein *basis, Point reference, Point direction, double *weights) {
    double values[MAX_NET];
    bernstein_values(basis, reference, values);
    vector_zero(basis->size, weights);
    for (int at = 0; at < basis->size; at++)
        for (int term = 0; term < 6 && values[at] != 0; term++) {
            Difference d = basis->stencil[at][term / 3][term % 3];
            double weight = values[at] * d.weight * (term < 3 ? direction.x : direction.y);
            weights[d.plus] += weight;
            weights[d.minus] -= weight;
        }
}

void net_derivatives(const Bernstein *basis, const CellMap *map, const double *net,
                     Derivatives *d) {
    Point x = reference_direction(map, (Point){1, 0}), y = reference_direction(map, (Point){0, 1});
    for (int at = 0; at < basis->size; at++) {
        Point gradient = reference_gradient(basis, net, at);
        d->u[at] = net[at];
        d->x[at] = dot(x, gradient);
        d->y[at] = dot(y, gradient);
    }
    for (int at = 0; at < basis->size; at++) {
        Point gradient = reference_gradient(basis, d->x, at);
        d->xx[at] = dot(x, gradient);
        d->xy[at] = dot(y, gradient);
    }
    net_derivative(basis, d->y, y, d->yy);
}

Jet derivatives_at(const Bernstein *basis, const Derivatives *d, const double *values) {
    int n = basis->size;
    return (Jet){
        vector_dot(n, values, d->u),
        {vector_dot(n, values, d->x), vector_dot(n, values, d->y)},
        {vector_dot(n, values, d->xx), vector_dot(n, values, d->xy), vector_dot(n, values, d->yy)}};
}
