#include "core/estimate/residual.h"

#include "core/base/vector.h"
#include "core/estimate/jumps.h"
#include "core/form/data.h"
#include "core/form/placed.h"
#include "core/integral/sampler.h"

typedef struct {
    const Form *form;
    const TermList *terms;
    const Boundary *boundary;
    const double *nets;
    const Couplings *sums;
    Jumps *jumps;
    Program *loads;                 // f, and the weight of the term that has one
    double (*on_lines)[LINE_PARTS]; // by edge and point; or NULL
} Residuals;

// About how much the estimator exceeds the error.
static const double OVERSTATEMENT = 10;

// The mass of a mode, if it has a weight.
static const FormTerm *weighted_term(const TermList *terms) {
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->weight.graph)
            return term;
    return NULL;
}

// What multiplies that weight and u.
static double weighted_factor(const FormTerm *term, int cell, const double *basis) {
    return term->factor *
           (term->coefficient ? fitted_at(term->placed->of_cell[cell], 0, basis) : 1);
}

// h_T⁴ ‖f − strong form of u_h‖² / D. Each cell also leaves its part of the jumps.
static bool add_cell_terms(const Residuals *r, double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = r->form->space->broken;
    const FormTerm *weighted = weighted_term(r->terms);
    Sampler *sampler =
        sampler_create(&scratch, broken, r->loads, FOR_SQUARES, (Demand){.care = HASTY}, fault);
    if (!sampler)
        return false;
    Forces forces;
    double strong[MAX_NET] = {0};
    for (Samples s; sampler_next(sampler, &s);) {
        int cell = s.at.cell;
        if (s.first_of_cell) {
            cell_forces(r->terms, r->sums, broken, r->nets, cell, &forces);
            cell_strong_form(broken, cell, &forces, strong);
            jumps_add_cell(r->jumps, broken, cell, &forces);
        }
        double h2 = square(cell_diameter(broken->mesh, cell));
        double d = cell_material(r->form, cell).rigidity;
        for (int q = 0; q < s.at.count; q++) {
            const double *basis = basis_row(&s.at, VALUE, q);
            double residual = s.output[0][q] - vector_dot(s.at.size, basis, strong);
            if (weighted)
                residual -= weighted_factor(weighted, cell, basis) * s.output[1][q] *
                            vector_dot(s.at.size, basis, r->nets + broken->start[cell]);
            indicators[cell] += s.at.weight[q] * square(h2 * residual) / d;
        }
    }
    return !sampler_failed(sampler);
}

// What fitting the coefficients leaves open, as a true error.
static bool add_doubt_terms(const Residuals *r, double *indicators, Fault *fault) {

    SCOPED Pool scratch = {0};
    const Mesh *mesh = r->form->space->mesh;
    const Doubt *doubts =
        find_doubts(&scratch, r->terms, r->form->space->broken, r->nets, ALL_SOURCES);
    if (!doubts)
        return out_of_memory(fault);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double *of_order = doubts[cell].of_order;
        if (vector_sum(MAX_ORDER + 1, of_order) == 0)
            continue;
        double h = cell_diameter(mesh, cell),
               size = (of_order[0] * h + of_order[1]) * h + of_order[2];
        if (size < INFINITY)
            indicators[cell] += square(OVERSTATEMENT * size) /
                                (cell_area(mesh, cell) * cell_material(r->form, cell).rigidity);
    }
    return true;
}

void add_point_terms(const Mesh *mesh, const Load *load, double weight, double *indicators) {
    for (int i = 0; load && i < load->hits.count; i++) {
        const Hit *hit = &load->hits.items[i];
        double reach = INFINITY;
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            reach = lesser(reach, distance(cell_corner(mesh, hit->cell, corner),
                                           load->loading->points[hit->point]));
        indicators[hit->cell] +=
            weight * hit->share * square(reach * load->loading->forces[hit->point]);
    }
}

// What springs and loads on lines add to the jumps of the shear and the moment.
static bool find_line_forces(Pool *pool, Residuals *r, Fault *fault) {
    const Mesh *mesh = r->form->space->mesh;
    const LineRule *rule = &r->jumps->line;
    for (const FormTerm *term = r->terms->items; term < r->terms->items + r->terms->count; term++)
        for (int n = 0; term->attachments && n < term->placed->line_count; n++) {
            const AttachedLine *line = &term->placed->lines[n];
            r->on_lines = r->on_lines ? r->on_lines
                                      : pool_alloc(pool, (size_t)mesh->edge_count * rule->count,
                                                   sizeof *r->on_lines);
            if (pool_exhausted(pool, fault))
                return false;
            for (int i = 0; i < edge_cell_count(&mesh->edges[line->edge]); i++)
                for (int q = 0; q < rule->count; q++) {
                    Spot spot = spot_on_line(term, line, i, rule->point[q]);
                    double forces[LINE_PARTS], *total = r->on_lines[line->edge * rule->count + q];
                    spot_forces(term, &spot, r->nets, forces);
                    total[ON_VALUE] += forces[ON_VALUE];
                    total[ON_SLOPE] += (i == 0 ? 1 : -1) * forces[ON_SLOPE];
                }
        }
    return true;
}

// What is left of each condition on the edge: the value's and the slope's where they are held or
// continuous, and the shear's and the moment's where those are not held.
static bool edge_term(const Residuals *r, int e, double *term, Fault *fault) {
    const Form *form = r->form;
    const Boundary *boundary = r->boundary;
    const Jumps *jumps = r->jumps;
    const Edge *edge = &boundary->mesh->edges[e];
    EdgeFrame frame = edge_frame(boundary->mesh, edge);
    Support support =
        holds_only_ends(boundary->mesh, edge, boundary->support[e]) ? FREE : boundary->support[e];
    double d = cell_material(form, edge->cell[0]).rigidity, h = frame.length;
    double sigma = form->space->element->family == PENALIZED ? form->sigma[e] : 1;
    *term = 0;
    for (int q = 0; q < jumps->line.count; q++) {
        Traces g = {0};
        if (on_boundary(edge) && edge_data(boundary, e) &&
            !boundary_traces(
                edge_data(boundary, e), &r->sums[cell_region(boundary->mesh, edge->cell[0])],
                between(frame.start, frame.end, jumps->line.point[q]), frame.normal, &g, fault))
            return false;
        if (!add_prescribed(boundary, e, jumps->line.point[q], &g, fault))
            return false;
        if (r->on_lines) {
            g.kirchhoff += r->on_lines[e * jumps->line.count + q][ON_VALUE];
            g.moment -= r->on_lines[e * jumps->line.count + q][ON_SLOPE];
        }
        double slope = jump_at(jumps, e, SLOPE_JUMP, q), mean = 0;
        if (!on_boundary(edge) || support & HOLDS_VALUE)
            mean +=
                d *
                square((jump_at(jumps, e, VALUE_JUMP, q) - (on_boundary(edge) ? g.value : 0)) / h);
        if (!on_boundary(edge) || support & HOLDS_SLOPE)
            mean += d * square(sigma * (slope - g.slope));
        if (!(support & HOLDS_SLOPE))
            mean += square(h * (jump_at(jumps, e, MOMENT_JUMP, q) - g.moment)) / d;
        if (!(support & HOLDS_VALUE))
            mean += square(h * h * (jump_at(jumps, e, SHEAR_JUMP, q) - g.kirchhoff)) / d;
        *term += jumps->line.weight[q] * mean;
    }
    return true;
}

// Σ_s flux_s u_s over the value and the slopes: −λρu² for vibration, and −λ|∇u|² for buckling.
static double lower_density(const Residuals *r, int cell, Point at, Jet jet) {
    const Couplings *table = &r->sums[cell_region(r->boundary->mesh, cell)];
    const double u[JUMP] = {jet.u,          jet.gradient.x, jet.gradient.y,
                            jet.hessian.xx, jet.hessian.xy, jet.hessian.yy};
    double loads[2] = {0};
    const FormTerm *weighted = weighted_term(r->terms);
    if (weighted) {
        program_run(r->loads, 1, &at, loads);
        loads[1] *= weighted->factor *
                    (weighted->coefficient ? fitted_mean(weighted->placed->of_cell[cell], 0) : 1);
    }
    double density = isfinite(loads[1]) ? loads[1] * square(jet.u) : 0; // ρ may have a pole here
    for (int s = VALUE; s < DXX; s++)
        density += u[s] * vector_dot(JUMP, table->of[s], u);
    return density;
}

// A chord misses its arc by a sliver, which changes the energy by M:D²u + 2 V_n ∂ₙu and the lower
// terms' density for each unit of area (Hadamard). Each part counts by its size. That is a true
// error, so it is weighted as the estimator overstates the others.
static double sliver_term(const Residuals *r, int e) {
    const Form *form = r->form;
    const Jumps *jumps = r->jumps;
    const Mesh *mesh = form->space->mesh;
    const Edge *edge = &mesh->edges[e];

    EdgeFrame frame = edge_frame(mesh, edge);
    double sliver = 2.0 / 3 * fabs(edge_bulge(mesh, edge)) * frame.length, mean = 0;
    for (int q = 0; q < jumps->line.count && sliver > 0; q++) {
        Point reference =
            between(reference_corner(mesh->shape, edge->side[0]),
                    reference_corner(mesh->shape, edge->side[0] + 1), jumps->line.point[q]);
        Jet u = broken_jet(form->space->broken, r->nets, edge->cell[0], reference);
        double work = jump_at(jumps, e, SHEAR_JUMP, q) * jump_at(jumps, e, SLOPE_JUMP, q);
        double lower = lower_density(r, edge->cell[0],
                                     between(frame.start, frame.end, jumps->line.point[q]), u);
        mean +=
            jumps->line.weight[q] * (energy_density(cell_material(form, edge->cell[0]), u.hessian) +
                                     2 * fabs(work) + fabs(lower));
    }
    return square(OVERSTATEMENT) * sliver * mean;
}

bool residual_indicators(const Form *form, const TermList *terms, const Boundary *boundary,
                         Formula f, const double *nets, double *indicators, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    const FormTerm *weighted = weighted_term(terms);
    const Term loads[] = {f.term, weighted ? weighted->weight.term : TERM_ZERO};
    Residuals r = {form,
                   terms,
                   boundary,
                   nets,
                   sum_couplings(&scratch, terms, fault),
                   jumps_create(&scratch, form->space->broken, fault),
                   program_compile(&scratch, f, loads, weighted ? 2 : 1, fault)};
    if (!r.sums || !r.jumps || !r.loads || !add_cell_terms(&r, indicators, fault) ||
        !find_line_forces(&scratch, &r, fault) ||
        (!is_plain_plate(terms) && !add_doubt_terms(&r, indicators, fault)))
        return false;
    for (int e = 0; e < mesh->edge_count; e++) {
        const Edge *edge = &mesh->edges[e];
        double term;
        if (!edge_term(&r, e, &term, fault))
            return false;
        term += on_boundary(edge) ? sliver_term(&r, e) : 0;
        for (int i = 0; i < edge_cell_count(edge); i++)
            indicators[edge->cell[i]] += term;
    }
    for (int cell = 0; form->space->holds.cells && cell < mesh->cell_count; cell++)
        indicators[cell] *= !form->space->holds.cells[cell];
    return true;
}
