// At the distance d from a link of length ℓ, cells have the size ℓ + g d. So up to the depth t ℓ
// the link has ∫ ℓ dd / (A (ℓ + g d)²) = t / (A (1 + g t)) cells before it, with A =
// UNIT_CELL_AREA. That is below 1/(A g) at any depth: the cells grow in number only as the links
// do.
#include "core/mesh/grading.h"

static const double GROWTH = 0.5; // g

// A link is at most this many times as long as its gap to another.
static const double LENGTH_PER_GAP = 1.3;

// Gmsh makes up to this many times the cells that the sizes ask for.
static const double MESHER_EXCESS = 1.3;

static double distance_to_link(const Outline *outline, Link link, Point p) {
    return distance_to_segment(p, outline->points[link.from], outline->points[link.to]);
}

static const BoxTree *plant_links(Pool *pool, const Outline *outline, Fault *fault) {
    SCOPED Pool scratch = {0};
    Box *boxes = NEW(&scratch, Box, outline->link_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int i = 0; i < outline->link_count; i++) {
        Link link = outline->links[i];
        boxes[i] = box_around((Point[]){outline->points[link.from], outline->points[link.to]}, 2);
    }
    return boxtree_create(pool, boxes, outline->link_count, fault);
}

// The cutting of one link.
typedef struct {
    Pool *pool;
    const Outline *given;
    Outline *graded;
    const double *sense; // of each path: positive if the plate is on its left, 0 for a slit
    int own;
    int *near; // the links that may be near the present stretch come first
} Cutting;

static void find_senses(const Outline *outline, double *sense) {
    for (const Link *link = outline->links; link < outline->links + outline->link_count; link++)
        if (link->path < outline->loop_count)
            sense[link->path] += (link->path == 0 ? 1 : -1) *
                                 orientation(outline->box.low, outline->points[link->from],
                                             outline->points[link->to]);
}

static bool is_behind(const Cutting *c, Link own, int point) {
    const Point *p = c->given->points;
    return c->sense[own.path] * orientation(p[own.from], p[own.to], p[point]) < 0;
}

// A link that shares an end, or lies beyond a void, leaves no gap for cells to fill. So half its
// length is added.
static double gap_to(const Cutting *c, int other, Point p) {
    Link own = c->given->links[c->own], link = c->given->links[other];
    bool joined =
        link.from == own.from || link.from == own.to || link.to == own.from || link.to == own.to;
    bool beyond = is_behind(c, own, link.from) && is_behind(c, own, link.to);
    return distance_to_link(c->given, link, p) +
           (joined || beyond ? link_length(c->given, link) / 2 : 0);
}

// Moves to the front those of `count` links that are within `reach` of p, and returns their number.
static int keep_near(const Cutting *c, int count, Point p, double reach) {
    int kept = 0;
    for (int k = 0; k < count; k++) {
        int other = c->near[k];
        if (other == c->own || gap_to(c, other, p) >= reach)
            continue;
        c->near[k] = c->near[kept];
        c->near[kept++] = other;
    }
    return kept;
}

// Continues from the end of the last link, which is at the fraction `start` of the own one, to
// `end`. A link that is too near to a part of the stretch is also too near to all of it.
static bool cut_stretch(const Cutting *c, double start, double end, int near_count) {
    Link own = c->given->links[c->own];
    Point a = c->given->points[own.from], b = c->given->points[own.to];
    double middle = (start + end) / 2, reach = (end - start) * distance(a, b) / LENGTH_PER_GAP;
    if (c->graded->point_count > MAX_GRADED_POINTS)
        return false;
    near_count = keep_near(c, near_count, between(a, b, middle), reach);
    if (near_count > 0)
        return cut_stretch(c, start, middle, near_count) && cut_stretch(c, middle, end, near_count);
    int from = start == 0 ? own.from : c->graded->links[c->graded->link_count - 1].to;
    int to = end == 1 ? own.to : outline_add_point(c->pool, c->graded, between(a, b, end));
    return outline_add_link(c->pool, c->graded, (Link){from, to, own.path});
}

static bool cut_link(const Cutting *c, const BoxTree *tree, double size) {
    Link own = c->given->links[c->own];
    Point a = c->given->points[own.from], b = c->given->points[own.to];
    // A slit needs an inner vertex for its banks to differ.
    int parts = max_int(own.path < c->given->loop_count ? 1 : 2,
                        (int)ceil(lesser(distance(a, b) / size, MAX_GRADED_POINTS + 2) - 1e-6));
    for (int part = 0; part < parts; part++) {
        Point middle = between(a, b, (part + 0.5) / parts);
        Box around = box_widened(box_around(&middle, 1), distance(a, b) / parts / LENGTH_PER_GAP);
        if (!cut_stretch(c, (double)part / parts, (part + 1.0) / parts,
                         boxtree_search(tree, around, c->near)))
            return false;
    }
    return true;
}

static bool cut_links(Pool *pool, Grading *grading, Fault *fault) {
    SCOPED Pool scratch = {0};
    Outline given, *graded = &grading->outline;
    if (!outline_create(&scratch, grading->polygon, &given, fault))
        return false;
    grading->corner_count = given.point_count;
    double *sense = NEW(&scratch, double, given.link_count);
    Cutting c = {pool, &given, graded, sense, 0, NEW(&scratch, int, given.link_count)};
    const BoxTree *tree = plant_links(&scratch, &given, fault);
    if (!tree)
        return false;
    find_senses(&given, sense);
    *graded = (Outline){.loop_count = given.loop_count, .box = given.box};
    bool ok = true;
    for (int i = 0; ok && i < given.point_count; i++)
        ok = outline_add_point(pool, graded, given.points[i]) >= 0;
    for (; ok && c.own < given.link_count; c.own++)
        ok = cut_link(&c, tree, grading->size);
    return ok || (!pool_exhausted(pool, fault) &&
                  FAIL(fault, FAULT_LIMIT, "/domain",
                       "The polygon's narrow parts and gaps need more than %d boundary vertices. "
                       "Widen them, make a gap a slit or a strip a \"rectangle\", or bring a mesh.",
                       MAX_GRADED_POINTS));
}

bool grading_is_steep(const Grading *grading) {
    const Outline *outline = &grading->outline;
    for (const Link *link = outline->links; link < outline->links + outline->link_count; link++)
        if (4 * link_length(outline, *link) < grading->size)
            return true;
    return false;
}

bool grading_create(Pool *pool, const Polygon *polygon, double size, Grading *grading,
                    Fault *fault) {
    *grading = (Grading){polygon, .size = size};
    if (!cut_links(pool, grading, fault))
        return false;
    grading->links = plant_links(pool, &grading->outline, fault);
    return grading->links != NULL;
}

// The size that a link asks for, over g; so it is at least the distance.
static double size_over_growth(const void *outline, int index, Point p) {
    Link link = ((const Outline *)outline)->links[index];
    return link_length(outline, link) / GROWTH + distance_to_link(outline, link, p);
}

double graded_size(const Grading *grading, Point p) {
    return GROWTH * boxtree_least(grading->links, p, size_over_growth, &grading->outline,
                                  grading->size / GROWTH);
}

double coarsest_size(const Polygon *polygon) {
    return box_diameter(box_around(polygon->outer.points, polygon->outer.count)) / 4;
}

typedef struct {
    const Outline *outline;
    int path;
} OtherPaths;

static double distance_if_other(const void *context, int index, Point p) {
    const OtherPaths *others = context;
    Link link = others->outline->links[index];
    return link.path == others->path ? INFINITY : distance_to_link(others->outline, link, p);
}

bool is_clear_of_plate(const Grading *grading, Point p, double gap) {
    OtherPaths all = {&grading->outline, -1};
    return boxtree_least(grading->links, p, distance_if_other, &all, gap) == gap &&
           !encircles(&grading->polygon->outer, p);
}

// About a small hole or slit the cells stand in rings, 2π/(A g²) for each factor e in the radius.
static double count_ring_cells(const Grading *grading) {
    const Outline *outline = &grading->outline;
    double folds = 0, length = 0;
    for (const Link *link = outline->links; link < outline->links + outline->link_count; link++) {
        length += link_length(outline, *link);
        if (link + 1 < outline->links + outline->link_count && link[1].path == link->path)
            continue;
        double gap = boxtree_least(grading->links, outline->points[link->to], distance_if_other,
                                   &(OtherPaths){outline, link->path}, grading->size / GROWTH);
        folds += link->path > 0 ? log(greater(1, gap / length)) : 0;
        length = 0;
    }
    return folds * 2 * PI / (UNIT_CELL_AREA * square(GROWTH));
}

static double count_layer_cells(const Grading *grading, double area) {
    const Outline *outline = &grading->outline;
    const Link *end = outline->links + outline->link_count;
    double perimeter = 0, cells = 0;
    for (const Link *link = outline->links; link < end; link++)
        perimeter += (link->path < outline->loop_count ? 1 : 2) * link_length(outline, *link);
    for (const Link *link = outline->links; link < end; link++) {
        double t = area / perimeter / link_length(outline, *link);
        cells += (link->path < outline->loop_count ? 1 : 2) *
                 (1 + t / (UNIT_CELL_AREA * (1 + GROWTH * t)));
    }
    return cells;
}

double count_rim_cells(const Polygon *polygon) {
    SCOPED Pool scratch = {0};
    Grading grading;
    Fault ignored;
    if (!grading_create(&scratch, polygon, coarsest_size(polygon), &grading, &ignored))
        return 0;
    double area = polygon_area(polygon), plain = area / (UNIT_CELL_AREA * square(grading.size));
    double cells = count_layer_cells(&grading, area) + count_ring_cells(&grading);
    return greater(0, MESHER_EXCESS * cells - plain);
}
