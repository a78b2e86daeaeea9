#include "core/advice/advice.h"

#include "core/element/kinks.h"
#include "core/mesh/topology.h"

// Continuous polynomials below this degree on triangles hold too few with a continuous slope. A
// large penalty forces the solution among those, and from about this prefactor on that shows.
enum { LOCK_FREE_DEGREE = 5, LOCKING_PREFACTOR = 50 };

// A relative bound below this shows that nothing much was missed.
static const double LARGE_BOUND = 0.02;

static void advise_on_rim(const Problem *problem, const Mesh *mesh, Result *result) {
    double slivers = 0;
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (on_rim(mesh, edge))
            slivers += 2.0 / 3 * fabs(edge_bulge(mesh, edge)) * edge_frame(mesh, edge).length;
    if (slivers > 0.005 * result->area)
        warn(&result->warnings, "coarse_rim",
             "The mesh's straight edges miss %.1f%% of the area along the curved rim, and the "
             "deflection may be off by a few times that. Refine, or let the mesh adapt.",
             100 * slivers / result->area);
    for (int r = 0; r < problem->rules.count; r++)
        if (result->rules[r].edges == 0)
            warn(&result->warnings, "rule_overridden",
                 "Later rules override boundary rule %d on all its edges. The last rule wins, so "
                 "put the general one first.",
                 r);
}

// A strip bends as a quartic across, which a single cell of a lower degree cannot follow.
static void advise_on_strips(const Level *level, Warnings *warnings) {
    enum { CELLS_OF_A_STRIP = 20, QUARTIC = 4 };
    const Mesh *mesh = level->mesh;
    if (mesh->cell_count < CELLS_OF_A_STRIP || level->space->broken->max_degree >= QUARTIC)
        return;
    SCOPED Pool scratch = {0};
    bool *is_held = NEW(&scratch, bool, mesh->vertex_count);
    const Boundary *boundary = level->mesh_boundary;
    for (int v = 0; is_held && v < mesh->vertex_count; v++)
        is_held[v] = holds_vertex(boundary->holds, v);
    for (int e = 0; is_held && e < mesh->edge_count; e++)
        if (boundary->support[e] & HOLDS_VALUE)
            is_held[mesh->edges[e].vertex[0]] = is_held[mesh->edges[e].vertex[1]] = true;
    double spanned = 0;
    for (int cell = 0; is_held && cell < mesh->cell_count; cell++) {
        bool spans = false;
        for (int side = 0; side < (int)mesh->shape; side++) {
            int e = cell_edge(mesh, cell, side);
            const Edge *edge = &mesh->edges[e];
            spans |= !on_boundary(edge) && boundary->support[e] == FREE &&
                     is_held[edge->vertex[0]] && is_held[edge->vertex[1]];
        }
        spanned += spans && !holds_cell(boundary->holds, cell) ? cell_area(mesh, cell) : 0;
    }
    if (spanned > mesh_area(mesh) / 4)
        warn(warnings, "one_cell_across",
             "On %.0f%% of the area a single cell reaches from support to support, so the "
             "deflection there may be far too small. Add \"mesh\": {\"refine\": 1}, or take degree "
             "4.",
             100 * spanned / mesh_area(mesh));
}

static void advise_on_locking(const Level *level, Warnings *warnings) {
    const Space *space = level->space;
    bool can_lock = level->form->greatest_sigma > 0 && space->mesh->shape == TRIANGLE &&
                    space->broken->min_degree < LOCK_FREE_DEGREE;
    if (can_lock && level->form->least_a > LOCKING_PREFACTOR)
        warn(warnings, "penalty_too_large",
             "The penalty amounts to a = %.3g or more. On triangles of degree %d that locks: the "
             "plate comes out too stiff, and its error falls more slowly with the mesh size, by up "
             "to an order. a = 2 is recommended.",
             level->form->least_a, space->broken->min_degree);
}

static void advise_on_quadrature(const Level *level, Warnings *warnings) {
    const Pressure *pressure = &level->load->pressure;
    Point near = cell_centre(level->space->mesh, pressure->worst_cell);
    if (pressure->diverges)
        warn(warnings, "load_not_resolved",
             "The load has a pole near (%g, %g) whose integral is infinite. Unless a support is "
             "right there, the deflection is infinite too, and the result means nothing. Remove "
             "the pole.",
             near.x, near.y);
    else if (load_is_in_doubt(level->load))
        warn(
            warnings, "load_not_resolved",
            "Over 2%% of the load is in doubt, most of it near (%g, %g), and the result may be far "
            "off. Either it varies too fast there, and needs a finer mesh or a place under "
            "point_loads, line_loads or patch_loads; or the "
            "formula subtracts nearly equal numbers, and needs rewriting.",
            near.x, near.y);
}

void advise_on_method(const Level *level, bool vouched_for, Warnings *warnings) {
    advise_on_locking(level, warnings);
    if (level->form->least_a <= 1)
        warn(warnings, "penalty_below_guarantee",
             "The penalty amounts to a = %.3g on some edge. Stability is guaranteed only for "
             "a > 1, so the result may be poor; a = 2 is recommended.",
             level->form->least_a);
    if (!vouched_for)
        advise_on_strips(level, warnings);
    if (level->load && !vouched_for)
        advise_on_quadrature(level, warnings);
}

bool give_advice(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    double relative_bound = reported_level(result)->relative_bound;
    advise_on_method(level, relative_bound <= LARGE_BOUND, &result->warnings);
    if (level->space->free_count == 0)
        warn(&result->warnings, "no_unknowns",
             "The supports fix every degree of freedom of this mesh. Refine it.");
    advise_on_rim(problem, level->mesh, result);
    return advise_on_supports(level->mesh_boundary, &result->warnings, fault) &&
           advise_on_corners(problem, level, result, fault) &&
           advise_on_structure(problem, level, result, fault) &&
           advise_on_theory(problem, level, result, fault) &&
           advise_on_kinks(level->space, relative_bound > LARGE_BOUND, &result->warnings, fault);
}
