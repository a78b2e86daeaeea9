// Ruppert's algorithm, with Üngör's off-centres, and with Shewchuk's shells about sharp corners.
#include "core/mesh/shapes.h"

#include "core/base/select.h"

#include <stdlib.h>

// sin 26°; and how far from a side, in its lengths, it is seen under 30°.
static const double GOOD_SINE = 0.438, OFF_CENTRE = 1.866;

// No smaller triangle is mended, in lengths that count as touching.
static const double SMALLEST = 64;

enum { MOST_IN_CAVITY = 64 };

static double side_length(const Web *web, int s) {
    return distance(side_start(web, s), side_start(web, next_side(s)));
}

static int shortest_side(const Web *web, int triangle) {
    int shortest = 3 * triangle;
    for (int s = shortest + 1; s < 3 * triangle + 3; s++)
        shortest = side_length(web, s) < (1 - 1e-9) * side_length(web, shortest) ? s : shortest;
    return shortest;
}

// Does the side join two lines at one distance from where they meet? No node helps in that wedge.
static bool spans_wedge(const Web *web, int s) {
    const WebNode *p = &web->nodes[web->sides[s].from], *q = &web->nodes[side_end(web, s)];
    for (int i = 0; i < 4; i++) {
        int tip = p->ends[i / 2];
        if (tip == NONE || tip != q->ends[i % 2] || p->ends[1 - i / 2] == q->ends[1 - i % 2])
            continue;
        double a = distance(p->at, web->nodes[tip].at), b = distance(q->at, web->nodes[tip].at);
        if (fabs(a - b) < 0.02 * a)
            return true;
    }
    return false;
}

// A side whose arc bends so far into the triangle that refining would fold it; or NONE.
static int cramped_arc(const Web *web, int triangle) {
    for (int s = 3 * triangle; s < 3 * triangle + 3; s++) {
        Leg arc = side_leg(web, s);
        if (arc.curvature >= 0 || -leg_bulge(arc) < web->touching)
            continue;
        Point apex = side_start(web, previous_side(s)), chord = minus(arc.b, arc.a);
        double foot = greater(dot(minus(apex, arc.a), chord), dot(minus(arc.b, apex), chord));
        if (atan2(orientation(arc.a, arc.b, apex), foot) < -arc.curvature * norm(chord))
            return s;
    }
    return NONE;
}

static bool is_bad(const Web *web, int triangle) {
    if (cramped_arc(web, triangle) != NONE)
        return true;
    int s = shortest_side(web, triangle);
    double wanted = GOOD_SINE;
    for (int k = 3 * triangle; k < 3 * triangle + 3; k++)
        wanted = lesser(wanted, 0.9 * web->nodes[web->sides[k].from].sine);
    bool is_forced =
        web->sides[next_side(s)].segment != LOOSE && web->sides[previous_side(s)].segment != LOOSE;
    return least_sine(side_start(web, s), side_start(web, next_side(s)),
                      side_start(web, previous_side(s))) < wanted &&
           !is_forced && !spans_wedge(web, s) &&
           side_length(web, next_side(s)) > SMALLEST * web->touching;
}

// Beside an end of its line, at a distance that is a power of 2, so that lines which meet there are
// split alike.
static bool split_line(Web *web, int s) {
    int a = web->sides[s].from, b = side_end(web, s);
    const int *of_a = web->nodes[a].ends, *of_b = web->nodes[b].ends;
    const int *known = of_a[0] != NONE ? of_a : of_b[0] != NONE ? of_b : (int[]){a, b};
    int ends[2] = {known[0], known[1]};
    double t = 0.5, length = side_length(web, s) / box_diameter(web->given->box);
    if ((of_a[0] == NONE) != (of_b[0] == NONE)) {
        t = exp2(floor(log2(length / 1.5))) / length;
        t = of_a[0] == NONE ? t : 1 - t;
    }
    int node = web_split_side(web, s, leg_point(side_leg(web, s), t));
    // An arc may leave its triangle, and then only a point near one end of it will do.
    for (int i = 4; node == NONE && i < 14; i++) {
        t = ldexp(1, -i / 2);
        node = web_split_side(web, s, leg_point(side_leg(web, s), i % 2 ? 1 - t : t));
    }
    for (int i = 0; node != NONE && i < 2; i++)
        web->nodes[node].ends[i] = ends[i];
    return node != NONE;
}

static bool in_circumcircle(const Web *web, int triangle, Point p) {
    Point a = minus(side_start(web, 3 * triangle), p),
          b = minus(side_start(web, 3 * triangle + 1), p),
          c = minus(side_start(web, 3 * triangle + 2), p);
    return dot(a, a) * cross(b, c) + dot(b, b) * cross(c, a) + dot(c, c) * cross(a, b) > 0;
}

// What a new node would meet among the triangles whose circumcircles hold it.
typedef struct {
    int line;     // the longest fixed side that hides it, or sees it under more than a right angle
    int triangle; // that holds it
    int side;     // of that, on which it lies
    double clearance;
} Cavity;

static Cavity explore(const Web *web, int first, Point p) {
    Cavity cavity = {NONE, NONE, NONE, INFINITY};
    int triangles[MOST_IN_CAVITY] = {first}, count = 1;
    for (int i = 0; i < count; i++) {
        int holds = 0, on = NONE;
        for (int s = 3 * triangles[i]; s < 3 * triangles[i] + 3; s++) {
            Point a = side_start(web, s), b = side_start(web, next_side(s));
            double height = orientation(a, b, p) / square(distance(a, b));
            holds += height > -1e-9;
            on = fabs(height) < 1e-9 ? s : on;
            cavity.clearance = lesser(cavity.clearance, distance(a, p));
            if (web->sides[s].segment != LOOSE) {
                if ((height < 0 || dot(minus(a, p), minus(b, p)) < 0) &&
                    (cavity.line == NONE || side_length(web, s) > side_length(web, cavity.line)))
                    cavity.line = s;
                continue;
            }
            int beyond = web->sides[s].twin / 3, k = 0;
            while (k < count && triangles[k] != beyond)
                k++;
            if (k == count && count < MOST_IN_CAVITY &&
                (height < 0 || in_circumcircle(web, beyond, p)))
                triangles[count++] = beyond;
        }
        if (holds == 3) {
            cavity.triangle = triangles[i];
            cavity.side = on;
        }
    }
    return cavity;
}

static void mend_triangle(Web *web, int triangle) {
    int s = shortest_side(web, triangle);
    Point a = side_start(web, s), b = side_start(web, next_side(s)),
          c = side_start(web, previous_side(s));
    double to_centre = dot(minus(a, c), minus(b, c)) / (2 * orientation(a, b, c));
    Point p = plus(between(a, b, 0.5), times(lesser(to_centre, OFF_CENTRE), turned(minus(b, a))));
    int arc = cramped_arc(web, triangle);
    Cavity cavity = arc != NONE ? (Cavity){.line = arc} : explore(web, triangle, p);
    if (cavity.line != NONE) {
        if (split_line(web, cavity.line))
            web->sides[3 * triangle].is_new = true;
    } else if (cavity.triangle != NONE && cavity.clearance > distance(a, b)) {
        cavity.side != NONE ? web_split_side(web, cavity.side, p)
                            : web_split_triangle(web, cavity.triangle, p);
    }
    web_relax(web);
}

// In rounds, and in each from the shortest sides on, which takes the fewest nodes.
bool mend_shapes(Web *web, double max_cells, Point *crowded) {
    Keyed *bad = NULL;
    for (int capacity = 0, count = 1; count > 0;) {
        bad = pool_reserve(web->pool, bad, &capacity, (size_t)web->side_count / 3, sizeof *bad);
        if (web->pool->failed)
            return true;
        count = 0;
        for (int t = 0; 3 * t < web->side_count; t++) {
            if (web->sides[3 * t].is_new && is_bad(web, t))
                bad[count++] = (Keyed){side_length(web, shortest_side(web, t)), t};
            web->sides[3 * t].is_new = false;
        }
        qsort(bad, (size_t)count, sizeof *bad, compare_keys);
        if (count > 0 && web->side_count > 3 * max_cells) {
            *crowded = side_start(web, shortest_side(web, bad->item));
            return false;
        }
        for (int i = 0; i < count; i++)
            if (is_bad(web, bad[i].item))
                mend_triangle(web, bad[i].item);
    }
    return true;
}
