#include "core/equation/advice.h"

#include "core/equation/adapt.h"

// Continuous polynomials below this degree on triangles hold too few with a continuous slope. A
// large penalty forces the solution among those, and from about this prefactor on that shows.
enum { LOCK_FREE_DEGREE = 5, LOCKING_PREFACTOR = 50 };

static bool advise_on_rim(const Problem *problem, const Level *level, Result *result,
                          Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = level->mesh;
    bool *mixed = NEW(&scratch, bool, mesh->edge_count);
    int count;
    if (pool_exhausted(&scratch, fault) ||
        !boundary_find_mixed(mesh, &problem->rules, rule_resolution(mesh), mixed, &count, fault))
        return false;
    double slivers = 0;
    for (int e = 0; e < mesh->edge_count; e++) {
        if (!on_boundary(&mesh->edges[e]))
            continue;
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
        slivers += 2.0 / 3 * fabs(edge_bulge(mesh, &mesh->edges[e])) * frame.length;
        if (mixed[e])
            warn(&result->warnings, "rule_changes_inside_edge",
                 "A rule ends inside the edge from (%g, %g) to (%g, %g), which takes the rule of "
                 "its midpoint. Put a vertex there, or let the mesh adapt.",
                 frame.start.x, frame.start.y, frame.end.x, frame.end.y);
    }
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
    return true;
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

void advise_on_method(const Level *level, Warnings *warnings) {
    advise_on_locking(level, warnings);
    if (level->form->least_a <= 1)
        warn(warnings, "penalty_below_guarantee",
             "The penalty amounts to a = %.3g on some edge. Stability is guaranteed only for "
             "a > 1, so the result may be poor; a = 2 is recommended.",
             level->form->least_a);
    if (level->load && load_is_in_doubt(level->load)) {
        Point near = cell_centre(level->mesh, level->load->pressure.worst_cell);
        warn(warnings, "load_not_resolved",
             "The load varies too fast for this mesh's quadrature, as near (%g, %g), and the "
             "result may be far off. Take a finer mesh.",
             near.x, near.y);
    }
}

bool give_advice(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    advise_on_method(level, &result->warnings);
    if (level->space->free_count == 0)
        warn(&result->warnings, "no_unknowns",
             "The supports fix every degree of freedom of this mesh. Refine it.");
    return advise_on_supports(level->mesh_boundary, &result->warnings, fault) &&
           advise_on_corners(level, &result->warnings, fault) &&
           advise_on_theory(problem, level, result, fault) &&
           advise_on_rim(problem, level, result, fault);
}
