#include "core/mesh/grading.h"
#include "server/spec/keys.h"

#include <limits.h>
#include <string.h>

static bool read_named(const Value *value, Domain *domain) {
    const char *names[MAX_NAMES] = {0};
    int count = 0, index = 0;
    for (; NAMED_LATTICES[count].name; count++)
        names[count] = NAMED_LATTICES[count].name;
    names[count] = "unit-disk";
    names[count + 1] = "unit-cube";
    if (!read_name(value, names, &index))
        return false;
    *domain = index < count    ? (Domain){DOMAIN_LATTICE, .lattice = NAMED_LATTICES[index]}
              : index == count ? (Domain){DOMAIN_DISK, .disk = {{0, 0}, 1}}
                               : (Domain){DOMAIN_BOX, .box = {0, 0, 0, 1, 1, 1}};
    put_string(&value->reading->echo, value->key, names[index]);
    return true;
}

static bool check_box(const Value *value, Box box) {
    return check_extent(box, place_of_value(value).text, value->reading->fault);
}

bool read_corners(const Value *value, Box *box) {
    double c[4];
    if (!read_numbers(value, 4, "[x0, y0, x1, y1]", c))
        return false;
    if (!(c[0] < c[2] && c[1] < c[3]))
        return REFUSE(value, "A rectangle is [x0, y0, x1, y1]: its lower left corner and then its "
                             "upper right, so x0 < x1 and y0 < y1.");
    *box = (Box){{c[0], c[1]}, {c[2], c[3]}};
    return true;
}

static bool read_rectangle(const Value *value, Domain *domain) {
    Box box;
    if (!read_corners(value, &box))
        return false;
    const double c[] = {box.low.x, box.low.y, box.high.x, box.high.y};
    if (MAX_DISPROPORTION * lesser(c[2] - c[0], c[3] - c[1]) < greater(c[2] - c[0], c[3] - c[1]))
        return REFUSE(value,
                      "The rectangle is over 1e8 times as long as it is wide. Check its corners.");
    *domain = (Domain){DOMAIN_LATTICE, .lattice = {"rectangle", box, {1, 1}}};
    put_numbers(&value->reading->echo, value->key, c, 4);
    return check_box(value, box);
}

bool names_a_box(const Value *domain) {
    return cJSON_IsString(domain->json) ? same_name(domain->json->valuestring, "unit-cube")
                                        : member(domain, "box").json != NULL;
}

static bool read_box(const Value *value, Domain *domain) {
    *domain = (Domain){.kind = DOMAIN_BOX};
    double *c = domain->box;
    if (!read_numbers(value, 6, "[x0, y0, z0, x1, y1, z1]", c))
        return false;
    put_numbers(&value->reading->echo, value->key, c, 6);
    for (int i = 0, j = 1; i < 3; i++, j = (i + 1) % 3) {
        if (!(c[i + 3] - c[i] > 1e-6 * fabs(c[j + 3] - c[j])))
            return REFUSE(
                value,
                "A box is [x0, y0, z0, x1, y1, z1]: its lowest corner and then its highest. No "
                "side may be a million times as long as another.");
        if (!check_box(value, (Box){{c[i], c[j]}, {c[i + 3], c[j + 3]}}))
            return false;
    }
    return true;
}

static bool read_disk(const Value *value, Domain *domain) {
    double c[3];
    if (!read_numbers(value, 3, "[x, y, radius]", c))
        return false;
    if (!(c[2] > 0))
        return REFUSE(value, "A disk is [x, y, radius], with a radius above 0.");
    *domain = (Domain){DOMAIN_DISK, .disk = {{c[0], c[1]}, c[2]}};
    put_numbers(&value->reading->echo, value->key, c, 3);
    return check_box(value, box_widened(box_around(&domain->disk.centre, 1), c[2]));
}

// `room` is how many points the polygon may still have.
static bool read_paths(const Value *value, bool slits, int *room, Path **paths, int *count) {
    Reading *reading = value->reading;
    if (!read_list(value, 0, MAX_POLYGON_POINTS, "a list of lists of points", count))
        return false;
    *paths = NEW(reading->pool, Path, *count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    open_array(&reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        Path *path = &(*paths)[item.index];
        if (slits && !read_list(&item, 2, 2, "two points, [[x, y], [x, y]]", &path->count))
            return false;
        if (!read_points(&item, slits ? 2 : 3, MAX_POLYGON_POINTS, &path->points, &path->count))
            return false;
        *room -= path->count;
        if (*room < 0)
            return REFUSE_AS(
                FAULT_LIMIT, value,
                "The polygon, its holes and slits have more than %d points. Bring a mesh.",
                MAX_POLYGON_POINTS);
    }
    close_array(&reading->echo);
    return true;
}

static bool read_polygon(const Value *value, Domain *domain) {
    *domain = (Domain){.kind = DOMAIN_POLYGON};
    Polygon *polygon = &domain->polygon;
    Value holes = member(value->parent, "holes"), slits = member(value->parent, "slits");
    if (!read_points(value, 3, MAX_POLYGON_POINTS, &polygon->outer.points, &polygon->outer.count))
        return false;
    int room = MAX_POLYGON_POINTS - polygon->outer.count;
    if (!check_box(value, box_around(polygon->outer.points, polygon->outer.count)) ||
        !read_paths(&holes, false, &room, &polygon->holes, &polygon->hole_count) ||
        !read_paths(&slits, true, &room, &polygon->slits, &polygon->slit_count))
        return false;
    polygon->rim_cells = count_rim_cells(polygon);
    return true;
}

static bool read_triangle(const Value *value, int vertex_count, int *corners) {
    Writer *echo = &value->reading->echo;
    int count;
    if (!read_list(value, 3, 3, "three vertex numbers [i, j, k]", &count))
        return false;
    open_array(echo, NULL);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (cJSON_IsNumber(item.json) && item.json->valuedouble == vertex_count)
            return REFUSE(&item,
                          "There is no vertex %d: the %d vertices are counted from 0. If "
                          "your numbers start at 1, subtract 1 from all.",
                          vertex_count, vertex_count);
        if (!read_integer(&item, 0, vertex_count - 1, &corners[item.index]))
            return false;
        put_integer(echo, NULL, corners[item.index]);
    }
    close_array(echo);
    return true;
}

static bool read_triangulation(const Value *value, Domain *domain) {
    Reading *reading = value->reading;
    *domain = (Domain){.kind = DOMAIN_TRIANGLES};
    Triangulation *t = &domain->triangulation;
    Value list = member(value->parent, "triangles");
    if (!read_points(value, 3, INT_MAX, &t->vertices, &t->vertex_count) ||
        !require(&list, "[[0, 1, 2]]") ||
        !read_list(&list, 1, INT_MAX, "a list of triangles [[i, j, k], …]", &t->triangle_count))
        return false;
    t->triangles = NEW(reading->pool, int, 3 * t->triangle_count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    open_array(&reading->echo, list.key);
    for (Value item = first_item(&list); item.json; item = next_item(item))
        if (!read_triangle(&item, t->vertex_count, t->triangles + 3 * item.index))
            return false;
    close_array(&reading->echo);
    return true;
}

static Text with_unix_lines(Pool *pool, Text text) {
    char *bytes = NEW(pool, char, text.size + 1);
    size_t size = 0;
    for (const char *at = text.bytes; bytes && *at; at++)
        if (at[0] != '\r' || at[1] != '\n')
            bytes[size++] = (char)(*at == '\r' ? '\n' : *at);
    return bytes ? (Text){bytes, size} : text;
}

// A text file may be in any encoding that a spec may; a binary one has a NUL, so it is in none.
static bool echo_gmsh_file(Reading *reading, Text file, const char *place, Domain *domain) {
    Text text;
    if (text_to_utf8(reading->pool, file, &text)) {
        file = with_unix_lines(reading->pool, text);
        put_string(&reading->echo, "gmsh", file.bytes);
    } else {
        text = text_to_base64(reading->pool, file);
        put_string(&reading->echo, "gmsh_base64", text.bytes ? text.bytes : "");
    }
    *domain = (Domain){DOMAIN_GMSH, .file = {file.bytes, file.size, place}};
    return msh_check_format(domain->file, reading->fault);
}

bool take_gmsh_file(Reading *reading, Text file, const char *place, Domain *domain) {
    open_object(&reading->echo, "domain");
    bool ok = echo_gmsh_file(reading, file, place, domain);
    close_object(&reading->echo);
    return ok && !pool_exhausted(reading->pool, reading->fault);
}

static bool read_gmsh(const Value *value, Domain *domain) {
    if (!cJSON_IsString(value->json))
        return refuse_type(value, "the content of an .msh file");
    Text file = {value->json->valuestring, strlen(value->json->valuestring)};
    if (strcmp(value->key, "gmsh_base64") == 0 &&
        !text_from_base64(value->reading->pool, file.bytes, &file))
        return REFUSE(value, "This is not base64. Encode the whole .msh file, as with "
                             "base64 -w0 plate.msh, or upload it as the part \"mesh\".");
    return echo_gmsh_file(value->reading, file, "/domain", domain);
}

// The first key tells the kind.
static const struct {
    const char *keys[4];
    bool (*read)(const Value *first, Domain *domain);
} KINDS[] = {
    {{"rectangle"}, read_rectangle},
    {{"disk"}, read_disk},
    {{"box"}, read_box},
    {{"polygon", "holes", "slits"}, read_polygon},
    {{"vertices", "triangles"}, read_triangulation},
    {{"gmsh"}, read_gmsh},
    {{"gmsh_base64"}, read_gmsh},
};

bool read_domain(const Value *value, Problem *problem) {
    if (!require(value, "\"unit-square\""))
        return false;
    if (!cJSON_IsObject(value->json))
        return read_named(value, &problem->domain);
    const char *all_keys[3 * COUNT_OF(KINDS) + 1] = {0};
    for (int i = 0, count = 0; i < COUNT_OF(KINDS); i++)
        for (const char *const *key = KINDS[i].keys; *key; key++)
            all_keys[count++] = *key;
    if (!read_object(value, all_keys))
        return false;
    for (int i = 0; i < COUNT_OF(KINDS); i++) {
        Value first = member(value, KINDS[i].keys[0]);
        if (!first.json)
            continue;
        if (!read_object(value, KINDS[i].keys))
            return FAIL(value->reading->fault, FAULT_INVALID, value->reading->fault->place,
                        "This key does not go with \"%s\". A domain is of one kind, and only a "
                        "polygon has holes and slits.",
                        first.key);
        open_object(&value->reading->echo, value->key);
        bool ok = KINDS[i].read(&first, &problem->domain);
        close_object(&value->reading->echo);
        return ok;
    }
    return REFUSE(value,
                  "The domain needs one of the keys rectangle, disk, box, polygon, vertices (with "
                  "triangles), gmsh and gmsh_base64, or a name such as \"unit-square\".");
}
