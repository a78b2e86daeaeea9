#include "core/mesh/msh_groups.h"

#include "core/base/catalogue.h"
#include "core/mesh/measure.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEGS = 1 << 21 };

static const char *const GROUP_KINDS[] = {"point", "curve", "surface"};

static int by_group(const void *a, const void *b) {
    const MshMember *first = a, *second = b;
    return first->dimension != second->dimension
               ? first->dimension - second->dimension
               : (first->group > second->group) - (first->group < second->group);
}

typedef struct {
    const MshMember *first;
    int count;
} Group;

static Group group_of(const MshContent *content, int dimension, int tag) {
    const MshMember wanted = {.dimension = dimension, .group = tag}, *all = content->members;
    size_t count = (size_t)content->member_count;
    const MshMember *first = count ? bsearch(&wanted, all, count, sizeof wanted, by_group) : NULL;
    const MshMember *end = first;
    while (first && first > all && by_group(first - 1, &wanted) == 0)
        first--;
    while (end && end < all + count && by_group(end, &wanted) == 0)
        end++;
    return (Group){first, first ? (int)(end - first) : 0};
}

static bool refuse_name(const MshContent *content, const Locus *locus, Fault *fault) {
    char known[300] = "";
    for (const PhysicalName *entry = content->names; entry < content->names + content->name_count;
         entry++) {
        if (entry->dimension < 0 || entry->dimension > 2)
            continue;
        bool is_allowed = locus->dimensions >> entry->dimension & 1;
        if (is_allowed && strcmp(entry->name, locus->name) == 0)
            return FAIL(fault, FAULT_INVALID, locus->place,
                        "The physical %s \"%.80s\" has no elements in the file. With Mesh.SaveAll, "
                        "MSH 2.2 loses the groups: save without it.",
                        GROUP_KINDS[entry->dimension], entry->name);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s \"%.40s\"", used ? ", " : "",
                 GROUP_KINDS[entry->dimension], entry->name);
    }
    char kinds[40] = "";
    for (int d = 0; d < 3; d++)
        if (locus->dimensions >> d & 1)
            snprintf(kinds + strlen(kinds), sizeof kinds - strlen(kinds), "%s%s",
                     *kinds ? " or " : "", GROUP_KINDS[d]);
    return FAIL(fault, FAULT_INVALID, locus->place,
                "The Gmsh file has no physical %s \"%.80s\". %s%s.", kinds, locus->name,
                *known ? "It has: " : "It names no groups: give the place by coordinates", known);
}

// The one group with the locus's name or, failing that, with this number.
static bool find_members(const MshContent *content, const Locus *locus, Group *group,
                         Fault *fault) {
    Group found[3] = {{0}};
    bool is_named = false;
    for (const PhysicalName *entry = content->names; entry < content->names + content->name_count;
         entry++)
        if (entry->dimension >= 0 && entry->dimension <= 2 &&
            strcmp(entry->name, locus->name) == 0) {
            found[entry->dimension] = group_of(content, entry->dimension, entry->tag);
            is_named = true;
        }
    char *end;
    int number = (int)strtol(locus->name, &end, 10);
    *group = (Group){0};
    for (int d = 0; d < 3; d++) {
        found[d] = is_named || *end != '\0' ? found[d] : group_of(content, d, number);
        if (found[d].count == 0 || !(locus->dimensions >> d & 1))
            continue;
        if (group->count > 0)
            return FAIL(fault, FAULT_INVALID, locus->place,
                        "\"%.80s\" is both a physical %s and a physical %s. Give each a name of "
                        "its own in Gmsh.",
                        locus->name, GROUP_KINDS[group->first->dimension], GROUP_KINDS[d]);
        *group = found[d];
    }
    return group->count > 0 || refuse_name(content, locus, fault);
}

static void **entry_of(Catalogue *catalogue, Point a, Point b) {
    const double coordinates[] = {a.x + 0.0, a.y + 0.0, b.x + 0.0, b.y + 0.0}; // without −0
    int64_t key[4];
    memcpy(key, coordinates, sizeof key);
    return catalogue_find(catalogue, key, 4);
}

// With the curvature of the rim's edge between those points, if there is one.
static Leg leg_between(Catalogue *arcs, Point a, Point b) {
    for (int back = 0; back < 2 && arcs->count > 0; back++) {
        void **arc = back ? entry_of(arcs, b, a) : entry_of(arcs, a, b);
        if (arc && *arc)
            return (Leg){a, b, (back ? -1 : 1) * ((const Segment *)*arc)->curvature};
    }
    return (Leg){a, b, 0};
}

// A side of a cell, with the cell on its left.
static Leg side_of(const MshContent *content, const MshMember *cell, int side) {
    Point p[4];
    for (int i = 0; i < 4; i++)
        p[i] = content->nodes[cell->corner[i % cell->corner_count]];
    bool is_clockwise = cross(minus(p[2], p[0]), minus(p[3], p[1])) < 0;
    Point a = p[side], b = p[(side + 1) % cell->corner_count];
    return is_clockwise ? (Leg){b, a, 0} : (Leg){a, b, 0};
}

// The sides that have the group on one hand only. Returns their number.
static int outline_cells(Pool *scratch, const MshContent *content, Group group, Leg *legs) {
    Catalogue sides = {.pool = scratch};
    int count = 0, kept = 0;
    for (const MshMember *cell = group.first; cell < group.first + group.count; cell++)
        for (int i = 0; i < cell->corner_count; i++) {
            legs[count] = side_of(content, cell, i);
            void **entry = entry_of(&sides, legs[count].a, legs[count].b);
            if (entry && !*entry)
                *entry = &legs[count++];
        }
    for (int i = 0; i < count; i++) {
        void **back = entry_of(&sides, legs[i].b, legs[i].a);
        if (back && !*back)
            legs[kept++] = legs[i];
    }
    return kept;
}

static bool trace_group(Pool *pool, const MshContent *content, Group group, Catalogue *arcs,
                        Figure *figure, Fault *fault) {
    SCOPED Pool scratch = {0};
    Leg *legs = NEW(&scratch, Leg, 4 * (size_t)group.count);
    if (pool_exhausted(&scratch, fault))
        return false;
    figure->dimension = group.first->dimension;
    if (figure->dimension == 2)
        figure->count = outline_cells(&scratch, content, group, legs);
    for (const MshMember *m = group.first; figure->dimension < 2 && m < group.first + group.count;
         m++) {
        Leg leg = {content->nodes[m->corner[0]], content->nodes[m->corner[m->corner_count - 1]], 0};
        if (figure->dimension == 0 || distance(leg.a, leg.b) > 0)
            legs[figure->count++] = leg;
    }
    for (int i = 0; i < figure->count; i++)
        legs[i] = leg_between(arcs, legs[i].a, legs[i].b);
    figure->legs = pool_copy(pool, legs, (size_t)figure->count, sizeof *legs);
    return !pool_exhausted(&scratch, fault) && !pool_exhausted(pool, fault) &&
           (figure->count > 0 || FAIL(fault, FAULT_INVALID, figure->locus->place,
                                      "This physical group has no extent. Mend it in Gmsh."));
}

bool msh_figures(Pool *pool, MshFile file, const Mesh *mesh, Figures figures, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool has_names = false;
    for (int i = 0; i < figures.count; i++)
        has_names |= figures.items[i].locus->kind == BY_NAME;
    if (!has_names)
        return true;
    MshContent content;
    if (!msh_read_with_members(&scratch, file, &content, fault) ||
        !msh_flatten(&scratch, &content, file.place, &(Warnings){0}, fault))
        return false;
    if (content.member_count > 0)
        qsort(content.members, (size_t)content.member_count, sizeof(MshMember), by_group);
    Catalogue arcs = {.pool = &scratch};
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        EdgeFrame frame = edge_frame(mesh, edge);
        void **arc =
            edge_curvature(mesh, edge) != 0 ? entry_of(&arcs, frame.start, frame.end) : NULL;
        if (arc)
            *arc = &mesh->segments[edge->segment];
    }
    int total = 0;
    for (Figure *figure = figures.items; figure < figures.items + figures.count; figure++) {
        Group group;
        if (figure->locus->kind != BY_NAME)
            continue;
        if (!find_members(&content, figure->locus, &group, fault))
            return false;
        total += group.count;
        if (total > MOST_LEGS + 4.0 * content.member_count)
            return FAIL(fault, FAULT_LIMIT, figure->locus->place,
                        "The same physical groups are named too often. Join the items that name "
                        "one group.");
        if (!trace_group(pool, &content, group, &arcs, figure, fault))
            return false;
    }
    return !pool_exhausted(&scratch, fault);
}
