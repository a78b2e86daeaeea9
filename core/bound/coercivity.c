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

double coercivity_width(const Form *form, int cell) {
    const double share = 0.003; // of the bending that the terms in e take at ε = 1
    double least = material_stiffness(cell_material(form, cell)).least;
    return lesser(
        sqrt(share * least / membrane_size(form, cell)) / CROUZEIX_RAVIART,
        sqrt(sqrt(share * least / foundation_range(form, cell).low) / MORLEY_INTERPOLATION));
}

// A cell's coefficients of each order.
typedef struct {
    double of_order[MAX_ORDER + 1][STIFFNESS_ENTRIES];
} Constants;

// With about the least ε that the cell allows; rounding it lets like cells agree. False if there is
// none.
static bool find_constants(const Form *form, int cell, double s, Constants *c) {
    Material material = cell_material(form, cell);
    double h = cell_diameter(form->space->mesh, cell), size = membrane_size(form, cell),
           k = s * foundation_range(form, cell).low;
    double slopes = size * square(CROUZEIX_RAVIART * h),
           values = k * square(MORLEY_INTERPOLATION * h * h);
    double room = s * material_stiffness(material).least - slopes,
           epsilon = (floor(1024 * (slopes + values) / room) + 1) / 1024;
    Tensor n = membrane_limit(form, cell, -1);
    *c = (Constants){{{(1 - epsilon) * k}, {n.xx - epsilon * size, n.xy, n.yy - epsilon * size}}};
    material_entries(material, c->of_order[2]);
    vector_scale(STIFFNESS_ENTRIES, (1 - MARGIN) * s * (1 - material.below), c->of_order[2]);
    return room > 0 && epsilon < 1;
}

// The space has a copy of the mesh, on which each run of cells with the same constants is a region.
typedef struct {
    const Form *form;
    Space space;
    Tag *regions;
} Proof;

static bool same_constants(const Constants *a, const Constants *b) {
    bool same = true;
    for (int order = 0; order <= MAX_ORDER; order++)
        for (int i = 0; i < STIFFNESS_ENTRIES; i++)
            same &= a->of_order[order][i] == b->of_order[order][i];
    return same;
}

// False if some cell is too coarse, or the pool fails.
static bool list_terms(Pool *pool, const Proof *proof, double s, TermList *terms) {
    static const Couplings *const UNITS[] = {VALUE_UNIT, MEMBRANE_UNITS, STIFFNESS_UNITS};
    Couplings *tables[MAX_ORDER + 1] = {0};
    int count = 0, capacity[MAX_ORDER + 1] = {0};
    Constants own, last = {0};
    for (int cell = 0; cell < proof->space.mesh->cell_count; cell++, last = own) {
        if (!find_constants(proof->form, cell, s, &own))
            return false;
        bool is_new = cell == 0 || !same_constants(&own, &last);
        for (int order = 0; order <= MAX_ORDER && is_new; order++) {
            if (!(tables[order] = pool_reserve(pool, tables[order], &capacity[order],
                                               (size_t)count + 1, sizeof(Couplings))))
                return false;
            tables[order][count] =
                table_of_units(UNITS[order], first_channel(order + 1), own.of_order[order]);
        }
        count += is_new;
        proof->regions[cell] = count - 1;
    }
    for (int order = MAX_ORDER; order >= 0; order--)
        terms->items[terms->count++] =
            (FormTerm){tables[order], count, .factor = 1, .order = order};
    return true;
}

static bool try_share(Proof *proof, double s, bool *holds, Fault *fault) {
    SCOPED Pool scratch = {0};
    TermList terms = {0};
    *holds = list_terms(&scratch, proof, s, &terms);
    if (!*holds || proof->space.free_count == 0)
        return !pool_exhausted(&scratch, fault);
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
    Proof proof = {form, *form->space, NEW(&scratch, Tag, mesh.cell_count)};
    if (pool_exhausted(&scratch, fault))
        return false;
    mesh.cell_tags = proof.regions;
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
