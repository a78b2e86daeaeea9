#include "core/mesh/figure.h"

// In diameters of the plate. From farther corners, round-off would blur an area's sides.
static const double TOUCHING = 1e-9, FARTHEST = 1e4;

double piece_bulge(Piece piece) {
    double half = distance(piece.a, piece.b) / 2, sine = piece.curvature * half;
    return half * sine / (1 + sqrt(greater(0, 1 - sine * sine)));
}

// With m the arc's middle and n the normal there, the circle is κ|p − m|² + 2n·(p − m) = 0.
double distance_to_piece(Point p, Piece piece) {
    Point chord = minus(piece.b, piece.a);
    if (dot(chord, chord) == 0)
        return distance(p, piece.a);
    if (piece.curvature == 0)
        return distance_to_segment(p, piece.a, piece.b);
    Point n = times(-1 / norm(chord), turned(chord));
    Point d = minus(p, plus(between(piece.a, piece.b, 0.5), times(piece_bulge(piece), n)));
    Point radial = plus(n, times(piece.curvature, d));
    if (dot(radial, n) < (1 - piece.curvature * piece_bulge(piece)) * norm(radial))
        return lesser(distance(p, piece.a), distance(p, piece.b));
    return fabs(piece.curvature * dot(d, d) + 2 * dot(n, d)) / (1 + norm(radial));
}

Box piece_box(Piece piece, double margin) {
    return box_widened(box_around((Point[]){piece.a, piece.b}, 2),
                       margin + fabs(piece_bulge(piece)));
}

bool refuse_off_plate(const Figure *figure, Point p, Box plate, Fault *fault) {
    return FAIL(fault, FAULT_INVALID, figure->locus->place,
                "%s (%.10g, %.10g) is not on the plate, which lies within [%g, %g] × [%g, %g]. %s "
                "A point on a slanted or curved edge needs ten digits, or a formula.",
                figure->dimension == 0 ? "The point" : "This path's point", p.x, p.y, plate.low.x,
                plate.high.x, plate.low.y, plate.high.y,
                figure->dimension == 0 ? "Move it onto the plate."
                                       : "End the path at the rim, and split it at holes.");
}

static Point clamped_to(Box box, Point p) {
    return (Point){greater(box.low.x, lesser(box.high.x, p.x)),
                   greater(box.low.y, lesser(box.high.y, p.y))};
}

static bool check_simple(const Locus *locus, Fault *fault) {
    SCOPED Pool scratch = {0};
    Outline outline;
    if (outline_create(&scratch, &(Polygon){.outer = locus->path}, &outline, fault))
        return true;
    return fault->kind == FAULT_INVALID &&
           FAIL(fault, FAULT_INVALID, locus->place,
                "This polygon has no area, or its sides cross or touch. List three or more "
                "corners in their order around it.");
}

static bool trace_locus(Figure *figure, Box plate, double touching, Fault *fault) {
    const Locus *locus = figure->locus;
    const Path *path = &locus->path;
    bool is_area = figure->dimension == 2;
    Box near = box_widened(plate, FARTHEST * box_diameter(plate));
    for (const Point *p = path->points; p < path->points + path->count; p++)
        if (!boxes_meet(near, (Box){*p, *p}) && !(is_area && locus->is_rectangle))
            return is_area ? FAIL(fault, FAULT_INVALID, locus->place,
                                  "The corner (%g, %g) is over %g times the plate's size away "
                                  "from it. Move it nearer.",
                                  p->x, p->y, FARTHEST)
                           : refuse_off_plate(figure, *p, plate, fault);
    Point from = clamped_to(near, path->points[0]);
    if (figure->dimension == 0)
        figure->pieces[figure->count++] = (Piece){from, from, 0};
    for (int i = 1; i < path->count + (is_area || locus->closed); i++) {
        Point to = clamped_to(near, path->points[i % path->count]);
        if (distance(from, to) > 16 * touching) {
            figure->pieces[figure->count++] = (Piece){from, to, 0};
            from = to;
        }
    }
    if (figure->count == 0)
        return FAIL(fault, FAULT_INVALID, locus->place,
                    "This has no extent: its points are all in one place. Move them apart, or "
                    "give one point with \"at\".");
    if (is_area)
        figure->pieces[figure->count - 1].b = figure->pieces[0].a;
    return !is_area || locus->is_rectangle || check_simple(locus, fault);
}

bool figures_create(Pool *pool, Loci loci, Box box, Figures *figures, Fault *fault) {
    *figures = (Figures){NEW(pool, Figure, loci.count), loci.count,
                         TOUCHING * box_diameter(box) + 1e-15 * box_reach(box)};
    for (int i = 0; i < loci.count; i++) {
        const Locus *locus = &loci.items[i];
        Piece *pieces = NEW(pool, Piece, locus->path.count);
        if (pool_exhausted(pool, fault))
            return false;
        figures->items[i] = (Figure){locus, (int)locus->kind, 0, pieces};
        if (locus->kind != BY_NAME &&
            !trace_locus(&figures->items[i], box, figures->touching, fault))
            return false;
    }
    return true;
}
