#include "core/mesh/mesher.h"

#include "core/mesh/triangulation.h"

#if __has_include(<gmshc.h>)

#include <dlfcn.h>
#include <gmshc.h>
#include <stdio.h>

// The arguments that later versions added.
#if GMSH_API_VERSION_MAJOR > 4 || GMSH_API_VERSION_MINOR >= 9
#define NO_CONFIGURATION 0, 0
#else
#define NO_CONFIGURATION 0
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

// Point i and link i have the tag i + 1. Each link becomes one edge.
static void describe(Gmsh *gmsh, const Outline *outline, double size, int *tags) {
    double unit = box_diameter(outline->box);
    GMSH(gmsh, gmshOptionSetNumber, "General.Terminal", 0);
    GMSH(gmsh, gmshOptionSetNumber, "Geometry.AutoCoherence", 0);
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.Algorithm", 6); // frontal Delaunay
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.Smoothing", 3);
    GMSH(gmsh, gmshOptionSetNumber, "Mesh.CharacteristicLengthMax", rounded(size / unit));
    for (int i = 0; i < outline->point_count; i++) {
        Point p = times(1 / unit, minus(outline->points[i], outline->box.low));
        GMSH(gmsh, gmshModelGeoAddPoint, rounded(p.x), rounded(p.y), 0, 0, i + 1);
    }
    int first = 0; // of the current loop, and in the end of the slits
    for (int i = 0; i < outline->link_count; i++) {
        const Link *link = &outline->links[i];
        tags[i] = GMSH(gmsh, gmshModelGeoAddLine, link->from + 1, link->to + 1, i + 1);
        GMSH(gmsh, gmshModelGeoMeshSetTransfiniteCurve, i + 1, 2, "Progression", 1);
        bool ends = i + 1 == outline->link_count || link[1].path != link->path;
        if (ends && link->path < outline->loop_count) {
            GMSH(gmsh, gmshModelGeoAddCurveLoop, tags + first, (size_t)(i + 1 - first),
                 link->path + 1, 0);
            first = i + 1;
        }
    }
    // The first tags count from 1, as the loops' do.
    GMSH(gmsh, gmshModelGeoAddPlaneSurface, tags, (size_t)outline->loop_count, 1);
    call_plain(gmsh, "gmshModelGeoSynchronize");
    if (first < outline->link_count)
        GMSH(gmsh, gmshModelMeshEmbed, 1, tags + first, (size_t)(outline->link_count - first), 2,
             1);
}

// Gives the nodes of one entity the next vertices: the outline's exact point, or Gmsh's scaled
// back.
static void fetch_nodes(Gmsh *gmsh, const Outline *outline, int dimension, int tag, size_t room,
                        int *vertex_of, Triangulation *t) {
    size_t *nodes = NULL, count = 0, unused;
    double *xyz = NULL, *parameters = NULL;
    GMSH(gmsh, gmshModelMeshGetNodes, &nodes, &count, &xyz, &unused, &parameters, &unused,
         dimension, tag, 0, 0);
    gmsh->failed |= dimension == 0 && count != 1;
    for (size_t i = 0; i < count && !gmsh->failed; i++) {
        gmsh->failed |= nodes[i] >= room || (size_t)t->vertex_count == room;
        if (gmsh->failed)
            break;
        Point scaled = times(box_diameter(outline->box), (Point){xyz[3 * i], xyz[3 * i + 1]});
        vertex_of[nodes[i]] = t->vertex_count;
        t->vertices[t->vertex_count++] =
            dimension == 0 ? outline->points[tag - 1] : plus(outline->box.low, scaled);
    }
    release(gmsh, nodes);
    release(gmsh, xyz);
    release(gmsh, parameters);
}

// The outline's points are the first vertices.
static void fetch(Pool *pool, Gmsh *gmsh, const Outline *outline, Triangulation *t) {
    size_t *elements = NULL, *corners = NULL, count = 0, unused;
    GMSH(gmsh, gmshModelMeshGetElementsByType, 2, &elements, &count, &corners, &unused, -1, 0, 1);
    size_t room = 3 * count + 1;
    int *vertex_of = NEW(pool, int, room);
    *t = (Triangulation){NEW(pool, Point, room), NEW(pool, int, 3 * count), 0, (int)count};
    gmsh->failed |= count == 0 || pool->failed;
    for (int i = 0; i < outline->point_count && !gmsh->failed; i++)
        fetch_nodes(gmsh, outline, 0, i + 1, room, vertex_of, t);
    fetch_nodes(gmsh, outline, 2, 1, room, vertex_of, t);
    for (size_t i = 0; i < 3 * count && !gmsh->failed; i++) {
        gmsh->failed |= corners[i] >= room;
        t->triangles[i] = gmsh->failed ? 0 : vertex_of[corners[i]];
    }
    release(gmsh, elements);
    release(gmsh, corners);
}

static bool triangulate(Pool *pool, const Outline *outline, double size, Triangulation *t,
                        Fault *fault) {
    char name[32];
    snprintf(name, sizeof name, "libgmsh.so.%d.%d", GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR);
    Gmsh gmsh = {.library = dlopen(name, RTLD_LAZY | RTLD_LOCAL)};
    if (!gmsh.library)
        return FAIL(fault, FAULT_UNSUPPORTED, "/domain",
                    "Meshing a polygon needs %s, which this server cannot load. Install it, or "
                    "bring a mesh as \"vertices\" and \"triangles\" or as a Gmsh file.",
                    name);
    int *tags = NEW(pool, int, outline->link_count);
    if (pool_exhausted(pool, fault))
        return false;
    GMSH(&gmsh, gmshInitialize, 0, NULL, NO_CONFIGURATION);
    describe(&gmsh, outline, size, tags);
    GMSH(&gmsh, gmshModelMeshGenerate, 2);
    fetch(pool, &gmsh, outline, t);
    call_plain(&gmsh, "gmshFinalize");
    return !pool_exhausted(pool, fault) &&
           (!gmsh.failed || FAIL(fault, FAULT_INVALID, "/domain",
                                 "Gmsh could not mesh the polygon. Look for sides that nearly "
                                 "touch or are very short, or bring a mesh."));
}

#else

static bool triangulate(Pool *pool, const Outline *outline, double size, Triangulation *t,
                        Fault *fault) {
    return FAIL(fault, FAULT_UNSUPPORTED, "/domain",
                "This server was built without Gmsh, so it cannot mesh a polygon. Bring a mesh as "
                "\"vertices\" and \"triangles\" or as a Gmsh file.");
}

#endif

static bool is_slit(const Outline *outline, const Edge *edge) {
    int a = edge->vertex[0], b = edge->vertex[1];
    if (on_boundary(edge) || max_int(a, b) >= outline->point_count)
        return false;
    const Link *link = outline->links + outline->link_count - 1;
    for (; link->path >= outline->loop_count; link--)
        if ((link->from == a && link->to == b) || (link->from == b && link->to == a))
            return true;
    return false;
}

Mesh *polygon_mesh(Pool *pool, const Polygon *polygon, double size, Fault *fault) {
    SCOPED Pool scratch = {0};
    Outline outline, graded;
    Triangulation triangulation;
    if (!outline_create(&scratch, polygon, &outline, fault) ||
        !outline_grade(&scratch, &outline, size, &graded, fault) ||
        !triangulate(&scratch, &graded, size, &triangulation, fault))
        return NULL;
    const Mesh *whole = triangulation_orient(&scratch, &triangulation, NULL, fault);
    if (!whole)
        return NULL;
    bool *cut = NEW(&scratch, bool, whole->edge_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    int missing = graded.link_count;
    for (int e = 0; e < whole->edge_count; e++) {
        cut[e] = is_slit(&graded, &whole->edges[e]);
        missing -= cut[e] || on_boundary(&whole->edges[e]);
    }
    if (missing == 0)
        return mesh_separate(pool, whole, cut, fault);
    fault_set(fault, FAULT_INVALID, "/domain",
              "Gmsh's mesh does not follow the polygon's sides. Try another mesh.size.");
    return NULL;
}
