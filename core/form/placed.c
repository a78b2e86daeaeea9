#include "core/form/placed.h"

#include "core/mesh/measure.h"

// A net whose coefficients are all positive definite is so everywhere.
static bool is_definite(const Fitted *stiffness) {
    for (int at = 0; at < stiffness->size; at++) {
        double entries[STIFFNESS_ENTRIES];
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            entries[i] = fitted_coefficient(stiffness, i, at);
        Eigenpairs pairs = eigenpairs_of(stiffness_matrix(entries));
        if (!(pairs.values[0] > 1e-14 * pairs.values[2]))
            return false;
    }
    return true;
}

static const Fitted *fit_cell(const Placed *placed, const Coefficient *c, Fitter *fitter, int cell,
                              Fault *fault) {
    const Mesh *mesh = placed->broken->mesh;
    Point corners[MAX_CORNERS];
    for (int i = 0; i < MAX_CORNERS; i++)
        corners[i] = cell_corner(mesh, cell, i);
    const Fitted *fitted = fitter_fit(fitter, corners, (int)mesh->shape,
                                      placed->interpolations[placed->broken->degree[cell]], fault);
    if (!fitted || c->units != STIFFNESS_UNITS || is_definite(fitted))
        return fitted;
    fitted = fitter_fit(fitter, corners, (int)mesh->shape, NULL, fault);
    if (!fitted || is_definite(fitted))
        return fitted;
    Point near = cell_centre(mesh, cell);
    fault_set(fault, FAULT_INVALID, c->formulas[cell_region(mesh, cell) * c->width].place,
              "The stiffness is not positive definite near (%g, %g), so some bending would take no "
              "energy.",
              near.x, near.y);
    return NULL;
}

static bool place_coefficient(Pool *pool, const FormTerm *term, Placed *placed, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Coefficient *c = term->coefficient;
    const BrokenSpace *broken = placed->broken;
    Fitter **fitters = NEW(&scratch, Fitter *, c->region_count);
    placed->of_cell = NEW(pool, const Fitted *, broken->mesh->cell_count);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    for (int k = broken->min_degree; k <= broken->max_degree && term_varies(term); k++)
        if (!(placed->interpolations[k] = interpolation_create(pool, &broken->basis[k], k, fault)))
            return false;
    for (int cell = 0; cell < broken->mesh->cell_count; cell++) {
        int region = c->region_count > 1 ? cell_region(broken->mesh, cell) : 0;
        if (!fitters[region])
            fitters[region] =
                fitter_create(&scratch, pool, c->formulas + region * c->width, c->width, fault);
        if (!fitters[region] ||
            !(placed->of_cell[cell] = fit_cell(placed, c, fitters[region], cell, fault)))
            return false;
    }
    return true;
}

// An index among the rules, and then the tags; or −1 if the edge has nothing of that kind.
static int line_source(const Attachments *a, const Mesh *mesh, const Edge *edge, bool by_tag) {
    if (!by_tag && !on_rim(mesh, edge))
        return -1;
    int index = by_tag ? edge_tag(mesh, edge) : mesh->segments[edge->segment].rule;
    if (index >= (by_tag ? a->tag_count : a->rule_count))
        return -1;
    const Formula *parts = (by_tag ? a->by_tag : a->by_rule)[index];
    return formula_is_zero(parts[ON_VALUE]) && formula_is_zero(parts[ON_SLOPE])
               ? -1
               : by_tag * a->rule_count + index;
}

static bool place_lines(Pool *pool, const Attachments *a, Placed *placed, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = placed->broken->mesh;
    Fitter **fitters = NEW(&scratch, Fitter *, a->rule_count + a->tag_count);
    const Interpolation *interpolation =
        interpolation_create(&scratch, NULL, placed->broken->max_degree, fault);
    if (!interpolation)
        return false;
    for (int e = 0, capacity = 0; e < mesh->edge_count; e++)
        for (int by_tag = 0; by_tag < 2; by_tag++) {
            int i = line_source(a, mesh, &mesh->edges[e], by_tag);
            if (i < 0)
                continue;
            if (!fitters[i])
                fitters[i] = fitter_create(&scratch, pool,
                                           by_tag ? a->by_tag[i - a->rule_count] : a->by_rule[i],
                                           LINE_PARTS, fault);
            EdgeFrame frame = edge_frame(mesh, &mesh->edges[e]);
            const Fitted *fitted = fitters[i]
                                       ? fitter_fit(fitters[i], (Point[]){frame.start, frame.end},
                                                    2, interpolation, fault)
                                       : NULL;
            placed->lines = pool_reserve(pool, placed->lines, &capacity,
                                         (size_t)placed->line_count + 1, sizeof(AttachedLine));
            if (!fitted || pool_exhausted(pool, fault))
                return false;
            placed->lines[placed->line_count++] = (AttachedLine){e, fitted};
        }
    return true;
}

bool term_place(Pool *pool, FormTerm *term, const BrokenSpace *broken, Fault *fault) {
    const Attachments *a = term->attachments;
    if (!term->coefficient && !a)
        return true;
    Placed *placed = NEW(pool, Placed, 1);
    if (pool_exhausted(pool, fault))
        return false;
    placed->broken = broken;
    term->placed = placed;
    return (!term->coefficient || place_coefficient(pool, term, placed, fault)) &&
           (!a || (place_lines(pool, a, placed, fault) &&
                   mesh_locate(pool, broken->mesh, a->points, a->point_count, "/supports", "/at",
                               &placed->hits, fault)));
}

static void add_table(const FormTerm *term, Integrand *p, const Couplings *table,
                      const double *weight) {
    if (term->role == OPERATOR)
        add_couplings(p, table, term->component, term->factor, weight, NULL);
    else
        add_source(p, table, term->factor, weight);
}

void term_add(const FormTerm *term, const Mesh *mesh, Integrand *p, const double *weight) {
    if (p->on_edge && term->order < 2)
        return;
    if (!term_varies(term)) {
        add_table(term, p, term_couplings(term, cell_region(mesh, p->cell)), weight);
        return;
    }
    const Fitted *fitted = term->placed->of_cell[p->cell];
    CellMap map = cell_map(mesh, p->cell);
    double values[MAX_FITTED][MAX_POINTS], basis[MAX_NET];
    for (int q = 0; q < p->count; q++) {
        if (fitted->size > 1)
            bernstein_values(cell_basis(term->placed->broken, p->cell),
                             to_reference(&map, p->at[q]), basis);
        for (int i = 0; i < term->coefficient->width; i++)
            values[i][q] = fitted_at(fitted, i, basis) * (weight ? weight[q] : 1);
    }
    for (int i = 0; i < term->coefficient->width; i++)
        if (!interval_is_zero(fitted->range[i]))
            add_table(term, p, &term->coefficient->units[i], values[i]);
}

Spot spot_on_line(const FormTerm *term, const AttachedLine *line, int i, double t) {
    const BrokenSpace *broken = term->placed->broken;
    const Mesh *mesh = broken->mesh;
    const Edge *edge = &mesh->edges[line->edge];
    CellMap map = cell_map(mesh, edge->cell[i]);
    Spot spot = {edge->cell[i],
                 between(reference_corner(mesh->shape, edge->side[i]),
                         reference_corner(mesh->shape, edge->side[i] + 1), i == 0 ? t : 1 - t),
                 reference_direction(&map, times(i == 0 ? 1 : -1, edge_frame(mesh, edge).normal))};
    double basis[MAX_DEGREE + 1];
    bernstein_line_values(broken->max_degree, t, basis);
    for (int part = 0; part < LINE_PARTS; part++)
        spot.part[part] =
            term->factor * fitted_at(line->fitted, part, basis) / edge_cell_count(edge);
    return spot;
}

Spots spots_of(const FormTerm *term) {
    Spots spots = {term};
    if (term->attachments)
        line_rule(3 * term->placed->broken->max_degree, &spots.rule);
    return spots;
}

// The points come first; then each line's, for both of its sides.
bool next_spot(Spots *spots, Spot *spot) {
    const FormTerm *term = spots->term;
    const Placed *placed = term->placed;
    if (!term->attachments)
        return false;
    if (spots->next < placed->hits.count) {
        Hit hit = placed->hits.items[spots->next++];
        *spot = (Spot){hit.cell, hit.reference,
                       .part = {term->factor * hit.share * term->attachments->values[hit.point]}};
        return true;
    }
    const Mesh *mesh = placed->broken->mesh;
    for (int n = spots->rule.count, at;
         (at = spots->next++ - placed->hits.count) < 2 * n * placed->line_count;) {
        const AttachedLine *line = &placed->lines[at / (2 * n)];
        int side = at / n % 2, q = at % n;
        if (side == edge_cell_count(&mesh->edges[line->edge]))
            continue;
        *spot = spot_on_line(term, line, side, spots->rule.point[q]);
        vector_scale(LINE_PARTS,
                     spots->rule.weight[q] * edge_frame(mesh, &mesh->edges[line->edge]).length,
                     spot->part);
        return true;
    }
    return false;
}

void spot_rows(const BrokenSpace *broken, const Spot *spot, double rows[LINE_PARTS][MAX_NET]) {
    bernstein_values(cell_basis(broken, spot->cell), spot->reference, rows[ON_VALUE]);
    bernstein_slopes(cell_basis(broken, spot->cell), spot->reference, spot->outward,
                     rows[ON_SLOPE]);
}

void spot_forces(const FormTerm *term, const Spot *spot, const double *nets,
                 double forces[LINE_PARTS]) {
    const BrokenSpace *broken = term->placed->broken;
    vector_copy(LINE_PARTS, spot->part, forces);
    if (term->role != OPERATOR)
        return;
    double rows[LINE_PARTS][MAX_NET];
    spot_rows(broken, spot, rows);
    for (int part = 0; part < LINE_PARTS; part++)
        forces[part] *= nets ? vector_dot(cell_basis(broken, spot->cell)->size, rows[part],
                                          nets + broken->start[spot->cell])
                             : 0;
}

void derivative_peaks(const BrokenSpace *broken, const double *nets, int cell, double peaks[JUMP]) {
    Derivatives d;
    broken_derivatives(broken, nets, cell, &d);
    for (int channel = VALUE; channel < JUMP; channel++)
        peaks[channel] = vector_peak(cell_basis(broken, cell)->size, channel_net(&d, channel));
}

// A tensor's length counts xy twice, and its flux is twice xy.
static double flux_length(const double flux[JUMP], int order) {
    double squares = 0;
    for (int s = first_channel(order); s < first_channel(order + 1); s++)
        squares += square(flux[s]) / (s == DXY ? 2 : 1);
    return sqrt(squares);
}

static void add_cell_doubt(const FormTerm *term, const double *nets, int cell, Doubt *doubt) {
    const Coefficient *c = term->coefficient;
    const Fitted *fitted = term->placed->of_cell[cell];
    double peaks[JUMP] = {1}, flux[JUMP] = {0};
    if (vector_sum(c->width, fitted->miss) == 0)
        return;
    if (term->role == OPERATOR)
        derivative_peaks(term->placed->broken, nets, cell, peaks);
    for (int i = 0; i < c->width; i++)
        for (int s = VALUE; s < JUMP; s++) { // no unit has a negative entry
            double size = vector_dot(JUMP, c->units[i].of[s], peaks);
            flux[s] += size > 0 ? size * fitted->miss[i] : 0;
        }
    doubt->of_order[term->order] += fabs(term->factor) * flux_length(flux, term->order) *
                                    cell_area(term->placed->broken->mesh, cell);
}

// A part's index is its order.
static void add_line_doubts(const FormTerm *term, const double *nets, const AttachedLine *line,
                            Doubt *doubts) {
    const Mesh *mesh = term->placed->broken->mesh;
    const Edge *edge = &mesh->edges[line->edge];
    double share = fabs(term->factor) * edge_frame(mesh, edge).length / edge_cell_count(edge);
    for (int i = 0; i < edge_cell_count(edge) && vector_sum(LINE_PARTS, line->fitted->miss) > 0;
         i++) {
        double peaks[JUMP] = {1, 1};
        if (term->role == OPERATOR)
            derivative_peaks(term->placed->broken, nets, edge->cell[i], peaks);
        for (int part = 0; part < LINE_PARTS; part++)
            doubts[edge->cell[i]].of_order[part] +=
                share * line->fitted->miss[part] * flux_length(peaks, part);
    }
}

static void add_doubts(const FormTerm *term, const double *nets, Doubt *doubts) {
    const Placed *placed = term->placed;
    for (int cell = 0; term_varies(term) && cell < placed->broken->mesh->cell_count; cell++)
        add_cell_doubt(term, nets, cell, &doubts[cell]);
    for (int n = 0; n < placed->line_count; n++)
        add_line_doubts(term, nets, &placed->lines[n], doubts);
}

const Doubt *find_doubts(Pool *pool, const TermList *terms, const BrokenSpace *broken,
                         const double *nets, unsigned sources) {
    Doubt *doubts = NEW(pool, Doubt, broken->mesh->cell_count);
    for (const FormTerm *term = terms->items; doubts && term < terms->items + terms->count; term++)
        if (term->placed && takes_part(term, sources))
            add_doubts(term, nets, doubts);
    return doubts;
}
