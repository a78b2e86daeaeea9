#include "core/mesh/tagging.h"

#include "core/base/select.h"
#include "core/mesh/boxtree.h"
#include "core/mesh/corners.h"
#include "core/mesh/refine.h"
#include "core/mesh/topology.h"

#include <stdlib.h>

// Fitting may leave a vertex this many times `touching` from its figure.
static const double SLACK = 4;

enum { MOST_OVERLAPS = 1 << 23 };

// The vertices, edges or cells of a mesh, by dimension, for searches.
typedef struct {
    const Mesh *mesh;
    double tolerance;
    const BoxTree *tree[3];
    int *near, *found, found_count;
    Keyed *starts;
    Fault *fault;
} Finder;

static int item_count(const Mesh *mesh, int dimension) {
    return (int[]){mesh->vertex_count, mesh->edge_count, mesh->cell_count}[dimension];
}

static Point item_middle(const Mesh *mesh, int dimension, int i) {
    return dimension == 0   ? mesh->vertices[i]
           : dimension == 1 ? edge_point(mesh, &mesh->edges[i], 0.5)
                            : cell_centre(mesh, i);
}

static bool finder_create(Pool *pool, const Mesh *mesh, Figures figures, Finder *f, Fault *fault) {
    int room = max_int(mesh->vertex_count, mesh->edge_count);
    *f = (Finder){mesh,
                  SLACK * figures.touching,
                  .near = NEW(pool, int, room),
                  .found = NEW(pool, int, room),
                  .starts = NEW(pool, Keyed, room),
                  .fault = fault};
    Box *boxes = NEW(pool, Box, room);
    for (int dimension = 0; dimension < 3 && !pool->failed; dimension++) {
        for (int i = 0; i < item_count(mesh, dimension); i++)
            boxes[i].low = boxes[i].high = item_middle(mesh, dimension, i);
        f->tree[dimension] = boxtree_create(pool, boxes, item_count(mesh, dimension), fault);
    }
    return !pool_exhausted(pool, fault);
}

static void find_vertices(Finder *f, Leg point) {
    f->found_count = boxtree_search(f->tree[0], leg_box(point, f->tolerance), f->found);
}

static void find_edges(Finder *f, Leg leg) {
    const Mesh *mesh = f->mesh;
    f->found_count = 0;
    for (int k = boxtree_search(f->tree[1], leg_box(leg, f->tolerance), f->near); k-- > 0;) {
        const Edge *edge = &mesh->edges[f->near[k]];
        if ((edge_curvature(mesh, edge) != 0) == (leg.curvature != 0) &&
            distance_to_leg(mesh->vertices[edge->vertex[0]], leg) <= f->tolerance &&
            distance_to_leg(mesh->vertices[edge->vertex[1]], leg) <= f->tolerance)
            f->found[f->found_count++] = f->near[k];
    }
}

// Do the edges that were found leave no gap in the leg?
static bool check_covered(const Finder *f, const Figure *figure, Leg leg) {
    double length = distance(leg.a, leg.b), reached = 0, next = length;
    Point along = times(1 / length, minus(leg.b, leg.a));
    for (int k = 0; k < f->found_count; k++) {
        EdgeFrame frame = edge_frame(f->mesh, &f->mesh->edges[f->found[k]]);
        f->starts[k] = (Keyed){.key = lesser(dot(minus(frame.start, leg.a), along),
                                             dot(minus(frame.end, leg.a), along)),
                               .item = f->found[k]};
    }
    qsort(f->starts, (size_t)f->found_count, sizeof(Keyed), compare_keys);
    for (const Keyed *s = f->starts; s < f->starts + f->found_count && next == length; s++)
        if (s->key > reached + 2 * f->tolerance)
            next = s->key;
        else
            reached =
                greater(reached, s->key + edge_frame(f->mesh, &f->mesh->edges[s->item]).length);
    return reached >= length - 2 * f->tolerance ||
           refuse_off_plate(figure, plus(leg.a, times((reached + next) / 2, along)), f->mesh->box,
                            f->fault);
}

// Does the ray from p to the right cross the leg an odd number of times?
static bool ray_crosses(Point p, Leg leg) {
    Point a = leg.a, b = leg.b;
    double left = orientation(a, b, p);
    bool crosses = (a.y > p.y) != (b.y > p.y) && (left > 0) == (b.y > a.y);
    if (leg.curvature == 0 || (left > 0) == (leg.curvature > 0))
        return crosses;
    // Between the chord and the arc, the chord is seen under a wider angle than from the arc.
    double widest = PI - asin(lesser(1, fabs(leg.curvature) * distance(a, b) / 2));
    return crosses != (atan2(fabs(left), dot(minus(a, p), minus(b, p))) > widest);
}

static bool find_cells(Finder *f, const Figure *figure) {
    SCOPED Pool scratch = {0};
    Box *boxes = NEW(&scratch, Box, figure->count), all = leg_box(figure->legs[0], 0);
    int *crossed = NEW(&scratch, int, figure->count);
    if (pool_exhausted(&scratch, f->fault))
        return false;
    for (int i = 0; i < figure->count; i++)
        all = box_join(all, boxes[i] = leg_box(figure->legs[i], 0));
    const BoxTree *legs = boxtree_create(&scratch, boxes, figure->count, f->fault);
    if (!legs)
        return false;
    f->found_count = 0;
    for (int k = boxtree_search(f->tree[2], all, f->near); k-- > 0;) {
        Point p = cell_centre(f->mesh, f->near[k]);
        bool inside = false;
        for (int i = boxtree_search(legs, (Box){p, {all.high.x, p.y}}, crossed); i-- > 0;)
            inside ^= ray_crosses(p, figure->legs[crossed[i]]);
        if (inside)
            f->found[f->found_count++] = f->near[k];
    }
    Box plate = f->mesh->box;
    return f->found_count > 0 ||
           FAIL(f->fault, FAULT_INVALID, figure->locus->place,
                "This area covers no part of the plate, which lies within [%g, %g] × [%g, %g]. "
                "Move it onto the plate.",
                plate.low.x, plate.high.x, plate.low.y, plate.high.y);
}

// The inner edges to open. NULL on failure.
static bool *find_cuts(Pool *pool, const Mesh *mesh, Figures figures, Fault *fault) {
    Finder f;
    bool *cut = NEW(pool, bool, mesh->edge_count);
    if (!finder_create(pool, mesh, figures, &f, fault))
        return NULL;
    for (const Figure *figure = figures.items; figure < figures.items + figures.count; figure++)
        for (int i = 0; figure_opens(figure) && figure->dimension > 0 && i < figure->count; i++) {
            find_edges(&f, figure->legs[i]);
            for (int k = 0; k < f.found_count; k++)
                cut[f.found[k]] = !on_boundary(&mesh->edges[f.found[k]]);
        }
    return cut;
}

// A cut of one edge within the plate has no vertex at which its banks could differ. Returns the
// mesh itself if it has none such.
static Mesh *halve_lone_cuts(Pool *pool, Mesh *mesh, const bool *cut, Fault *fault) {
    int *degree = NEW(pool, int, mesh->vertex_count);
    bool *lone = NEW(pool, bool, mesh->edge_count), any = false;
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++)
            degree[mesh->edges[e].vertex[end]] += cut[e] || on_boundary(&mesh->edges[e]);
    Mesh *fine = mesh;
    for (int e = 0; fine && e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        lone[e] = cut[e] && degree[edge->vertex[0]] == 1 && degree[edge->vertex[1]] == 1;
        any |= lone[e];
        if (lone[e] && mesh->shape == RECTANGLE)
            fine = mesh_cut_rectangles(pool, fine, edge_point(mesh, edge, 0.5),
                                       turned(edge_frame(mesh, edge).normal), fault);
    }
    return any && mesh->shape == TRIANGLE ? mesh_bisect(pool, mesh, lone, fault) : fine;
}

// A copy of the mesh, open where it should be, in which every edge has a segment of its own.
static Mesh *open_cuts(Pool *pool, Mesh *mesh, Figures figures, Fault *fault) {
    SCOPED Pool scratch = {0};
    const bool *cut = find_cuts(&scratch, mesh, figures, fault);
    const Mesh *whole = cut ? halve_lone_cuts(&scratch, mesh, cut, fault) : NULL;
    if (whole && whole != mesh)
        cut = find_cuts(&scratch, whole, figures, fault);
    Mesh *open = whole && cut ? mesh_separate(pool, whole, cut, fault) : NULL;
    if (!open)
        return NULL;
    open->segments = NEW(pool, Segment, open->edge_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int e = 0; e < open->edge_count; e++) {
        Edge *edge = &open->edges[e];
        int old = cell_edge(whole, edge->cell[0], edge->side[0]);
        edge->segment = e;
        if (whole->edges[old].segment != NO_SEGMENT)
            open->segments[e] = whole->segments[whole->edges[old].segment];
        open->segments[e].is_cut = cut[old];
    }
    return open;
}

// A set of loci is an earlier set and one locus more. Loci come in ascending order.
typedef struct {
    int rest, locus, size;
    int grown; // the set that it last grew into
    bool is_bank;
    Tag tag;
} Set;

enum { EMPTY, EMPTY_BANK };

// The sets of one dimension's items.
typedef struct {
    Pool *pool;
    Set *sets;
    int count, capacity;
    int *set_of;
} Family;

static int add_set(Family *family, Set set) {
    Set *sets = family->count < MOST_OVERLAPS
                    ? pool_reserve(family->pool, family->sets, &family->capacity,
                                   (size_t)family->count + 1, sizeof *sets)
                    : NULL;
    if (!sets)
        return EMPTY;
    (family->sets = sets)[family->count] = set;
    return family->count++;
}

static void cover(Family *family, int item, int locus) {
    int old = family->set_of[item];
    Set set = family->sets[old];
    if (set.locus == locus)
        return;
    if (family->sets[set.grown].locus != locus) {
        set.grown = add_set(family, (Set){old, locus, set.size + 1, .is_bank = set.is_bank});
        family->sets[old].grown = set.grown;
    }
    family->set_of[item] = set.grown;
}

static bool refuse_overlaps(Fault *fault) {
    return FAIL(fault, FAULT_LIMIT, "",
                "The places overlap in too many ways. Join those that overlap, or give a load as "
                "a formula.");
}

// Numbers the sets that are in use, and turns `set_of` into those tags.
static bool list_covers(Pool *pool, Family *family, int items, Covers *covers, Fault *fault) {
    int count = 1, total = 0;
    for (int i = 0; i < items && total < MOST_OVERLAPS; i++) {
        Set *set = &family->sets[family->set_of[i]];
        if (set->size > 0 && set->tag == 0) {
            set->tag = count++;
            total += set->size;
        }
        family->set_of[i] = set->tag;
    }
    if (total >= MOST_OVERLAPS || family->count >= MOST_OVERLAPS)
        return refuse_overlaps(fault);
    Cover *of = NEW(pool, Cover, count);
    int *loci = NEW(pool, int, total);
    if (pool_exhausted(pool, fault) || pool_exhausted(family->pool, fault))
        return false;
    for (const Set *set = family->sets; set < family->sets + family->count; set++) {
        if (set->tag == 0)
            continue;
        of[set->tag] = (Cover){loci, set->size, set->is_bank};
        for (const Set *part = set; part->size > 0; part = &family->sets[part->rest])
            loci[part->size - 1] = part->locus;
        loci += set->size;
    }
    *covers = (Covers){of, count};
    return true;
}

static bool cover_points(Finder *f, const Figure *figure, int locus, Family *family, Path *at) {
    for (const Leg *leg = figure->legs; leg < figure->legs + figure->count; leg++) {
        find_vertices(f, *leg);
        if (f->found_count == 0)
            return refuse_off_plate(figure, leg->a, f->mesh->box, f->fault);
        if (family->sets[family->set_of[f->found[0]]].locus != locus)
            at->points[at->count++] = f->mesh->vertices[f->found[0]];
        for (int k = 0; k < f->found_count; k++)
            cover(family, f->found[k], locus);
    }
    return true;
}

// Of an area's legs, only the banks.
static bool cover_lines(Finder *f, const Figure *figure, int locus, Family *family) {
    for (const Leg *leg = figure->legs; leg < figure->legs + figure->count; leg++) {
        find_edges(f, *leg);
        if (figure->dimension == 1 && !check_covered(f, figure, *leg))
            return false;
        for (int k = 0; k < f->found_count; k++)
            if (figure->dimension == 1 || f->mesh->segments[f->found[k]].is_cut)
                cover(family, f->found[k], locus);
    }
    return true;
}

static bool cover_area(Finder *f, const Figure *figure, int locus, Family families[3]) {
    const Mesh *mesh = f->mesh;
    if (!find_cells(f, figure))
        return false;
    for (const int *cell = f->found; cell < f->found + f->found_count; cell++) {
        cover(&families[2], *cell, locus);
        for (int side = 0; figure_opens(figure) && side < (int)mesh->shape; side++)
            if (on_rim(mesh, &mesh->edges[cell_edge(mesh, *cell, side)]))
                cover(&families[1], cell_edge(mesh, *cell, side), locus);
    }
    return !figure_opens(figure) || cover_lines(f, figure, locus, &families[1]);
}

static bool cover_all(Pool *pool, Finder *f, Figures figures, Family families[3], Layout *layout) {
    int *dimension = NEW(pool, int, figures.count);
    Path *points = NEW(pool, Path, figures.count);
    *layout = (Layout){.dimension = dimension, .points = points};
    bool ok = !pool_exhausted(pool, f->fault);
    for (int i = 0; ok && i < figures.count; i++) {
        const Figure *figure = &figures.items[i];
        dimension[i] = figure->dimension;
        if (dimension[i] == 0) {
            points[i].points = NEW(pool, Point, figure->count);
            ok = !pool_exhausted(pool, f->fault) &&
                 cover_points(f, figure, i, &families[0], &points[i]);
        } else {
            ok = dimension[i] == 1 ? cover_lines(f, figure, i, &families[1])
                                   : cover_area(f, figure, i, families);
        }
    }
    return ok;
}

Mesh *mesh_tag(Pool *pool, Mesh *mesh, Figures figures, Layout *layout, Fault *fault) {
    SCOPED Pool scratch = {0};
    Finder finder;
    mesh = open_cuts(pool, mesh, figures, fault);
    const int *facing = mesh ? mesh_facing_edges(&scratch, mesh, fault) : NULL;
    if (!facing || !finder_create(&scratch, mesh, figures, &finder, fault))
        return NULL;
    Family families[3];
    for (int d = 0; d < 3; d++) {
        families[d] = (Family){&scratch, .set_of = NEW(pool, int, item_count(mesh, d))};
        add_set(&families[d], (Set){.locus = -1});
        add_set(&families[d], (Set){.locus = -1, .is_bank = true});
    }
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;
    Tag *edge_tags = families[1].set_of;
    for (int e = 0; e < mesh->edge_count; e++)
        edge_tags[e] = mesh->segments[e].is_cut || facing[e] != NO_EDGE ? EMPTY_BANK : EMPTY;
    if (!cover_all(pool, &finder, figures, families, layout) ||
        !list_covers(pool, &families[0], mesh->vertex_count, &layout->vertices, fault) ||
        !list_covers(pool, &families[1], mesh->edge_count, &layout->edges, fault) ||
        !list_covers(pool, &families[2], mesh->cell_count, &layout->cells, fault))
        return NULL;
    mesh->vertex_tags = layout->vertices.count > 1 ? families[0].set_of : NULL;
    mesh->cell_tags = layout->cells.count > 1 ? families[2].set_of : NULL;
    for (int e = 0; e < mesh->edge_count; e++) {
        mesh->segments[e].tag = edge_tags[e];
        if (edge_tags[e] == 0 && !on_boundary(&mesh->edges[e]))
            mesh->edges[e].segment = NO_SEGMENT;
    }
    return mesh;
}
