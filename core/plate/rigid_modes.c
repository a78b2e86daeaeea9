#include "core/plate/rigid_modes.h"

#include "core/boundary/rigid.h"
#include "core/form/assemble.h"
#include "core/mesh/topology.h"
#include "core/problem/equation.h"

// Held directions that differ by less do so by round-off alone.
static const double EXACTLY_PARALLEL = 1e-9;

// What is this much smaller than an eigenvalue cannot be told from zero beside it.
static const double NEGLIGIBLE = 1e-6;

typedef struct {
    Box box;
    double mass, area; // traces of the mass matrix, with the density and without
} Part;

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

bool find_rigid_modes(const Level *level, const Problem *problem, const Sparse *mass,
                      RigidModes *rigid, Fault *fault) {
    *rigid = (RigidModes){0};
    if (!level->moves || !problem->equation->has_inertia)
        return true;
    SCOPED Pool scratch = {0};
    const Space *space = level->space;
    int *part_of = NEW(&scratch, int, space->mesh->cell_count);
    int part_count = part_of ? mesh_label_parts(space->mesh, part_of) : 0;
    Part *parts = NEW(&scratch, Part, part_count);
    Freedom *freedoms = NEW(&scratch, Freedom, part_count);
    const Sparse *unit_mass =
        term_matrix(&scratch, space, mass_term(1, (Formula){0}), space->free_count, fault);
    if (!unit_mass || pool_exhausted(&scratch, fault))
        return false;
    for (int p = 0; p < part_count; p++)
        parts[p].box = (Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        weigh_cell(space, mass, unit_mass, cell, &parts[part_of[cell]]);
    find_freedoms(space->mesh, level->restraints, part_of, freedoms);
    rigid->shift = INFINITY;
    for (int p = 0; p < part_count; p++) {
        rigid->count += count_motions(&freedoms[p], NEARLY_PARALLEL);
        rigid->exact_count += count_motions(&freedoms[p], EXACTLY_PARALLEL);
        rigid->shift =
            lesser(rigid->shift, guess_first_eigenvalue(&parts[p], problem->material.rigidity));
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
