// Each straight leg of a path is cut into spans by the cells that it meets. On a span the forces
// are polynomials, which a Gauss rule integrates exactly.
#include "core/reading/sections.h"

#include "core/element/quadrature.h"
#include "core/mesh/boxtree.h"

#include <stdio.h>
#include <stdlib.h>

// As shares of the coordinates' size; and of the plate's, for those who type a path along a slanted
// edge to six digits.
static const double ROUND_OFF = 1e-13, LENIENCE = 1e-6;

// A slanted leg's own box would meet most cells, so it has many.
enum { BOXES_OF_A_LEG = 32 };

typedef struct {
    int section;
    Point start, tangent;
    double length, before; // its own, and that of the path up to it
    int last_cell;         // that it was held against
} Leg;

// The part of a leg that lies in a cell; or just beside one, outside the plate.
typedef struct {
    int leg, cell;
    double from, to;
    bool is_beside;
    double offset; // to the left, from the leg to the cell
} Span;

// A part of a leg that has the same cells throughout: one, or two along an edge.
typedef struct {
    int leg, count;
    double from, to;
    const Span *spans[2];
} Reach;

typedef struct {
    Pool *pool;
    const Mesh *mesh;
    Leg *legs;
    Span *spans;
    Reach *reaches; // in the order of the paths
    int leg_count, span_count, span_capacity, reach_count;
} Cutting;

static Point leg_point(const Leg *leg, double along) {
    return plus(leg->start, times(along, leg->tangent));
}

static void add_span(Cutting *c, Span span) {
    span.from = greater(span.from, 0);
    span.to = lesser(span.to, c->legs[span.leg].length);
    if (span.from >= span.to || c->pool->failed)
        return;
    c->spans =
        pool_reserve(c->pool, c->spans, &c->span_capacity, (size_t)c->span_count + 1, sizeof span);
    if (c->spans)
        c->spans[c->span_count++] = span;
}

// Neighbours work out a crossing from the same numbers in the same order, so their spans join.
static void meet_cell(Cutting *c, int index, int cell) {
    const Mesh *mesh = c->mesh;
    const Leg *leg = &c->legs[index];
    Span span = {index, cell, INFINITY, -INFINITY};
    for (int side = 0; side < (int)mesh->shape; side++) {
        const Edge *edge = &mesh->edges[cell_edge(mesh, cell, side)];
        double along[2], left[2];
        for (int end = 0; end < 2; end++) {
            Point p = minus(mesh->vertices[edge->vertex[end]], leg->start);
            along[end] = dot(leg->tangent, p);
            left[end] = cross(leg->tangent, p);
            if (fabs(left[end]) <= ROUND_OFF * box_reach(mesh->box)) {
                left[end] = 0;
                span.from = lesser(span.from, along[end]);
                span.to = greater(span.to, along[end]);
            }
        }
        if (lesser(left[0], left[1]) < 0 && greater(left[0], left[1]) > 0) {
            double at = along[0] + (along[1] - along[0]) * left[0] / (left[0] - left[1]);
            span.from = lesser(span.from, at);
            span.to = greater(span.to, at);
        }
        if (on_boundary(edge) &&
            greater(fabs(left[0]), fabs(left[1])) <= LENIENCE * box_diameter(mesh->box) &&
            fabs(left[1] - left[0]) <= 1e-3 * fabs(along[1] - along[0]))
            add_span(c, (Span){index, cell, lesser(along[0], along[1]), greater(along[0], along[1]),
                               true, (left[0] + left[1]) / 2});
    }
    add_span(c, span);
}

static Place place_of_path(int section) {
    Place place;
    snprintf(place.text, sizeof place.text, "/sections/%d/along", section);
    return place;
}

static bool list_legs(Cutting *c, const Path *paths, int count, Fault *fault) {
    int room = 0;
    for (int i = 0; i < count; i++)
        room += paths[i].count;
    c->legs = NEW(c->pool, Leg, room);
    if (pool_exhausted(c->pool, fault))
        return false;
    for (int i = 0; i < count; i++) {
        if (box_reach(box_around(paths[i].points, paths[i].count)) > 1e6 * box_reach(c->mesh->box))
            return FAIL(fault, FAULT_INVALID, place_of_path(i).text,
                        "This path goes so far from the plate that round-off hides where it "
                        "crosses. End it near the plate.");
        double before = 0;
        for (const Point *p = paths[i].points; p + 1 < paths[i].points + paths[i].count; p++) {
            double length = distance(p[0], p[1]);
            if (length > 0)
                c->legs[c->leg_count++] =
                    (Leg){i, p[0], times(1 / length, minus(p[1], p[0])), length, before, NO_CELL};
            before += length;
        }
    }
    return true;
}

static bool find_spans(Cutting *c, Fault *fault) {
    SCOPED Pool scratch = {0};
    int count = c->leg_count * BOXES_OF_A_LEG, *near = NEW(&scratch, int, count);
    Box *boxes = NEW(&scratch, Box, count);
    if (pool_exhausted(&scratch, fault))
        return false;
    double margin = LENIENCE * box_diameter(c->mesh->box) + ROUND_OFF * box_reach(c->mesh->box);
    for (int i = 0; i < count; i++) {
        const Leg *leg = &c->legs[i / BOXES_OF_A_LEG];
        double step = leg->length / BOXES_OF_A_LEG, from = step * (i % BOXES_OF_A_LEG);
        const Point ends[] = {leg_point(leg, from), leg_point(leg, from + step)};
        boxes[i] = box_widened(box_around(ends, 2), margin);
    }
    const BoxTree *tree = boxtree_create(&scratch, boxes, count, fault);
    for (int cell = 0; tree && cell < c->mesh->cell_count; cell++)
        for (int i = boxtree_search(tree, cell_box(c->mesh, cell), near) - 1; i >= 0; i--) {
            int leg = near[i] / BOXES_OF_A_LEG;
            if (c->legs[leg].last_cell != cell)
                meet_cell(c, leg, cell);
            c->legs[leg].last_cell = cell;
        }
    return tree && !pool_exhausted(c->pool, fault);
}

static int by_start(const void *first, const void *second) {
    const Span *a = first, *b = second;
    if (a->leg != b->leg)
        return a->leg - b->leg;
    return a->from != b->from ? (a->from > b->from) - (a->from < b->from) : a->cell - b->cell;
}

// The reach that begins at `from`, among the spans from `first` on. A span beside the plate counts
// only where there is no other.
static Reach reach_from(const Cutting *c, const Span *first, double from) {
    Reach reach = {first->leg, .from = from, .to = INFINITY};
    for (const Span *s = first; s < c->spans + c->span_count && s->leg == first->leg; s++) {
        if (s->from > from) {
            reach.to = lesser(reach.to, s->from);
            break;
        }
        if (s->to <= from)
            continue;
        reach.to = lesser(reach.to, s->to);
        if (reach.count > 0 && reach.spans[0]->is_beside && !s->is_beside)
            reach.count = 0;
        if (reach.count == 0 || (reach.count == 1 && reach.spans[0]->is_beside == s->is_beside))
            reach.spans[reach.count++] = s;
    }
    return reach;
}

static bool find_reaches(Cutting *c, Fault *fault) {
    c->reaches = NEW(c->pool, Reach, 2 * (size_t)c->span_count);
    if (pool_exhausted(c->pool, fault))
        return false;
    if (c->span_count > 0)
        qsort(c->spans, (size_t)c->span_count, sizeof(Span), by_start);
    double done = 0; // of the present leg
    for (int i = 0; i < c->span_count; i++) {
        const Span *span = &c->spans[i];
        done = i > 0 && span[-1].leg == span->leg ? greater(done, span->from) : span->from;
        while (done < span->to) {
            c->reaches[c->reach_count] = reach_from(c, span, done);
            done = c->reaches[c->reach_count++].to;
        }
    }
    return true;
}

// The length of a section's reaches, which begin at `*next`. Moves that past them.
static double pass_section(const Cutting *c, int section, int *next) {
    double length = 0;
    for (; *next < c->reach_count && c->legs[c->reaches[*next].leg].section == section; ++*next)
        length += c->reaches[*next].to - c->reaches[*next].from;
    return length;
}

static bool cut_paths(Cutting *c, const Path *paths, int count, Fault *fault) {
    if (count == 0)
        return true;
    if (!list_legs(c, paths, count, fault) || !find_spans(c, fault) || !find_reaches(c, fault))
        return false;
    Box box = c->mesh->box;
    for (int i = 0, next = 0; i < count; i++)
        if (!(pass_section(c, i, &next) > ROUND_OFF * box_reach(box)))
            return FAIL(fault, FAULT_INVALID, place_of_path(i).text,
                        "No part of this path is on the plate, which lies within "
                        "[%g, %g] × [%g, %g]. Lead it across the plate.",
                        box.low.x, box.high.x, box.low.y, box.high.y);
    return true;
}

bool check_sections(const Mesh *mesh, const Path *paths, int count, Fault *fault) {
    SCOPED Pool scratch = {0};
    return cut_paths(&(Cutting){&scratch, mesh}, paths, count, fault);
}

static Station station_at(const Cutting *c, const Reach *reach, const CellField *on_cells,
                          double along) {
    const Leg *leg = &c->legs[reach->leg];
    Point n = turned(leg->tangent);
    Station station = {leg->before + along, leg_point(leg, along)};
    for (int i = 0; i < reach->count; i++) {
        CellMap map = cell_map(c->mesh, reach->spans[i]->cell);
        Point at = plus(station.at, times(reach->spans[i]->offset, n));
        Resultants forces = forces_at(&on_cells[i], to_reference(&map, at), (Jet[2]){0});
        station.moment += tensor_along(forces.moments, n, n) / reach->count;
        station.shear += dot(forces.shear, n) / reach->count;
    }
    return station;
}

static void integrate(const Cutting *c, const Field *field, const LineRule *rule, int first,
                      int end, SectionFigures *figures) {
    double done = 0, spacing = figures->length / (STATIONS - 1);
    int stations = 0;
    for (int r = first; r < end; r++) {
        const Reach *reach = &c->reaches[r];
        double length = reach->to - reach->from;
        CellField on_cells[2];
        for (int i = 0; i < reach->count; i++)
            cell_field(field, reach->spans[i]->cell, true, &on_cells[i]);
        for (int i = 0; i < rule->count; i++) {
            Station s = station_at(c, reach, on_cells, reach->from + rule->point[i] * length);
            figures->moment += rule->weight[i] * length * s.moment;
            figures->shear += rule->weight[i] * length * s.shear;
        }
        for (; stations < STATIONS && (stations * spacing <= done + length || r == end - 1);
             stations++)
            figures->diagram[stations] = station_at(
                c, reach, on_cells, lesser(reach->to, reach->from + stations * spacing - done));
        done += length;
    }
}

bool integrate_sections(const Field *field, const Path *paths, int count, SectionFigures *figures,
                        Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Cutting c = {&scratch, field->broken->mesh};
    if (count == 0)
        return true;
    if (!cut_paths(&c, paths, count, fault))
        return false;
    LineRule rule;
    line_rule(field->broken->max_degree * (c.mesh->shape == TRIANGLE ? 1 : 2) *
                  (field->makeup ? 2 : 1),
              &rule);
    for (int i = 0, next = 0; i < count; i++) {
        int first = next;
        figures[i] = (SectionFigures){.length = pass_section(&c, i, &next)};
        integrate(&c, field, &rule, first, next, &figures[i]);
        if (isnan(figures[i].shear))
            warn(warnings, "no_shear",
                 "Shear forces are third derivatives, which cells of degree 2 or less do not have, "
                 "so they "
                 "are left out. Take \"degree\": 4 or more with c0ip or ciarlet-raviart, or the "
                 "method "
                 "argyris.");
    }
    return true;
}
