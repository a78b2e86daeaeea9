#include "core/integral/piece.h"

// Half the cross product of the diagonals; a triangle has a corner twice.
double piece_area(const Piece *piece) {
    const Point *c = piece->corner;
    return fabs(cross(minus(c[2], c[0]), minus(c[piece->corner_count - 1], c[1]))) / 2;
}

static double piece_diameter(const Piece *piece) {
    double squared = 0;
    for (int i = 1; i < piece->corner_count; i++)
        for (int j = 0; j < i; j++) {
            Point side = minus(piece->corner[i], piece->corner[j]);
            squared = greater(squared, dot(side, side));
        }
    return sqrt(squared);
}

void piece_analyse(const Quadrature *quadrature, const Piece *piece) {
    Region region = region_of(piece->corner, piece->corner_count);
    analyse(quadrature->analysis, &region, piece->sides);
}

static double error_of_degree(Smoothness known, int n) {
    return known.degree <= n ? 0 : taylor_error(known.cauchy, n);
}

// If f is within e of a polynomial of degree n, both the integral and the rule are within e of
// that one's. For q, the rule is exact up to n = rule_degree − test_degree. The best fit has half
// the rule's degree, and v is within (h/π)² ‖D²v‖ of a linear q (Payne and Weinberger).
void piece_assess_smooth(const Quadrature *quadrature, Smoothness known, Piece *piece) {
    double area = piece_area(piece);
    double moments = error_of_degree(known, quadrature->rule_degree - quadrature->test_degree);
    double fit = error_of_degree(known, quadrature->rule_degree / 2);
    piece->degree = known.degree <= quadrature->rule_degree / 2 ? known.degree : NOT_POLYNOMIAL;
    piece->miss = 2 * (moments + known.noise) * area;
    piece->defect = 2 * (fit + known.noise) * sqrt(area);
    piece->ripple = piece->defect * square(piece_diameter(piece) / PI);
    piece->reducible = fit > known.noise ? 2 * moments * area : 0;
    piece->relative = fit > known.noise ? moments / known.width : 0;
}

// Both f and f̃ are within half its width of the middle of the range, in the mean.
static void assess_by_range(const Analysis *analysis, Piece *piece) {
    double area = piece_area(piece);
    piece->miss = piece->reducible = analysis->width * area;
    piece->defect = analysis->width * sqrt(area);
    piece->ripple = 0;
    piece->relative = 1;
}

static void assess_bounded(const Quadrature *quadrature, Piece *piece) {
    Analysis *analysis = quadrature->analysis;
    assess_by_range(analysis, piece);
    if (analysis->open != NO_INSTRUCTION)
        return;
    piece->gentle = analysis->gentle && analysis->room < INFINITY;
    if (quadrature->hasty && analysis->room < INFINITY && piece->kind != PIECE_CELL)
        return;
    Smoothness known = {{0}, analysis->degree, analysis->width, analysis->noise};
    if (known.degree > quadrature->rule_degree / 2)
        known.cauchy = find_cauchy(analysis, quadrature->rule_degree - quadrature->test_degree,
                                   greater(known.noise, quadrature->enough * known.width));
    Piece smooth = *piece;
    piece_assess_smooth(quadrature, known, &smooth);
    if (smooth.reducible < piece->reducible / 2 && smooth.ripple < INFINITY)
        *piece = smooth;
    else if (analysis->degree == 0)
        piece->reducible = piece->relative = 0;
}

// The least factor by which the cell can shrink toward a corner and still hold the piece.
static double shrinking_to(const Anchors *anchors, int corner, const Piece *piece) {
    const CellMap *cell = &anchors->cell;
    Point at = to_physical(cell, reference_corner(TRIANGLE, corner));
    Point away = corner == 0 ? plus(cell->gradient[0], cell->gradient[1])
                             : times(-1, cell->gradient[corner - 1]);
    double t = 0, blur = 4 * DBL_EPSILON * norm(at) * norm(away);
    for (int i = 0; i < piece->corner_count; i++)
        t = greater(t, dot(away, minus(piece->corner[i], at)));
    return t + blur;
}

static double anchored_share(double t) {
    return t * (3 - 2 * log2(t));
}

static double discount_of(const Anchors *anchors, const Piece *piece) {
    double discount = 1;
    for (int corner = 0; corner < 3 && piece->kind != PIECE_CELL; corner++)
        if (anchors->at[corner])
            discount =
                lesser(discount, anchored_share(lesser(1, shrinking_to(anchors, corner, piece))));
    return discount;
}

// The mean of |f| · anchored_share, if the pole is a corner of the piece and an anchor. On the
// piece shrunk by s toward it, d is at least s times its least value on the far side, and the mean
// is
//
//     2 ∫₀¹ s · most (s d_far)ᵖ · anchored_share(s t) ds.
static double anchored_mean(const Anchors *anchors, const Pole *pole, const Piece *piece) {
    double q = pole->growth.order + 3;
    for (int i = 0; i < 3 && pole->dimension == 2 && q > 1e-9 && q < 3; i++)
        for (int corner = 0; corner < 3 && norm(pole->corner[i]) == 0; corner++) {
            Point at = to_physical(&anchors->cell, reference_corner(TRIANGLE, corner));
            if (!anchors->at[corner] || distance(at, piece->corner[i]) > 4 * DBL_EPSILON * norm(at))
                continue;
            double far = distance_to_segment(pole->corner[i], pole->corner[(i + 1) % 3],
                                             pole->corner[(i + 2) % 3]);
            double t = lesser(1, shrinking_to(anchors, corner, piece));
            if (far > 2 * pole->blur)
                return 2 * pole->growth.most * pow(far - pole->blur, pole->growth.order) *
                       (anchored_share(t) / q + 2 * t / (log(2) * q * q));
        }
    return INFINITY;
}

// Rounded corners leave gaps and overlaps of about this area.
static double seam_area(const Piece *piece) {
    return 16 * DBL_EPSILON * box_reach(box_around(piece->corner, piece->corner_count)) *
           piece_diameter(piece);
}

static void assess_unbounded(const Quadrature *quadrature, Piece *piece) {
    piece->defect = INFINITY;
    piece->ripple = 0;
    piece->relative = 1;
    piece->miss = piece->reducible =
        quadrature->analysis->size * (piece_area(piece) + seam_area(piece));
    if (piece->corner_count != 3)
        return;
    Pole pole = find_pole(quadrature->analysis, piece->corner, quadrature->growths);
    double anchored = anchored_mean(&quadrature->anchors, &pole, piece) / piece->discount;
    double by_growth = lesser(pole_mean(&pole), anchored) * piece_area(piece);
    piece->diverges = pole_diverges(&pole);
    if (by_growth < piece->miss || piece->diverges)
        piece->miss = piece->reducible = by_growth;
}

void piece_assess(const Quadrature *quadrature, Piece *piece) {
    const Analysis *analysis = quadrature->analysis;
    piece_analyse(quadrature, piece);
    piece->degree =
        analysis->open == NO_INSTRUCTION ? NOT_POLYNOMIAL : 1; // no rule helps at a jump
    piece->discount = discount_of(&quadrature->anchors, piece);
    piece->size = analysis->size;
    piece->least = analysis->least * piece_area(piece);
    piece->unbounded = analysis->size == INFINITY || analysis->nears_pole;
    if (piece->unbounded) {
        assess_unbounded(quadrature, piece);
    } else if (piece->kind == PIECE_SLIVER) {
        double area = piece_area(piece) + seam_area(piece);
        piece->miss = analysis->size * area;
        piece->defect = analysis->size * sqrt(area);
    } else {
        assess_bounded(quadrature, piece);
        piece->miss += piece->kind == PIECE_CELL ? 0 : analysis->size * seam_area(piece);
    }
    if (isnan(piece->miss)) // an unbounded piece without area
        piece->miss = INFINITY;
    if (piece->kind == PIECE_SLIVER || isnan(piece->reducible))
        piece->reducible = 0;
}
