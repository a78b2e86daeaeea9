// The keys of a structure: materials, foundations, and the lists of what places have.
#include "server/spec/locus.h"

#include <float.h>
#include <string.h>

// Where each entry of a symmetric matrix is kept.
static const int ENTRY[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};

static bool read_matrix(const Value *value, Formula *entries) {
    const char *wanted = "a number, or a 3 × 3 matrix as a list of its rows";
    int count;
    bool ok = read_list(value, 3, 3, wanted, &count);
    for (Value row = first_item(value); ok && row.json; row = next_item(row)) {
        ok = read_list(&row, 3, 3, "a row of three numbers or formulas", &count);
        for (Value item = first_item(&row); ok && item.json; item = next_item(item)) {
            Formula entry, *kept = &entries[ENTRY[row.index][item.index]];
            if (!read_any_formula(&item, &entry))
                return false;
            double a = constant_value(entry), b = constant_value(*kept);
            bool same =
                entry.term == kept->term ||
                (!formula_varies(entry) && !formula_varies(*kept) && fabs(a - b) <= 1e-9 * fabs(b));
            if (kept->graph && !same)
                return REFUSE(
                    &item,
                    "The matrix must be symmetric, but this entry differs from its mirror image.");
            *kept = kept->graph ? *kept : entry;
        }
    }
    if (ok)
        entries[0].place = keep_place(value);
    return ok;
}

static bool read_rigidity(const Value *value, void *field) {
    static const Key SCALAR = {{"D", IS_VARYING, .positive = true}};
    return cJSON_IsArray(value->json) ? read_matrix(value, field) : read_key(value, &SCALAR, field);
}

static void echo_rigidity(Writer *w, const char *name, const void *field) {
    const Formula *entries = field;
    if (!entries[1].graph) {
        echo_varying(w, name, entries[0]);
        return;
    }
    open_array(w, name);
    for (int i = 0; i < 3; i++) {
        open_array(w, NULL);
        for (int j = 0; j < 3; j++)
            echo_varying(w, NULL, entries[ENTRY[i][j]]);
        close_array(w);
    }
    close_array(w);
}

#define OF_PLATE(value) IS_VARYING, offsetof(PlateData, of[value])

static const Key PLATE_KEYS[] = {
    {{"E", OF_PLATE(PLATE_E), .positive = true}},
    {{"thickness", OF_PLATE(PLATE_THICKNESS), .positive = true}},
    {{"nu", OF_PLATE(PLATE_NU), .least = -1 + DBL_EPSILON / 2, 0.5,
      "above -1 and at most 0.5 (steel has 0.3)"}},
    {{"density", OF_PLATE(PLATE_DENSITY), .positive = true}},
    {{"D", OF_PLATE(PLATE_D)}, .read = read_rigidity, echo_rigidity},
    {{"E1", OF_PLATE(PLATE_E1), .positive = true}},
    {{"E2", OF_PLATE(PLATE_E2), .positive = true}},
    {{"G12", OF_PLATE(PLATE_G12), .positive = true}},
    {{"nu12", OF_PLATE(PLATE_NU12)}},
    {{"angle", OF_PLATE(PLATE_ANGLE)}},
    {{0}},
};

bool read_plate(const Value *value, void *field) {
    ((PlateData *)field)->place = value->json ? keep_place(value) : NULL;
    return read_members(value, PLATE_KEYS, field);
}

void echo_plate(Writer *w, const char *name, const void *field) {
    if (((const PlateData *)field)->place)
        echo_object(w, name, PLATE_KEYS, field);
}

static const Key FOUNDATION_KEYS[] = {
    {{"k", IS_VARYING, offsetof(Foundation, k), NOT_NEGATIVE}},
    {{"shear", IS_VARYING, offsetof(Foundation, shear), NOT_NEGATIVE}},
    {{0}},
};

bool read_foundation(const Value *value, void *field) {
    return cJSON_IsObject(value->json) ? read_members(value, FOUNDATION_KEYS, field)
                                       : read_key(value, FOUNDATION_KEYS, field);
}

void echo_foundation(Writer *w, const char *name, const void *field) {
    const Foundation *foundation = field;
    if (foundation->shear.graph)
        echo_object(w, name, FOUNDATION_KEYS, field);
    else
        echo_varying(w, name, foundation->k);
}

bool read_gravity(const Value *value, void *field) {
    return !value->json || (read_number(value, &(double){0}) && read_any_formula(value, field));
}

void echo_gravity(Writer *w, const char *name, const void *field) {
    echo_varying(w, name, *(const Formula *)field);
}

static bool read_support_type(const Value *value, void *field) {
    Support *support = field;
    *support = SIMPLY_SUPPORTED;
    return !value->json ||
           (read_support(value, support) &&
            (*support & HOLDS_VALUE ||
             REFUSE(value, "A support is \"simply-supported\" or \"clamped\". For a spring give "
                           "its \"stiffness\" or \"rotational_stiffness\".")));
}

#define OF_FEATURE(value) IS_VARYING, offsetof(Feature, values[value])

static const Key SUPPORT_KEYS[] = {
    LOCUS_KEYS,
    {{"type", .offset = offsetof(Feature, support)}, .read = read_support_type, echo_support},
    {{"stiffness", OF_FEATURE(SPRING), NOT_NEGATIVE}},
    {{"rotational_stiffness", OF_FEATURE(ROTATIONAL_SPRING), NOT_NEGATIVE}},
    {{"deflection", OF_FEATURE(DEFLECTION)}},
    {{0}},
};
static const Key LOAD_KEYS[] = {LOCUS_KEYS, {{"value", OF_FEATURE(FORCE), .example = "1"}}, {{0}}};
static const Key MASS_KEYS[] = {
    LOCUS_KEYS, {{"value", OF_FEATURE(FORCE), .example = "1", NOT_NEGATIVE}}, {{0}}};
static const Key REGION_KEYS[] = {
    LOCUS_KEYS,
    {{"plate", .offset = offsetof(Feature, plate)}, .read = read_plate, echo_plate},
    {{"foundation", .offset = offsetof(Feature, foundation)},
     .read = read_foundation,
     echo_foundation},
    {{0}},
};

static const struct {
    const char *name;
    const Key *keys;
    unsigned dimensions;
    const char *wanted;
} LISTS[FEATURE_KINDS] = {
    [SUPPORT] = {"supports", SUPPORT_KEYS, POINTS | LINES | AREAS,
                 "a list such as [{\"at\": [x, y]}] (the rim's supports are under \"boundary\")"},
    [LINE_LOAD] = {"line_loads", LOAD_KEYS, LINES,
                   "a list such as [{\"along\": [[0, 0], [1, 1]], \"value\": 1}]"},
    [PATCH_LOAD] = {"patch_loads", LOAD_KEYS, AREAS,
                    "a list such as [{\"in\": {\"rectangle\": [0, 0, 1, 1]}, \"value\": 1}]"},
    [MASS] = {"masses", MASS_KEYS, POINTS, "a list such as [{\"at\": [x, y], \"value\": 1}]"},
    [REGION] = {"regions", REGION_KEYS, AREAS,
                "a list such as [{\"in\": {\"rectangle\": [0, 0, 1, 1]}, \"plate\": "
                "{\"thickness\": 0.3}}]"},
};

static FeatureKind kind_of(const char *name) {
    FeatureKind kind = 0;
    while (kind + 1 < FEATURE_KINDS && strcmp(LISTS[kind].name, name) != 0)
        kind++;
    return kind;
}

static void *grown(Pool *pool, const void *items, int count, int more, size_t size) {
    void *room = pool_alloc(pool, (size_t)count + (size_t)more, size);
    return room && count > 0 ? memcpy(room, items, (size_t)count * size) : room;
}

// Appends the list to those before it.
bool read_features(const Value *value, void *field) {
    Structure *s = field;
    Pool *pool = value->reading->pool;
    FeatureKind kind = kind_of(value->key);
    int count = 0;
    if (!value->json || !read_list(value, 0, MAX_LOCI, LISTS[kind].wanted, &count))
        return !value->json;
    s->features = grown(pool, s->features, s->loci.count, count, sizeof(Feature));
    s->loci.items = grown(pool, s->loci.items, s->loci.count, count, sizeof(Locus));
    if (pool_exhausted(pool, value->reading->fault))
        return false;
    for (Value item = first_item(value); item.json; item = next_item(item), s->loci.count++) {
        s->features[s->loci.count].kind = kind;
        if (!read_members(&item, LISTS[kind].keys, &s->features[s->loci.count]) ||
            !read_locus(&item, LISTS[kind].dimensions, &s->loci.items[s->loci.count]))
            return false;
    }
    return check_loci_count(value, s->loci);
}

void echo_features(Writer *w, const char *name, const void *field) {
    const Structure *s = field;
    FeatureKind kind = kind_of(name);
    bool is_open = false;
    for (int i = 0; i < s->loci.count; i++) {
        if (s->features[i].kind != kind)
            continue;
        if (!is_open)
            open_array(w, name);
        is_open = true;
        open_object(w, NULL);
        echo_locus(w, &s->loci.items[i]);
        echo_members(w, LISTS[kind].keys, &s->features[i]);
        close_object(w);
    }
    if (is_open)
        close_array(w);
}
