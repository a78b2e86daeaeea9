// Nested dissection by straight lines. A line puts each clique on one side, by its centre. The
// unknowns with cliques on both sides separate the others, and are eliminated after them.
#include "core/algebra/dissection.h"

#include "core/base/select.h"

#include <stdint.h>

enum {
    DIRECTIONS = 8,
    OFFSETS = 4, // lines tried in each direction
    SAMPLES = 63,
    LEAF_SIZE = 12,
    WORTH_A_SEARCH = 200, // for fewer unknowns one line in each direction will do
};

// 2³²/φ: its multiples scatter evenly.
static const uint32_t GOLDEN = 2654435769U;

static const Point NORMALS[DIRECTIONS] = {{1, 0}, {0, 1},  {1, 1}, {1, -1},
                                          {2, 1}, {2, -1}, {1, 2}, {1, -2}};

// How far an unknown's cliques reach along each normal. In single precision, cliques on one mesh
// line mostly tie, as they should: parting them makes the separator ragged.
typedef struct {
    float low[DIRECTIONS], high[DIRECTIONS];
} Reach;

typedef struct {
    int direction;
    float offset;
} Line;

static void find_reaches(const Cliques *cliques, int size, Reach *reach) {
    for (int i = 0; i < size; i++)
        for (int d = 0; d < DIRECTIONS; d++) {
            reach[i].low[d] = INFINITY;
            reach[i].high[d] = -INFINITY;
        }
    // Meshes are graded towards the origin more often than not, and there floats are dense.
    Box box = box_around(cliques->centre, cliques->count);
    Point origin = box_reach(box) > 4 * box_diameter(box) ? box.low : (Point){0, 0};
    for (int c = 0; c < cliques->count; c++) {
        float key[DIRECTIONS];
        for (int d = 0; d < DIRECTIONS; d++)
            key[d] = (float)dot(NORMALS[d], minus(cliques->centre[c], origin));
        for (int at = cliques->start[c]; at < cliques->start[c + 1] && cliques->members[at] < size;
             at++) {
            Reach *r = &reach[cliques->members[at]];
            for (int d = 0; d < DIRECTIONS; d++) {
                r->low[d] = key[d] < r->low[d] ? key[d] : r->low[d];
                r->high[d] = key[d] > r->high[d] ? key[d] : r->high[d];
            }
        }
    }
}

// Lines near the median of a sample.
static void propose_lines(const Reach *reach, const int *unknowns, int count, int tries,
                          float offset[][DIRECTIONS]) {
    Keyed sample[SAMPLES];
    int size = min_int(count, tries > 1 ? SAMPLES : 15);
    for (int d = 0; d < DIRECTIONS; d++) {
        for (int i = 0; i < size; i++) {
            const Reach *r = &reach[unknowns[(uint64_t)(i * GOLDEN) * (uint64_t)count >> 32]];
            sample[i].key = (r->low[d] + r->high[d]) / 2;
        }
        for (int t = 0; t < tries; t++) {
            int rank = size / 2 + (2 * t + 1 - tries) * size / (4 * OFFSETS);
            select_rank(sample, size, rank);
            offset[t][d] = (float)sample[rank].key;
        }
    }
}

// The line with the smallest separator for what it separates. False if none separates anything.
static bool choose_line(const Reach *reach, const int *unknowns, int count, Line *best) {
    int tries = count < WORTH_A_SEARCH ? 1 : OFFSETS;
    int near[OFFSETS][DIRECTIONS] = {{0}}, far[OFFSETS][DIRECTIONS] = {{0}};
    float offset[OFFSETS][DIRECTIONS];
    propose_lines(reach, unknowns, count, tries, offset);
    for (int i = 0; i < count; i++)
        for (int t = 0; t < tries; t++)
#pragma omp simd
            for (int d = 0; d < DIRECTIONS; d++) {
                near[t][d] += reach[unknowns[i]].high[d] <= offset[t][d];
                far[t][d] += reach[unknowns[i]].low[d] > offset[t][d];
            }
    double least = INFINITY;
    for (int t = 0; t < tries; t++)
        for (int d = 0; d < DIRECTIONS; d++) {
            double cost = (1.0 + count - near[t][d] - far[t][d]) / ((double)near[t][d] * far[t][d]);
            *best = cost < least ? (Line){d, offset[t][d]} : *best;
            least = lesser(cost, least);
        }
    return least < INFINITY;
}

// Rearranges the unknowns as: near side, far side, separator. `spare` is as long.
static void dissect(const Reach *reach, int *unknowns, int count, int *spare) {
    Line line = {0};
    if (count <= LEAF_SIZE || !choose_line(reach, unknowns, count, &line))
        return;
    int near = 0, far = 0, cut = 0;
    for (int i = 0; i < count; i++) {
        const Reach *r = &reach[unknowns[i]];
        if (r->high[line.direction] <= line.offset)
            unknowns[near++] = unknowns[i];
        else
            spare[r->low[line.direction] > line.offset ? far++ : count - ++cut] = unknowns[i];
    }
    for (int i = 0; i < far + cut; i++)
        unknowns[near + i] = spare[i < far ? i : count - 1 - (i - far)];
    dissect(reach, unknowns, near, spare);
    dissect(reach, unknowns + near, far, spare);
}

bool dissection_order(const Sparse *matrix, int *order, Fault *fault) {
    SCOPED Pool scratch = {0};
    Reach *reach = NEW(&scratch, Reach, matrix->size);
    int *spare = NEW(&scratch, int, matrix->size);
    if (pool_exhausted(&scratch, fault))
        return false;
    find_reaches(&matrix->cliques, matrix->size, reach);
    for (int i = 0; i < matrix->size; i++)
        order[i] = i;
    dissect(reach, order, matrix->size, spare);
    return true;
}
