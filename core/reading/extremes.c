// A polynomial lies between its coefficients, and takes those at the corners. One pass over the
// cells therefore finds good values, and leaves few cells that may have better ones. Those are
// halved until none of their parts can.
//
// The least value is sought as the greatest of the negative. Both are called heights.
#include "core/reading/extremes.h"

#include "core/reading/sheet.h"

#include <stdlib.h>

enum { MAX_HALVINGS = 48 };

// A cell in which a height may be up to `ceiling`.
typedef struct {
    int cell;
    uint8_t quantity, sense;
    double ceiling;
} Candidate;

typedef struct {
    double height;
    Point at;
} Record;

// The polynomials of a cell. Mxx, Mxy and Myy stand together.
typedef struct {
    Weave weave[QUANTITY_COUNT];
    double of[QUANTITY_COUNT][MAX_NET];
    double stress_factor; // 6/t²
} Sheets;

typedef struct {
    const Field *field;
    unsigned wanted;
    Record records[QUANTITY_COUNT][2];
    Pool *pool;
    Candidate *candidates;
    int count, capacity;
    double size[QUANTITY_COUNT]; // of the heights, roughly
    int halvings;                // for the present candidate
    Sheets sheets;               // of the present cell
} Hunt;

// The quantities that are no polynomials, but functions of the moments.
enum {
    INVARIANTS = STRESS_QUANTITIES | 3 << Q_M1,
    FORCES = INVARIANTS | MOMENT_QUANTITIES | SHEAR_QUANTITIES
};

static double sign_of(Sense sense) {
    return sense == GREATEST ? 1 : -1;
}

// Where the makeup varies, only those that are no FORCES mean anything.
static void set_sheets(Hunt *hunt, int cell) {
    Sheets *s = &hunt->sheets;
    const Field *field = hunt->field;
    const BrokenSpace *broken = field->broken;
    const double *net = field->nets + broken->start[cell];
    CellMap map = cell_map(broken->mesh, cell);
    Weave weave = {broken->mesh->shape, broken->degree[cell]};
    Weave once = derived_weave(weave), twice = derived_weave(once), thrice = derived_weave(twice);
    s->weave[Q_U] = s->weave[Q_PSI] = weave;
    s->weave[Q_UX] = s->weave[Q_UY] = once;
    s->weave[Q_MXX] = s->weave[Q_MXY] = s->weave[Q_MYY] = twice;
    s->weave[Q_QX] = s->weave[Q_QY] = thrice;
    sheet_of_net(cell_basis(broken, cell), net, s->of[Q_U]);
    if (hunt->wanted >> Q_PSI & 1)
        sheet_of_net(cell_basis(broken, cell), net + broken_size(broken), s->of[Q_PSI]);
    sheet_gradient(weave, &map, s->of[Q_U], s->of[Q_UX], s->of[Q_UY]);

    double *xx = s->of[Q_MXX], *xy = s->of[Q_MXY], *yy = s->of[Q_MYY], p[PROPERTIES];
    double unused[MAX_NET];
    properties_at(field, cell, (Point){0, 0}, p);
    s->stress_factor = hunt->wanted & STRESS_QUANTITIES ? 6 / square(p[THICKNESS]) : 0;
    sheet_gradient(once, &map, s->of[Q_UX], xx, xy);
    sheet_gradient(once, &map, s->of[Q_UY], unused, yy);
    for (int i = 0; i < sheet_size(twice); i++) {
        Tensor m = bending_moments(p, (Tensor){xx[i], xy[i], yy[i]});
        xx[i] = m.xx;
        xy[i] = m.xy;
        yy[i] = m.yy;
    }
    for (int j = 0, at = 0; hunt->wanted & SHEAR_QUANTITIES && j <= thrice.degree; j++)
        for (int i = 0; i <= sheet_row_end(thrice, j); i++, at++) {
            Point of_xy = sheet_slopes(twice, &map, xy, i, j);
            s->of[Q_QX][at] = sheet_slopes(twice, &map, xx, i, j).x + of_xy.y;
            s->of[Q_QY][at] = sheet_slopes(twice, &map, yy, i, j).y + of_xy.x;
        }
}

// A quantity on a cell or a part of one. An invariant has the three sheets of the moments.
typedef struct {
    Quantity quantity;
    Weave weave;
    double factor;    // of an invariant
    const double *of; // MAX_NET apart
    Point corners[4]; // in the order of sheet_corner
} Shard;

static bool is_invariant(Quantity quantity) {
    return INVARIANTS >> quantity & 1;
}

static void aim_shard(const Sheets *s, Quantity q, Shard *shard) {
    Quantity first = is_invariant(q) ? Q_MXX : q;
    shard->quantity = q;
    shard->weave = s->weave[first];
    shard->factor = STRESS_QUANTITIES >> q & 1 ? s->stress_factor : 1;
    shard->of = (const double *)s->of + first * MAX_NET;
}

static void place_shard(const Mesh *mesh, int cell, Shard *shard) {
    static const int ORDER[2][4] = {{0, 1, 2, 2}, {0, 1, 3, 2}};
    for (int i = 0; i < 4; i++)
        shard->corners[i] = cell_corner(mesh, cell, ORDER[mesh->shape == RECTANGLE][i]);
}

static void offer(Hunt *hunt, Quantity q, double value, Point at) {
    Record *records = hunt->records[q];
    if (value > records[GREATEST].height)
        records[GREATEST] = (Record){value, at};
    if (-value > records[LEAST].height)
        records[LEAST] = (Record){-value, at};
}

// Mohr's circle: its centre, and the arm from there to (Mxx, Mxy).
typedef struct {
    double centre;
    Point arm;
} Mohr;

static Mohr mohr_at(const Shard *shard, int i) {
    const double *m = shard->of + i;
    double xx = shard->factor * m[0], yy = shard->factor * m[2 * MAX_NET];
    return (Mohr){(xx + yy) / 2, {(xx - yy) / 2, shard->factor * m[MAX_NET]}};
}

// The lesser principal value is concave in the moments, and the other invariants are convex.
static double bend_of(Quantity q) {
    return q == Q_M2 || q == Q_STRESS_2 ? -1 : 1;
}

static double invariant(Quantity q, Mohr m) {
    return q == Q_VON_MISES ? sqrt(square(m.centre) + 3 * dot(m.arm, m.arm))
                            : m.centre + bend_of(q) * norm(m.arm);
}

static Mohr invariant_gradient(Quantity q, Mohr m) {
    double size = q == Q_VON_MISES ? invariant(q, m) : norm(m.arm), over = size > 0 ? 1 / size : 0;
    return q == Q_VON_MISES ? (Mohr){over * m.centre, times(3 * over, m.arm)}
                            : (Mohr){1, times(bend_of(q) * over, m.arm)};
}

// A convex function is at most its greatest value at the coefficients, and at least any of its
// tangent planes. The one at the lowest corner is taken.
static void view_invariant(Hunt *hunt, const Shard *shard, double ceilings[2]) {
    Quantity q = shard->quantity;
    int size = sheet_size(shard->weave), lowest = 0;
    double bend = bend_of(q), high = -INFINITY, low = INFINITY, bottom = INFINITY;
    for (int corner = 0; corner < (size > 1 ? (int)shard->weave.shape : 1); corner++) {
        int i = sheet_corner(shard->weave, corner);
        double value = invariant(q, mohr_at(shard, i));
        offer(hunt, q, value, shard->corners[corner]);
        lowest = bend * value < bottom ? i : lowest;
        bottom = lesser(bottom, bend * value);
    }
    if (size == 1) {
        high = low = bottom;
    } else {
        Mohr slope = invariant_gradient(q, mohr_at(shard, lowest));
        for (int i = 0; i < size; i++) {
            Mohr m = mohr_at(shard, i);
            high = greater(high, bend * invariant(q, m));
            low = lesser(low, bend * (slope.centre * m.centre + dot(slope.arm, m.arm)));
        }
    }
    ceilings[bend > 0 ? GREATEST : LEAST] = high;
    ceilings[bend > 0 ? LEAST : GREATEST] = q == Q_VON_MISES ? lesser(0, -low) : -low;
}

// Offers the corners' values, and bounds both heights.
static void view(Hunt *hunt, const Shard *shard, double ceilings[2]) {
    if (is_invariant(shard->quantity)) {
        view_invariant(hunt, shard, ceilings);
        return;
    }
    const Record *records = hunt->records[shard->quantity];
    double low = INFINITY, high = -INFINITY;
    for (int i = 0, size = sheet_size(shard->weave); i < size; i++) {
        low = lesser(low, shard->of[i]);
        high = greater(high, shard->of[i]);
    }
    ceilings[LEAST] = -low;
    ceilings[GREATEST] = high;
    if (high > records[GREATEST].height || -low > records[LEAST].height)
        for (int corner = 0; corner < (int)shard->weave.shape; corner++)
            offer(hunt, shard->quantity, shard->of[sheet_corner(shard->weave, corner)],
                  shard->corners[corner]);
}

static bool may_win(const Hunt *hunt, Candidate c, double margin) {
    return c.ceiling > hunt->records[c.quantity][c.sense].height + margin;
}

static void drop_beaten(Hunt *hunt) {
    int kept = 0;
    for (int i = 0; i < hunt->count; i++)
        if (may_win(hunt, hunt->candidates[i], 0))
            hunt->candidates[kept++] = hunt->candidates[i];
    hunt->count = kept;
}

static void add_candidate(Hunt *hunt, Candidate candidate) {
    if (hunt->pool->failed)
        return;
    if (hunt->count == hunt->capacity) {
        drop_beaten(hunt);
        hunt->candidates = pool_reserve(hunt->pool, hunt->candidates, &hunt->capacity,
                                        2 * (size_t)hunt->count + 256, sizeof candidate);
    }
    if (hunt->candidates)
        hunt->candidates[hunt->count++] = candidate;
}

static inline void consider(Hunt *hunt, int cell, Quantity q, const double ceilings[2]) {
    for (Sense sense = LEAST; sense <= GREATEST; sense++) {
        Candidate candidate = {cell, (uint8_t)q, (uint8_t)sense, ceilings[sense]};
        if (may_win(hunt, candidate, 0)) {
            hunt->size[q] = greater(hunt->size[q], fabs(candidate.ceiling));
            add_candidate(hunt, candidate);
        }
    }
}

// Where the makeup varies the forces have no sheets. They are sampled on a lattice, and taken to
// stay within half their spread of the samples.
static void sample_forces(Hunt *hunt, int cell) {
    const Mesh *mesh = hunt->field->broken->mesh;
    CellMap map = cell_map(mesh, cell);
    CellField on_cell;
    cell_field(hunt->field, cell, true, &on_cell);
    Weave lattice = {mesh->shape, max_int(3, on_cell.basis->degree)};
    double values[QUANTITY_COUNT], low[QUANTITY_COUNT] = {0}, high[QUANTITY_COUNT] = {0};
    for (int j = 0; j <= lattice.degree; j++)
        for (int i = 0; i <= sheet_row_end(lattice, j); i++) {
            Point reference = times(1.0 / lattice.degree, (Point){i, j});
            quantities_at(&on_cell, reference, values);
            for (int q = 0; q < QUANTITY_COUNT; q++) {
                low[q] = i + j > 0 ? lesser(low[q], values[q]) : values[q];
                high[q] = i + j > 0 ? greater(high[q], values[q]) : values[q];
                if ((hunt->wanted & FORCES) >> q & 1)
                    offer(hunt, q, values[q], to_physical(&map, reference));
            }
        }
    for (int q = 0; q < QUANTITY_COUNT; q++) {
        double margin = (high[q] - low[q]) / 2;
        if ((hunt->wanted & FORCES) >> q & 1)
            consider(hunt, cell, q, (double[]){margin - low[q], high[q] + margin});
    }
}

static void survey_cell(Hunt *hunt, int cell) {
    bool varies = makeup_varies(hunt->field, cell);
    Shard shard;
    set_sheets(hunt, cell);
    place_shard(hunt->field->broken->mesh, cell, &shard);
    for (unsigned left = hunt->wanted & ~(varies ? FORCES : 0U); left; left &= left - 1) {
        double ceilings[2];
        aim_shard(&hunt->sheets, (Quantity)__builtin_ctz(left), &shard);
        view(hunt, &shard, ceilings);
        consider(hunt, cell, shard.quantity, ceilings);
    }
    if (varies)
        sample_forces(hunt, cell);
}

// A ridge of kinks would take halvings without end, so what is asked falls with the work.
static double tolerance(const Hunt *hunt, Candidate c) {
    return hunt->size[c.quantity] * (5e-7 + 1e-12 * square(hunt->halvings));
}

static void halve(Hunt *hunt, const Shard *shard, Candidate c, int depth) {
    if (depth == MAX_HALVINGS || !may_win(hunt, c, tolerance(hunt, c)))
        return;
    hunt->halvings++;
    double sheets[2][3 * MAX_NET] = {{0}}, ceilings[2][2];
    for (int i = 0; i < (is_invariant(c.quantity) ? 3 : 1) * MAX_NET; i += MAX_NET)
        sheet_halve(shard->weave, shard->of + i, sheets[0] + i, sheets[1] + i);
    const Point *p = shard->corners;
    Point near = between(p[0], p[1], 0.5), far = between(p[2], p[3], 0.5);
    Shard halves[2];
    for (int i = 0; i < 2; i++) {
        halves[i] = (Shard){shard->quantity,
                            shard->weave,
                            shard->factor,
                            sheets[i],
                            {p[i], p[2 + i], near, shard->weave.shape == TRIANGLE ? near : far}};
        view(hunt, &halves[i], ceilings[i]);
    }
    int higher = ceilings[1][c.sense] > ceilings[0][c.sense];
    for (int i = 0; i < 2; i++) {
        c.ceiling = ceilings[higher ^ i][c.sense];
        halve(hunt, &halves[higher ^ i], c, depth + 1);
    }
}

typedef struct {
    CellField on_cell;
    Candidate candidate;
} Ascent;

static double height_at(const void *context, Point reference) {
    const Ascent *ascent = context;
    double values[QUANTITY_COUNT];
    quantities_at(&ascent->on_cell, reference, values);
    return sign_of(ascent->candidate.sense) * values[ascent->candidate.quantity];
}

static void search_cell(Hunt *hunt, Candidate c) {
    const Mesh *mesh = hunt->field->broken->mesh;
    if (makeup_varies(hunt->field, c.cell) && FORCES >> c.quantity & 1) {
        Ascent ascent = {.candidate = c};
        CellMap map = cell_map(mesh, c.cell);
        cell_field(hunt->field, c.cell, SHEAR_QUANTITIES >> c.quantity & 1, &ascent.on_cell);
        Summit top = climb((Hill){mesh->shape, height_at, &ascent});
        offer(hunt, c.quantity, sign_of(c.sense) * top.height, to_physical(&map, top.reference));
        return;
    }
    Shard shard;
    set_sheets(hunt, c.cell);
    aim_shard(&hunt->sheets, c.quantity, &shard);
    place_shard(mesh, c.cell, &shard);
    halve(hunt, &shard, c, 0);
}

// The most promising come first, and beat many of the others unseen.
static int by_promise(const void *first, const void *second) {
    const Candidate *a = first, *b = second;
    return a->ceiling != b->ceiling ? (a->ceiling < b->ceiling) - (a->ceiling > b->ceiling)
                                    : a->cell - b->cell;
}

bool find_extremes(const Field *field, Maximum maximum, Extremes *extremes, Fault *fault) {
    SCOPED Pool scratch = {0};
    Hunt hunt = {field, field_quantities(field), .pool = &scratch};
    for (int q = 0; q < QUANTITY_COUNT; q++)
        hunt.records[q][LEAST].height = hunt.records[q][GREATEST].height = -INFINITY;
    offer(&hunt, Q_U, maximum.u, maximum.at);
    hunt.size[Q_U] = fabs(maximum.u);
    for (int cell = 0; cell < field_cell_count(field); cell++)
        survey_cell(&hunt, cell);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int q = 0; q < QUANTITY_COUNT; q++)
        hunt.size[q] = greater(
            hunt.size[q], greater(hunt.records[q][LEAST].height, hunt.records[q][GREATEST].height));
    drop_beaten(&hunt);
    if (hunt.count > 0)
        qsort(hunt.candidates, (size_t)hunt.count, sizeof(Candidate), by_promise);
    for (int i = 0; i < hunt.count; i++) {
        hunt.halvings = 0;
        if (may_win(&hunt, hunt.candidates[i], tolerance(&hunt, hunt.candidates[i])))
            search_cell(&hunt, hunt.candidates[i]);
    }
    hunt.records[Q_U][maximum.u > 0 ? GREATEST : LEAST] = (Record){fabs(maximum.u), maximum.at};
    for (int q = 0; q < QUANTITY_COUNT; q++)
        for (Sense sense = LEAST; sense <= GREATEST; sense++) {
            Record record = hunt.records[q][sense];
            extremes->of[q][sense] = (Extreme){0.0 + sign_of(sense) * record.height, record.at};
        }
    return true;
}
