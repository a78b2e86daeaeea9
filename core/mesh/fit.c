#include "core/mesh/fit.h"

#include "core/mesh/boxtree.h"
#include "core/mesh/landing.h"
#include "core/mesh/laying.h"
#include "core/mesh/measure.h"
#include "core/mesh/shapes.h"

// A vertex gives way to a figure within this share of its distance to the edges around it; on the
// rim, to a new vertex within this share of its other edge.
static const double CROWDED = 0.55, CROWDED_ON_RIM = 0.45;

typedef struct {
    Web web;
    Leg *legs; // of all figures
    const char **places;
    int count;
    const BoxTree *tree;
    int *near;
    double max_cells;
    Fault *fault;
} Fitting;

static bool collect_legs(Pool *pool, Figures figures, Fitting *f) {
    int room = 0;
    for (int i = 0; i < figures.count; i++)
        room += figures.items[i].count;
    f->legs = NEW(pool, Leg, room);
    f->places = NEW(pool, const char *, room);
    f->near = NEW(pool, int, room);
    Box *boxes = NEW(pool, Box, room);
    if (pool_exhausted(pool, f->fault))
        return false;
    for (const Figure *figure = figures.items; figure < figures.items + figures.count; figure++)
        for (int i = 0; i < figure->count; i++, f->count++) {
            f->legs[f->count] = figure->legs[i];
            f->places[f->count] = figure->locus->place;
            boxes[f->count] = leg_box(figure->legs[i], figures.touching);
        }
    f->tree = boxtree_create(pool, boxes, room, f->fault);
    return f->tree != NULL;
}

// The place of the last leg among those that are about as near to p as the nearest.
static const char *place_near(const Fitting *f, Point p) {
    double least = INFINITY;
    const char *place = "";
    for (int i = 0; i < f->count; i++) {
        double off = distance_to_leg(p, f->legs[i]);
        place = off <= least + 1e3 * f->web.touching ? f->places[i] : place;
        least = lesser(least, off);
    }
    return place;
}

static bool refuse_near(const Fitting *f, Point p) {
    return !pool_exhausted(f->web.pool, f->fault) &&
           FAIL(f->fault, FAULT_INVALID, place_near(f, p),
                "The mesh cannot follow this place near (%.10g, %.10g), where it grazes the rim or "
                "another place. Let them meet exactly or keep them apart; beside a curved rim, "
                "start from a finer mesh.",
                p.x, p.y);
}

static bool refuse_crowd(const Fitting *f, Point p) {
    return FAIL(
        f->fault, FAULT_LIMIT, place_near(f, p),
        "Following the places takes more than the %.3g cells that the limit on unknowns allows. "
        "They are crowded near (%.10g, %.10g). Give fewer; where lines nearly coincide, with each "
        "other or with the rim, let them do so exactly; and let none be tangent to a round hole.",
        f->max_cells, p.x, p.y);
}

// Gives the rim a node wherever a figure meets it.
static bool land_on_rim(Fitting *f) {
    Web *web = &f->web;
    for (int node = 0; node < web->node_count; node++)
        for (int s; web->sides[s = fan_start(web, node)].twin == NONE;) {
            Leg side = side_leg(web, s);
            Point at;
            int count = boxtree_search(f->tree, landing_box(side), f->near);
            if (!find_landing(side, f->legs, f->near, count, web->touching, &at))
                break;
            if (web->side_count > 3 * f->max_cells)
                return refuse_crowd(f, at);
            if (web_split_side(web, s, at) == NONE)
                return refuse_near(f, at);
            web_relax(web);
        }
    return true;
}

static double height_in(const Web *web, int s, Point p) {
    Leg side = side_leg(web, s);
    return orientation(side.a, side.b, p) / distance(side.a, side.b);
}

// Steps toward p until the triangle holds it. NONE if the rim is in the way.
static int walk_to(const Web *web, int triangle, Point p, int most_steps) {
    for (int step = 0; step < most_steps; step++) {
        int next = NONE;
        bool holds = true;
        for (int k = 0; k < 3; k++) {
            int s = 3 * triangle + (k + step) % 3;
            if (height_in(web, s, p) < -1e-3 * web->touching) {
                holds = false;
                next = web->sides[s].twin != NONE ? web->sides[s].twin / 3 : next;
            }
        }
        if (holds || next == NONE)
            return holds ? triangle : NONE;
        triangle = next;
    }
    return NONE;
}

// From the given mesh's cells near p; and failing that, by trying all.
static int locate(const Web *web, const int *cells, int count, Point p) {
    int found = NONE, steps = 100 + 10 * (int)sqrt(web->side_count);
    for (int i = 0; i < 3 * count && found == NONE; i++)
        found = walk_to(web, web->nodes[cell_vertex(web->given, cells[i / 3], i % 3)].out / 3, p,
                        steps);
    for (int t = 0; count > 0 && 3 * t < web->side_count && found == NONE; t++)
        found = walk_to(web, t, p, 1);
    return found;
}

static bool insert_point(Fitting *f, int triangle, Point p) {
    Web *web = &f->web;
    int nearest = 3 * triangle;
    for (int s = 3 * triangle; s < 3 * triangle + 3; s++) {
        if (distance(side_start(web, s), p) <= 2 * web->touching) {
            web_settle(web, web->sides[s].from, p);
            return true;
        }
        nearest = height_in(web, s, p) < height_in(web, nearest, p) ? s : nearest;
    }
    int node = height_in(web, nearest, p) <= web->touching ? web_split_side(web, nearest, p)
                                                           : web_split_triangle(web, triangle, p);
    web_relax(web);
    return node != NONE || refuse_near(f, p);
}

static bool insert_ends(Fitting *f) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = f->web.given;
    Box *boxes = NEW(&scratch, Box, mesh->cell_count);
    int *cells = NEW(&scratch, int, mesh->cell_count);
    if (pool_exhausted(&scratch, f->fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double margin = f->web.touching;
        for (int side = 0; side < 3; side++)
            margin = greater(margin, edge_bulge(mesh, &mesh->edges[cell_edge(mesh, cell, side)]));
        boxes[cell] = box_widened(cell_box(mesh, cell), margin);
    }
    const BoxTree *tree = boxtree_create(&scratch, boxes, mesh->cell_count, f->fault);
    for (int i = 0; tree && i < 2 * f->count; i++) {
        Point p = i % 2 ? f->legs[i / 2].b : f->legs[i / 2].a;
        int triangle = locate(&f->web, cells, boxtree_search(tree, (Box){p, p}, cells), p);
        if (triangle != NONE && !insert_point(f, triangle, p))
            return false;
    }
    return tree != NULL;
}

// How near a leg is that p is not simply on: 0 at its ends.
static double gap_to_leg(const void *fitting, int index, Point p) {
    const Fitting *f = fitting;
    Leg leg = f->legs[index];
    double gap = distance_to_leg(p, leg);
    return gap > f->web.touching ? gap : lesser(distance(p, leg.a), distance(p, leg.b));
}

// Does a leg touch the rim at p without running along this part of it?
static bool is_landing(const Fitting *f, Point p, Leg rim) {
    double reach = 2 * f->web.touching;
    for (int k = boxtree_search(f->tree, box_widened((Box){p, p}, reach), f->near); k-- > 0;) {
        Leg leg = f->legs[f->near[k]];
        if (distance_to_leg(p, leg) <= reach &&
            greater(distance_to_leg(rim.a, leg), distance_to_leg(rim.b, leg)) > reach)
            return true;
    }
    return false;
}

// If the rim runs through the node unchanged, and a new node is very near, they merge.
static void clear_rim_node(Fitting *f, int node) {
    Web *web = &f->web;
    int out = fan_start(web, node), in = out;
    while (fan_next(web, in, out) != NONE)
        in = fan_next(web, in, out);
    in = previous_side(in);
    Leg before = side_leg(web, in), after = side_leg(web, out);
    const Segment *segments = web->given->segments;
    double lengths[2] = {distance(before.a, before.b), distance(after.a, after.b)};
    int near = lengths[1] < lengths[0], into = near ? side_end(web, out) : web->sides[in].from;
    Leg joined = {before.a, after.b, after.curvature};
    if (into >= web->given->vertex_count && lengths[near] < CROWDED_ON_RIM * lengths[!near] &&
        segments[web->sides[in].segment].names == segments[web->sides[out].segment].names &&
        fabs(before.curvature - after.curvature) <= 1e-9 * fabs(after.curvature) &&
        distance_to_leg(after.a, joined) <= 1e-3 * web->touching && !is_landing(f, after.a, joined))
        web_remove(web, node, into);
}

// Removes the given mesh's vertices that would leave slivers beside the figures.
static bool clear_the_way(Fitting *f) {
    SCOPED Pool scratch = {0};
    Web *web = &f->web;
    const Mesh *mesh = web->given;
    double *room = NEW(&scratch, double, mesh->vertex_count);
    if (pool_exhausted(&scratch, f->fault))
        return false;
    for (int i = 0; i < 3 * mesh->cell_count; i++) {
        double *least = &room[mesh->cell_vertices[i]];
        double height = distance_to_segment(cell_corner(mesh, i / 3, i % 3),
                                            cell_corner(mesh, i / 3, i % 3 + 1),
                                            cell_corner(mesh, i / 3, i % 3 + 2));
        *least = *least > 0 ? lesser(*least, height) : height;
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        double gap = boxtree_least(f->tree, mesh->vertices[v], gap_to_leg, f, room[v]);
        if (gap <= 2 * web->touching)
            continue;
        if (node_on_rim(web, v))
            clear_rim_node(f, v);
        else if (gap < CROWDED * room[v])
            web_remove(web, v, NONE);
        web_relax(web);
    }
    return true;
}

// Fixes sides along the line, from a node to the line's end or to the rim.
static bool lay_from(Fitting *f, Laying *laying, int node) {
    const Web *web = &f->web;
    for (int next; (next = lay_side(laying, node)) != NONE; node = next) {
        if (next == BLOCKED)
            return refuse_near(f, web->nodes[node].at);
        if (web->side_count > 3 * f->max_cells)
            return refuse_crowd(f, web->nodes[node].at);
        if (next != node && node_on_rim(web, next))
            break;
    }
    return true;
}

// A line begins anew at each of its nodes on the rim.
static bool lay_lines(Fitting *f) {
    SCOPED Pool scratch = {0};
    Web *web = &f->web;
    int count = web->node_count, *near = NEW(&scratch, int, count);
    Box *boxes = NEW(&scratch, Box, count);
    if (pool_exhausted(&scratch, f->fault))
        return false;
    for (int v = 0; v < count; v++)
        boxes[v].low = boxes[v].high = web->nodes[v].at;
    const BoxTree *tree = boxtree_create(&scratch, boxes, count, f->fault);
    Laying laying = {.web = web};
    double reach = 2 * web->touching;
    for (const Leg *line = f->legs; tree && line < f->legs + f->count; line++) {
        if (!leg_is_line(*line))
            continue;
        laying.line = *line;
        laying.along = times(1 / distance(line->a, line->b), minus(line->b, line->a));
        for (int k = boxtree_search(tree, leg_box(*line, reach), near); k-- > 0;) {
            WebNode node = web->nodes[near[k]];
            bool begins = node.out != NONE && distance_to_leg(node.at, *line) <= reach &&
                          (distance(node.at, line->a) <= reach || node_on_rim(web, near[k]));
            if (begins && !lay_from(f, &laying, near[k]))
                return false;
        }
    }
    return tree != NULL;
}

// Where the web is thinnest.
static Point worst_point(const Web *web) {
    Point worst = {0, 0};
    double least = INFINITY;
    for (int s = 0; s < web->side_count; s += 3) {
        if (web->sides[s].from == NONE)
            continue;
        double sine =
            least_sine(side_start(web, s), side_start(web, s + 1), side_start(web, s + 2));
        worst = sine < least ? side_start(web, s) : worst;
        least = lesser(least, sine);
    }
    return worst;
}

Mesh *mesh_fit(Pool *pool, Mesh *mesh, Figures figures, double max_cells, Fault *fault) {
    SCOPED Pool scratch = {0};
    Fitting f = {.max_cells = greater(max_cells, mesh->cell_count), .fault = fault};
    Point crowded;
    if (!web_create(&scratch, mesh, figures.touching, &f.web, fault) ||
        !collect_legs(&scratch, figures, &f) || !land_on_rim(&f) || !insert_ends(&f) ||
        !clear_the_way(&f) || !lay_lines(&f) ||
        !(mend_shapes(&f.web, f.max_cells, &crowded) || refuse_crowd(&f, crowded)) ||
        pool_exhausted(&scratch, fault))
        return NULL;
    Mesh *fitted = f.web.changed ? web_mesh(pool, &f.web, fault) : mesh;
    if (!fitted && fault->kind == FAULT_INVALID)
        refuse_near(&f, worst_point(&f.web));
    return fitted;
}
