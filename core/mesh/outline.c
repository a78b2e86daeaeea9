#include "core/mesh/outline.h"

#include "core/base/select.h"
#include "core/mesh/boxtree.h"

#include <stdio.h>
#include <stdlib.h>

// Relative to the polygon's diameter, nearer than this is touching.
static const double TOUCHING = 1e-7;

typedef struct {
    Point a, b;
    int path, index; // the index of a in its path
} Side;

typedef struct {
    const Polygon *polygon;
    Side *sides;
    int side_count;
    const BoxTree *side_tree;
    int *near; // room for a search of that tree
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

bool encircles(const Path *loop, Point p) {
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

static Box side_box(const Sketch *sketch, const Side *side) {
    return box_widened(box_around((Point[]){side->a, side->b}, 2), 2 * sketch->tolerance);
}

static bool plant_sides(Pool *pool, Sketch *sketch) {
    Box *boxes = NEW(pool, Box, sketch->side_count);
    sketch->near = NEW(pool, int, sketch->side_count);
    if (pool_exhausted(pool, sketch->fault))
        return false;
    for (int j = 0; j < sketch->side_count; j++)
        boxes[j] = side_box(sketch, &sketch->sides[j]);
    sketch->side_tree = boxtree_create(pool, boxes, sketch->side_count, sketch->fault);
    return sketch->side_tree != NULL;
}

// Puts the sides before side j that may meet it into sketch->near, and returns their number.
static int earlier_sides_near(const Sketch *sketch, int j) {
    int *near = sketch->near, count = 0;
    int found = boxtree_search(sketch->side_tree, side_box(sketch, &sketch->sides[j]), near);
    for (int k = 0; k < found; k++)
        if (near[k] < j)
            near[count++] = near[k];
    return count;
}

// The points that two sides share: none, one, or the two ends of a common stretch.
static int common_points(const Sketch *sketch, const Side *s, const Side *t, Point *common) {
    const Point ends[4] = {s->a, s->b, t->a, t->b};
    int count = 0;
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
        for (int k = 0, found = earlier_sides_near(sketch, j); k < found; k++) {
            int i = sketch->near[k];
            const Side *s = &sketch->sides[i], *t = &sketch->sides[j];
            Point common[2];
            int count = common_points(sketch, s, t, common);
            bool slit = t->path >= loop_count(polygon);
            if (count == 0 || (count == 1 && (slit || are_neighbours(sketch, i, j))))
                continue;
            Place place = path_place(polygon, t->path);
            return FAIL(
                sketch->fault, FAULT_INVALID,
                slit ? place.text : place_of(place.text, t->index).text,
                "At (%g, %g), side %d of %s %s side %d of %s (counted from 0). List each "
                "loop's corners in order, and keep holes apart and inside the outline. Sides that "
                "are within %.2g of each other count as touching, so a cusp may need fewer points.",
                common[0].x, common[0].y, t->index, path_name(polygon, t->path).text,
                count == 2 ? "runs along" : "crosses or touches", s->index,
                path_name(polygon, s->path).text, sketch->tolerance);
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

int outline_add_point(Pool *pool, Outline *outline, Point p) {
    Point *points = pool_reserve(pool, outline->points, &outline->point_capacity,
                                 (size_t)outline->point_count + 1, sizeof *points);
    if (!points)
        return -1;
    outline->points = points;
    points[outline->point_count] = p;
    return outline->point_count++;
}

bool outline_add_link(Pool *pool, Outline *outline, Link link) {
    Link *links = pool_reserve(pool, outline->links, &outline->link_capacity,
                               (size_t)outline->link_count + 1, sizeof *links);
    if (!links || link.to < 0)
        return false;
    outline->links = links;
    links[outline->link_count++] = link;
    return true;
}

static bool refuse_crossings(const Sketch *sketch) {
    return FAIL(sketch->fault, FAULT_LIMIT, "/domain/slits",
                "The slits cross in more than %d points. Bring a mesh.", MAX_POLYGON_POINTS);
}

// The ends of all sides, and the points where a slit meets another side; some more than once.
static bool collect_points(Pool *pool, const Sketch *sketch, Outline *outline) {
    for (int j = 0; j < sketch->side_count && !pool->failed; j++) {
        const Side *side = &sketch->sides[j];
        outline_add_point(pool, outline, side->a);
        if (side->path < outline->loop_count)
            continue;
        outline_add_point(pool, outline, side->b);
        Point last = side->b, common[2];
        for (int k = 0, found = earlier_sides_near(sketch, j); k < found; k++)
            if (common_points(sketch, &sketch->sides[sketch->near[k]], side, common) == 1 &&
                distance(common[0], last) > sketch->tolerance) {
                last = common[0];
                outline_add_point(pool, outline, last);
            }
        if (outline->point_count > 20 * MAX_POLYGON_POINTS)
            return refuse_crossings(sketch);
    }
    return !pool_exhausted(pool, sketch->fault);
}

static const BoxTree *plant_points(Pool *pool, const Outline *outline, Fault *fault) {
    Box *boxes = NEW(pool, Box, outline->point_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int i = 0; i < outline->point_count; i++)
        boxes[i] = box_around(&outline->points[i], 1);
    return boxtree_create(pool, boxes, outline->point_count, fault);
}

// Of points that touch, the first stays.
static bool merge_points(const Sketch *sketch, Outline *outline) {
    SCOPED Pool scratch = {0};
    int count = outline->point_count, *near = NEW(&scratch, int, count);
    bool *merged = NEW(&scratch, bool, count);
    const BoxTree *tree = plant_points(&scratch, outline, sketch->fault);
    if (!tree)
        return false;
    outline->point_count = 0;
    for (int i = 0; i < count; i++) {
        Point p = outline->points[i];
        if (merged[i])
            continue;
        Box around = box_widened(box_around(&p, 1), 2 * sketch->tolerance);
        for (int k = boxtree_search(tree, around, near) - 1; k >= 0; k--)
            merged[near[k]] |= distance(outline->points[near[k]], p) <= 2 * sketch->tolerance;
        outline->points[outline->point_count++] = p;
    }
    return outline->point_count <= 2 * MAX_POLYGON_POINTS || refuse_crossings(sketch);
}

// Links, in order, the outline's points that lie on each side.
static bool link_sides(Pool *pool, const Sketch *sketch, Outline *outline) {
    SCOPED Pool scratch = {0};
    int *near = NEW(&scratch, int, outline->point_count);
    Keyed *on_side = NEW(&scratch, Keyed, outline->point_count);
    const BoxTree *tree = plant_points(&scratch, outline, sketch->fault);
    if (!tree)
        return false;
    for (const Side *side = sketch->sides; side < sketch->sides + sketch->side_count; side++) {
        int count = 0;
        for (int k = boxtree_search(tree, side_box(sketch, side), near) - 1; k >= 0; k--) {
            Point p = outline->points[near[k]];
            if (distance_to_segment(p, side->a, side->b) <= 2 * sketch->tolerance)
                on_side[count++] = (Keyed){.key = dot(minus(p, side->a), minus(side->b, side->a)),
                                           .item = near[k]};
        }
        qsort(on_side, (size_t)count, sizeof *on_side, compare_keys);
        for (int k = 1; k < count; k++)
            outline_add_link(pool, outline,
                             (Link){on_side[k - 1].item, on_side[k].item, side->path});
    }
    return !pool_exhausted(pool, sketch->fault);
}

// Loops do not cross, so one link speaks for a whole hole.
static bool check_on_the_plate(const Sketch *sketch, const Outline *outline) {
    for (int i = 1; i < outline->link_count; i++) {
        Link link = outline->links[i];
        Point middle = between(outline->points[link.from], outline->points[link.to], 0.5);
        if ((link.path >= outline->loop_count || link.path != outline->links[i - 1].path) &&
            !check_inside(sketch, link.path, middle))
            return false;
    }
    return true;
}

bool outline_create(Pool *pool, const Polygon *polygon, Outline *outline, Fault *fault) {
    SCOPED Pool scratch = {0};
    int path_count = loop_count(polygon) + polygon->slit_count, room = 0;
    for (int path = 0; path < path_count; path++)
        room += path_at(polygon, path)->count;
    *outline = (Outline){.loop_count = loop_count(polygon),
                         .box = box_around(polygon->outer.points, polygon->outer.count)};
    Sketch sketch = {polygon, NEW(&scratch, Side, room),
                     .tolerance = TOUCHING * box_diameter(outline->box), .fault = fault};
    bool ok = !pool_exhausted(&scratch, fault);
    for (int path = 0; ok && path < path_count; path++)
        ok = check_near(&sketch, path, outline->box) && collect_sides(&sketch, path);
    return ok && plant_sides(&scratch, &sketch) && check_crossings(&sketch) &&
           collect_points(pool, &sketch, outline) && merge_points(&sketch, outline) &&
           link_sides(pool, &sketch, outline) && check_on_the_plate(&sketch, outline);
}
