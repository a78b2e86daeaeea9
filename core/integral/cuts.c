#include "core/integral/cuts.h"

// A lens is taken once it leaves this share of the error that the jump had.
static const double LENS_GAIN = 1e-9;

// With less room than this, the instruction that has the least is what a cut should help.
static const double AMPLE_ROOM = 8;

// A piece is cut no further once round-off blurs its width by this share.
static const double BLURRED = 1e-2;

static void add_part(Cut *cut, const Piece *piece, PieceKind kind, const Side *sides, Point a,
                     Point b, Point c) {
    if (distance(a, b) > 0 && distance(b, c) > 0 && distance(c, a) > 0)
        cut->parts[cut->count++] = (Piece){kind, piece->depth, 3, {a, b, c}, .sides = sides};
}

static void quarter(const Piece *piece, Cut *cut) {
    const Point *p = piece->corner;
    Point m[3] = {between(p[0], p[1], 0.5), between(p[1], p[2], 0.5), between(p[2], p[0], 0.5)};
    for (int i = 0; i < 3; i++)
        add_part(cut, piece, PIECE_POLYGON, piece->sides, p[i], m[i], m[(i + 2) % 3]);
    add_part(cut, piece, PIECE_POLYGON, piece->sides, m[0], m[1], m[2]);
}

// The part where the linear function with the values s at the corners lies in `band`.
static void add_band(Cut *cut, const Piece *piece, const double *s, Interval band, PieceKind kind,
                     const Side *sides) {
    Point p[3 * MAX_CORNERS];
    int count = 0;
    for (int i = 0; i < piece->corner_count; i++) {
        int j = (i + 1) % piece->corner_count;
        if (s[i] >= band.low && s[i] <= band.high)
            p[count++] = piece->corner[i];
        for (int end = 0; end < 2; end++) {
            double level = (s[i] < s[j]) == (end == 0) ? band.low : band.high;
            if (level > lesser(s[i], s[j]) && level < greater(s[i], s[j]))
                p[count++] =
                    between(piece->corner[i], piece->corner[j], (level - s[i]) / (s[j] - s[i]));
        }
    }
    // Both triangles of a strip would need every later cut. But poles are bounded on triangles.
    bool keeps_four = count >= 4 && kind == PIECE_POLYGON && !piece->unbounded;
    if (keeps_four)
        cut->parts[cut->count++] =
            (Piece){kind, piece->depth, 4, {p[0], p[1], p[2], p[3]}, .sides = sides};
    for (int i = keeps_four ? 4 : 2; i < count; i++)
        add_part(cut, piece, kind, sides, p[0], p[i - 1], p[i]);
}

// Along both edges of the sliver in which the level line of a linear switch must lie.
static void cut_along_switch(const Analysis *analysis, const Piece *piece, Pool *pool, Cut *cut) {
    int argument = analysis->program->code[analysis->open].operand[0];
    const Model *model = &analysis->models[argument];
    double level = switch_level(analysis, analysis->open), s[MAX_CORNERS];
    double margin = model->form.rest + 4 * model->noise;
    for (int i = 0; i < piece->corner_count; i++)
        s[i] = affine_at(model->form, &analysis->region, piece->corner[i]) - level;
    Side *sides = NEW(pool, Side, 2);
    if (!sides)
        return;
    sides[0] = (Side){argument, level, false, piece->sides};
    sides[1] = (Side){argument, level, true, piece->sides};
    add_band(cut, piece, s, (Interval){-INFINITY, -margin}, PIECE_POLYGON, &sides[0]);
    add_band(cut, piece, s, (Interval){margin, INFINITY}, PIECE_POLYGON, &sides[1]);
    add_band(cut, piece, s, (Interval){-margin, margin}, PIECE_SLIVER, piece->sides);
}

static bool cut_along_curve(const Quadrature *quadrature, TestSpace tests, const Piece *piece,
                            Lens *found, Pool *pool, Cut *cut) {
    double size = quadrature->analysis->size, area = piece_area(piece);
    int lone;
    bool above;
    if (!find_lens(quadrature->analysis, piece->corner, piece->sides, tests, found, &lone, &above))
        return false;
    found->is_crowded = !(found->miss <= LENS_GAIN * found->size * area);
    if (found->is_crowded)
        return false;
    const Lens *lens = pool_copy(pool, found, 1, sizeof *found);
    if (!lens)
        return false;
    cut->miss = 4 * lens->unsure * area * size;
    Point tip = piece->corner[lone], next = piece->corner[(lone + 1) % 3];
    Point last = piece->corner[(lone + 2) % 3];
    add_part(cut, piece, PIECE_POLYGON, &lens->sides[above], tip, lens->ends[0], lens->ends[1]);
    add_part(cut, piece, PIECE_POLYGON, &lens->sides[!above], lens->ends[0], next, last);
    add_part(cut, piece, PIECE_POLYGON, &lens->sides[!above], lens->ends[0], last, lens->ends[1]);
    if (lens_area(lens) > 0)
        cut->parts[cut->count++] =
            (Piece){PIECE_LENS,         .lens = lens,       .miss = lens->miss,
                    .defect = INFINITY, .size = lens->size, .discount = 1};
    return true;
}

// Halves the range of a linear function, through a corner if one is near the middle.
static bool cut_across_ridge(const Region *region, Point direction, const Piece *piece, Cut *cut) {
    double s[MAX_CORNERS];
    for (int i = 0; i < piece->corner_count; i++)
        s[i] = dot(direction, minus(piece->corner[i], region->centre));
    Interval extent = region_extent(region, direction);
    double blur = fabs(direction.x) * region->blur.x + fabs(direction.y) * region->blur.y;
    if (!(blur < BLURRED * interval_width(extent)))
        return false;
    double middle = (extent.low + extent.high) / 2, level = middle;
    for (int i = 0; i < piece->corner_count; i++)
        level = fabs(s[i] - middle) < interval_width(extent) / 4 ? s[i] : level;
    add_band(cut, piece, s, (Interval){-INFINITY, level}, PIECE_POLYGON, piece->sides);
    add_band(cut, piece, s, (Interval){level, INFINITY}, PIECE_POLYGON, piece->sides);
    return true;
}

static void halve(const Piece *piece, Cut *cut) {
    const Point *p = piece->corner;
    add_part(cut, piece, PIECE_POLYGON, piece->sides, p[0], p[1], p[3]);
    add_part(cut, piece, PIECE_POLYGON, piece->sides, p[2], p[3], p[1]);
}

// A sliver that ends in a pole could never be bounded, so a piece around one is only quartered.
static bool holds_a_point_pole(const Quadrature *quadrature, const Piece *piece) {
    return piece->unbounded &&
           find_pole(quadrature->analysis, piece->corner, quadrature->growths).dimension == 2;
}

static Point longest_side(const Piece *piece) {
    Point longest = {0, 0};
    for (int i = 0; i < piece->corner_count; i++) {
        Point side = minus(piece->corner[(i + 1) % piece->corner_count], piece->corner[i]);
        longest = dot(side, side) > dot(longest, longest) ? side : longest;
    }
    return longest;
}

// Where trouble lies along a curve, pieces become strips beside it: they are made thinner until its
// bend shows, and then shorter. `form` is that of the function whose level line it is.
static void cut_into_strips(const Region *region, Affine form, const Piece *piece, Cut *cut) {
    bool is_straight = form.rest < form.spread / 4;
    cut_across_ridge(region, is_straight ? form.gradient : longest_side(piece), piece, cut);
    for (int i = 0; i < cut->count; i++)
        cut->parts[i].is_strip = true;
}

// What an instruction's argument does on a piece.
typedef struct {
    Region region;
    Point ridge; // see ridge_direction
    Affine form;
} Trouble;

static Trouble trouble_at(Analysis *analysis, int at) {
    Trouble trouble = {analysis->region, .form.rest = INFINITY};
    if (at == NO_INSTRUCTION)
        return trouble;
    const Instruction *step = &analysis->program->code[at];
    int argument = step->operand[step->op == OP_DIVIDE];
    if (step->op == OP_ATAN2 && !analysis->models[at].open)
        return trouble;
    trouble.ridge = ridge_direction(
        analysis, analysis->models[at].open || step->op == OP_DIVIDE ? argument : at);
    trouble.form = analysis->models[argument].form;
    return trouble;
}

// Strips begin where the rest of the trouble's form is below this share of its spread.
static void make_smaller(const Trouble *trouble, double straight, const Piece *piece, Cut *cut) {
    const Region *region = &trouble->region;
    if (norm(trouble->ridge) > 0)
        cut_across_ridge(region, trouble->ridge, piece, cut);
    else if (!piece->unbounded &&
             (piece->is_strip || trouble->form.rest < straight * trouble->form.spread))
        cut_into_strips(region, trouble->form, piece, cut);
    else if (piece->corner_count == 4)
        halve(piece, cut);
    else if (norm(region->blur) < BLURRED * norm(region->half_width))
        quarter(piece, cut);
    for (int i = 0; i < cut->count; i++)
        cut->parts[i].depth++;
}

// Strips follow a jump only to second order, so they wait while a lens may yet be found.
static void cut_at_curved_jump(const Quadrature *quadrature, TestSpace tests, const Piece *piece,
                               Pool *pool, Cut *cut) {
    Trouble trouble = trouble_at(quadrature->analysis, quadrature->analysis->open);
    Lens lens = {0};
    if (piece->corner_count == 4 && !piece->is_strip)
        halve(piece, cut);
    else if (piece->is_strip || piece->unbounded ||
             !cut_along_curve(quadrature, tests, piece, &lens, pool, cut))
        make_smaller(&trouble, lens.is_crowded ? 0.002 : 0.02, piece, cut);
}

void cut_piece(const Quadrature *quadrature, TestSpace tests, const Piece *piece, Pool *pool,
               Cut *cut) {
    Analysis *analysis = quadrature->analysis;
    cut->count = 0;
    cut->miss = 0;
    if (piece->corner_count == 4 && piece->unbounded) {
        halve(piece, cut);
        return;
    }
    piece_analyse(quadrature, piece);
    if (analysis->open == NO_INSTRUCTION || holds_a_point_pole(quadrature, piece)) {
        Trouble trouble =
            trouble_at(analysis, analysis->room < AMPLE_ROOM ? analysis->tightest : NO_INSTRUCTION);
        make_smaller(&trouble, 0.05, piece, cut);
    } else if (analysis->models[analysis->program->code[analysis->open].operand[0]].degree == 1) {
        cut_along_switch(analysis, piece, pool, cut);
    } else {
        cut_at_curved_jump(quadrature, tests, piece, pool, cut);
    }
}
