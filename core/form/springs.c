#include "core/form/springs.h"

// A change of the shear force by δ lies between ∓δ I.
Tensor membrane_limit(const Form *form, int cell, int sign) {
    if (!membrane_of(form))
        return (Tensor){0};
    const Interval *range = membrane_of(form)->placed->of_cell[cell]->range;
    double change = interval_width(range[1]) / 2, shear = range[1].low + change;
    return sign < 0 ? (Tensor){range[0].low - change, shear, range[2].low - change}
                    : (Tensor){range[0].high + change, shear, range[2].high + change};
}

bool is_compressed(const Form *form) {
    for (int cell = 0; membrane_of(form) && cell < form->space->mesh->cell_count; cell++) {
        Tensor n = membrane_limit(form, cell, -1);
        if (!(n.xx >= 0 && n.yy >= 0 && n.xx * n.yy >= n.xy * n.xy))
            return true;
    }
    return false;
}

static void add_springs(const FormTerm *springs, uint8_t *edges, bool *vertices, bool *cells) {
    const Placed *placed = springs->placed;
    const Mesh *mesh = placed->broken->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        cells[cell] |= fitted_mean(placed->of_cell[cell], 0) > 0;
    for (const AttachedLine *line = placed->lines; line < placed->lines + placed->line_count;
         line++)
        edges[line->edge] |= (fitted_mean(line->fitted, ON_VALUE) > 0 ? HOLDS_VALUE : FREE) |
                             (fitted_mean(line->fitted, ON_SLOPE) > 0 ? HOLDS_SLOPE : FREE);
    for (const Hit *hit = placed->hits.items; hit < placed->hits.items + placed->hits.count; hit++)
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            vertices[cell_vertex(mesh, hit->cell, corner)] |=
                springs->attachments->values[hit->point] > 0 &&
                distance(hit->reference, reference_corner(mesh->shape, corner)) < 0.1;
}

bool find_restraints(Pool *pool, const Form *form, Restraints *restraints, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    Holds rigid = form->space->holds;
    uint8_t *edges = pool_copy(pool, rigid.edges, (size_t)mesh->edge_count, sizeof *edges);
    bool *vertices = NEW(pool, bool, mesh->vertex_count),
         *cells = NEW(pool, bool, mesh->cell_count);
    Tensor *membrane = membrane_of(form) ? NEW(pool, Tensor, mesh->cell_count) : NULL;
    if (pool_exhausted(pool, fault))
        return false;
    for (int v = 0; v < mesh->vertex_count; v++)
        vertices[v] = holds_vertex(rigid, v);
    if (springs_of(form))
        add_springs(springs_of(form), edges, vertices, cells);
    for (int cell = 0; membrane && cell < mesh->cell_count; cell++) {
        const Fitted *n = membrane_of(form)->placed->of_cell[cell];
        membrane[cell] = (Tensor){fitted_mean(n, 0), fitted_mean(n, 1), fitted_mean(n, 2)};
    }
    *restraints = (Restraints){{edges, vertices, cells}, membrane};
    return true;
}
