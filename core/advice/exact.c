// A "true error" against a function that solves another problem would mislead.
#include "core/advice/advice.h"
#include "core/form/data.h"
#include "core/formula/derivative.h"

static const double MISMATCH = 1e-5; // relative; constants are often typed to seven digits

enum { CELLS_TO_TRY = 997 }; // a prime, so that they do not line up

// Away from the middle and the ends, where waves and polynomials like to vanish.
static const double ALONG[] = {0.19, 0.46, 0.77};

static Point inner_point(const Mesh *mesh, int cell) {
    CellMap map = cell_map(mesh, cell);
    return to_physical(&map, (Point){0.29, 0.37});
}

// The greatest Lⁿ|Dⁿu| for n ≤ 2, with L the plate's diameter: a size for u and its derivatives.
static bool measure_size(const Mesh *mesh, const Smooth *exact, double *size, Fault *fault) {
    *size = 0;
    for (int cell = 0; cell < mesh->cell_count; cell += 1 + mesh->cell_count / CELLS_TO_TRY)
        for (int order = 0; order <= 2; order++) {
            double values[SMOOTH_ORDERS];
            if (!smooth_at(exact, order, inner_point(mesh, cell), values, fault))
                return false;
            for (int j = 0; j <= order; j++)
                *size = greater(*size, pow(box_diameter(mesh->box), order) * fabs(values[j]));
        }
    return true;
}

// Is the edge's natural condition against this value more than the constant tables give? Then it
// is left unchecked.
static bool has_further_terms(const Problem *problem, const Level *level, int e, Support against) {
    const Mesh *mesh = level->boundary->mesh;
    int r = level->boundary->rule[e];
    const Formula *values = problem->rules.items[r < problem->rules.count ? r : 0].values;
    bool shear = against == HOLDS_VALUE;
    bool further = edge_tag(mesh, &mesh->edges[e]) != 0 || values[shear ? FORCE : MOMENT].graph ||
                   values[shear ? SPRING : ROTATIONAL_SPRING].graph;
    for (int i = 0; level->form && i < level->form->terms.count; i++) {
        const FormTerm *term = &level->form->terms.items[i];
        further |= term->order >= 2 - shear && (term->role != OPERATOR || term_varies(term));
    }
    return further;
}

static bool check_point(const Problem *problem, const Level *level, const Smooth *exact,
                        const Couplings *sums, int e, double along, double size, Warnings *warnings,
                        Fault *fault) {
    const Mesh *mesh = level->boundary->mesh;
    const Edge *edge = &mesh->edges[e];
    Point at = edge_point(mesh, edge, along), normal = edge_frame(mesh, edge).normal;
    const Couplings *table = &sums[cell_region(mesh, edge->cell[0])];
    Traces u, g;
    if (!boundary_traces(exact, table, at, normal, &u, fault) ||
        !boundary_traces(edge_data(level->boundary, e), table, at, normal, &g, fault) ||
        !add_prescribed(level->boundary, e, along, &g, fault))
        return false;
    Support support = level->boundary->support[e];
    double length = box_diameter(mesh->box),
           stiffness = problem->material.rigidity / square(length);
    const struct {
        bool applies;
        const char *name;
        double is, wanted, unit;
    } conditions[] = {
        {support & HOLDS_VALUE, "value", u.value, g.value, 1},
        {support & HOLDS_SLOPE, "normal slope", u.slope, g.slope, 1 / length},
        {!(support & HOLDS_SLOPE) && on_boundary(edge) &&
             !has_further_terms(problem, level, e, HOLDS_SLOPE),
         "normal moment", u.moment, g.moment, stiffness},
        {!(support & HOLDS_VALUE) && !has_further_terms(problem, level, e, HOLDS_VALUE),
         "shear force", u.kirchhoff, g.kirchhoff, stiffness / length},
    };
    // On an arc Kirchhoff's shear has a further term, so it is left unchecked.
    for (int i = 0; i < COUNT_OF(conditions) - (edge_curvature(mesh, edge) != 0); i++)
        if (conditions[i].applies &&
            fabs(conditions[i].is - conditions[i].wanted) > MISMATCH * size * conditions[i].unit)
            warn(warnings, "exact_violates_boundary",
                 "At (%g, %g) the %s of exact is %g, but the %s asks for %g, so \"error\" is "
                 "not the error of the method. %s",
                 at.x, at.y, conditions[i].name, conditions[i].is,
                 on_rim(mesh, edge) ? "boundary" : "support", conditions[i].wanted,
                 structure_key(problem) ? "Mend one of the two."
                                        : "Give exact as the rule's \"data\", or mend it.");
    return true;
}

static bool check_columns(const Boundary *boundary, const Smooth *exact, double size,
                          Warnings *warnings, Fault *fault) {
    for (int v = 0; v < boundary->mesh->vertex_count; v++) {
        if (!holds_vertex(boundary->holds, v))
            continue;
        Point at = boundary->mesh->vertices[v];
        double is[SMOOTH_ORDERS], wanted = boundary->vertex_values ? boundary->vertex_values[v] : 0;
        if (!smooth_at(exact, 0, at, is, fault))
            return false;
        if (fabs(is[0] - wanted) > MISMATCH * size)
            warn(warnings, "exact_violates_boundary",
                 "At (%g, %g) the value of exact is %g, but the support asks for %g, so \"error\" "
                 "is not the error of the method. Mend one of the two.",
                 at.x, at.y, is[0], wanted);
    }
    return true;
}

static bool check_equation(const Problem *problem, const Mesh *mesh, double size,
                           Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    double rigidity = problem->material.rigidity;
    Term sides[] = {plate_load_for(problem, problem->exact.term), problem->loading.f.term};
    Program *program = program_compile(&scratch, problem->exact, sides, 2, fault);
    if (!program)
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell += 1 + mesh->cell_count / CELLS_TO_TRY) {
        if (cell_region(mesh, cell) != 0)
            continue; // the formula is that of the plate outside all places
        Point at = inner_point(mesh, cell);
        double values[2];
        program_run(program, 1, &at, values);
        double scale = fabs(values[0]) + rigidity * size / pow(box_diameter(mesh->box), 4);
        if (fabs(values[0] - values[1]) > MISMATCH * scale)
            warn(warnings, "exact_violates_equation",
                 "At (%g, %g) exact needs the load %g, but f is %g, so \"error\" is not the error "
                 "of the method. Leave f out to have it derived.",
                 at.x, at.y, values[0], values[1]);
    }
    return true;
}

bool check_exact(const Problem *problem, const Level *level, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->boundary->mesh;
    const Smooth *exact = smooth_create(&scratch, problem->exact, fault);
    TermList terms = plate_terms(&scratch, problem);
    const Couplings *sums = sum_couplings(&scratch, &terms, fault);
    double size;
    if (!exact || !sums || !measure_size(mesh, exact, &size, fault))
        return false;
    if (problem->loading.derived && program_is_piecewise(exact->order[0]))
        warn(warnings, "exact_is_piecewise",
             "exact is defined piece by piece, and f is derived inside the pieces. That is right "
             "only if they join with three continuous derivatives.");
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]) && level->boundary->support[e] == FREE)
            continue;
        bool curved = edge_curvature(mesh, &mesh->edges[e]) != 0; // its normal is right midway only
        for (int i = 0; i < (curved ? 1 : COUNT_OF(ALONG)); i++)
            if (!check_point(problem, level, exact, sums, e, curved ? 0.5 : ALONG[i], size,
                             warnings, fault))
                return false;
    }
    return check_columns(level->boundary, exact, size, warnings, fault) &&
           (problem->loading.derived || check_equation(problem, mesh, size, warnings, fault));
}

// At a point of each face: u = 0, and ∂ₙu = 0 or Δu = 0; and in the middle, Δ²u = f.
bool check_exact_in_box(const Problem *problem, Brick brick, Warnings *warnings, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool clamped = rule_support(&problem->rules, 0) == CLAMPED;
    Graph *g = problem->graph;
    Term u = problem->exact.term, lap = laplacian(g, u);
    const Term terms[] = {u,
                          derivative(g, u, VARIABLE_X),
                          derivative(g, u, VARIABLE_Y),
                          derivative(g, u, VARIABLE_Z),
                          lap,
                          difference(g, plate_load_for(problem, u), problem->loading.f.term)};
    Program *program = program_compile(&scratch, problem->exact, terms, COUNT_OF(terms), fault);
    double length = brick_length(brick), size = 0;
    for (int face = -1; program && face < 6; face++) {
        double at[3], d[COUNT_OF(terms)];
        for (int axis = 0; axis < 3; axis++) {
            double t = face >= 0 && axis == face / 2 ? face % 2 : 0.29 + 0.17 * axis;
            at[axis] = brick.low.x[axis] + t * (brick.high.x[axis] - brick.low.x[axis]);
        }
        if (!program_run_with(program, 1, &(Point){at[0], at[1]},
                              (const double *[VARIABLE_COUNT]){[VARIABLE_Z] = &at[2]}, d, fault))
            return false;
        size = face < 0 ? fabs(d[0]) + square(length) * fabs(d[4]) : size;
        if (face < 0 && pow(length, 4) * fabs(d[5]) > MISMATCH * size)
            warn(warnings, "exact_violates_equation",
                 "f is not Δ² of exact, so \"error\" is not the error of the method. Leave f out.");
        if (face >= 0 &&
            fabs(d[0]) + fabs(clamped ? length * d[1 + face / 2] : square(length) * d[4]) >
                MISMATCH * size)
            warn(warnings, "exact_violates_boundary",
                 "At (%g, %g, %g) exact misses the boundary conditions, so \"error\" is not the "
                 "error of the method.",
                 at[0], at[1], at[2]);
    }
    return program != NULL;
}
