#include "core/mesh/outline.h"

#include <stdio.h>
#include <stdlib.h>

// Relative to the polygon's diameter, nearer than this is touching.
static const double TOUCHING = 1e-7;

enum { MAX_GRADED_POINTS = 200000 };

typedef struct {
    Point a, b;
    int path, index; // the index of a in its path
} Side;

typedef struct {
    const Polygon *polygon;
    Side *sides;
    int side_count;
    double tolerance;
    Fault *fault;
} Sketch;

static int loop_count(const Polygon *polygon) {
    return 1 + polygon->hole_count;
}

static const Path *path_at(const Polygon *polygon, int path) {
    return path == 0                    ? &polygon->outer
           : path < loop_count(polygon) ? &polygon->holes[path - 1]
                                        : &polygon->slits[path - loop_count(polygon)];
}

static Place path_place(const Polygon *polygon, int path) {
    return path == 0                    ? (Place){"/domain/polygon"}
           : path < loop_count(polygon) ? place_of("/domain/holes", path - 1)
                                        : place_of("/domain/slits", path - loop_count(polygon));
}

static Place path_name(const Polygon *polygon, int path) {
    Place name = {"the outline"};
    bool hole = path < loop_count(polygon);
    if (path > 0)
        snprintf(name.text, sizeof name.text, "%s %d", hole ? "hole" : "slit",
                 hole ? path - 1 : path - loop_count(polygon));
    return name;
}

static double loop_area(const Path *loop) {
    double twice = 0;
    for (int i = 2; i < loop->count; i++)
        twice += orientation(loop->points[0], loop->points[i - 1], loop->points[i]);
    return fabs(twice) / 2;
}

double polygon_area(const Polygon *polygon) {
    double area = loop_area(&polygon->outer);
    for (int i = 0; i < polygon->hole_count; i++)
        area -= loop_area(&polygon->holes[i]);
    return area;
}

static bool encircles(const Path *loop, Point p) {
    bool inside = false;
    for (int i = 0; i < loop->count; i++) {
        Point a = loop->points[i], b = loop->points[(i + 1) % loop->count];
        inside ^= (a.y > p.y) != (b.y > p.y) && (orientation(a, b, p) > 0) == (b.y > a.y);
    }
    return inside;
}

// A point given twice in a row, or a closing point, makes no side.
static bool collect_sides(Sketch *sketch, int path) {
    const Polygon *polygon = sketch->polygon;
    const Path *given = path_at(polygon, path);
    bool loop = path < loop_count(polygon);
    int first = sketch->side_count;
    for (int i = 0, from = 0; i < given->count - !loop; i++) {
        Point a = given->points[from], b = given->points[(i + 1) % given->count];
        if (distance(a, b) > sketch->tolerance) {
            sketch->sides[sketch->side_count++] = (Side){a, b, path, from};
            from = i + 1;
        }
    }
    return sketch->side_count - first >= (loop ? 3 : 1) ||
           FAIL(sketch->fault, FAULT_INVALID, path_place(polygon, path).text,
                "This needs at least %s different points.", loop ? "three" : "two");
}

static bool touches(const Sketch *sketch, Point p, const Side *side) {
    return distance_to_segment(p, side->a, side->b) <= sketch->tolerance;
}

// The points that two sides share: none, one, or the two ends of a common stretch.
static int common_points(const Sketch *sketch, const Side *s, const Side *t, Point *common) {
    const Point ends[4] = {s->a, s->b, t->a, t->b};
    int count = 0;
    if (!boxes_meet(box_widened(box_around(ends, 2), sketch->tolerance), box_around(ends + 2, 2)))
        return 0;
    for (int i = 0; i < 4 && count < 2; i++)
        if (touches(sketch, ends[i], i < 2 ? t : s) &&
            (count == 0 || distance(ends[i], common[0]) > 2 * sketch->tolerance))
            common[count++] = ends[i];
    double from = orientation(t->a, t->b, s->a), to = orientation(t->a, t->b, s->b);
    if (count == 0 && (from > 0) != (to > 0) &&
        (orientation(s->a, s->b, t->a) > 0) != (orientation(s->a, s->b, t->b) > 0))
        common[count++] = between(s->a, s->b, from / (from - to));
    return count;
}

static bool are_neighbours(const Sketch *sketch, int i, int j) {
    const Side *sides = sketch->sides;
    bool first = i == 0 || sides[i - 1].path != sides[i].path;
    bool last = j + 1 == sketch->side_count || sides[j + 1].path != sides[j].path;
    return sides[i].path == sides[j].path && (j == i + 1 || (first && last));
}

// Loops keep apart. A slit may end on anything, and cross another slit.
static bool check_crossings(const Sketch *sketch) {
    const Polygon *polygon = sketch->polygon;
    for (int j = 0; j < sketch->side_count; j++)
        for (int i = 0; i < j; i++) {
            const Side *s = &sketch->sides[i], *t = &sketch->sides[j];
            Point common[2];
            int count = common_points(sketch, s, t, common);
            bool slit = t->path >= loop_count(polygon);
            if (count == 0 || (count == 1 && (slit || are_neighbours(sketch, i, j))))
                continue;
            Place place = path_place(polygon, t->path);
            return FAIL(sketch->fault, FAULT_INVALID,
                        slit ? place.text : place_of(place.text, t->index).text,
                        "At (%g, %g), side %d of %s %s side %d of %s (counted from 0). List each "
                        "loop's corners in order, and keep holes apart and inside the outline.",
                        common[0].x, common[0].y, t->index, path_name(polygon, t->path).text,
                        count == 2 ? "runs along" : "crosses or touches", s->index,
                        path_name(polygon, s->path).text);
        }
    return true;
}

// Before all other tests, whose products would overflow or lose the plate in their round-off.
static bool check_near(const Sketch *sketch, int path, Box box) {
    const Path *given = path_at(sketch->polygon, path);
    Box near = box_widened(box, box_diameter(box));
    for (const Point *p = given->points; p < given->points + given->count; p++)
        if (!boxes_meet(near, (Box){*p, *p}))
            return FAIL(sketch->fault, FAULT_INVALID, path_place(sketch->polygon, path).text,
                        "At (%g, %g), %s lies far outside the outline. Move it onto the plate.",
                        p->x, p->y, path_name(sketch->polygon, path).text);
    return true;
}

static bool check_inside(const Sketch *sketch, int path, Point p) {
    const Polygon *polygon = sketch->polygon;
    for (int loop = 0; loop < loop_count(polygon); loop++)
        if (loop != path && encircles(path_at(polygon, loop), p) != (loop == 0))
            return FAIL(sketch->fault, FAULT_INVALID, path_place(polygon, path).text,
                        "At (%g, %g), %s lies %s %s. Move it onto the plate.", p.x, p.y,
                        path_name(polygon, path).text, loop == 0 ? "outside" : "inside",
                        path_name(polygon, loop).text);
    return true;
}

// These two return −1 and false if memory is short.
static int add_point(Pool *pool, Outline *outline, Point p) {
    Point *points = pool_reserve(pool, outline->points, &outline->point_capacity,
                                 (size_t)outline->point_count + 1, sizeof *points);
    if (!points)
        return -1;
    outline->points = points;
    points[outline->point_count] = p;
    return outline->point_count++;
}

static bool add_link(Pool *pool, Outline *outline, Link link) {
    Link *links = pool_reserve(pool, outline->links, &outline->link_capacity,
                               (size_t)outline->link_count + 1, sizeof *links);
    if (!links || link.to < 0)
        return false;
    outline->links = links;
    links[outline->link_count++] = link;
    return true;
}

static void offer_point(Pool *pool, const Sketch *sketch, Outline *outline, Point p) {
    for (int i = 0; i < outline->point_count; i++)
        if (distance(outline->points[i], p) <= 2 * sketch->tolerance)
            return;
    add_point(pool, outline, p);
}

// Links, in order, the outline's points that lie on the side.
static bool link_side(Pool *pool, const Sketch *sketch, const Side *side, Outline *outline) {
    int previous = -1;
    for (double passed = -INFINITY;;) {
        int next = -1;
        double nearest = INFINITY;
        for (int i = 0; i < outline->point_count; i++) {
            double along = dot(minus(outline->points[i], side->a), minus(side->b, side->a));
            if (along > passed && along < nearest &&
                distance_to_segment(outline->points[i], side->a, side->b) <=
                    2 * sketch->tolerance) {
                next = i;
                nearest = along;
            }
        }
        if (next < 0)
            return true;
        if (previous >= 0 && !add_link(pool, outline, (Link){previous, next, side->path}))
            return out_of_memory(sketch->fault);
        previous = next;
        passed = nearest;
    }
}

bool outline_create(Pool *pool, const Polygon *polygon, Outline *outline, Fault *fault) {
    SCOPED Pool scratch = {0};
    int path_count = loop_count(polygon) + polygon->slit_count, room = 0;
    for (int path = 0; path < path_count; path++)
        room += path_at(polygon, path)->count;
    *outline = (Outline){.loop_count = loop_count(polygon),
                         .box = box_around(polygon->outer.points, polygon->outer.count)};
    Sketch sketch = {polygon, NEW(&scratch, Side, room), 0, TOUCHING * box_diameter(outline->box),
                     fault};
    bool ok = !pool_exhausted(&scratch, fault);
    for (int path = 0; ok && path < path_count; path++)
        ok = check_near(&sketch, path, outline->box) && collect_sides(&sketch, path);
    if (!ok || !check_crossings(&sketch))
        return false;

    for (int j = 0; j < sketch.side_count; j++) {
        const Side *side = &sketch.sides[j];
        offer_point(pool, &sketch, outline, side->a);
        if (side->path < loop_count(polygon))
            continue;
        offer_point(pool, &sketch, outline, side->b);
        Point common[2];
        for (int i = 0; i < j && outline->point_count <= 2 * MAX_POLYGON_POINTS; i++)
            if (common_points(&sketch, &sketch.sides[i], side, common) == 1)
                offer_point(pool, &sketch, outline, common[0]);
    }
    if (outline->point_count > 2 * MAX_POLYGON_POINTS)
        return FAIL(fault, FAULT_LIMIT, "/domain/slits",
                    "The slits cross in more than %d points. Bring a mesh.", MAX_POLYGON_POINTS);
    for (int j = 0; ok && j < sketch.side_count; j++)
        ok = !pool_exhausted(pool, fault) && link_side(pool, &sketch, &sketch.sides[j], outline);
    for (int i = 0; ok && i < outline->link_count; i++) {
        Link link = outline->links[i];
        ok = link.path == 0 ||
             check_inside(&sketch, link.path,
                          between(outline->points[link.from], outline->points[link.to], 0.5));
    }
    return ok;
}

// How long a link may be at the point p of the given one.
static double feature_size(const Outline *outline, Link own, Point p) {
    double size = INFINITY;
    for (const Link *link = outline->links; link < outline->links + outline->link_count; link++) {
        Point a = outline->points[link->from], b = outline->points[link->to];
        bool joined = link->from == own.from || link->from == own.to || link->to == own.from ||
                      link->to == own.to;
        size = lesser(size, distance_to_segment(p, a, b) + (joined ? distance(a, b) / 2 : 0));
    }
    return 1.3 * size;
}

// Continues from the end of the last link, which is at `start`, to the fraction `end` of `own`.
static bool grade_stretch(Pool *pool, const Outline *outline, Link own, double start, double end,
                          Outline *graded) {
    Point a = outline->points[own.from], b = outline->points[own.to];
    double middle = (start + end) / 2;
    if (graded->point_count > MAX_GRADED_POINTS)
        return false;
    if ((end - start) * distance(a, b) > feature_size(outline, own, between(a, b, middle)))
        return grade_stretch(pool, outline, own, start, middle, graded) &&
               grade_stretch(pool, outline, own, middle, end, graded);
    int from = start == 0 ? own.from : graded->links[graded->link_count - 1].to;
    int to = end == 1 ? own.to : add_point(pool, graded, between(a, b, end));
    return add_link(pool, graded, (Link){from, to, own.path});
}

bool outline_grade(Pool *pool, const Outline *outline, double size, Outline *graded, Fault *fault) {
    *graded = (Outline){.loop_count = outline->loop_count, .box = outline->box};
    bool ok = true;
    for (int i = 0; ok && i < outline->point_count; i++)
        ok = add_point(pool, graded, outline->points[i]) >= 0;
    for (int i = 0; ok && i < outline->link_count; i++) {
        Link link = outline->links[i];
        double length = distance(outline->points[link.from], outline->points[link.to]);
        // A slit needs an inner vertex for its banks to differ.
        int parts = max_int(link.path < outline->loop_count ? 1 : 2,
                            (int)ceil(lesser(length / size, MAX_GRADED_POINTS + 2) - 1e-6));
        for (int part = 0; ok && part < parts; part++)
            ok = grade_stretch(pool, outline, link, (double)part / parts, (part + 1.0) / parts,
                               graded);
    }
    return ok || (!pool_exhausted(pool, fault) &&
                  FAIL(fault, FAULT_LIMIT, "/domain",
                       "The polygon's narrow gaps need more than %d boundary vertices. Widen "
                       "them, make them slits, or bring a mesh.",
                       MAX_GRADED_POINTS));
}
