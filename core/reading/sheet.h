// A polynomial's Bernstein coefficients row by row, for halving it over and over. On a triangle its
// derivatives have a lower degree, and so fewer coefficients and tighter hulls than a net's.
#pragma once

#include "core/element/bernstein.h"

// The coefficient (i, j) is the i-th of row j.
typedef struct {
    Shape shape;
    int degree;
} Weave;

static inline int sheet_size(Weave weave) {
    return net_size(weave.shape, weave.degree);
}

static inline int sheet_row(Weave weave, int j) {
    return j * (weave.degree + 1) - (weave.shape == TRIANGLE ? j * (j - 1) / 2 : 0);
}

static inline int sheet_row_end(Weave weave, int j) {
    return weave.degree - (weave.shape == TRIANGLE ? j : 0);
}

// The coefficients at the corners (0, 0), (1, 0), (0, 1) and (1, 1).
static inline int sheet_corner(Weave weave, int corner) {
    return (corner & 2 ? sheet_row(weave, weave.degree) : 0) + (corner & 1 ? weave.degree : 0);
}

static inline void sheet_of_net(const Bernstein *basis, const double *net, double *sheet) {
    Weave weave = {basis->shape, basis->degree};
    for (int j = 0; j <= weave.degree; j++)
        for (int i = 0; i <= sheet_row_end(weave, j); i++)
            *sheet++ = net[basis->index[i][j]];
}

static inline Weave derived_weave(Weave weave) {
    return (Weave){weave.shape, weave.degree - (weave.shape == TRIANGLE && weave.degree > 0)};
}

// Along ξ and η, at a coefficient of the derived weave.
static inline Point reference_slopes(Weave weave, const double *sheet, int i, int j) {
    int k = weave.degree, up = sheet_row_end(weave, j) + 1;
    const double *c = sheet + sheet_row(weave, j) + i;
    if (weave.shape == TRIANGLE)
        return k > 0 ? (Point){k * (c[1] - c[0]), k * (c[up] - c[0])} : (Point){0, 0};
    return (Point){(i > 0 ? i * (c[0] - c[-1]) : 0) + (i < k ? (k - i) * (c[1] - c[0]) : 0),
                   (j > 0 ? j * (c[0] - c[-up]) : 0) + (j < k ? (k - j) * (c[up] - c[0]) : 0)};
}

// The same along x and y.
static inline Point sheet_slopes(Weave weave, const CellMap *map, const double *sheet, int i,
                                 int j) {
    Point slopes = reference_slopes(weave, sheet, i, j);
    return plus(times(slopes.x, map->gradient[0]), times(slopes.y, map->gradient[1]));
}

// The derivatives along x and y, in the derived weave.
static inline void sheet_gradient(Weave weave, const CellMap *map, const double *sheet, double *x,
                                  double *y) {
    Weave derived = derived_weave(weave);
    for (int j = 0; j <= derived.degree; j++)
        for (int i = 0; i <= sheet_row_end(derived, j); i++) {
            Point slopes = sheet_slopes(weave, map, sheet, i, j);
            *x++ = slopes.x;
            *y++ = slopes.y;
        }
}

// De Casteljau's rule cuts the first side in the middle. Each half begins at one of its ends, has
// the side that goes up from there as its first, and the half side as its last.
static inline void sheet_halve(Weave weave, const double *sheet, double *first, double *second) {
    for (int j = 0; j <= weave.degree; j++) {
        int n = sheet_row_end(weave, j);
        double row[MAX_DEGREE + 1];
        for (int i = 0; i <= n; i++)
            row[i] = *sheet++;
        for (int step = 0; step <= n; step++) {
            first[sheet_row(weave, step) + j] = row[0];
            second[sheet_row(weave, step) + j] = row[n - step];
            for (int i = 0; i < n - step; i++)
                row[i] = (row[i] + row[i + 1]) / 2;
        }
    }
}
