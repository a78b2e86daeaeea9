#include "core/mesh/mesher.h"

#include "core/base/catalogue.h"
#include "core/mesh/grading.h"
#include "core/mesh/topology.h"
#include "core/mesh/triangulation.h"

#if __has_include(<gmshc.h>)

#include <dlfcn.h>
#include <gmshc.h>
#include <stdio.h>

// The arguments that later versions added.
#if GMSH_API_VERSION_MAJOR > 4 || GMSH_API_VERSION_MINOR >= 9
#define NO_CONFIGURATION 0, 0
#define SIZE_POSITION double x, double y, double z, double other_size
#else
#define NO_CONFIGURATION 0
#define SIZE_POSITION double x, double y, double z
#endif

typedef struct {
    void *library;
    int error; // of the last call
    bool failed;
} Gmsh;

// Looks a function up by name and calls it with the type that the header declares.
#define GMSH(gmsh, function, ...)                                                                  \
    ((gmsh)->failed |= (gmsh)->error != 0,                                                         \
     ((__typeof__(function) *)dlsym((gmsh)->library, #function))(__VA_ARGS__, &(gmsh)->error))

static void release(const Gmsh *gmsh, void *array) {
    ((__typeof__(gmshFree) *)dlsym(gmsh->library, "gmshFree"))(array);
}

static void call_plain(Gmsh *gmsh, const char *function) {
    gmsh->failed |= gmsh->error != 0;
    ((void (*)(int *))dlsym(gmsh->library, function))(&gmsh->error);
}

// Gmsh sees the polygon at unit size and rounded, so that it makes one mesh in every unit of
// length.
static double rounded(double coordinate) {
    return ldexp(round(ldexp(coordinate, 36)), -36);
}

static double size_at(int dimension, int tag, SIZE_POSITION, void *grading) {
    Box box = ((const Grading *)grading)->outline.box;
    double unit = box_diameter(box);
    // To 20 bits, so that the round-off of one unit of length or another does not show.
    int exponent;
    double fraction =
        frexp(graded_size(grading, plus(box.low, times(unit, (Point){x, y}))) / unit, &exponent);
    return ldexp(round(ldexp(fraction, 20)), exponent - 20);
}

static int add_point(Gmsh *gmsh, Box box, Point point, int tag) {
    Point p = times(1 / box_diameter(box), minus(point, box.low));
    return GMSH(gmsh, gmshModelGeoAddPoint, rounded(p.x), rounded(p.y), 0, 0, tag);
}

// Gmsh first joins the outer points to four far ones, in a time that is quadratic in the edges at
// each of those. Points off the plate, one for each STRIDE links, take those edges over. Returns
// their number.
static int add_scaffold(Gmsh *gmsh, const Grading *grading, int *tags) {
    enum { STRIDE = 128 };
    const Outline *outline = &grading->outline;
    int count = 0;
    for (int i = STRIDE; i < outline->link_count && outline->links[i].path == 0; i += STRIDE) {
        Point a = outline->points[outline->links[i].from],
              b = outline->points[outline->links[i].to];
        for (int side = -1; side <= 1; side += 2) {
            Point p = plus(a, times(side * STRIDE / 2.0, turned(minus(b, a))));
            if (box_diameter(outline->box) > 4 * STRIDE * distance(a, b) &&
                is_clear_of_plate(grading, p, STRIDE / 4.0 * distance(a, b))) {
                tags[count] = add_point(gmsh, outline->box, p, outline->point_count + count + 1);
                count++;
            }
        }
    }
    return count;
}

// How many equal links follow one another along a side from this one on. Such a run is one line for
// Gmsh, whose time is quadratic in a loop's lines.
static int run_length(const Grading *grading, int first) {
    const Outline *outline = &grading->outline;
    const Link *links = outline->links + first;
    double length = link_length(outline, links[0]);
    int count = 1;
    while (links[count - 1].to >= grading->corner_count &&
           fabs(link_length(outline, links[count]) - length) < 0.1 * length)
        count++;
    return count;
}

static void choose_options(Gmsh *gmsh, const Grading *grading) {
    // A front makes the more regular cells, but it can stall before short links on a circle.
    enum { DELAUNAY = 5, FRONTAL = 6 };
    GMSH(gmsh, gmshOptionSetNumber, "General.Terminal", 0);
    GMSH(gmsh, gmshOptionSetNumber, "Geometry.AutoCoherence", 0);
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.Algorithm",
         grading_is_steep(grading) ? DELAUNAY : FRONTAL);
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.Smoothing", 3);
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.CharacteristicLengthExtendFromBoundary", 0);
}

// Point i, the run from link i on, and loop i have the tag i + 1. Each link becomes one edge.
static void describe(Gmsh *gmsh, Grading *grading, int *tags) {
    const Outline *outline = &grading->outline;
    for (int i = 0; i < grading->corner_count; i++)
        add_point(gmsh, outline->box, outline->points[i], i + 1);
    size_t lines = 0; // in `tags`: of the current loop, and in the end of the slits
    for (int i = 0, run; i < outline->link_count; i += run) {
        run = run_length(grading, i);
        const Link *first = &outline->links[i], *last = first + run - 1;
        if (last->to >= grading->corner_count)
            add_point(gmsh, outline->box, outline->points[last->to], last->to + 1);
        tags[lines++] = GMSH(gmsh, gmshModelGeoAddLine, first->from + 1, last->to + 1, i + 1);
        GMSH(gmsh, gmshModelGeoMeshSetTransfiniteCurve, i + 1, run + 1, "Progression", 1);
        bool ends = i + run == outline->link_count || last[1].path != last->path;
        if (ends && last->path < outline->loop_count) {
            GMSH(gmsh, gmshModelGeoAddCurveLoop, tags, lines, last->path + 1, 0);
            lines = 0;
        }
    }
    int *others = tags + lines;
    for (int loop = 0; loop < outline->loop_count; loop++)
        others[loop] = loop + 1;
    GMSH(gmsh, gmshModelGeoAddPlaneSurface, others, (size_t)outline->loop_count, 1);
    size_t scaffold = (size_t)add_scaffold(gmsh, grading, others);
    call_plain(gmsh, "gmshModelGeoSynchronize");
    GMSH(gmsh, gmshModelMeshEmbed, 0, others, scaffold, 2, 1);
    GMSH(gmsh, gmshModelMeshEmbed, 1, tags, lines, 2, 1);
    GMSH(gmsh, gmshModelMeshSetSizeCallback, size_at, grading);
}

// The way from Gmsh's nodes to vertices. The outline's exact points are the first of those.
typedef struct {
    Gmsh *gmsh;
    const Outline *outline;
    Triangulation *triangulation;
    int *vertex_of;
    size_t room;
} Fetching;

// The nodes of a point or inside a line are `count` of the outline's points, from `first` on. Those
// of the surface are new.
static void fetch_nodes(const Fetching *f, int dimension, int tag, int first, int count) {
    Gmsh *gmsh = f->gmsh;
    Triangulation *t = f->triangulation;
    Box box = f->outline->box;
    size_t *nodes = NULL, found = 0, unused;
    double *xyz = NULL, *parameters = NULL;
    GMSH(gmsh, gmshModelMeshGetNodes, &nodes, &found, &xyz, &unused, &parameters, &unused,
         dimension, tag, 0, 0);
    gmsh->failed |= dimension < 2 ? found != (size_t)count : (size_t)first + found > f->room;
    for (size_t i = 0; i < found && !gmsh->failed; i++) {
        gmsh->failed |= nodes[i] >= f->room;
        if (gmsh->failed)
            break;
        f->vertex_of[nodes[i]] = first + (int)i;
        if (dimension == 2)
            t->vertices[t->vertex_count++] =
                plus(box.low, times(box_diameter(box), (Point){xyz[3 * i], xyz[3 * i + 1]}));
    }
    release(gmsh, nodes);
    release(gmsh, xyz);
    release(gmsh, parameters);
}

static void fetch(Pool *pool, Gmsh *gmsh, const Grading *grading, Triangulation *t) {
    const Outline *outline = &grading->outline;
    size_t *elements = NULL, *corners = NULL, count = 0, unused;
    GMSH(gmsh, gmshModelMeshGetElementsByType, 2, &elements, &count, &corners, &unused, -1, 0, 1);
    size_t room = 3 * count + 2 * (size_t)outline->point_count;
    Fetching f = {gmsh, outline, t, NEW(pool, int, room), room};
    *t = (Triangulation){NEW(pool, Point, room), NEW(pool, int, 3 * count), 0, (int)count};
    gmsh->failed |= count == 0 || pool->failed;
    for (; t->vertex_count < outline->point_count && !gmsh->failed; t->vertex_count++)
        t->vertices[t->vertex_count] = outline->points[t->vertex_count];
    for (int i = 0, run; i < outline->link_count && !gmsh->failed; i += run) {
        run = run_length(grading, i);
        const Link *first = &outline->links[i], *last = first + run - 1;
        fetch_nodes(&f, 0, first->from + 1, first->from, 1);
        fetch_nodes(&f, 1, i + 1, first->to, run - 1);
        fetch_nodes(&f, 0, last->to + 1, last->to, 1);
    }
    fetch_nodes(&f, 2, 1, outline->point_count, 0);
    for (size_t i = 0; i < 3 * count && !gmsh->failed; i++) {
        gmsh->failed |= corners[i] >= room;
        t->triangles[i] = gmsh->failed ? 0 : f.vertex_of[corners[i]];
    }
    release(gmsh, elements);
    release(gmsh, corners);
}

static bool triangulate(Pool *pool, Grading *grading, Triangulation *t, Fault *fault) {
    char name[32];
    snprintf(name, sizeof name, "libgmsh.so.%d.%d", GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR);
    Gmsh gmsh = {.library = dlopen(name, RTLD_LAZY | RTLD_LOCAL)};
    if (!gmsh.library)
        return FAIL(
            fault, FAULT_UNSUPPORTED, "/domain",
            "Meshing a polygon needs %s, which this server cannot load (%.250s). Install it, or "
            "bring a mesh as \"vertices\" and \"triangles\" or as a Gmsh file.",
            name, dlerror());
    int *tags = NEW(pool, int, 2 * grading->outline.link_count);
    if (pool_exhausted(pool, fault))
        return false;
    GMSH(&gmsh, gmshInitialize, 0, NULL, NO_CONFIGURATION);
    choose_options(&gmsh, grading);
    describe(&gmsh, grading, tags);
    GMSH(&gmsh, gmshModelMeshGenerate, 2);
    fetch(pool, &gmsh, grading, t);
    call_plain(&gmsh, "gmshFinalize");
    return !pool_exhausted(pool, fault) &&
           (!gmsh.failed || FAIL(fault, FAULT_INVALID, "/domain",
                                 "Gmsh could not mesh the polygon. Look for sides that nearly "
                                 "touch or are very short, or bring a mesh."));
}

#else

static bool triangulate(Pool *pool, Grading *grading, Triangulation *t, Fault *fault) {
    return FAIL(fault, FAULT_UNSUPPORTED, "/domain",
                "This server was built without Gmsh, so it cannot mesh a polygon. Bring a mesh as "
                "\"vertices\" and \"triangles\" or as a Gmsh file.");
}

#endif

static void **entry_of(Catalogue *links, int a, int b) {
    return catalogue_find(links, (int64_t[]){min_int(a, b), max_int(a, b)}, 2);
}

// Which inner edges are links of slits. NULL if memory is short.
static bool *find_slits(Pool *pool, const Outline *outline, const Mesh *mesh) {
    Catalogue slits = {.pool = pool};
    bool *cut = NEW(pool, bool, mesh->edge_count);
    for (Link *link = outline->links; link < outline->links + outline->link_count; link++) {
        void **entry =
            link->path < outline->loop_count ? NULL : entry_of(&slits, link->from, link->to);
        if (entry)
            *entry = link;
    }
    for (int e = 0; e < mesh->edge_count && slits.count > 0 && !pool->failed; e++) {
        const int *ends = mesh->edges[e].vertex;
        if (on_boundary(&mesh->edges[e]) || max_int(ends[0], ends[1]) >= outline->point_count)
            continue;
        void **entry = entry_of(&slits, ends[0], ends[1]);
        cut[e] = entry && *entry;
    }
    return cut;
}

Mesh *polygon_mesh(Pool *pool, const Polygon *polygon, double size, Fault *fault) {
    SCOPED Pool scratch = {0};
    Grading grading;
    Triangulation triangulation;
    if (!grading_create(&scratch, polygon, size, &grading, fault) ||
        !triangulate(&scratch, &grading, &triangulation, fault))
        return NULL;
    const Mesh *whole = triangulation_orient(&scratch, &triangulation, NULL, fault);
    if (!whole && fault->kind == FAULT_INVALID)
        fault_set(fault, FAULT_INVALID, "/domain",
                  "Gmsh made a flat triangle, as it does where sides nearly touch or meet in a "
                  "cusp. Blunt the cusp by leaving out the points next to it, or bring a mesh.");
    if (!whole)
        return NULL;
    const bool *cut = find_slits(&scratch, &grading.outline, whole);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    int missing = grading.outline.link_count;
    for (int e = 0; e < whole->edge_count; e++)
        missing -= cut[e] || on_boundary(&whole->edges[e]);
    if (missing == 0)
        return mesh_separate(pool, whole, cut, fault);
    fault_set(fault, FAULT_INVALID, "/domain",
              "Gmsh's mesh does not follow the polygon's sides. Try another mesh.size.");
    return NULL;
}
