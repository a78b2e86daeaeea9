// The rules are settled on the mesh that is solved on, so all that lies on edges is read off that.
#include "core/solver/coarse_form.h"

#include "core/form/create.h"
#include "core/form/springs.h"

typedef struct {
    const Mesh *fine, *coarse;
    const int *ancestor;
} Descent;

// The coarse edge that a fine one is a part of, if that lies on the boundary or on a locus; or −1.
// On an arc the two do not coincide.
static int whole_edge(Descent d, int e) {
    const Edge *part = &d.fine->edges[e];
    Point point = edge_point(d.fine, part, 0.5);
    int cell = d.ancestor[part->cell[0]], nearest = -1;
    double least = INFINITY;
    for (int side = 0; side < (int)d.coarse->shape; side++) {
        const Edge *edge = &d.coarse->edges[cell_edge(d.coarse, cell, side)];
        EdgeFrame frame = edge_frame(d.coarse, edge);
        double inside =
            (edge->cell[0] == cell ? 1 : -1) * dot(minus(frame.start, point), frame.normal);
        if (on_boundary(edge) == on_boundary(part) &&
            edge_tag(d.coarse, edge) == edge_tag(d.fine, part) && inside < least) {
            least = inside;
            nearest = cell_edge(d.coarse, cell, side);
        }
    }
    return nearest;
}

static void hold_nearest_corner(const Mesh *mesh, int cell, Point point, bool *vertices) {
    int nearest = 0;
    for (int corner = 1; corner < (int)mesh->shape; corner++)
        if (distance(cell_corner(mesh, cell, corner), point) <
            distance(cell_corner(mesh, cell, nearest), point))
            nearest = corner;
    vertices[cell_vertex(mesh, cell, nearest)] = true;
}

static bool coarsen_holds(Pool *pool, Descent d, Holds fine, Holds *holds, Fault *fault) {
    uint8_t *edges = NEW(pool, uint8_t, d.coarse->edge_count);
    bool *vertices = fine.vertices ? NEW(pool, bool, d.coarse->vertex_count) : NULL;
    bool *cells = fine.cells ? NEW(pool, bool, d.coarse->cell_count) : NULL;
    if (pool_exhausted(pool, fault))
        return false;
    for (int e = 0; e < d.fine->edge_count; e++) {
        int whole = fine.edges[e] == FREE ? -1 : whole_edge(d, e);
        if (whole >= 0)
            edges[whole] |= fine.edges[e];
    }
    for (int cell = 0; cells && cell < d.fine->cell_count; cell++)
        cells[d.ancestor[cell]] |= fine.cells[cell];
    for (int cell = 0; vertices && cell < d.fine->cell_count; cell++)
        for (int corner = 0; corner < (int)d.fine->shape; corner++)
            if (fine.vertices[cell_vertex(d.fine, cell, corner)])
                hold_nearest_corner(d.coarse, d.ancestor[cell], cell_corner(d.fine, cell, corner),
                                    vertices);
    *holds = (Holds){edges, vertices, cells, fine.pinned};
    return true;
}

// Gives the coarse term the lines of the fine one.
static bool coarsen_lines(Pool *pool, Descent d, const Placed *fine, FormTerm *term, Fault *fault) {
    SCOPED Pool scratch = {0};
    Fitted **of_edge = NEW(&scratch, Fitted *, d.coarse->edge_count);
    Fitted *means = NEW(pool, Fitted, fine->line_count);
    double *values = NEW(pool, double, LINE_PARTS * fine->line_count);
    AttachedLine *lines = NEW(pool, AttachedLine, fine->line_count);
    Placed *placed = pool_copy(pool, term->placed, 1, sizeof *placed);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    int count = 0;
    for (const AttachedLine *line = fine->lines; line < fine->lines + fine->line_count; line++) {
        int whole = whole_edge(d, line->edge);
        if (whole < 0)
            continue;
        if (!of_edge[whole]) {
            means[count] = (Fitted){1, values + LINE_PARTS * count};
            of_edge[whole] = &means[count];
            lines[count++] = (AttachedLine){whole, of_edge[whole]};
        }
        double share = edge_frame(d.fine, &d.fine->edges[line->edge]).length /
                       edge_frame(d.coarse, &d.coarse->edges[whole]).length;
        for (int part = 0; part < LINE_PARTS; part++)
            of_edge[whole]->values[part] += share * greater(0, fitted_mean(line->fitted, part));
    }
    placed->lines = lines;
    placed->line_count = count;
    term->placed = placed;
    return true;
}

// Without the sources, and without what lies on lines.
static TermList operators_of(Pool *pool, const TermList *terms) {
    TermList kept = {.materials = terms->materials};
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++) {
        if (term->role != OPERATOR)
            continue;
        kept.items[kept.count++] = *term;
        if (!term->attachments)
            continue;
        Attachments points = *term->attachments;
        points.rule_count = points.tag_count = 0;
        kept.items[kept.count - 1].attachments = pool_copy(pool, &points, 1, sizeof points);
    }
    return kept;
}

const Form *coarse_form(Pool *pool, const Form *form, const Mesh *coarse, const int *ancestor,
                        Fault *fault) {
    const Space *fine = form->space;
    Descent d = {fine->mesh, coarse, ancestor};
    TermList terms = operators_of(pool, &form->terms);
    Holds holds;
    if (!coarsen_holds(pool, d, fine->holds, &holds, fault))
        return NULL;
    const BrokenSpace *broken = broken_create(pool, coarse, fine->broken->degree, fault);
    const Space *space = broken ? space_create(pool, fine->element, broken, holds, fault) : NULL;
    Form *made = space ? form_create(pool, space, &terms, form->penalty, fault) : NULL;
    const FormTerm *springs = springs_of(form);
    if (!made || !springs || !springs->attachments)
        return made;
    FormTerm *own = &made->terms.items[springs_of(made) - made->terms.items];
    return coarsen_lines(pool, d, springs->placed, own, fault) ? made : NULL;
}
