// From what an MSH file holds to a mesh with named and curved boundary segments.
#include "core/base/spelling.h"
#include "core/mesh/measure.h"
#include "core/mesh/msh.h"
#include "core/mesh/topology.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int corner[3], index; // the corners ascending
} TriangleKey;

static int compare_ints(const int *a, const int *b, int count) {
    for (int i = 0; i < count; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static int by_corners(const void *a, const void *b) {
    const TriangleKey *first = a, *second = b;
    int order = compare_ints(first->corner, second->corner, 3);
    return order != 0 ? order : first->index - second->index;
}

static int by_nodes(const void *a, const void *b) {
    return compare_ints(((const MshLine *)a)->node, ((const MshLine *)b)->node, 2);
}

// Version 2 lists a triangle once for each physical surface that it is in.
static void drop_repeats(MshContent *content, TriangleKey *keys) {
    int count = content->cell_count;
    for (int i = 0; i < count; i++) {
        const int *c = content->cells[i].corner;
        int low = min_int(c[0], min_int(c[1], c[2])), high = max_int(c[0], max_int(c[1], c[2]));
        keys[i] = (TriangleKey){{low, c[0] ^ c[1] ^ c[2] ^ low ^ high, high}, i};
    }
    qsort(keys, (size_t)count, sizeof *keys, by_corners);
    for (int i = 1; i < count; i++)
        if (compare_ints(keys[i].corner, keys[i - 1].corner, 3) == 0)
            content->cells[keys[i].index].corner[0] = -1;
    content->cell_count = 0;
    for (int i = 0; i < count; i++)
        if (content->cells[i].corner[0] >= 0)
            content->cells[content->cell_count++] = content->cells[i];
}

static void warn_of_cells(const MshContent *content, Warnings *warnings) {
    int halves = 0;
    for (int i = 0; i < content->cell_count; i++)
        halves += content->cells[i].halved;
    if (halves > 0)
        warn(warnings, "quadrangles_split",
             "Each of the mesh's %d quadrangles was split into two triangles. The plate is the "
             "same.",
             halves / 2);
    if (content->partition > 0)
        warn(warnings, "one_partition",
             "The file holds only partition %d of a mesh, so this plate ends where the other "
             "partitions begin. For the whole plate, save the mesh as one file, without "
             "-part_split.",
             content->partition);
}

// The tag of the physical curve with this name or, failing that, this number.
static bool find_group(const MshContent *content, const char *name, int rule, int *tag,
                       Fault *fault) {
    char known[200] = "", *end;
    Spelling spelling = {.typed = name};
    bool other_dimension = false;
    for (int i = 0; i < content->name_count; i++) {
        const PhysicalName *entry = &content->names[i];
        *tag = entry->tag;
        if (entry->dimension != 1) {
            other_dimension |= strcmp(entry->name, name) == 0;
            continue;
        }
        if (strcmp(entry->name, name) == 0)
            return true;
        spelling_offer(&spelling, entry->name);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s\"%.40s\"", used ? ", " : "", entry->name);
    }
    *tag = (int)strtol(name, &end, 10);
    for (int i = 0; *end == '\0' && i < content->line_count; i++)
        if (content->lines[i].group == *tag)
            return true;
    char place[PLACE_SIZE];
    snprintf(place, sizeof place, "/boundary/%d/name", rule);
    return FAIL(fault, FAULT_INVALID, place,
                "The Gmsh file has no physical curve \"%.80s\"%s. %s%s.", name,
                other_dimension ? "; that is a surface or a point" : "",
                *known ? "It has: " : "It names no curves: choose edges by \"where\"", known);
}

static int corner_at(const MshContent *content, const MshCell *triangle, Point point) {
    int corner = 0;
    while (corner < 2 && distance(content->nodes[triangle->corner[corner]], point) > 0)
        corner++;
    return corner;
}

// Of the circle through the edge's ends and a third node; 0 if that is off the line by noise only.
static double curvature_through(EdgeFrame frame, Point node) {
    double height = dot(minus(node, frame.start), frame.normal);
    if (fabs(height) <= 1e-6 * frame.length)
        return 0;
    return 2 * height / (distance(node, frame.start) * distance(node, frame.end));
}

// A curvature stands for the shorter arc, which lies in the disk that has the edge for a diameter.
static bool check_arc(EdgeFrame frame, Point node, Fault *fault) {
    return distance(node, between(frame.start, frame.end, 0.5)) <= (0.5 + 1e-6) * frame.length ||
           FAIL(fault, FAULT_INVALID, "/domain",
                "The boundary edge from (%g, %g) to (%g, %g) passes through its node (%g, %g) only "
                "as more than half a circle. Move that node, or mesh the curve more finely.",
                frame.start.x, frame.start.y, frame.end.x, frame.end.y, node.x, node.y);
}

static bool describe_segment(const MshContent *content, const Mesh *mesh, const Edge *edge,
                             const int *tags, int tag_count, Fault *fault) {
    const MshCell *triangle = &content->cells[edge->cell[0]];
    EdgeFrame frame = edge_frame(mesh, edge);
    int i = corner_at(content, triangle, frame.start), j = corner_at(content, triangle, frame.end);
    int inner = triangle->on_side[j == (i + 1) % 3 ? i : j];
    Segment *segment = &mesh->segments[edge->segment];
    if (inner >= 0) {
        if (!check_arc(frame, content->nodes[inner], fault))
            return false;
        segment->curvature = curvature_through(frame, content->nodes[inner]);
    }

    int a = triangle->corner[i], b = triangle->corner[j];
    const MshLine wanted = {.node = {min_int(a, b), max_int(a, b)}}, *lines = content->lines;
    size_t count = (size_t)content->line_count;
    const MshLine *line = count ? bsearch(&wanted, lines, count, sizeof wanted, by_nodes) : NULL;
    while (line && line > lines && by_nodes(line - 1, &wanted) == 0)
        line--;
    for (; line && line < lines + count && by_nodes(line, &wanted) == 0; line++)
        for (int name = 0; name < tag_count; name++)
            segment->names |= (uint64_t)(tags[name] == line->group) << name;
    return true;
}

// A support inside the plate would be dropped, and that must not pass in silence.
static void check_names_on_rim(const MshContent *content, const Mesh *mesh, const char *name,
                               int bit, int tag, Warnings *warnings) {
    int inside = 0;
    for (int i = 0; i < content->line_count; i++)
        inside += content->lines[i].group == tag;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        inside -= on_boundary(edge) && mesh->segments[edge->segment].names >> bit & 1;
    if (inside > 0)
        warn(warnings, "named_curve_inside",
             "%d edges of the physical curve \"%.80s\" are not on the boundary, and its rule does "
             "not act on them.",
             inside, name);
}

Mesh *msh_mesh(Pool *pool, MshFile file, const char *const *names, int name_count,
               Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    MshContent content;
    if (!msh_read(&scratch, file, &content, fault) ||
        !msh_flatten(&scratch, &content, file.place, warnings, fault))
        return NULL;
    TriangleKey *keys = NEW(&scratch, TriangleKey, content.cell_count);
    int *corners = NEW(&scratch, int, 3 * content.cell_count);
    int *tags = NEW(&scratch, int, name_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int i = 0; i < name_count; i++)
        if (names[i] && !find_group(&content, names[i], i, &tags[i], fault))
            return NULL;

    drop_repeats(&content, keys);
    warn_of_cells(&content, warnings);
    for (int i = 0; i < 3 * content.cell_count; i++)
        corners[i] = content.cells[i / 3].corner[i % 3];
    Triangulation given = {content.nodes, corners, content.node_count, content.cell_count};
    Mesh *mesh = triangulation_check(pool, &given, NULL, warnings, fault);
    if (!mesh || !mesh_add_segments(pool, mesh, fault))
        return NULL;
    if (content.line_count > 0)
        qsort(content.lines, (size_t)content.line_count, sizeof(MshLine), by_nodes);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_boundary(edge) && !describe_segment(&content, mesh, edge, tags, name_count, fault))
            return NULL;
    for (int i = 0; i < name_count; i++)
        if (names[i])
            check_names_on_rim(&content, mesh, names[i], i, tags[i], warnings);
    return mesh;
}
