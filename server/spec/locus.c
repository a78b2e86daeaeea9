#include "server/spec/locus.h"

#include <limits.h>
#include <string.h>

static const char *const PLACE_KEYS[] = {"at", "along", "in", "name"}; // by LocusKind
static const char *const EXAMPLES[] = {"\"at\": [0.5, 0.5]", "\"along\": [[0, 0.5], [1, 0.5]]",
                                       "\"in\": {\"rectangle\": [0, 0, 0.5, 0.5]}"};

static bool make_room(const Value *value, int count, Path *path) {
    *path = (Path){NEW(value->reading->pool, Point, count), count};
    return !pool_exhausted(value->reading->pool, value->reading->fault);
}

static bool read_path(const Value *value, int least, Path *path) {
    int count;
    if (!read_list(value, least, MAX_POLYGON_POINTS,
                   least == 2 ? "a path of 2 or more points, [[x, y], …], or a shape"
                              : "a list of 3 or more points, [[x, y], …]",
                   &count) ||
        !make_room(value, count, path))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (member(&item, "via").json)
            return REFUSE_AS(FAULT_UNSUPPORTED, &item,
                             "A place cannot have arcs. Give points along the arc instead, as for "
                             "a polygon.");
        if (!read_point(&item, &path->points[item.index]))
            return false;
    }
    return true;
}

static bool read_rectangle(const Value *value, Path *path) {
    Box box;
    if (!read_corners(value, &box) || !make_room(value, 4, path))
        return false;
    const Point corners[] = {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};
    memcpy(path->points, corners, sizeof corners);
    return true;
}

static bool read_shape(const Value *value, Locus *locus) {
    static const char *const SHAPES[] = {"rectangle", "polygon", "disk", "ellipse", NULL};
    if (!read_object(value, SHAPES))
        return false;
    Value shape = first_item(value);
    if (!shape.json || shape.json->next)
        return REFUSE(value, "Give one shape: {\"rectangle\": [x0, y0, x1, y1]} or {\"polygon\": "
                             "[[x, y], …]}.");
    locus->closed = true;
    locus->is_rectangle = strcmp(shape.key, "rectangle") == 0;
    if (locus->is_rectangle)
        return read_rectangle(&shape, &locus->path);
    if (strcmp(shape.key, "polygon") == 0)
        return read_path(&shape, 3, &locus->path);
    return REFUSE_AS(FAULT_UNSUPPORTED, &shape,
                     "A place cannot be curved. Give a \"polygon\" with corners along the %s.",
                     shape.key);
}

static bool read_group(const Value *value, Locus *locus) {
    if (value->reading->problem->domain.kind != DOMAIN_GMSH)
        return REFUSE(value,
                      "Only a Gmsh mesh has physical names. Give the place by coordinates, as in "
                      "%s.",
                      EXAMPLES[__builtin_ctz(locus->dimensions)]);
    if (!cJSON_IsString(value->json) && !cJSON_IsNumber(value->json))
        return refuse_type(value, "a physical name or number");
    return read_formula_text(value, &locus->name);
}

bool read_locus(const Value *object, unsigned dimensions, Locus *locus) {
    const char *example = EXAMPLES[__builtin_ctz(dimensions)];
    Value value = {0};
    *locus = (Locus){.dimensions = dimensions};
    for (int kind = 0; kind < COUNT_OF(PLACE_KEYS); kind++) {
        Value given = member(object, PLACE_KEYS[kind]);
        if (!given.json)
            continue;
        if (value.json)
            return REFUSE(&given,
                          "This has two places, \"%s\" and \"%s\". Give each an item of its own.",
                          value.key, given.key);
        value = given;
        locus->kind = (LocusKind)kind;
    }
    if (!value.json)
        return REFUSE(object, "This needs a place, as in {%s}.", example);
    if (locus->kind != BY_NAME && !(dimensions >> locus->kind & 1))
        return REFUSE(&value, "This cannot be %s. Give its place as in %s.",
                      (const char *[]){"at a point", "along a line", "in an area"}[locus->kind],
                      example);
    locus->place = keep_place(&value);
    switch (locus->kind) {
    case AT_POINT:
        return make_room(&value, 1, &locus->path) && read_point(&value, locus->path.points);
    case ALONG_PATH:
        return cJSON_IsObject(value.json) ? read_shape(&value, locus)
                                          : read_path(&value, 2, &locus->path);
    case IN_POLYGON: return read_shape(&value, locus);
    default: return read_group(&value, locus);
    }
}

static void echo_path(Writer *w, const char *name, Path path) {
    open_array(w, name);
    for (int i = 0; i < path.count; i++)
        put_point(w, NULL, path.points[i]);
    close_array(w);
}

void echo_locus(Writer *w, const Locus *locus) {
    const char *key = PLACE_KEYS[locus->kind];
    const Point *p = locus->path.points;
    if (locus->kind == BY_NAME) {
        put_string(w, key, locus->name);
    } else if (locus->kind == AT_POINT) {
        put_point(w, key, *p);
    } else if (!locus->closed) {
        echo_path(w, key, locus->path);
    } else {
        open_object(w, key);
        if (locus->is_rectangle)
            put_numbers(w, "rectangle", (double[]){p[0].x, p[0].y, p[2].x, p[2].y}, 4);
        else
            echo_path(w, "polygon", locus->path);
        close_object(w);
    }
}

bool check_loci_count(const Value *list, Loci loci) {
    long long points = 0;
    for (int i = 0; i < loci.count; i++)
        points += loci.items[i].path.count;
    return (loci.count <= MAX_LOCI && points <= MAX_LOCUS_POINTS) ||
           REFUSE_AS(FAULT_LIMIT, list,
                     "The spec has %d places with %lld points; the limits are %d and %d. Join "
                     "places, or name them as physical groups of a Gmsh mesh.",
                     loci.count, points, MAX_LOCI, MAX_LOCUS_POINTS);
}

static const char *const PART_NAMES[] = {"outline", "holes", "slits", NULL}; // from ON_OUTLINE on

// `things` is a plural.
static bool read_index(const Value *value, int count, const char *owner, const char *things,
                       int *index) {
    return read_integer(value, 0, INT_MAX, index) &&
           (*index < count ||
            REFUSE(value, "There is no %s %d: the %s has %d %s%s.", value->key, *index, owner,
                   count, things, count > 0 ? ", counted from 0" : ""));
}

// A closing point begins no side.
static int side_count(const Path *loop) {
    return loop->count - (distance(loop->points[0], loop->points[loop->count - 1]) == 0);
}

static bool read_numbered_part(const Value *value, const Domain *domain, RimPart *part) {
    Value hole = member(value, "hole"), side = member(value, "side");
    if (!read_object(value, (const char *[]){"side", "hole", NULL}))
        return false;
    if (!hole.json && !side.json)
        return REFUSE(value, "This needs a \"side\", a \"hole\" or both, as in {\"side\": 0}.");
    const Polygon *polygon = domain->kind == DOMAIN_POLYGON ? &domain->polygon : NULL;
    if (!polygon && !domain_is_rectangle(domain))
        return REFUSE_AS(FAULT_UNSUPPORTED, value,
                         "Only a rectangle and a polygon have numbered sides and holes. Choose the "
                         "edges by a condition, as in \"where\": \"x == 0\"%s.",
                         domain->kind == DOMAIN_GMSH ? ", or by a physical \"name\"" : "");
    part->kind = hole.json ? ON_HOLES : ON_OUTLINE;
    if (hole.json &&
        !read_index(&hole, polygon ? polygon->hole_count : 0, "domain", "holes", &part->hole))
        return false;
    int sides =
        !polygon ? 4 : side_count(hole.json ? &polygon->holes[part->hole] : &polygon->outer);
    return !side.json ||
           read_index(&side, sides, hole.json ? "hole" : "outline", "sides", &part->side);
}

bool read_on(const Value *value, void *field) {
    const Domain *domain = &value->reading->problem->domain;
    RimPart *part = field;
    int index = 0;
    if (!value->json)
        return true;
    *part = (RimPart){ON_OUTLINE, ANY_INDEX, ANY_INDEX};
    if (domain->kind == DOMAIN_BOX)
        return REFUSE_AS(FAULT_UNSUPPORTED, value,
                         "\"on\" is for the edges of a plane domain. Leave it out.");
    if (cJSON_IsObject(value->json))
        return read_numbered_part(value, domain, part);
    if (!read_name(value, PART_NAMES, &index))
        return false;
    part->kind += (unsigned)index;
    return part->kind != ON_SLITS || !domain_is_meshed(domain) ||
           REFUSE_AS(FAULT_UNSUPPORTED, value,
                     "A mesh that you bring has an \"outline\" and \"holes\" only. Choose a slit's "
                     "edges by \"where\", or by a physical \"name\".");
}

void echo_on(Writer *w, const char *name, const void *field) {
    const RimPart *part = field;
    if (part->kind == ON_ANY)
        return;
    if (part->hole == ANY_INDEX && part->side == ANY_INDEX) {
        put_string(w, name, PART_NAMES[part->kind - ON_OUTLINE]);
        return;
    }
    open_object(w, name);
    if (part->hole != ANY_INDEX)
        put_integer(w, "hole", part->hole);
    if (part->side != ANY_INDEX)
        put_integer(w, "side", part->side);
    close_object(w);
}
