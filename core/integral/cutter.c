#include "core/integral/cutter.h"

#include "core/base/select.h"
#include "core/integral/cuts.h"
#include "core/integral/zones.h"
#include "core/mesh/topology.h"

#include <string.h>

// What each kind of care puts up with.
static const struct {
    double mass;   // the share of ∫|f| that may be missed
    double smooth; // or the share of its range by which f may differ from a polynomial on a piece
    double zone;   // the same for a whole zone's bound, which saves a cell's own analysis
} SHARES[] = {
    [PLAIN] = {1e-6, 1e-3, 1e-7}, [HASTY] = {1e-5, 1e-3, 1e-5}, [THOROUGH] = {1e-8, 0, 1e-9}};

// A pole is approached this far even if its integral is small, for the sake of its square's.
enum { POLE_DEPTH = 20, MAX_DEPTH = 100, MAX_ROUNDS = 1000 };

// Pieces. A cell has its own, and may draw on a reserve for the few cells where much happens.
typedef struct {
    int least, along_a_line, from_reserve, reserve;
} Budget;

static const Budget PLAIN_BUDGET = {48, 4096, 6000, 24000};
static const Budget DEMANDING_BUDGET = {48, 4096, 16000, 120000};

// Budgets are for formulas of up to this many instructions, and shrink for longer ones.
enum { SHORT_FORMULA = 200 };

enum { KEPT_BRANCHES = 16 };

struct Cutter {
    const Mesh *mesh;
    Demand demand;
    Zones *zones;
    Quadrature quadrature;
    RuleDegrees degrees;
    double area, mass; // of the mesh; a guess at ∫|f|, negative until it is needed
    Budget budget;

    Pool *pool, cuts; // the second keeps the present cell's
    int cell, count, capacity;
    Piece *pieces;
    double seams;                          // what the cuts themselves miss
    const double *branches[KEPT_BRANCHES]; // that its pieces have shown so far
    int branch_count;
};

static void release(void *cutter) {
    pool_free(&((Cutter *)cutter)->cuts);
}

Cutter *cutter_create(Pool *pool, const Mesh *mesh, Program *program, Demand demand, Fault *fault) {
    Budget budget = demand.weights ? DEMANDING_BUDGET : PLAIN_BUDGET;
    double share = lesser(1, (double)SHORT_FORMULA / program->length);
    budget = (Budget){budget.least, (int)(share * budget.along_a_line),
                      (int)(share * budget.from_reserve), (int)(share * budget.reserve)};
    Cutter *c = pool_object(pool, sizeof *c, release);
    if (pool_exhausted(pool, fault))
        return NULL;
    *c = (Cutter){mesh, demand, .area = mesh_area(mesh), .mass = -1, budget, pool};
    c->zones = zones_create(pool, mesh, program, fault);
    c->quadrature.analysis = analysis_create(pool, program, false, fault);
    c->quadrature.growths = NEW(pool, Growth, program->length);
    c->quadrature.enough = demand.weights ? 1e-13 : SHARES[demand.care].zone / 100;
    c->quadrature.hasty = demand.care == HASTY;
    c->pieces = pool_reserve(pool, NULL, &c->capacity, 1, sizeof(Piece));
    return pool_exhausted(pool, fault) ? NULL : c;
}

// From scattered points, without the greatest few: one of those may have hit a narrow peak.
static double guess_mass(Cutter *c) {
    enum { POINTS = 128, LEFT_OUT = 3 };
    Program *program = c->quadrature.analysis->program;
    Point points[POINTS];
    Keyed shares[POINTS];
    double values[POINTS * MAX_OUTPUTS], mass = 0;
    for (int i = 0; i < POINTS; i++) {
        shares[i].item = (int)(fmod(0.618034 * (i + 1), 1) * c->mesh->cell_count);
        CellMap map = cell_map(c->mesh, shares[i].item);
        Point at = {fmod(0.754878 * (i + 1), 1), fmod(0.569840 * (i + 1), 1)};
        points[i] = to_physical(&map, (Point){at.x * (1 - at.y), at.y});
    }
    program_run(program, POINTS, points, values);
    for (int i = 0; i < POINTS; i++)
        shares[i].key =
            isfinite(values[i]) ? fabs(values[i]) * cell_area(c->mesh, shares[i].item) : 0;
    select_rank(shares, POINTS, POINTS - LEFT_OUT);
    for (int i = 0; i < POINTS - LEFT_OUT; i++)
        mass += shares[i].key * c->mesh->cell_count / POINTS;
    return mass;
}

// If the guess saw only the tails of a peak, they would use up the budget. But even a peak as
// narrow as 1e-10 of the plate has this much mass.
static double mass_with_peaks(Cutter *c, double guess) {
    SCOPED Pool scratch = {0};
    Fault ignored;
    Analysis *analysis =
        analysis_create(&scratch, c->quadrature.analysis->program, false, &ignored);
    double narrowest = 1e-20 * c->area, peak = 0;
    double ceiling = analysis ? analyse_box(analysis, c->mesh->box)->size : 0;
    if (ceiling == INFINITY || ceiling * narrowest <= guess)
        return guess;
    for (int cell = 0; cell < c->mesh->cell_count; cell++)
        peak = greater(peak, analyse_box(analysis, cell_box(c->mesh, cell))->size);
    return greater(guess, lesser(peak, ceiling) * narrowest);
}

// What cutting the piece can gain, in the units of the tolerance.
static double gain_of(const Cutter *c, const Piece *piece) {
    if (piece->reducible == 0 && piece->relative == 0)
        return 0;
    if (piece->kind == PIECE_SLIVER || piece->depth >= MAX_DEPTH ||
        (piece->miss == INFINITY && piece->depth >= POLE_DEPTH))
        return 0;
    if (!c->demand.weights && piece->unbounded && piece->depth < POLE_DEPTH)
        return INFINITY;
    if (!c->demand.weights)
        return piece->relative <= SHARES[c->demand.care].smooth ||
                       (c->demand.care == HASTY && piece->gentle)
                   ? 0
                   : piece->reducible;
    // Ripples add up in squares.
    return c->demand.weights[c->cell] * piece->discount * piece->reducible +
           piece->ripple / sqrt(c->mesh->cell_count + c->count);
}

// A cell that takes many pieces is one of a few, and gets more of the whole tolerance.
static double cell_tolerance(Cutter *c, double least_mass) {
    double cells = c->mesh->cell_count;
    double share = greater(cell_area(c->mesh, c->cell) / c->area,
                           lesser(c->count / cells, 1 / sqrt(cells + 16)));
    if (c->demand.weights)
        return c->demand.tolerance * share;
    c->mass = c->mass < 0 ? mass_with_peaks(c, guess_mass(c)) : c->mass;
    return SHARES[c->demand.care].mass * (least_mass + share * c->mass);
}

// A copy of the last analysis's branch; NULL if there are too many.
static const double *keep_branch(Cutter *c) {
    const Analysis *analysis = c->quadrature.analysis;
    size_t length = (size_t)analysis->program->length;
    for (int i = c->branch_count - 1; i >= 0; i--)
        if (memcmp(c->branches[i], analysis->branch, length * sizeof(double)) == 0)
            return c->branches[i];
    const double *copy = c->branch_count < KEPT_BRANCHES
                             ? pool_copy(&c->cuts, analysis->branch, length, sizeof(double))
                             : NULL;
    if (copy)
        c->branches[c->branch_count++] = copy;
    return copy;
}

// Puts the parts in the piece's place.
static void replace(Cutter *c, int index, const Cut *cut) {
    Piece *piece = &c->pieces[index];
    if (cut->count == 0)
        piece->depth = MAX_DEPTH;
    c->seams += cut->miss;
    for (int i = 0; i < cut->count; i++) {
        piece = i == 0 ? piece : &c->pieces[c->count++];
        *piece = cut->parts[i];
        if (piece->kind != PIECE_LENS) {
            piece_assess(&c->quadrature, piece);
            piece->branch = keep_branch(c);
        }
    }
}

// The least gain that is worth a cut in this round; or 0 if the cell is done.
static double choose_threshold(Cutter *c) {
    double total = 0, greatest = 0, least_mass = 0;
    bool any_infinite = false;
    for (const Piece *piece = c->pieces; piece < c->pieces + c->count; piece++) {
        double gain = gain_of(c, piece);
        least_mass += piece->least;
        any_infinite |= gain == INFINITY;
        total += gain < INFINITY ? gain : 0;
        greatest = greater(greatest, gain < INFINITY ? gain : 0);
    }
    if (total > 0 && total > cell_tolerance(c, least_mass))
        return greatest / 8;
    return any_infinite ? INFINITY : 0;
}

// Is there memory for one more cut, within the limit?
static bool has_room(Cutter *c, int limit) {
    Piece *pieces = pool_reserve(c->pool, c->pieces, &c->capacity,
                                 (size_t)c->count + MOST_PARTS_OF_A_CUT, sizeof(Piece));
    c->pieces = pieces ? pieces : c->pieces;
    return pieces && !c->cuts.failed && c->count < limit;
}

static void cut_in_rounds(Cutter *c, int limit) {
    TestSpace tests = {cell_map(c->mesh, c->cell), c->degrees.piece_tests};
    Cut cut;
    c->quadrature.rule_degree = c->degrees.piece_rule;
    c->quadrature.test_degree = c->degrees.piece_tests;
    for (int round = 0; round < MAX_ROUNDS && has_room(c, limit); round++) {
        double threshold = choose_threshold(c);
        if (threshold == 0)
            return;
        for (int i = 0, count = c->count; i < count && has_room(c, limit); i++)
            if (gain_of(c, &c->pieces[i]) >= threshold) {
                cut_piece(&c->quadrature, tests, &c->pieces[i], &c->cuts, &cut);
                replace(c, i, &cut);
            }
    }
}

static void begin_cell(Cutter *c, int cell, RuleDegrees degrees) {
    const Mesh *mesh = c->mesh;
    c->cell = cell;
    c->degrees = degrees;
    c->count = 1;
    c->seams = 0;
    pool_free(&c->cuts);
    c->quadrature.rule_degree = degrees.cell_rule;
    c->quadrature.test_degree = degrees.cell_tests;
    c->branch_count = 0;
    c->pieces[0] = (Piece){PIECE_CELL, .corner_count = (int)mesh->shape};
    for (int corner = 0; corner < (int)mesh->shape; corner++)
        c->pieces[0].corner[corner] = cell_corner(mesh, cell, corner);
    if (!c->demand.anchors)
        return;
    c->quadrature.anchors.cell = cell_map(mesh, cell);
    for (int corner = 0; corner < 3; corner++)
        c->quadrature.anchors.at[corner] = c->demand.anchors[cell_vertex(mesh, cell, corner)];
}

// A zone's bound on the noise may be far above the cell's own.
static bool zone_suffices(Cutter *c) {
    const Piece *whole = c->pieces;
    if (!c->demand.weights)
        return whole->relative <= SHARES[c->demand.care].zone;
    return c->demand.weights[c->cell] * whole->miss + whole->ripple / sqrt(c->mesh->cell_count) <=
           cell_tolerance(c, 0);
}

int cutter_cut(Cutter *c, int cell, RuleDegrees degrees, const Piece **pieces) {
    *pieces = c->pieces;
    begin_cell(c, cell, degrees);
    c->pieces->branch = zone_assess(c->zones, &c->quadrature, cell, c->pieces);
    if (c->pieces->branch && zone_suffices(c))
        return 1;
    piece_assess(&c->quadrature, c->pieces);
    c->pieces->branch = c->quadrature.analysis->branch;
    if (choose_threshold(c) == 0)
        return 1;

    // By the cell's width, so that the work along a line does not grow with the mesh.
    Budget *budget = &c->budget;
    int own =
        budget->least + (int)(budget->along_a_line * sqrt(cell_area(c->mesh, cell) / c->area));
    c->pieces->branch = NULL;
    cut_in_rounds(c, own + min_int(budget->from_reserve, budget->reserve / 8));
    budget->reserve = max_int(0, budget->reserve - max_int(0, c->count - own));
    *pieces = c->pieces;
    c->pieces[0].miss += c->seams / c->pieces[0].discount;
    return c->pool->failed || c->cuts.failed ? 0 : c->count;
}

const double *cutter_branch(Cutter *c, const Piece *piece) {
    if (piece->branch)
        return piece->branch;
    piece_analyse(&c->quadrature, piece);
    return c->quadrature.analysis->branch;
}

Analysis *cutter_analysis(Cutter *c) {
    return c->quadrature.analysis;
}
