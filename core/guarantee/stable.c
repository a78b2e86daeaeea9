// The margin of a compressed plate against buckling. It belongs to the plate and not to a mesh, so
// a run proves it once.
#include "core/bound/coercivity.h"
#include "core/form/springs.h"
#include "core/guarantee/bounds.h"
#include "core/mesh/measure.h"
#include "core/mesh/refine.h"
#include "core/problem/prepare.h"

enum { LEAST_CELLS = 1500, MOST_CELLS = 30000 };

// Marks the cells that are too coarse, or whose stiffness varies too much. Returns whether any is.
static bool mark_coarse(const Form *form, bool *split) {
    const Mesh *mesh = form->space->mesh;
    bool any = false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double h = cell_diameter(mesh, cell), length = box_diameter(mesh->box);
        if (mesh->cell_count >= LEAST_CELLS && h <= coercivity_width(form, cell) &&
            (cell_material(form, cell).below < 0.05 || h < 0.02 * length))
            continue;
        for (int side = 0; side < 3; side++)
            any = split[cell_edge(mesh, cell, side)] = true;
    }
    return any;
}

bool find_coercivity(Run *run, double *theta) {
    SCOPED Pool meshes = {0};
    Problem problem = run->problem;
    problem.element = &MORLEY;
    problem.degree = MORLEY.default_degree;
    problem.degree_formula.graph = NULL;
    for (const Mesh *mesh = mesh_as_triangles(&meshes, run->first_mesh, run->fault);
         run->coercivity == 0;) {
        SCOPED_LEVEL Level morley = {0};
        if (!mesh || !level_prepare(&morley, &problem, mesh, run->fault) ||
            !level_pose(&morley, &problem, run->fault))
            return false;
        bool *split = NEW(&meshes, bool, mesh->edge_count);
        if (pool_exhausted(&meshes, run->fault))
            return false;
        if (4 * mesh->cell_count <= MOST_CELLS && mark_coarse(morley.form, split))
            mesh = mesh_bisect(&meshes, mesh, split, run->fault);
        else if (prove_coercivity(morley.form, theta, run->fault))
            run->coercivity = *theta > 0 ? *theta : -1;
        else
            return false;
    }
    *theta = greater(0, run->coercivity);
    return true;
}

static bool is_surely_compressed(const Form *form) {
    for (int cell = 0; cell < form->space->mesh->cell_count; cell++)
        if (tensor_eigenvalue(membrane_limit(form, cell, 1), -1) <
            -1e-12 * membrane_size(form, cell))
            return true;
    return false;
}

bool advise_on_stability(Run *run, const Level *level) {
    double theta = 0;
    if (!membrane_of(level->form) || !is_surely_compressed(level->form))
        return true;
    if (!find_coercivity(run, &theta) && !may_do_without(run->fault))
        return false;
    if (theta == 0)
        warn(&run->result->warnings, "near_buckling",
             "The prestress compresses the plate, and it could not be shown to be stable. If it "
             "has buckled, which a coarse mesh can hide, this result means nothing. The equation "
             "\"buckling\", with minus the prestress as its \"thrust\", gives the factor that it "
             "can bear.");
    return true;
}
