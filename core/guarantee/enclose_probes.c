// If z is the deflection under a unit load at x, then for conforming u_c and z_c
//
//     u(x) = u_c(x) + load(z_c) − a(u_c, z_c) + a(u − u_c, z − z_c),
//
// and the last term is at most the product of their bounds.
#include "core/algebra/cg.h"
#include "core/base/vector.h"
#include "core/bound/certificate.h"
#include "core/bound/oscillation.h"
#include "core/form/operators.h"
#include "core/guarantee/bounds.h"
#include "core/guarantee/lifting.h"
#include "core/mesh/refine.h"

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
    const Form *form;
    Operator inverse, accurate;
} Plate;

// A conforming deflection under this loading, and a bound on its error: perhaps infinite.
static bool deflect(Pool *pool, const Plate *plate, const Loading *loading, Conforming *deflection,
                    double *bound, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Space *space = plate->form->space;
    double *b = NEW(&scratch, double, space->dof_count),
           *u = NEW(&scratch, double, space->dof_count);
    double *nets = NEW(&scratch, double, broken_size(space->broken));
    const Load *load = load_create(&scratch, space->broken, loading, fault);
    if (!load)
        return false;
    int steps;
    space_contract(space, load->dual_nets, b);
    if (!conjugate_gradients(plate->accurate, plate->inverse, b, u,
                             (Stopping){DEFAULT_SOLVER_TOLERANCE, .max_steps = 50}, &steps, fault))
        return false;
    space_expand(space, u, nets);
    Certificate certificate;
    if (!certificate_create(pool, plate->form, load, nets, true, &certificate, fault))
        return false;
    *deflection = certificate.conforming;
    return certified_distance(&certificate, deflection->broken, deflection->nets, bound, fault);
}

// Side s of a cell is side 0 of its third s.
static const uint8_t *supports_on_split(Pool *pool, const Space *space, const Mesh *split) {
    uint8_t *support = NEW(pool, uint8_t, split->edge_count);
    for (int third = 0; support && third < split->cell_count; third++)
        support[cell_edge(split, third, 0)] =
            space->support[cell_edge(space->mesh, third / 3, third % 3)];
    return support;
}

typedef struct {
    Conforming u;
    double bound;
    Pressure pressure; // on the split mesh; its dual nets have the point loads too
} Primal;

// What quadrature misses is met by z_c, and should stay far below the product of the bounds.
static const double QUADRATURE_SHARE = 1e-3;

static bool solve_primal(Pool *pool, const Plate *plate, const Loading *loading, Primal *primal,
                         Fault *fault) {
    if (!deflect(pool, plate, loading, &primal->u, &primal->bound, fault))
        return false;
    if (!isfinite(primal->bound))
        return true;
    const BrokenSpace *split = primal->u.broken;
    const Load *load = load_create(pool, split, loading, fault);
    const uint8_t *support = supports_on_split(pool, plate->form->space, split->mesh);
    Demand demand;
    if (!load || pool_exhausted(pool, fault) ||
        !demand_create(pool, split->mesh, support, &demand, fault))
        return false;
    demand.tolerance = QUADRATURE_SHARE * primal->bound / softness(plate->form);
    primal->pressure = load->pressure;
    if (!(pressure_missed(&load->pressure, split->mesh->cell_count, demand) <= demand.tolerance) &&
        !integrate_pressure(pool, split, load->f, demand, &primal->pressure, fault))
        return false;
    add_point_loads(split, load, primal->pressure.dual_nets);
    return true;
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

static bool enclose(const Plate *plate, const Problem *problem, const Primal *primal, Probe *probe,
                    Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *split = primal->u.broken;
    const Loading unit = {
        {problem->graph, TERM_ZERO, ""}, &probe->at, &(double){1}, .point_count = 1};
    Conforming z;
    double bound;
    Probe conforming = *probe;
    Warnings unheard = {0};
    if (!deflect(&scratch, plate, &unit, &z, &bound, fault) ||
        !field_probe(&(Field){split, .nets = primal->u.nets}, &conforming, 1, &unheard, fault))
        return false;
    Materials materials = plate->form->terms.materials;
    int size = broken_size(split);
    double work = vector_dot_pairwise(size, primal->pressure.dual_nets, z.nets);
    double centre =
        conforming.jet.u + work - broken_energy(split, materials, primal->u.nets, z.nets);
    double round_off = round_off_allowance(split, materials, primal->u.nets) *
                           sqrt(broken_energy(split, materials, z.nets, z.nets)) +
                       round_off_allowance(split, materials, z.nets) *
                           sqrt(broken_energy(split, materials, primal->u.nets, primal->u.nets));
    double radius = primal->bound * bound + missed_work(&primal->pressure, split, z.nets) +
                    round_off + 1e-14 * vector_peak(size, primal->u.nets);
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
    Plate plate = {graded.form, form_inverse(&pool, graded.form, fault),
                   form_operator(&pool, graded.form, fault)};
    Primal primal;
    if (!plate.inverse.apply || !plate.accurate.apply ||
        !solve_primal(&pool, &plate, &stand_in.loading, &primal, fault))
        return false;
    if (!isfinite(primal.bound))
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
