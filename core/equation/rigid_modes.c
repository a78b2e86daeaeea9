#include "core/equation/rigid_modes.h"

#include "core/form/scalar.h"

// Held directions that differ by less are one: as for boundary_check_held, and up to round-off.
static const double PARALLEL = 1e-6, EXACTLY_PARALLEL = 1e-9;

// λ ρ diameter⁴ / D for the first elastic mode of a plate, very roughly.
static const double TYPICAL_EIGENVALUE = 100;

// What is this much smaller than an eigenvalue cannot be told from zero beside it.
static const double NEGLIGIBLE = 1e-6;

typedef struct {
    Box box;
    double mass, area;  // traces of the mass matrix, with the density and without
    bool is_anchored;   // is the deflection held anywhere?
    Point anchor, span; // one such point, and the way to the farthest other
    Point stopped;      // a unit direction in which it cannot tilt; or zero
    double spread;      // the greatest sine between that and another such direction
} Part;

static void stop_tilt(Part *part, Point direction) {
    if (norm(part->stopped) == 0)
        part->stopped = direction;
    part->spread = greater(part->spread, fabs(cross(part->stopped, direction)));
}

static int count_motions(const Part *part, double parallel) {
    return !part->is_anchored + (norm(part->stopped) == 0) + (part->spread <= parallel);
}

static void reach_held_point(Part *part, Point point) {
    if (!part->is_anchored)
        part->anchor = point;
    part->is_anchored = true;
    Point offset = minus(point, part->anchor);
    if (norm(offset) > norm(part->span)) {
        part->span = offset;
        part->stopped = times(1 / norm(offset), offset);
    }
}

// A part cannot tilt along a held normal, or along the line between two held points.
static void restrain(const Space *space, const int *part_of, Part *parts) {
    const Mesh *mesh = space->mesh;
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2 && space->support[e] & HOLDS_VALUE; end++)
            reach_held_point(&parts[part_of[mesh->edges[e].cell[0]]],
                             mesh->vertices[mesh->edges[e].vertex[end]]);
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        Part *part = &parts[part_of[edge->cell[0]]];
        if (space->support[e] & HOLDS_SLOPE)
            stop_tilt(part, edge_frame(mesh, edge).normal);
        for (int end = 0; end < 2 && space->support[e] & HOLDS_VALUE; end++)
            stop_tilt(part, times(1 / norm(part->span),
                                  minus(mesh->vertices[edge->vertex[end]], part->anchor)));
    }
}

static void weigh_cell(const Space *space, const Sparse *mass, const Sparse *unit_mass, int cell,
                       Part *part) {
    part->box = box_join(part->box, cell_box(space->mesh, cell));
    for (int i = 0; i < cell_dof_count(space, cell); i++) {
        int dof = cell_dofs(space, cell)[i];
        if (dof >= space->free_count)
            continue;
        part->mass += mass->value[mass->start[dof]];
        part->area += unit_mass->value[unit_mass->start[dof]];
    }
}

// By the part's mean density.
static double guess_first_eigenvalue(const Part *part, double rigidity) {
    if (part->area == 0) // it has no unknowns
        return INFINITY;
    double density = part->mass / part->area;
    return TYPICAL_EIGENVALUE * rigidity / (density * pow(box_diameter(part->box), 4));
}

// Numbers the connected parts from 0, and returns how many there are.
static int number_parts(const Mesh *mesh, int *part_of) {
    int count = 0;
    mesh_label_parts(mesh, part_of);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        part_of[cell] = part_of[cell] == cell ? count++ : part_of[part_of[cell]];
    return count;
}

bool find_rigid_modes(const Level *level, const Sparse *mass, RigidModes *rigid, Fault *fault) {
    *rigid = (RigidModes){0};
    if (!level->moves || !level->modes.has_inertia)
        return true;
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    int *part_of = NEW(&scratch, int, space->mesh->cell_count);
    int part_count = part_of ? number_parts(space->mesh, part_of) : 0;
    Part *parts = NEW(&scratch, Part, part_count);
    const Sparse *unit_mass = mass_assemble(&scratch, space, space->free_count, NULL, fault);
    if (!unit_mass || pool_exhausted(&scratch, fault))
        return false;
    for (int p = 0; p < part_count; p++)
        parts[p].box = (Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        weigh_cell(space, mass, unit_mass, cell, &parts[part_of[cell]]);
    restrain(space, part_of, parts);
    rigid->shift = INFINITY;
    for (const Part *part = parts; part < parts + part_count; part++) {
        rigid->count += count_motions(part, PARALLEL);
        rigid->exact_count += count_motions(part, EXACTLY_PARALLEL);
        rigid->shift =
            lesser(rigid->shift, guess_first_eigenvalue(part, level->form->material.rigidity));
    }
    return true;
}

bool settle_rigid_modes(RigidModes rigid, Modes *modes) {
    double elastic = rigid.count < modes->count ? modes->values[rigid.count] : rigid.shift;
    bool distinct = elastic > NEGLIGIBLE * rigid.shift;
    for (int j = 0; j < min_int(rigid.count, modes->count); j++) {
        distinct &= fabs(modes->values[j]) < NEGLIGIBLE * lesser(elastic, rigid.shift);
        modes->values[j] = 0;
    }
    return distinct;
}
