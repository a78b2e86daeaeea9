// If z is the deflection under a unit load at x, then for conforming u_c and z_c
//
//     u(x) = u_c(x) + load(z_c) − a(u_c, z_c) + a(u − u_c, z − z_c),
//
// and the last term is at most the product of their bounds.
#include "core/algebra/cg.h"
#include "core/base/vector.h"
#include "core/bound/certificate.h"
#include "core/bound/oscillation.h"
#include "core/form/assemble.h"
#include "core/form/create.h"
#include "core/form/operators.h"
#include "core/form/placed.h"
#include "core/guarantee/bounds.h"
#include "core/guarantee/lifting.h"
#include "core/mesh/refine.h"
#include "core/plate/statics.h"

// z is singular at x, and a load off the vertices costs in proportion to its cell's size.
enum { HALVINGS = 6 };

static const Mesh *grade_toward_probes(Pool *pool, const Problem *problem, const Mesh *mesh,
                                       Fault *fault) {
    for (int round = 0; mesh && round < HALVINGS; round++) {
        SCOPED Pool scratch = {0};
        bool *split = NEW(&scratch, bool, mesh->edge_count);
        Hits hits;
        if (pool_exhausted(&scratch, fault) ||
            !locate_probes(&scratch, mesh, problem->probes, problem->probe_count, &hits, fault))
            return NULL;
        for (int i = 0; i < 3 * hits.count; i++)
            if (cell_diameter(mesh, hits.items[i / 3].cell) > 1e-3 * box_diameter(mesh->box))
                split[cell_edge(mesh, hits.items[i / 3].cell, i % 3)] = true;
        mesh = mesh_bisect(pool, mesh, split, fault);
    }
    return mesh;
}

typedef struct {
    const Level *level;
    Operator inverse, accurate;
    Pliancy pliancy;
    double coercivity;
} Plate;

// A conforming deflection, and a bound on its error: perhaps infinite.
typedef struct {
    Conforming function;
    Remainder remainder;
    double bound;
} Deflection;

// From a right side on all degrees of freedom, and the held values in u.
static bool deflect(Pool *pool, const Plate *plate, Solved solved, const double *b, double *u,
                    Deflection *deflection, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = plate->level->space;
    double *nets = NEW(&scratch, double, broken_size(space->broken));
    int steps;
    if (pool_exhausted(&scratch, fault) ||
        !conjugate_gradients(plate->accurate, plate->inverse, b, u,
                             (Stopping){DEFAULT_SOLVER_TOLERANCE, .max_steps = 50}, &steps, fault))
        return false;
    space_expand(space, u, nets);
    solved.nets = nets;
    Certificate certificate;
    if (!certificate_create(pool, &solved, &plate->pliancy, plate->coercivity, true, &certificate,
                            fault))
        return false;
    deflection->function = certificate.conforming;
    deflection->remainder = certificate.remainder;
    return certified_conforming_error(&certificate, &deflection->bound, fault);
}

static bool deflect_under_unit_load(Pool *pool, const Plate *plate, Graph *graph, Point at,
                                    Deflection *z, Fault *fault) {
    const Space *space = plate->level->space;
    const Loading unit = {{graph, TERM_ZERO, ""}, &at, &(double){1}, .point_count = 1};
    const Load *load = load_create(pool, space->broken, &unit, fault);
    double *b = NEW(pool, double, space->dof_count), *u = NEW(pool, double, space->dof_count);
    if (!load || pool_exhausted(pool, fault))
        return false;
    space_contract(space, load->dual_nets, b);
    return deflect(pool, plate, (Solved){plate->level->form, load}, b, u, z, fault);
}

// All is on the split mesh.
typedef struct {
    Deflection u;
    Pressure pressure;
    double *residual;    // load − a(u_c, ·) as dual nets, with the formulas' fits
    const Doubt *doubts; // what those leave open
    Materials materials;
} Primal;

// What quadrature misses is met by z_c, and should stay far below the product of the bounds.
static const double QUADRATURE_SHARE = 1e-3;

static bool integrate_load(Pool *pool, const Plate *plate, Primal *primal, Fault *fault) {
    const BrokenSpace *split = primal->u.function.broken;
    const Mesh *mesh = split->mesh;
    const Load *load = load_create(pool, split, plate->level->load->loading, fault);
    double *weights = NEW(pool, double, mesh->cell_count);
    bool *anchors = NEW(pool, bool, mesh->vertex_count);
    if (!load || pool_exhausted(pool, fault))
        return false;
    for (int third = 0; third < mesh->cell_count; third++)
        weights[third] = plate->pliancy.demand.weights[third / 3];
    memcpy(anchors, plate->pliancy.demand.anchors,
           (size_t)mesh->coarser->vertex_count * sizeof *anchors);
    Demand demand = {.tolerance = QUADRATURE_SHARE * primal->u.bound / plate->pliancy.softness,
                     weights,
                     anchors};
    primal->pressure = load->pressure;
    if (!(pressure_missed(&load->pressure, mesh->cell_count, demand) <= demand.tolerance) &&
        !integrate_pressure(pool, split, load->f, demand, &primal->pressure, fault))
        return false;
    primal->residual = primal->pressure.dual_nets;
    add_point_loads(split, load, primal->residual);
    return true;
}

// u_c has no kinks, so the form needs no penalty.
static bool subtract_form(Pool *pool, const Problem *problem, Primal *primal, Fault *fault) {
    Conforming u = primal->u.function;
    Holds nothing = {NEW(pool, uint8_t, u.broken->mesh->edge_count)};
    double *dual_nets = NEW(pool, double, broken_size(u.broken));
    TermList terms = plate_terms(pool, problem);
    const Space *space =
        pool_exhausted(pool, fault) ? NULL : space_create(pool, &C0IP, u.broken, nothing, fault);
    const Form *form = space ? form_create(pool, space, &terms, (Penalty){0}, fault) : NULL;
    if (!form || !form_apply(form, (State){u.nets, .sources = ALL_SOURCES}, dual_nets, fault))
        return false;
    vector_add(broken_size(u.broken), -1, dual_nets, primal->residual);
    primal->materials = form->terms.materials;
    primal->doubts = find_doubts(pool, &form->terms, u.broken, u.nets, ALL_SOURCES);
    return !pool_exhausted(pool, fault);
}

static bool solve_primal(Pool *pool, const Plate *plate, Level *level, const Problem *problem,
                         Primal *primal, Fault *fault) {
    double *b = NEW(pool, double, level->space->dof_count),
           *u = NEW(pool, double, level->space->dof_count);
    Warnings unheard = {0};
    if (pool_exhausted(pool, fault) || !pose_statics(level, problem, u, b, &unheard, fault) ||
        !deflect(pool, plate,
                 (Solved){level->form, level->load, .sources = ALL_SOURCES, level->boundary}, b, u,
                 &primal->u, fault))
        return false;
    return !isfinite(primal->u.bound) || (integrate_load(pool, plate, primal, fault) &&
                                          subtract_form(pool, problem, primal, fault));
}

static double doubtful_work(const Doubt *doubts, const BrokenSpace *split, const double *z) {
    double work = 0, peaks[JUMP];
    for (int cell = 0; cell < split->mesh->cell_count; cell++) {
        if (vector_sum(MAX_ORDER + 1, doubts[cell].of_order) == 0)
            continue;
        derivative_peaks(split, z, cell, peaks);
        Tensor hessian = {peaks[DXX], peaks[DXY], peaks[DYY]};
        const double lengths[] = {peaks[VALUE], hypot(peaks[DX], peaks[DY]),
                                  sqrt(tensor_dot(hessian, hessian))};
        work += vector_dot(MAX_ORDER + 1, doubts[cell].of_order, lengths);
    }
    return work;
}

// A net of degree p that vanishes at an anchor is at most p · t times its peak on the cell shrunk
// by t, where the misses allow for 3t.
static double missed_work(const Pressure *pressure, const BrokenSpace *split, const double *z) {
    double work = 0;
    for (int cell = 0; cell < split->mesh->cell_count; cell++)
        work += pressure->cells[cell].miss *
                vector_peak(cell_basis(split, cell)->size, z + split->start[cell]);
    return greater(1, split->max_degree / 3.0) * work;
}

// The remainder w adds w(x) − a(w, z_c) to the centre.
static double remainder_work(const Plate *plate, Remainder w, Conforming z) {
    if (w.norm == 0)
        return 0;
    Energies size = energies_between(plate->level->form, &plate->pliancy,
                                     (Piecewise){z.broken, z.nets}, (Piecewise){0}, 1);
    return w.peak + (w.norm + w.pushed) * sqrt(size.bending + size.lower);
}

static bool enclose(const Plate *plate, const Problem *problem, const Primal *primal, Probe *probe,
                    Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *split = primal->u.function.broken;
    const double *u = primal->u.function.nets;
    Deflection unit;
    Probe conforming = *probe;
    Warnings unheard = {0};
    if (!deflect_under_unit_load(&scratch, plate, problem->graph, probe->at, &unit, fault) ||
        !field_probe(&(Field){split, .nets = primal->u.function.nets}, &conforming, 1, &unheard,
                     fault))
        return false;

    const double *z = unit.function.nets;
    Materials materials = primal->materials;
    int size = broken_size(split);
    double centre = conforming.jet.u + vector_dot_pairwise(size, primal->residual, z);
    double round_off =
        round_off_allowance(split, materials, u) * sqrt(broken_energy(split, materials, z, z)) +
        round_off_allowance(split, materials, z) * sqrt(broken_energy(split, materials, u, u)) +
        (plate->level->form->terms.count > 1 ? 1e-12 : 1e-14) * vector_peak(size, u);
    double radius = primal->u.bound * unit.bound + missed_work(&primal->pressure, split, z) +
                    doubtful_work(primal->doubts, split, z) +
                    remainder_work(plate, primal->u.remainder, unit.function) + round_off;
    probe->enclosure = (Enclosure){.lower = centre - radius, .upper = centre + radius};
    return true;
}

// So far the enclosures are those of u − g.
static bool add_data(Run *run, const Level *level) {
    SCOPED Pool scratch = {0};
    Formula g;
    if (!find_common_data(level->mesh_boundary, &g) || !g.graph)
        g = (Formula){run->problem.graph, TERM_ZERO, ""};
    const Program *program = formula_compile(&scratch, g, run->fault);
    Interval *ranges = program ? NEW(&scratch, Interval, program->length) : NULL;
    if (!program || pool_exhausted(&scratch, run->fault))
        return false;
    for (Probe *probe = run->result->probes; probe < run->result->probes + run->problem.probe_count;
         probe++) {
        program_enclose(program, box_around(&probe->at, 1), ranges);
        Interval u = {probe->enclosure.lower, probe->enclosure.upper};
        u = op_range(OP_ADD, u, ranges[program->outputs[0]], u);
        probe->enclosure = (Enclosure){interval_width(u) < INFINITY, u.low, u.high,
                                       static_assumptions(&run->problem, level)};
    }
    return true;
}

static bool enclose_all(Run *run, const Level *level, const char **obstacle) {
    SCOPED Pool pool = {0};
    SCOPED_LEVEL Level graded = {0};
    const Problem *problem = &run->problem;
    Fault *fault = run->fault;
    Problem stand_in;
    const Mesh *mesh =
        grade_toward_probes(&pool, problem, mesh_as_triangles(&pool, level->mesh, fault), fault);
    if (!prepare_stand_in(problem, level, mesh, &stand_in, &graded, fault))
        return false;
    Plate plate = {&graded, form_inverse(&pool, graded.form, fault),
                   form_operator(&pool, graded.form, fault), .coercivity = 1};
    if (!plate.inverse.apply || !plate.accurate.apply ||
        !pliancy_create(&pool, graded.form, &plate.pliancy, fault) ||
        (plate.pliancy.is_compressed && !find_coercivity(run, &plate.coercivity)))
        return false;
    if (plate.coercivity == 0) {
        *obstacle = NOT_STABLE;
        return true;
    }
    Primal primal;
    if (!solve_primal(&pool, &plate, &graded, &stand_in, &primal, fault))
        return false;
    if (!isfinite(primal.u.bound))
        *obstacle = NOT_ENCLOSED;
    for (int i = 0; i < problem->probe_count && !*obstacle; i++)
        if (!enclose(&plate, problem, &primal, &run->result->probes[i], fault))
            return false;
    return *obstacle || add_data(run, level);
}

bool enclose_probes(Run *run, const Level *level) {
    const char *obstacle =
        run->problem.probe_count > 0 ? why_no_bound(&run->problem, level) : "there are no probes";
    if (!obstacle && !enclose_all(run, level, &obstacle)) {
        FaultKind kind = run->fault->kind;
        if (!may_do_without(run->fault) && kind != FAULT_NOT_POSITIVE_DEFINITE &&
            kind != FAULT_NOT_FINITE)
            return false;
        obstacle = kind == FAULT_NOT_FINITE
                       ? NOT_ENCLOSED
                       : "they need more memory, unknowns or digits than there are";
    }
    for (int i = 0; i < run->problem.probe_count && !obstacle; i++)
        obstacle = run->result->probes[i].enclosure.given ? NULL : NOT_ENCLOSED;
    if (obstacle)
        warn(&run->result->warnings, "no_enclosures", "There are no enclosures: %s.", obstacle);
    return true;
}
