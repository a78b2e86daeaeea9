// Morley's interpolant Π splits v = Πv + e, orthogonally in any bending energy that is constant on
// each cell, and e vanishes at the vertices. With N and k constant and from below, and any ε < 1,
//
//     N∇v·∇v ≥ (N − ε|N|) ∇Πv·∇Πv − (1 + 1/ε) |N| |∇e|²,      k v² ≥ (1 − ε) k (Πv)² − k e²/ε.
//
// So with s = 1 − θ, the form s‖v‖² + ∫ N∇v·∇v is positive if each cell's s · bending outweighs the
// terms in e, and the matrix of the others is positive definite. Springs on lines are left out.
#include "core/bound/coercivity.h"

#include "core/algebra/cholesky.h"
#include "core/bound/interpolation_constants.h"
#include "core/form/assemble.h"
#include "core/form/create.h"
#include "core/form/springs.h"

// ‖∇e‖ ≤ 0.1893 h |e|₂, as each derivative has mean zero on the sides (Liu, A framework of verified
// eigenvalue bounds for self-adjoint differential operators).
static const double CROUZEIX_RAVIART = 0.1893;

// The factorization is of a matrix with this share less of the bending, for its round-off.
static const double MARGIN = 1e-4;

static double force_size(const Form *form, int cell) {
    Tensor n = membrane_limit(form, cell, -1);
    return greater(tensor_eigenvalue(n, 1), -tensor_eigenvalue(n, -1));
}

double coercivity_width(const Form *form, int cell) {
    const double share = 0.003; // of the bending that the terms in e take at ε = 1
    double least = material_stiffness(cell_material(form, cell)).least;
    return lesser(
        sqrt(share * least / force_size(form, cell)) / CROUZEIX_RAVIART,
        sqrt(sqrt(share * least / foundation_range(form, cell).low) / MORLEY_INTERPOLATION));
}

// Each cell is a region of its own, with tables for the three orders.
typedef struct {
    const Form *form;
    Space space;
    Couplings *tables[MAX_ORDER + 1];
} Proof;

// With the least ε that the cell allows. False if there is none.
static bool fill_tables(Proof *proof, int cell, double s) {
    const Form *form = proof->form;
    Material material = cell_material(form, cell);
    double h = cell_diameter(form->space->mesh, cell), size = force_size(form, cell),
           k = s * foundation_range(form, cell).low;
    double slopes = size * square(CROUZEIX_RAVIART * h),
           values = k * square(MORLEY_INTERPOLATION * h * h);
    double room = s * material_stiffness(material).least - slopes,
           epsilon = (slopes + values) / room;
    if (!(room > 0 && epsilon < 1))
        return false;

    double entries[STIFFNESS_ENTRIES];
    material_entries(material, entries);
    vector_scale(STIFFNESS_ENTRIES, (1 - MARGIN) * s * (1 - material.below), entries);
    Tensor n = membrane_limit(form, cell, -1);
    proof->tables[2][cell] = table_of_units(STIFFNESS_UNITS, STIFFNESS_ENTRIES, entries);
    proof->tables[1][cell] = table_of_units(
        MEMBRANE_UNITS, 3, (double[]){n.xx - epsilon * size, n.xy, n.yy - epsilon * size});
    proof->tables[0][cell] = table_of_units(VALUE_UNIT, 1, (double[]){(1 - epsilon) * k});
    return true;
}

static bool try_share(Proof *proof, double s, bool *holds, Fault *fault) {
    SCOPED Pool scratch = {0};
    int cells = proof->space.mesh->cell_count;
    *holds = true;
    for (int cell = 0; cell < cells && *holds; cell++)
        *holds = fill_tables(proof, cell, s);
    if (!*holds || proof->space.free_count == 0)
        return true;

    TermList terms = {0};
    for (int order = MAX_ORDER; order >= 0; order--)
        terms.items[terms.count++] =
            (FormTerm){proof->tables[order], cells, .factor = 1, .order = order};
    const FormTerm *springs = springs_of(proof->form);
    Attachments points = {0};
    if (springs && springs->attachments) {
        points = (Attachments){.points = springs->attachments->points,
                               springs->attachments->values,
                               springs->attachments->point_count};
        static const Couplings NOTHING;
        terms.items[terms.count++] =
            (FormTerm){&NOTHING, .factor = (1 - MARGIN) * s, .attachments = &points};
    }
    const Form *form = form_create(&scratch, &proof->space, &terms, (Penalty){0}, fault);
    const Sparse *matrix = form ? form_matrix(&scratch, form, fault) : NULL;
    *holds = matrix && cholesky_factor(&scratch, matrix, fault);
    return *holds || (matrix && fault->kind == FAULT_NOT_POSITIVE_DEFINITE);
}

bool prove_coercivity(const Form *form, double *theta, Fault *fault) {
    static const double TRIED[] = {0.003, 0.01, 0.03, 0.06, 0.12, 0.2,  0.3, 0.4,
                                   0.5,   0.6,  0.7,  0.8,  0.9,  0.95, 0.99};
    SCOPED Pool scratch = {0};
    Mesh mesh = *form->space->mesh;
    Tag *regions = NEW(&scratch, Tag, mesh.cell_count);
    Proof proof = {form, *form->space};
    for (int order = 0; order <= MAX_ORDER; order++)
        proof.tables[order] = NEW(&scratch, Couplings, mesh.cell_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh.cell_count; cell++)
        regions[cell] = cell;
    mesh.cell_tags = regions;
    proof.space.mesh = &mesh;

    *theta = 0;
    for (int low = 0, high = COUNT_OF(TRIED) - 1; low <= high;) {
        int middle = (low + high) / 2;
        bool holds;
        if (!try_share(&proof, 1 - TRIED[middle], &holds, fault))
            return false;
        *theta = holds ? TRIED[middle] : *theta;
        low = holds ? middle + 1 : low;
        high = holds ? high : middle - 1;
    }
    return true;
}
