// A structure's formulas must stay in their ranges where they apply.
#include "core/integral/fitted.h"
#include "core/mesh/measure.h"
#include "core/problem/layout.h"
#include <float.h>

typedef struct {
    Interval allowed;
    const char *words;
} Range;

static const Range POSITIVE = {{1e-45, 1e45}, "positive"},
                   NOT_NEGATIVE = {{0, DBL_MAX}, "zero or positive"},
                   POISSON = {{-1 + DBL_EPSILON, 0.5}, "above -1 and at most 0.5"},
                   FINITE = {{-DBL_MAX, DBL_MAX}, "finite"};

// Where a formula applies: on the cells of a region, on the edges of a rule or a locus, or at
// points.
typedef struct {
    const Structure *structure;
    const Mesh *mesh;
    int dimension, index;
    bool is_rule;
} Extent;

static bool covers(Cover cover, int locus) {
    for (int i = 0; i < cover.count; i++)
        if (cover.loci[i] == locus)
            return true;
    return false;
}

// The corners of the n-th cell, edge or point, if it belongs to the extent. Returns their number.
static int corners_of(Extent extent, int n, Point *corners) {
    const Mesh *mesh = extent.mesh;
    if (extent.dimension == 0) {
        corners[0] = extent.structure->layout->points[extent.index].points[n];
        return 1;
    }
    if (extent.dimension == 2) {
        for (int i = 0; i < MAX_CORNERS; i++)
            corners[i] = cell_corner(mesh, n, i);
        return cell_region(mesh, n) == extent.index ? (int)mesh->shape : 0;
    }
    const Edge *edge = &mesh->edges[n];
    for (int i = 0; i < 2; i++)
        corners[i] = mesh->vertices[edge->vertex[i]];
    bool belongs = extent.is_rule
                       ? on_rim(mesh, edge) && mesh->segments[edge->segment].rule == extent.index
                       : covers(cover_of(extent.structure, 1, edge_tag(mesh, edge)), extent.index);
    return belongs ? 2 : 0;
}

static bool check_formula(Formula formula, Range range, Extent extent, Fault *fault) {
    if (!formula_varies(formula))
        return true; // the reader has checked it
    SCOPED Pool scratch = {0};
    Program *program = formula_compile(&scratch, formula, fault);
    Interval *ranges = program ? NEW(&scratch, Interval, program->length) : NULL;
    if (!program || pool_exhausted(&scratch, fault))
        return false;
    const Mesh *mesh = extent.mesh;
    int items = extent.dimension == 0   ? extent.structure->layout->points[extent.index].count
                : extent.dimension == 1 ? mesh->edge_count
                                        : mesh->cell_count;
    for (int n = 0; n < items; n++) {
        Point corners[MAX_CORNERS], at;
        double value;
        int count = corners_of(extent, n, corners);
        if (count == 1 && !program_run_finite(program, 1, corners, &value, fault))
            return false;
        if (count > 0 && range.words != FINITE.words &&
            find_violation(program, ranges, corners, count, range.allowed, &at, &value))
            return FAIL(fault, FAULT_INVALID, formula.place,
                        "This comes to %g at (%g, %g). It must be %s wherever it applies.", value,
                        at.x, at.y, range.words);
    }
    return true;
}

static bool check_values(const Formula values[EDGE_VALUES], bool is_mass, Extent extent,
                         Fault *fault) {
    for (int i = 0; i < EDGE_VALUES; i++)
        if (!check_formula(values[i], is_mass || i >= SPRING ? NOT_NEGATIVE : FINITE, extent,
                           fault))
            return false;
    return true;
}

static bool check_region(const Problem *problem, Extent extent, Fault *fault) {
    PlateData plate = region_plate(problem, extent.index);
    Foundation foundation = region_foundation(extent.structure, extent.index);
    for (int i = 0; i <= PLATE_D; i++)
        if (!check_formula(plate.of[i],
                           i == PLATE_NU                         ? POISSON
                           : i == PLATE_NU12 || i == PLATE_ANGLE ? FINITE
                                                                 : POSITIVE,
                           extent, fault))
            return false;
    Cover cover = cover_of(extent.structure, 2, extent.index);
    for (int i = 0; i < cover.count; i++)
        if (!check_values(extent.structure->features[cover.loci[i]].values, false, extent, fault))
            return false;
    return check_plate(problem->graph, &plate, fault) &&
           check_formula(foundation.k, NOT_NEGATIVE, extent, fault) &&
           check_formula(foundation.shear, NOT_NEGATIVE, extent, fault);
}

// That at the centre of the largest cell. It sets scales, and no result.
static bool find_typical_material(Problem *problem, const Mesh *mesh, Fault *fault) {
    SCOPED Pool scratch = {0};
    int largest = 0;
    for (int cell = 1; cell < mesh->cell_count; cell++)
        largest = cell_area(mesh, cell) > cell_area(mesh, largest) ? cell : largest;
    PlateData plate = region_plate(problem, cell_region(mesh, largest));
    for (Formula *value = plate.of; value < plate.of + PLATE_VALUES; value++) {
        if (!formula_varies(*value))
            continue;
        Program *program = formula_compile(&scratch, *value, fault);
        double there;
        if (!program ||
            !program_run_finite(program, 1, (Point[]){cell_centre(mesh, largest)}, &there, fault))
            return false;
        value->term = constant(value->graph, there);
    }
    problem->material = typical_material(problem->graph, &plate);
    return true;
}

bool structure_check_values(Problem *problem, const Mesh *mesh, Fault *fault) {
    const Structure *s = &problem->structure;
    for (int region = 0; region < region_count(s); region++)
        if (!check_region(problem, (Extent){s, mesh, 2, region}, fault))
            return false;
    for (int r = 0; r < problem->rules.count; r++)
        if (!check_values(problem->rules.items[r].values, false,
                          (Extent){s, mesh, 1, r, .is_rule = true}, fault))
            return false;
    for (int i = 0; i < s->loci.count; i++)
        if (s->layout->dimension[i] < 2 &&
            !check_values(s->features[i].values, s->features[i].kind == MASS,
                          (Extent){s, mesh, s->layout->dimension[i], i}, fault))
            return false;
    return !plate_varies(&problem->plate) || find_typical_material(problem, mesh, fault);
}
