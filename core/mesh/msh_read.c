#include "core/mesh/msh_cursor.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t tag;
    int item;
} Tagged;

typedef struct {
    Cursor cursor;
    Pool *pool;
    MshContent *content;
    bool version_4, wants_members;
    Tagged *node_tags;     // sorted once the nodes are read
    Tagged *entity_groups; // the physical groups of version 4's entities, by entity_key
    Tagged *surfaces;      // the partition of each of version 4's surfaces, sorted likewise
    int entity_group_count, surface_count, sort_count;
    struct {
        int positions, node_tags, cells, lines, members, entity_groups, surfaces;
    } capacity;
} Reader;

// Points, lines, triangles and quadrangles, up to order 5.
static const struct {
    int type, corners, nodes, order;
} ELEMENT_TYPES[] = {
    {15, 1, 1, 0},  {1, 2, 2, 1},   {8, 2, 3, 2},   {26, 2, 4, 3},  {27, 2, 5, 4},  {28, 2, 6, 5},
    {2, 3, 3, 1},   {9, 3, 6, 2},   {20, 3, 9, 3},  {21, 3, 10, 3}, {22, 3, 12, 4}, {23, 3, 15, 4},
    {24, 3, 15, 5}, {25, 3, 21, 5}, {3, 4, 4, 1},   {16, 4, 8, 2},  {10, 4, 9, 2},  {39, 4, 12, 3},
    {36, 4, 16, 3}, {40, 4, 16, 4}, {37, 4, 25, 4}, {41, 4, 20, 5}, {38, 4, 36, 5},
};

enum { MOST_NODES = 36, MANY_PARTITIONS = -1 };

// Room for one more item, or a failed cursor.
static void *grown(Reader *r, void *items, int *capacity, int count, size_t size) {
    void *more = pool_reserve(r->pool, items, capacity, (size_t)count + 1, size);
    if (!more && !r->cursor.failed)
        r->cursor.failed = !out_of_memory(r->cursor.fault);
    return more ? more : items;
}

static void read_format(Reader *r) {
    Cursor *c = &r->cursor;
    double version = cursor_double(c);
    bool binary = cursor_int(c) == 1;
    c->size_bytes = cursor_int(c);
    r->version_4 = version == 4.1;
    if (!r->version_4 && !(version >= 2 && version < 3))
        cursor_refuse(c, FAULT_UNSUPPORTED,
                      "the format MSH %.1f is not read. Convert it with: gmsh plate.msh -save "
                      "-format msh41 -o new.msh",
                      version);
    if (!binary)
        return;
    cursor_next_line(c);
    c->binary = c->binary_file = true;
    int one = cursor_int(c);
    c->swapped = one == 1 << 24;
    if ((one != 1 && !c->swapped) || (c->size_bytes != 4 && c->size_bytes != 8))
        cursor_refuse(c, FAULT_INVALID,
                      "the binary header is damaged. Send a binary file as \"gmsh_base64\" or as "
                      "an upload, not as text.");
}

static void read_names(Reader *r) {
    Cursor *c = &r->cursor;
    MshContent *content = r->content;
    int count = cursor_count(c, cursor_int(c)), capacity = 0;
    content->names = NULL;
    for (content->name_count = 0; content->name_count < count && !c->failed;) {
        PhysicalName entry = {.dimension = cursor_int(c)};
        entry.tag = cursor_int(c);
        const char *start = c->at + strspn(c->at, " \t\"");
        snprintf(entry.name, sizeof entry.name, "%.*s", (int)strcspn(start, "\"\r\n"), start);
        cursor_next_line(c);
        content->names = grown(r, content->names, &capacity, content->name_count, sizeof entry);
        if (!c->failed)
            content->names[content->name_count++] = entry;
    }
}

static void skip_ints(Cursor *c, int count) {
    for (int i = 0; i < count && !c->failed; i++)
        cursor_int(c);
}

static void note_partition(MshContent *content, int partition) {
    bool same = content->partition == 0 || content->partition == partition;
    content->partition = same && partition > 0 ? partition : MANY_PARTITIONS;
}

// Returns the dimension of the model's entity that this one is a piece of.
static int read_parentage(Reader *r, int dimension, int tag) {
    Cursor *c = &r->cursor;
    int parent_dimension = cursor_int(c);
    cursor_int(c);
    int count = cursor_count(c, cursor_size(c));
    int partition = count == 1 ? cursor_int(c) : MANY_PARTITIONS;
    skip_ints(c, count == 1 ? 0 : count);
    if (dimension == 2) {
        r->surfaces =
            grown(r, r->surfaces, &r->capacity.surfaces, r->surface_count, sizeof(Tagged));
        if (!c->failed)
            r->surfaces[r->surface_count++] = (Tagged){tag, partition};
    }
    return parent_dimension;
}

static int64_t entity_key(int dimension, int tag) {
    return 4 * (int64_t)tag + dimension;
}

// A cut between partitions has the groups of its surface, and is in no physical curve.
static void read_entity(Reader *r, int dimension, bool partitioned) {
    Cursor *c = &r->cursor;
    int tag = cursor_int(c);
    bool is_own = !partitioned || read_parentage(r, dimension, tag) == dimension;
    for (int j = 0; j < (dimension == 0 ? 3 : 6); j++)
        cursor_double(c);
    for (int j = cursor_count(c, cursor_size(c)); j > 0 && !c->failed; j--) {
        int group = abs(cursor_int(c));
        r->entity_groups = grown(r, r->entity_groups, &r->capacity.entity_groups,
                                 r->entity_group_count, sizeof(Tagged));
        if (is_own && !c->failed)
            r->entity_groups[r->entity_group_count++] = (Tagged){entity_key(dimension, tag), group};
    }
    skip_ints(c, dimension == 0 ? 0 : cursor_count(c, cursor_size(c)));
}

// No further than is needed: surfaces only for their partitions or their members.
static void read_entities(Reader *r, bool partitioned) {
    Cursor *c = &r->cursor;
    c->binary = c->binary_file;
    if (partitioned) {
        r->content->partition = cursor_size(c) > 1 ? 0 : MANY_PARTITIONS;
        for (int ghost = cursor_count(c, cursor_size(c)); ghost > 0; ghost--)
            skip_ints(c, 2);
    }
    int counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = cursor_count(c, cursor_size(c));
    for (int dimension = 0; dimension < 2 + (partitioned || r->wants_members); dimension++)
        for (int i = 0; i < counts[dimension] && !c->failed; i++)
            read_entity(r, dimension, partitioned);
}

static void add_node(Reader *r, int64_t tag) {
    MshContent *content = r->content;
    int n = content->node_count;
    content->positions = grown(r, content->positions, &r->capacity.positions, n, sizeof(double[3]));
    r->node_tags = grown(r, r->node_tags, &r->capacity.node_tags, n, sizeof(Tagged));
    if (!r->cursor.failed)
        r->node_tags[content->node_count++] = (Tagged){tag, n};
}

static void read_coordinates(Reader *r, int node) {
    double xyz[3];
    for (int i = 0; i < 3; i++)
        xyz[i] = cursor_double(&r->cursor);
    if (!r->cursor.failed)
        memcpy(r->content->positions[node], xyz, sizeof xyz);
}

static void skip_parameters(Cursor *c, int count) {
    for (int i = 0; i < count && i < 3; i++)
        cursor_double(c);
}

// Version 2 gives a section's count as a line of text, also in a binary file.
static int read_count_line(Cursor *c) {
    int count = cursor_count(c, cursor_int(c));
    cursor_next_line(c);
    c->binary = c->binary_file;
    return count;
}

static void read_nodes_2(Reader *r, bool parametric) {
    Cursor *c = &r->cursor;
    for (int i = read_count_line(c); i > 0 && !c->failed; i--) {
        add_node(r, cursor_int(c));
        read_coordinates(r, r->content->node_count - 1);
        if (parametric) {
            int dimension = cursor_int(c);
            cursor_int(c);
            skip_parameters(c, dimension < 3 ? dimension : 0);
        }
    }
}

// The head of version 4's nodes and elements. Returns the number of blocks.
static int read_block_count(Cursor *c) {
    c->binary = c->binary_file;
    int count = cursor_count(c, cursor_size(c));
    for (int i = 0; i < 3; i++)
        cursor_size(c);
    return count;
}

static void read_nodes_4(Reader *r) {
    Cursor *c = &r->cursor;
    for (int block = read_block_count(c); block > 0 && !c->failed; block--) {
        int dimension = cursor_int(c);
        cursor_int(c);
        int parameters = cursor_int(c) ? dimension : 0;
        int count = cursor_count(c, cursor_size(c)), first = r->content->node_count;
        for (int i = 0; i < count && !c->failed; i++)
            add_node(r, cursor_size(c));
        for (int i = 0; i < count && !c->failed; i++) {
            read_coordinates(r, first + i);
            skip_parameters(c, parameters);
        }
    }
}

static int by_tag(const void *a, const void *b) {
    int64_t first = ((const Tagged *)a)->tag, second = ((const Tagged *)b)->tag;
    return (first > second) - (first < second);
}

// A section may come again, but a sort after each of thousands would take hours.
static void sort_by_tag(Reader *r, Tagged *items, int count) {
    if (++r->sort_count > MAX_MSH_SECTIONS)
        cursor_refuse(&r->cursor, FAULT_LIMIT,
                      "there are more than %d sections of nodes and entities. Join them, as saving "
                      "the mesh with Gmsh does.",
                      MAX_MSH_SECTIONS);
    if (count > 0)
        qsort(items, (size_t)count, sizeof *items, by_tag);
}

// How many of the sorted items have a lesser tag.
static int rank_of(const Tagged *items, int count, int64_t tag) {
    int low = 0, high = count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (items[middle].tag < tag)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void sort_nodes(Reader *r) {
    int count = r->content->node_count;
    sort_by_tag(r, r->node_tags, count);
    for (int i = 1; i < count; i++)
        if (r->node_tags[i].tag == r->node_tags[i - 1].tag)
            cursor_refuse(&r->cursor, FAULT_INVALID, "node %lld is given twice.",
                          (long long)r->node_tags[i].tag);
}

static int read_node_reference(Reader *r) {
    Cursor *c = &r->cursor;
    Tagged wanted = {r->version_4 ? cursor_size(c) : cursor_int(c), 0};
    size_t count = (size_t)r->content->node_count;
    const Tagged *found =
        count ? bsearch(&wanted, r->node_tags, count, sizeof wanted, by_tag) : NULL;
    if (!found)
        cursor_refuse(c, FAULT_INVALID, "an element has node %lld, which $Nodes does not list.",
                      (long long)wanted.tag);
    return found ? found->item : 0;
}

static int find_element_type(Cursor *c, int type) {
    for (int i = 0; i < COUNT_OF(ELEMENT_TYPES); i++)
        if (ELEMENT_TYPES[i].type == type)
            return i;
    if ((type >= 4 && type <= 19) || (type >= 29 && type <= 31))
        cursor_refuse(c, FAULT_INVALID,
                      "this is a 3D mesh, with solid elements of type %d. A plate is a plane mesh: "
                      "mesh its middle surface with gmsh -2.",
                      type);
    else
        cursor_refuse(c, FAULT_INVALID,
                      "elements of type %d are not read. Mesh with triangles or quadrangles, of "
                      "order 5 at most.",
                      type);
    return 0;
}

static int dimension_of(int kind) {
    return min_int(ELEMENT_TYPES[kind].corners - 1, 2);
}

static void add_member(Reader *r, int kind, const int *node, int group) {
    MshContent *content = r->content;
    MshMember member = {dimension_of(kind), group, .corner_count = ELEMENT_TYPES[kind].corners};
    memcpy(member.corner, node, sizeof member.corner);
    if (content->member_count > (int)r->cursor.file.size)
        cursor_refuse(&r->cursor, FAULT_LIMIT, "its elements are in too many physical groups.");
    content->members =
        grown(r, content->members, &r->capacity.members, content->member_count, sizeof member);
    if (!r->cursor.failed)
        content->members[content->member_count++] = member;
}

// Reads an element's nodes. It is in each of the given physical groups.
static void read_element(Reader *r, int kind, const Tagged *groups, int group_count) {
    MshContent *content = r->content;
    int node[MOST_NODES] = {0}, inner = ELEMENT_TYPES[kind].order - 1;
    for (int i = 0; i < ELEMENT_TYPES[kind].nodes; i++)
        node[i] = read_node_reference(r);
    for (int i = 0; r->wants_members && i < group_count && !r->cursor.failed; i++)
        add_member(r, kind, node, groups[i].item);
    for (int i = 0; ELEMENT_TYPES[kind].corners == 2 && i < group_count; i++) {
        content->lines =
            grown(r, content->lines, &r->capacity.lines, content->line_count, sizeof(MshLine));
        if (content->line_count > (int)r->cursor.file.size)
            cursor_refuse(&r->cursor, FAULT_LIMIT, "its lines are in too many physical groups.");
        if (!r->cursor.failed)
            content->lines[content->line_count++] =
                (MshLine){{min_int(node[0], node[1]), max_int(node[0], node[1])}, groups[i].item};
    }
    MshCell cell = {.corner_count = ELEMENT_TYPES[kind].corners};
    if (cell.corner_count < 3)
        return;
    for (int i = 0; i < cell.corner_count; i++) {
        cell.corner[i] = node[i];
        cell.on_side[i] = inner > 0 ? node[cell.corner_count + i * inner] : -1;
    }
    content->cells = grown(r, content->cells, &r->capacity.cells, content->cell_count, sizeof cell);
    if (!r->cursor.failed)
        content->cells[content->cell_count++] = cell;
}

// In text each element has its own head; in binary a run of them shares one.
static void read_elements_2(Reader *r) {
    Cursor *c = &r->cursor;
    for (int left = read_count_line(c); left > 0 && !c->failed;) {
        if (!c->binary)
            cursor_int(c);
        int kind = find_element_type(c, cursor_int(c));
        int run = c->binary ? cursor_count(c, cursor_int(c)) : 1;
        int tag_count = cursor_count(c, cursor_int(c));
        for (; run > 0 && !c->failed; run--, left--) {
            if (c->binary)
                cursor_int(c);
            int tags[4] = {0}; // the group, the entity, a count of partitions, and the first
            for (int i = 0; i < min_int(tag_count, 4); i++)
                tags[i] = cursor_int(c);
            skip_ints(c, tag_count - 4);
            if (ELEMENT_TYPES[kind].corners > 2)
                note_partition(r->content, tags[3]);
            read_element(r, kind, &(Tagged){0, tags[0]}, tags[0] != 0);
        }
    }
}

// Only those with cells count, since Gmsh 4.13 lists all surfaces in each partition's file.
static void note_surface(Reader *r, int tag) {
    int rank = rank_of(r->surfaces, r->surface_count, tag);
    if (rank < r->surface_count && r->surfaces[rank].tag == tag)
        note_partition(r->content, r->surfaces[rank].item);
}

static void read_elements_4(Reader *r) {
    Cursor *c = &r->cursor;
    for (int block = read_block_count(c); block > 0 && !c->failed; block--) {
        cursor_int(c);
        int entity = cursor_int(c), kind = find_element_type(c, cursor_int(c));
        int64_t key = entity_key(dimension_of(kind), entity);
        int first = rank_of(r->entity_groups, r->entity_group_count, key);
        int count = rank_of(r->entity_groups, r->entity_group_count, key + 1) - first;
        int elements = cursor_count(c, cursor_size(c));
        if (elements > 0 && ELEMENT_TYPES[kind].corners > 2)
            note_surface(r, entity);
        for (; elements > 0 && !c->failed; elements--) {
            cursor_size(c);
            read_element(r, kind, count > 0 ? r->entity_groups + first : NULL, count);
        }
    }
}

// Returns whether the section was read to its end.
static bool read_section(Reader *r) {
    const char *name = r->cursor.section;
    bool parametric = strcmp(name, "ParametricNodes") == 0;
    if (strcmp(name, "PhysicalNames") == 0) {
        read_names(r);
    } else if (strcmp(name, "Nodes") == 0 || parametric) {
        r->version_4 ? read_nodes_4(r) : read_nodes_2(r, parametric);
        sort_nodes(r);
    } else if (strcmp(name, "Elements") == 0) {
        r->version_4 ? read_elements_4(r) : read_elements_2(r);
    } else {
        bool partitioned = strcmp(name, "PartitionedEntities") == 0;
        if ((partitioned || strcmp(name, "Entities") == 0) && r->version_4) {
            read_entities(r, partitioned);
            sort_by_tag(r, r->entity_groups, r->entity_group_count);
            if (partitioned)
                sort_by_tag(r, r->surfaces, r->surface_count);
        }
        return false;
    }
    return true;
}

static void rejoin(const Tagged *shares, int count, int dimension, int *group) {
    int at = rank_of(shares, count, entity_key(dimension, *group));
    if (at < count && shares[at].tag == entity_key(dimension, *group))
        *group = shares[at].item;
}

// Gmsh may put a partition's share of curve 7 into a group named _part{1}_physical{7}_dim{1}.
static bool rejoin_groups(Pool *pool, MshContent *content, Fault *fault) {
    Tagged *shares = NEW(pool, Tagged, content->name_count);
    if (pool_exhausted(pool, fault))
        return false;
    int count = 0, kept = 0;
    for (int i = 0; i < content->name_count; i++) {
        const PhysicalName *entry = &content->names[i];
        const char *whole = strstr(entry->name, "}_physical{");
        if (!whole || strncmp(entry->name, "_part{", strlen("_part{")) != 0)
            content->names[kept++] = *entry;
        else if (strchr(entry->name, ',')) // a cut between partitions
            shares[count++] = (Tagged){entity_key(entry->dimension, entry->tag), 0};
        else
            shares[count++] = (Tagged){entity_key(entry->dimension, entry->tag),
                                       (int)strtol(strchr(whole, '{') + 1, NULL, 10)};
    }
    content->name_count = kept;
    qsort(shares, (size_t)count, sizeof *shares, by_tag);
    for (int i = 0; i < content->line_count; i++)
        rejoin(shares, count, 1, &content->lines[i].group);
    for (int i = 0; i < content->member_count; i++)
        rejoin(shares, count, content->members[i].dimension, &content->members[i].group);
    return true;
}

static bool read_file(Pool *pool, MshFile file, bool wants_members, MshContent *content,
                      Fault *fault) {
    *content = (MshContent){0};
    if (!msh_check_format(file, fault))
        return false;
    Reader r = {{.file = file, .at = file.bytes, .fault = fault},
                pool,
                .content = content,
                .wants_members = wants_members};
    Cursor *c = &r.cursor;
    while (cursor_next_section(c) && strcmp(c->section, "Comments") == 0)
        cursor_end_section(c, true);
    if (strcmp(c->section, "MeshFormat") != 0)
        return FAIL(fault, FAULT_INVALID, file.place,
                    "This is no Gmsh mesh: it does not begin with $MeshFormat. Send the .msh file "
                    "that gmsh -2 writes.");
    read_format(&r);
    cursor_end_section(c, false);
    while (cursor_next_section(c))
        cursor_end_section(c, !read_section(&r));
    if (c->failed || !rejoin_groups(pool, content, fault))
        return false;
    content->partition = max_int(content->partition, 0);
    return content->cell_count > 0 ||
           FAIL(fault, FAULT_INVALID, file.place,
                "The Gmsh file has no triangles or quadrangles. It may be truncated, or meshed in "
                "1D only; and "
                "once there are physical groups, Gmsh saves a surface only if it is in a Physical "
                "Surface.");
}

bool msh_read(Pool *pool, MshFile file, MshContent *content, Fault *fault) {
    return read_file(pool, file, false, content, fault);
}

bool msh_read_with_members(Pool *pool, MshFile file, MshContent *content, Fault *fault) {
    return read_file(pool, file, true, content, fault);
}
