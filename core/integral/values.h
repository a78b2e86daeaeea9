// What every integral is made of: the points and weights of a rule, with the derivatives of the
// basis functions there. Whole cells, their sides and the pieces of a cut cell all come as Values.
#pragma once

#include "core/element/bernstein.h"
#include "core/element/quadrature.h"

// JUMP exists on edges only: it is the sum of the outward slopes in the edge's cells.
typedef enum { VALUE, DX, DY, DXX, DXY, DYY, JUMP, CHANNELS } Channel;

enum { MAX_ORDER = 2, MAX_BLOCK = MAX_ORDER + 1 };

// The derivatives of one order are a block of order + 1 channels.
static inline int first_channel(int order) {
    return order * (order + 1) / 2;
}

static inline int order_of(int channel) {
    return (channel >= DX) + (channel >= DXX);
}

// The channels of ∂ᵢ and of ∂ᵢ∂ⱼ, for sums over the axes 0 and 1.
static inline int slope_along(int i) {
    return DX + i;
}

static inline int curvature_along(int i, int j) {
    return DXX + i + j;
}

static inline const double *channel_net(const Derivatives *d, int channel) {
    return (const double *[]){d->u, d->x, d->y, d->xx, d->xy, d->yy}[channel];
}

// A cut cell's piece may be two triangles.
enum { MAX_POINTS = 2 * MAX_GAUSS_POINTS * MAX_GAUSS_POINTS };

typedef struct {
    int cell;
    int count, size; // of points, and of functions
    const Point *points;
    const double *weight; // they sum to the area or the length; on the reference cell to 1
    const double *rows;   // [channel][point][function], for as many channels as are needed
} Values;

static inline const double *basis_row(const Values *values, int channel, int point) {
    return values->rows + (channel * values->count + point) * values->size;
}

// On the reference cell, where DX and DY stand for ∂ξ and ∂η. A side has only the functions near
// it, as in Bernstein.near.
typedef struct {
    Values cell, side[MAX_CORNERS];
    Values back[MAX_CORNERS]; // the sides with their points in reverse, for an edge's second cell
} Reference;

// The side of an edge's i-th cell, with its points the way the edge runs.
static inline const Values *edge_side(const Reference *reference, const Edge *edge, int i) {
    return &(i == 0 ? reference->side : reference->back)[edge->side[i]];
}

// The cell's rule is exact up to `degree`. Without a `line` it has no sides.
const Reference *reference_create(Pool *pool, const Bernstein *basis, int degree,
                                  const LineRule *line, Fault *fault);

// The chain rule for one order: the s-th derivative in x and y is Σₐ of[a][s] times the a-th in ξ
// and η. Beyond the order's block it has zeros.
typedef struct {
    double of[MAX_BLOCK][MAX_BLOCK];
} Chain;

static inline Chain chain_rule(const CellMap *map, int order) {
    Point a = map->gradient[0], b = map->gradient[1];
    switch (order) {
    case 0: return (Chain){{{1}}};
    case 1: return (Chain){{{a.x, a.y}, {b.x, b.y}}};
    default:
        return (Chain){{{a.x * a.x, a.x * a.y, a.y * a.y},
                        {2 * a.x * b.x, a.x * b.y + a.y * b.x, 2 * a.y * b.y},
                        {b.x * b.x, b.x * b.y, b.y * b.y}}};
    }
}

// The Hessians in x and y of the three unit reference Hessians.
static inline void unit_hessians(const CellMap *map, Tensor *unit) {
    Chain chain = chain_rule(map, 2);
    for (int a = 0; a < 3; a++)
        unit[a] = (Tensor){chain.of[a][0], chain.of[a][1], chain.of[a][2]};
}

// Writes the rows of a reference cell or side on a cell of the mesh, up to an order.
void map_rows(const CellMap *map, const Values *reference, int order, double *rows);
