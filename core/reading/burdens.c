#include "core/reading/burdens.h"

#include "core/form/placed.h"
#include "core/mesh/corners.h"

// As shares of the greatest on the lines of a term: what is round-off, and by how much the slopes
// that turn a spring may differ between cells.
static const double SLIGHT = 1e-6, ROUGH = 0.05;

// A column with less than this share of the mean force has none.
static const double IDLE = 1e-4;

static void add_points(const FormTerm *term, const double *nets, Burden *burdens) {
    const Mesh *mesh = term->placed->broken->mesh;
    Spots spots = spots_of(term);
    Spot spot;
    for (int i = 0; i < term->placed->hits.count && next_spot(&spots, &spot); i++) {
        double forces[LINE_PARTS];
        spot_forces(term, &spot, nets, forces);
        for (int corner = 0; corner < (int)mesh->shape; corner++) {
            Burden *burden = &burdens[cell_vertex(mesh, spot.cell, corner)];
            if (distance(spot.reference, reference_corner(mesh->shape, corner)) < 0.1) {
                burden->force -= forces[ON_VALUE];
                burden->is_column |= term->role == OPERATOR;
            }
        }
    }
}

// q and m at the fraction t of a line. What acts against a held value goes into the support.
static void line_forces(const Level *level, const FormTerm *term, const AttachedLine *line,
                        double t, double total[LINE_PARTS]) {
    const Edge *edge = &level->space->mesh->edges[line->edge];
    Support support = level->space->support[line->edge];
    vector_zero(LINE_PARTS, total);
    for (int i = 0; i < edge_cell_count(edge) && !holds_cell(level->space->holds, edge->cell[0]);
         i++) {
        Spot spot = spot_on_line(term, line, i, t);
        double forces[LINE_PARTS];
        spot_forces(term, &spot, level->nets, forces);
        total[ON_VALUE] -= support & HOLDS_VALUE ? 0 : forces[ON_VALUE];
        total[ON_SLOPE] += support & HOLDS_SLOPE ? 0 : (i == 0 ? 1 : -1) * forces[ON_SLOPE];
    }
}

// A formula that jumps inside an edge is taken to do so at the edge's start.
static void add_line(const Level *level, const FormTerm *term, const AttachedLine *line,
                     const double peaks[LINE_PARTS], Burden *burdens) {
    const Mesh *mesh = level->space->mesh;
    const Edge *edge = &mesh->edges[line->edge];
    const Fitted *fitted = line->fitted;
    double at_ends[2][LINE_PARTS], doubts[LINE_PARTS];
    for (int part = 0; part < LINE_PARTS; part++) {
        Interval range = fitted->range[part];
        double size = greater(fabs(range.low), fabs(range.high));
        bool is_rough =
            edge_curvature(mesh, edge) != 0 || (part == ON_SLOPE && term->role == OPERATOR);
        doubts[part] = (is_rough ? ROUGH : SLIGHT) * peaks[part];
        if (!fitted->is_rough && size > 0)
            doubts[part] += lesser(ROUGH, fitted->worst[part] / size) * peaks[part];
    }
    for (int end = 0; end < 2; end++)
        line_forces(level, term, line, end, at_ends[end]);
    for (int end = 0; end < 2; end++) {
        Burden *burden = &burdens[edge->vertex[end]];
        const double *forces = at_ends[fitted->is_rough ? 1 : end];
        Point n = arc_normal(mesh, edge, end), t = times(end ? -1 : 1, turned(n));
        burden->is_on_a_line = true;
        burden->pull = plus(burden->pull, times(forces[ON_VALUE], t));
        burden->twist = add_outer(burden->twist, forces[ON_SLOPE], n, t);
        burden->couples += fabs(forces[ON_SLOPE]);
        burden->step += (end ? -1 : 1) * forces[ON_SLOPE];
        burden->pull_doubt += doubts[ON_VALUE];
        burden->couple_doubt += doubts[ON_SLOPE];
    }
}

// A size for the moment of a rotational spring, even if symmetry keeps it from turning.
static double spring_moment(const Level *level, const AttachedLine *line) {
    int cell = level->space->mesh->edges[line->edge].cell[0];
    double peaks[JUMP];
    derivative_peaks(level->space->broken, level->nets, cell, peaks);
    return lesser(line->fitted->range[ON_SLOPE].high * vector_peak(2, peaks + DX),
                  cell_material(level->form, cell).rigidity * vector_peak(3, peaks + DXX));
}

static void add_lines(const Level *level, const FormTerm *term, Burden *burdens) {
    const AttachedLine *lines = term->placed->lines;
    double peaks[LINE_PARTS] = {0}, forces[LINE_PARTS];
    for (int i = 0; i < term->placed->line_count; i++) {
        line_forces(level, term, &lines[i], 0.5, forces);
        for (int part = 0; part < LINE_PARTS; part++)
            peaks[part] = greater(peaks[part], fabs(forces[part]));
        if (term->role == OPERATOR)
            peaks[ON_SLOPE] = greater(peaks[ON_SLOPE], spring_moment(level, &lines[i]));
    }
    for (int i = 0; i < term->placed->line_count; i++)
        add_line(level, term, &lines[i], peaks, burdens);
}

static void add_columns(const Level *level, const double *residual, Burdens *burdens) {
    const Space *space = level->space;
    int count = 0;
    double total = level->load ? level->load->absolute : 0;
    for (int v = 0; v < space->whole->vertex_count; v++) {
        Burden *burden = &burdens->of[v];
        double reaction =
            residual && holds_vertex(space->holds, v) ? -residual[vertex_dof(space, v, 0)] : 0;
        burden->is_column |= holds_vertex(space->holds, v);
        total += fabs(burden->force) + fabs(reaction);
        burden->force += reaction;
        count += burden->is_column;
    }
    if (level->right_side)
        total += 1e-3 * vector_peak(broken_size(space->broken), level->right_side);
    burdens->least_reaction = IDLE * total / max_int(count, 1);
}

bool find_burdens(Pool *pool, const Level *level, const double *residual, Burdens *burdens,
                  Fault *fault) {
    const Mesh *mesh = level->space->mesh;
    const TermList *terms = level->form ? &level->form->terms : &(TermList){0};
    bool any = mesh->vertex_tags != NULL;
    for (int i = 0; i < terms->count; i++)
        any |= terms->items[i].attachments != NULL;
    *burdens = (Burdens){any ? NEW(pool, Burden, mesh->vertex_count) : NULL};
    if (!burdens->of)
        return !pool_exhausted(pool, fault);
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->attachments) {
            add_points(term, level->nets, burdens->of);
            add_lines(level, term, burdens->of);
        }
    add_columns(level, residual, burdens);
    return true;
}
