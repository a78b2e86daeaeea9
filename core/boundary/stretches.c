#include "core/boundary/stretches.h"

#include "core/formula/analysis.h"
#include "core/mesh/corners.h"

#include <stdlib.h>

// In diameters of the plate: a stretch that is no longer is a point; an end this near a vertex is
// at it.
static const double POINT_LENGTH = 1e-9, NEAR_A_VERTEX = 1e-6;

// In the size of the coordinates: comparisons allow 1e-12, and the search goes a little finer.
static const double SLACK_LENGTH = 1e-11, FINEST = 2e-13;

// Undecided parts of one edge at a time. Past that, as for r == 1 on an arc, samples decide.
enum {
    LEAST_OPEN = 16,
    OPEN_ALONG_A_DIAMETER = 2048,
    MOST_OPEN = LEAST_OPEN + OPEN_ALONG_A_DIAMETER
};

typedef struct {
    Stretch *items;
    int count, capacity;
} List;

typedef struct {
    Pool *pool;
    const Mesh *mesh;
    const Edge *edge;
    double length;
    Analysis *where;
    List parts; // of the edge, with `rule` 1 where the condition holds and 0 elsewhere
    Interval *open[2];
} Search;

static void push(Pool *pool, List *list, Stretch stretch) {
    Stretch *items =
        pool_reserve(pool, list->items, &list->capacity, (size_t)list->count + 1, sizeof *items);
    if (items)
        (list->items = items)[list->count++] = stretch;
}

// Lengthens the last stretch if it has the same rule.
static void extend(Pool *pool, List *list, Stretch stretch) {
    if (list->count > 0 && list->items[list->count - 1].rule == stretch.rule)
        list->items[list->count - 1].end = stretch.end;
    else
        push(pool, list, stretch);
}

static bool holds_at(const Search *s, double t) {
    Point point = edge_point(s->mesh, s->edge, t);
    double value;
    program_run(s->where->program, 1, &point, &value);
    return fabs(value) > 0;
}

enum { UNDECIDED = -1 };

static int holds_on(const Search *s, Interval part) {
    Point ends[] = {edge_point(s->mesh, s->edge, part.low),
                    edge_point(s->mesh, s->edge, part.high)};
    double bulge = fabs(edge_curvature(s->mesh, s->edge)) * square(distance(ends[0], ends[1])) / 4;
    Region region = region_of(ends, 2);
    region.box = box_widened(region.box, bulge);
    region.blur = plus(region.blur, (Point){bulge, bulge});
    analyse(s->where, &region, NULL);
    return s->where->least > 0 ? 1 : s->where->size == 0 ? 0 : UNDECIDED;
}

static int by_end(const void *a, const void *b) {
    double first = ((const Stretch *)a)->end, second = ((const Stretch *)b)->end;
    return (first > second) - (first < second);
}

// Halves what is undecided, breadth first.
static void decide_parts(Search *s) {
    double share = lesser(1, s->length / box_diameter(s->mesh->box));
    int count = 1, most = LEAST_OPEN + (int)(share * OPEN_ALONG_A_DIAMETER);
    s->parts.count = 0;
    s->open[0][0] = (Interval){0, 1};
    for (int depth = 0; count > 0; depth++) {
        const Interval *open = s->open[depth % 2];
        Interval *next = s->open[1 - depth % 2];
        bool is_last = count > most || ldexp(s->length, -depth) < FINEST * box_reach(s->mesh->box);
        int next_count = 0;
        for (const Interval *part = open; part < open + count; part++) {
            double middle = (part->low + part->high) / 2;
            int holds = is_last ? holds_at(s, middle) : holds_on(s, *part);
            if (holds != UNDECIDED) {
                push(s->pool, &s->parts, (Stretch){part->high, holds});
            } else {
                next[next_count++] = (Interval){part->low, middle};
                next[next_count++] = (Interval){middle, part->high};
            }
        }
        count = next_count;
    }
    if (s->parts.count > 1)
        qsort(s->parts.items, (size_t)s->parts.count, sizeof(Stretch), by_end);
}

// The condition changes between the middles of two parts that differ. Bisection finds where.
static void sharpen_ends(Search *s) {
    double start = 0;
    for (Stretch *part = s->parts.items; part + 1 < s->parts.items + s->parts.count; part++) {
        double low = (start + part->end) / 2, high = (part->end + part[1].end) / 2;
        start = part->end;
        if (part->rule == part[1].rule)
            continue;
        while (high - low > DBL_EPSILON)
            *(holds_at(s, (low + high) / 2) == part->rule ? &low : &high) = (low + high) / 2;
        part->end = high;
    }
}

static double point_length(const Mesh *mesh) {
    return greater(POINT_LENGTH * box_diameter(mesh->box), SLACK_LENGTH * box_reach(mesh->box));
}

// Paints the rule over `under` where its condition holds. Returns whether that is more than points.
static bool paint(const Search *s, int rule, const List *under, List *over) {
    const Stretch *old = under->items, *part = s->parts.items;
    double held = 0;
    bool meets = false;
    over->count = 0;
    for (double at = 0; at < 1;) {
        double end = lesser(old->end, part->end);
        extend(s->pool, over, (Stretch){end, part->rule ? rule : old->rule});
        held = part->rule ? held + (end - at) * s->length : 0;
        meets |= held > lesser(point_length(s->mesh), s->length / 2);
        at = end;
        old += old->end == end;
        part += part->end == end;
    }
    return meets;
}

// Leaves the edge's stretches in lists[0].
static void govern_edge(Search *s, const Rules *rules, Analysis *const *conditions, List lists[2],
                        bool *meets) {
    lists[0].count = 0;
    push(s->pool, &lists[0], (Stretch){1, rules->count});
    for (int r = 0; r < rules->count && !s->pool->failed; r++) {
        if (!rule_admits(&rules->items[r], r, &s->mesh->segments[s->edge->segment]))
            continue;
        s->where = conditions[r];
        decide_parts(s);
        sharpen_ends(s);
        if (s->pool->failed)
            return;
        meets[r] |= paint(s, r, &lists[0], &lists[1]);
        List painted = lists[1];
        lists[1] = lists[0];
        lists[0] = painted;
    }
}

// Every stretch, however short.
static bool survey_edges(Pool *pool, const Mesh *mesh, const Rules *rules, Stretches *stretches,
                         Fault *fault) {
    SCOPED Pool scratch = {0};
    Graph *graph = graph_create(&scratch);
    Analysis **conditions = NEW(&scratch, Analysis *, MAX_RULES);
    for (int r = 0; r < rules->count && !scratch.failed; r++) {
        Formula where = rules->items[r].where;
        Program *program =
            formula_compile(&scratch, where.graph ? where : (Formula){graph, TERM_ONE, ""}, fault);
        conditions[r] = program ? analysis_create(&scratch, program, true, fault) : NULL;
        if (!conditions[r])
            return false;
    }
    Search s = {
        &scratch, mesh,
        .open = {NEW(&scratch, Interval, 2 * MOST_OPEN), NEW(&scratch, Interval, 2 * MOST_OPEN)}};
    List all = {0}, lists[2] = {{0}};
    all.items = pool_reserve(pool, NULL, &all.capacity, 1, sizeof(Stretch));
    *stretches = (Stretches){.first = NEW(pool, int, mesh->edge_count + 1)};
    for (int e = 0; e < mesh->edge_count && !pool->failed && !scratch.failed; e++) {
        s.edge = &mesh->edges[e];
        if (on_rim(mesh, s.edge)) {
            s.length = edge_frame(mesh, s.edge).length;
            govern_edge(&s, rules, conditions, lists, stretches->meets);
            for (int i = 0; i < lists[0].count; i++)
                push(pool, &all, lists[0].items[i]);
        }
        stretches->first[e + 1] = all.count;
    }
    stretches->items = all.items;
    return !pool_exhausted(pool, fault) && !pool_exhausted(&scratch, fault);
}

// The rule at a distance from one end of an edge, or in its middle if it is shorter.
static int rule_near_end(const Mesh *mesh, const Stretches *stretches, int e, int end,
                         double away) {
    double t = lesser(0.5, away / edge_frame(mesh, &mesh->edges[e]).length);
    const Stretch *stretch = stretches->items + stretches->first[e];
    while (stretch->end < (end ? 1 - t : t))
        stretch++;
    return stretch->rule;
}

typedef struct {
    const Mesh *mesh;
    const Rules *rules;
    const Stretches *all;
    const int *beyond[2]; // the edge before each one, and that after it
    Warnings *warnings;
} Tidying;

// Is the stretch just the overshoot of the rule on the next edge, or a point?
static bool is_negligible(const Tidying *t, int e, const Stretch *stretch, Interval part) {
    const Edge *edge = &t->mesh->edges[e];
    double length = edge_frame(t->mesh, edge).length;
    double near = greater(NEAR_A_VERTEX * box_diameter(t->mesh->box), point_length(t->mesh));
    int beside[2] = {part.low > 0 ? stretch[-1].rule : -1, part.high < 1 ? stretch[1].rule : -1};
    for (int end = 0; end < 2; end++)
        if ((end ? 1 - part.low : part.high) * length <= lesser(near, length / 2)) {
            beside[end] = rule_near_end(t->mesh, t->all, t->beyond[end][e], 1 - end, near);
            if (beside[end] == stretch->rule)
                return true;
        }
    if (interval_width(part) * length > lesser(point_length(t->mesh), length / 4))
        return false;
    bool held = false;
    for (int end = 0; end < 2; end++) {
        if (end ? part.high == 1 : part.low == 0) // a short support may begin at the vertex
            beside[end] =
                rule_near_end(t->mesh, t->all, t->beyond[end][e], 1 - end, point_length(t->mesh));
        held |= beside[end] >= 0 && rule_support(t->rules, beside[end]) & HOLDS_VALUE;
    }
    Point at = edge_point(t->mesh, edge, part.low > 0 ? part.high : 0);
    if (!held && stretch->rule < t->rules->count &&
        rule_support(t->rules, stretch->rule) & HOLDS_VALUE)
        warn(t->warnings, "rule_at_a_point",
             "Boundary rule %d takes the single point (%g, %g), which holds nothing: rules act on "
             "edges. Give that support a length, as with abs(x - a) < 0.01, or put it under "
             "\"supports\".",
             stretch->rule, at.x, at.y);
    return true;
}

// The stretch after a negligible one begins where that began.
static void tidy_edge(const Tidying *t, int e, Pool *pool, List *kept) {
    int first = kept->count;
    double start = 0;
    for (int i = t->all->first[e]; i < t->all->first[e + 1]; i++) {
        const Stretch *stretch = &t->all->items[i];
        bool is_needed = stretch->end == 1 && kept->count == first;
        if (is_needed || !is_negligible(t, e, stretch, (Interval){start, stretch->end}))
            (kept->count > first ? extend : push)(pool, kept, *stretch);
        start = stretch->end;
    }
    if (kept->count > first)
        kept->items[kept->count - 1].end = 1;
}

bool find_stretches(Pool *pool, const Mesh *mesh, const Rules *rules, Stretches *stretches,
                    Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    Stretches all;
    const int *after = mesh_next_on_rim(&scratch, mesh, fault);
    int *before = NEW(&scratch, int, mesh->edge_count);
    if (!after || pool_exhausted(&scratch, fault) ||
        !survey_edges(&scratch, mesh, rules, &all, fault))
        return false;
    for (int e = 0; e < mesh->edge_count; e++)
        if (on_rim(mesh, &mesh->edges[e]))
            before[after[e]] = e;
    Tidying tidying = {mesh, rules, &all, {before, after}, warnings};
    List kept = {0};
    *stretches = all;
    stretches->first = NEW(pool, int, mesh->edge_count + 1);
    for (int e = 0; e < mesh->edge_count && !pool->failed; e++) {
        tidy_edge(&tidying, e, pool, &kept);
        stretches->first[e + 1] = kept.count;
    }
    stretches->items = kept.items;
    return !pool_exhausted(pool, fault);
}
