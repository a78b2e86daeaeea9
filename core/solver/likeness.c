#include "core/solver/likeness.h"

#include "core/base/catalogue.h"
#include "core/base/vector.h"

#include <string.h>

static bool has_table(const FormTerm *term) {
    return term->role == OPERATOR && term->couplings;
}

static void note_symmetries(const FormTerm *term, const Couplings *table, Medium *medium) {
    const double(*c)[SLOTS] = table->of;
    medium->has_size |= c[VALUE][VALUE] != 0 || c[DX][DX] != 0 || c[DX][DY] != 0 || c[DY][DY] != 0;
    medium->has_direction |= term->order == 2
                                 ? !is_plain_bending(&(FormTerm){table, .factor = 1, .order = 2})
                                 : c[DX][DX] != c[DY][DY] || c[DX][DY] != 0;
}

// Returns the length of the key, which has the bits of the region's tables.
static int describe_region(const TermList *terms, int region, int64_t *key, Medium *medium) {
    int length = 0;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++) {
        if (!has_table(term))
            continue;
        const Couplings *table = term_couplings(term, region);
        note_symmetries(term, table, medium);
        for (int s = VALUE; s < JUMP; s++, length += JUMP)
            memcpy(key + length, table->of[s], JUMP * sizeof *key);
    }
    return length;
}

bool media_create(Pool *pool, const Form *form, Media *media, Fault *fault) {
    SCOPED Pool scratch = {0};
    const TermList *terms = &form->terms;
    int count = 1;
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        count = max_int(count, has_table(term) ? term->region_count : 0);
    Medium *of = NEW(pool, Medium, count);
    if (pool_exhausted(pool, fault))
        return false;
    Catalogue met = {.pool = &scratch};
    for (int region = 0; region < count; region++) {
        int64_t key[MAX_TERMS * JUMP * JUMP];
        of[region].number = region;
        void **first = catalogue_find(&met, key, describe_region(terms, region, key, &of[region]));
        if (!first)
            return out_of_memory(fault);
        if (!*first)
            *first = &of[region];
        of[region] = *(const Medium *)*first;
    }
    *media = (Media){of, count};
    return true;
}

// What decides which of an edge's coefficients are held, and its penalty. It is 1 to 31.
static int edge_traits(const Form *form, int e) {
    const Mesh *mesh = form->space->mesh;
    const Edge *edge = &mesh->edges[e];
    Support support = form->space->support[e];
    bool two_regions = bending_of(form)->region_count > 0 && !on_boundary(edge) &&
                       cell_region(mesh, edge->cell[0]) != cell_region(mesh, edge->cell[1]);
    return 1 + on_boundary(edge) + 2 * two_regions +
           (support == FREE ? 0 : 3 * ((int)support + 4 * holds_only_ends(mesh, edge, support)));
}

// Isotropic bending does not change under shifts and rotations, and scales as 1/h². So points are
// given as multiples of the first spoke, taken as complex numbers. Other media add the spoke's
// length, or its direction; none changes under half a turn.
int describe_patch(const Form *form, Media media, const Around *around, int64_t key[MAX_KEY],
                   double *scale) {
    const Space *space = form->space;
    const Mesh *mesh = space->mesh;
    Point centre = mesh->vertices[around->vertex];
    Point spoke = minus(cell_corner(mesh, around->cell[0], around->turn[0] + 1), centre);
    *scale = 1 / dot(spoke, spoke);
    int length = 0;
    bool has_size = false, has_direction = false;
    for (int slot = 0; slot < around->count; slot++) {
        int cell = around->cell[slot];
        Medium medium = media.of[media.count > 1 ? cell_region(mesh, cell) : 0];
        has_size |= medium.has_size;
        has_direction |= medium.has_direction;
        int64_t traits = 4 * around->turn[slot] + 2 * holds_cell(space->holds, cell) +
                         (slot == 0 && vertex_dof(space, around->vertex, 0) >= space->free_count);
        for (int side = 0; slot < around->fan && side < (int)mesh->shape; side++)
            traits = 32 * traits + edge_traits(form, cell_edge(mesh, cell, side));
        Point point = minus(cell_corner(mesh, cell, around->turn[slot] + 2), centre);
        key[length++] = (int64_t)medium.number << 32 | traits << 1 | (slot < around->fan);
        key[length++] = shape_key(*scale * dot(spoke, point));
        key[length++] = shape_key(*scale * cross(spoke, point));
    }
    if (has_size || has_direction) {
        key[length++] = has_size ? shape_key(log(*scale)) : 0;
        key[length++] = has_direction ? shape_key(*scale * spoke.x * spoke.x) : 0;
        key[length++] = has_direction ? shape_key(*scale * spoke.x * spoke.y) : 0;
    }
    return length;
}
