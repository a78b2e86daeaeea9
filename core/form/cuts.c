#include "core/form/cuts.h"

// A lens is taken once it leaves this share of the error that the jump had.
static const double LENS_GAIN = 1e-9;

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
        add_part(cut, piece, PIECE_TRIANGLE, piece->sides, p[i], m[i], m[(i + 2) % 3]);
    add_part(cut, piece, PIECE_TRIANGLE, piece->sides, m[0], m[1], m[2]);
}

// The part where the linear function with the values s at the corners lies in `band`.
static void add_band(Cut *cut, const Piece *piece, const double s[3], Interval band, PieceKind kind,
                     const Side *sides) {
    Point polygon[9];
    int count = 0;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3;
        if (s[i] >= band.low && s[i] <= band.high)
            polygon[count++] = piece->corner[i];
        for (int end = 0; end < 2; end++) {
            double level = (s[i] < s[j]) == (end == 0) ? band.low : band.high;
            if (level > lesser(s[i], s[j]) && level < greater(s[i], s[j]))
                polygon[count++] =
                    between(piece->corner[i], piece->corner[j], (level - s[i]) / (s[j] - s[i]));
        }
    }
    for (int i = 2; i < count; i++)
        add_part(cut, piece, kind, sides, polygon[0], polygon[i - 1], polygon[i]);
}

// Along both edges of the band in which the open switch's level line must lie.
static void cut_along_switch(const Analysis *analysis, const Piece *piece, PieceKind band_kind,
                             Pool *pool, Cut *cut) {
    int argument = analysis->program->code[analysis->open].operand[0];
    const Model *model = &analysis->models[argument];
    double level = switch_level(analysis, analysis->open), s[3];
    double margin = model->form.rest + 4 * model->noise;
    for (int i = 0; i < 3; i++)
        s[i] = affine_at(model->form, &analysis->region, piece->corner[i]) - level;
    Side *sides = NEW(pool, Side, 2);
    if (!sides)
        return;
    sides[0] = (Side){argument, level, false, piece->sides};
    sides[1] = (Side){argument, level, true, piece->sides};
    add_band(cut, piece, s, (Interval){-INFINITY, -margin}, PIECE_TRIANGLE, &sides[0]);
    add_band(cut, piece, s, (Interval){margin, INFINITY}, PIECE_TRIANGLE, &sides[1]);
    add_band(cut, piece, s, (Interval){-margin, margin}, band_kind, piece->sides);
}

static bool cut_along_curve(const Quadrature *quadrature, TestSpace tests, const Piece *piece,
                            Pool *pool, Cut *cut) {
    Lens found;
    double size = quadrature->analysis->size, area = piece_area(piece);
    int lone;
    bool above;
    if (!find_lens(quadrature->analysis, piece->corner, piece->sides, tests, &found, &lone, &above) ||
        !(found.miss <= LENS_GAIN * found.size * area))
        return false;
    const Lens *lens = pool_copy(pool, &found, 1, sizeof found);
    if (!lens)
        return false;
    cut->miss = 4 * lens->unsure * area * size;
    Point tip = piece->corner[lone], next = piece->corner[(lone + 1) % 3];
    Point last = piece->corner[(lone + 2) % 3];
    add_part(cut, piece, PIECE_TRIANGLE, &lens->sides[above], tip, lens->ends[0], lens->ends[1]);
    add_part(cut, piece, PIECE_TRIANGLE, &lens->sides[!above], lens->ends[0], next, last);
    add_part(cut, piece, PIECE_TRIANGLE, &lens->sides[!above], lens->ends[0], last, lens->ends[1]);
    if (lens_area(lens) > 0)
        cut->parts[cut->count++] = (Piece){PIECE_LENS, .lens = lens, .miss = lens->miss,
                                           .defect = INFINITY, .size = lens->size, .discount = 1};
    return true;
}

// Halves the range of a linear function, through a corner if one is near the middle.
static bool cut_across_ridge(const Region *region, Point direction, const Piece *piece, Cut *cut) {
    double s[3];
    for (int i = 0; i < 3; i++)
        s[i] = dot(direction, minus(piece->corner[i], region->centre));
    Interval extent = region_extent(region, direction);
    double blur = fabs(direction.x) * region->blur.x + fabs(direction.y) * region->blur.y;
    if (!(blur < BLURRED * interval_width(extent)))
        return false;
    double middle = (extent.low + extent.high) / 2, level = middle;
    for (int i = 0; i < 3; i++)
        level = fabs(s[i] - middle) < interval_width(extent) / 4 ? s[i] : level;
    add_band(cut, piece, s, (Interval){-INFINITY, level}, PIECE_TRIANGLE, piece->sides);
    add_band(cut, piece, s, (Interval){level, INFINITY}, PIECE_TRIANGLE, piece->sides);
    return true;
}

static void halve_rectangle(const Piece *piece, Cut *cut) {
    const Point *p = piece->corner;
    add_part(cut, piece, PIECE_TRIANGLE, NULL, p[0], p[1], p[3]);
    add_part(cut, piece, PIECE_TRIANGLE, NULL, p[2], p[3], p[1]);
}

// A sliver that ends in a pole could never be bounded, so a piece around one is only quartered.
static bool holds_a_point_pole(const Quadrature *quadrature, const Piece *piece) {
    return piece->unbounded &&
           find_pole(quadrature->analysis, piece->corner, quadrature->growths).dimension == 2;
}

static void make_smaller(const Region *region, Point ridge, const Piece *piece, Cut *cut) {
    if (norm(ridge) > 0)
        cut_across_ridge(region, ridge, piece, cut);
    else if (norm(region->blur) < BLURRED * norm(region->half_width))
        quarter(piece, cut);
    for (int i = 0; i < cut->count; i++)
        cut->parts[i].depth++;
}

void cut_piece(const Quadrature *quadrature, TestSpace tests, const Piece *piece, Pool *pool,
               Cut *cut) {
    Analysis *analysis = quadrature->analysis;
    cut->count = 0;
    cut->miss = 0;
    if (piece->corner_count == 4) {
        halve_rectangle(piece, cut);
        return;
    }
    piece_analyse(quadrature, piece);
    Region region = analysis->region;
    int open = holds_a_point_pole(quadrature, piece) ? NO_INSTRUCTION : analysis->open;
    int argument = open == NO_INSTRUCTION ? 0 : analysis->program->code[open].operand[0];
    if (open != NO_INSTRUCTION && analysis->models[argument].degree == 1) {
        cut_along_switch(analysis, piece, PIECE_SLIVER, pool, cut);
        return;
    }
    int culprit = open != NO_INSTRUCTION ? argument : analysis->tightest;
    Point ridge = {0, 0};
    if (culprit != NO_INSTRUCTION && (open != NO_INSTRUCTION || analysis->room < 2))
        ridge = ridge_direction(analysis, culprit);
    if (open == NO_INSTRUCTION || piece->unbounded ||
        !cut_along_curve(quadrature, tests, piece, pool, cut))
        make_smaller(&region, ridge, piece, cut);
}

void cut_band(const Quadrature *quadrature, const Piece *piece, Pool *pool, Cut *cut) {
    const Analysis *analysis = quadrature->analysis;
    cut->count = 0;
    cut->miss = 0;
    piece_analyse(quadrature, piece);
    if (analysis->open == NO_INSTRUCTION || piece->unbounded || piece->corner_count == 4)
        return;
    Affine form = analysis->models[analysis->program->code[analysis->open].operand[0]].form;
    if (form.rest < form.spread / 8)
        cut_along_switch(analysis, piece, PIECE_TRIANGLE, pool, cut);
}
