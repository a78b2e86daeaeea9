#include "core/bound/fit.h"

#include "core/base/vector.h"

#include <cblas.h>

enum { BATCH = 128, MAX_STEPS = 40 };

// A step that lowers the energy by less than this share ends the relaxation.
static const double WORTHWHILE = 0.005;

bool fit_create(Pool *pool, const Mesh *mesh, Fit *fit, Fault *fault) {
    fit->pool = pool;
    fit->cell_count = mesh->cell_count;
    fit->metric = NEW(pool, Metric, mesh->cell_count);
    fit->misfit = NEW(pool, double, (size_t)mesh->cell_count * 3 * fit->modes);
    fit->entry_start = NEW(pool, int, mesh->cell_count + 1);
    fit->block_start = NEW(pool, int, mesh->vertex_count + mesh->edge_count + mesh->cell_count + 1);
    fit->entries = pool_reserve(pool, NULL, &fit->entry_capacity,
                                2 * (size_t)mesh->cell_count * fit->local_size, sizeof(FitEntry));
    return !pool_exhausted(pool, fault);
}

int fit_add_block(Fit *fit, int size) {
    int first = fit_dof_count(fit);
    if (size > 0)
        fit->block_start[++fit->block_count] = first + size;
    return first;
}

void fit_add(Fit *fit, int local, int dof, double weight) {
    if (weight == 0)
        return;
    if (fit->entry_count == fit->entry_capacity) {
        FitEntry *more = pool_reserve(fit->pool, fit->entries, &fit->entry_capacity,
                                      (size_t)fit->entry_count + 1, sizeof *more);
        if (!more)
            return;
        fit->entries = more;
    }
    fit->entries[fit->entry_count++] = (FitEntry){local, dof, weight};
}

void fit_end_cell(Fit *fit, int cell) {
    if (cell == 0)
        fit->first_inner_block = fit->block_count;
    for (int i = 0, first = fit_add_block(fit, fit->inner_size); i < fit->inner_size; i++)
        fit_add(fit, fit->local_size - fit->inner_size + i, first + i, 1);
    fit->entry_start[cell + 1] = fit->entry_count;
}

void fit_gather(const Fit *fit, int cell, const double *x, double *local) {
    vector_zero(fit->local_size, local);
    for (const FitEntry *e = fit->entries + fit->entry_start[cell];
         e < fit->entries + fit->entry_start[cell + 1]; e++)
        local[e->local] += e->weight * x[e->dof];
}

static void weigh(int modes, Metric metric, const double *restrict tensor,
                  double *restrict weighed) {
    for (int a = 0; a < 3; a++)
        for (int i = 0; i < modes; i++)
            weighed[a * modes + i] = metric[a][0] * tensor[i] + metric[a][1] * tensor[modes + i] +
                                     metric[a][2] * tensor[2 * modes + i];
}

static double inner_product(int modes, Metric metric, const double *first, const double *second) {
    double weighed[3 * MAX_FIT_MODES];
    weigh(modes, metric, second, weighed);
    return vector_dot(3 * modes, first, weighed);
}

double fit_energy(const Fit *fit, const double *misfit) {
    double energy = 0;
    for (int cell = 0; cell < fit->cell_count; cell++, misfit += 3 * fit->modes)
        energy += inner_product(fit->modes, fit->metric[cell], misfit, misfit);
    return energy;
}

void fit_orthogonalize(const Fit *fit, Metric metric, double *reference, double *companion,
                       int companion_size) {
    int width = 3 * fit->modes;
    for (int i = fit->local_size - 1; i >= fit->local_size - fit->inner_size; i--) {
        double *row = reference + i * width, *beside = companion + i * companion_size;
        double scale = 1 / sqrt(inner_product(fit->modes, metric, row, row));
        vector_scale(width, scale, row);
        vector_scale(companion_size, scale, beside);
        for (int j = 0; j < i; j++) {
            double share = inner_product(fit->modes, metric, row, reference + j * width);
            vector_add(width, -share, row, reference + j * width);
            vector_add(companion_size, -share, beside, companion + j * companion_size);
        }
    }
}

typedef struct {
    Fit *fit;
    size_t *matrix_start;    // of each block
    double *matrices;        // then their Cholesky factors, with the diagonal inverted
    double *local, *weighed; // for a batch of cells
} Relaxation;

// pairs[a ≤ b] = R_a R_bᵀ, plus its transpose if a < b
static void multiply_components(const Fit *fit, double *pairs) {
    int n = fit->local_size, m = fit->modes;
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++, pairs += n * n)
            cblas_dsyr2k(CblasRowMajor, CblasLower, CblasNoTrans, n, m, a == b ? 0.5 : 1,
                         fit->reference + a * m, 3 * m, fit->reference + b * m, 3 * m, 0, pairs, n);
    pairs -= 6 * n * n;
    for (int i = 0; i < 6 * n * n; i++)
        if (i % n > i / n % n)
            pairs[i] = pairs[i - i % (n * n) + i % n * n + i / n % n];
}

static bool assemble_blocks(Relaxation *r, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Fit *fit = r->fit;
    int n = fit->local_size, *block_of = NEW(&scratch, int, fit_dof_count(fit));
    int *slot_of = NEW(&scratch, int, fit_dof_count(fit)), *dof_in = NEW(&scratch, int, n);
    double *pairs = NEW(&scratch, double, 6 * n * n), *matrix = NEW(&scratch, double, n *n);
    double *columns = NEW(&scratch, double, n *n); // matrix · E, for each dof of the cell
    if (pool_exhausted(&scratch, fault))
        return false;
    multiply_components(fit, pairs);
    for (int block = 0; block < fit->block_count; block++)
        for (int dof = fit->block_start[block]; dof < fit->block_start[block + 1]; dof++)
            block_of[dof] = block;
    for (int cell = 0; cell < fit->cell_count; cell++) {
        const FitEntry *first = fit->entries + fit->entry_start[cell],
                       *end = fit->entries + fit->entry_start[cell + 1];
        vector_zero(n * n, matrix);
        vector_zero(n * n, columns);
        for (int a = 0, pair = 0; a < 3; a++)
            for (int b = a; b < 3; b++)
                vector_add(n * n, fit->metric[cell][a][b], pairs + pair++ * n * n, matrix);
        int slots = 0;
        for (const FitEntry *e = first; e < end; e++) {
            if (slot_of[e->dof] == 0) {
                dof_in[slots++] = e->dof;
                slot_of[e->dof] = slots;
            }
            vector_add(n, e->weight, matrix + e->local * n, columns + (slot_of[e->dof] - 1) * n);
        }
        for (const FitEntry *e = first; e < end; e++) {
            int block = block_of[e->dof], low = fit->block_start[block],
                size = fit->block_start[block + 1] - low;
            for (int other = low; other <= e->dof; other++)
                if (slot_of[other] > 0)
                    r->matrices[r->matrix_start[block] + (e->dof - low) * size + other - low] +=
                        e->weight * columns[(slot_of[other] - 1) * n + e->local];
        }
        while (slots > 0)
            slot_of[dof_in[--slots]] = 0;
    }
    return true;
}

// A direction with no energy of its own is left out.
static void factor_block(int n, double *l) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            double rest = l[i * n + j] - vector_dot(j, l + i * n, l + j * n);
            l[i * n + j] = j < i                         ? rest * l[j * n + j]
                           : rest > 1e-12 * l[i * n + i] ? 1 / sqrt(rest)
                                                         : 0;
        }
}

static void solve_blocks(const Relaxation *r, int first_block, const double *right, double *z) {
    const Fit *fit = r->fit;
    vector_zero(fit->block_start[first_block], z);
    for (int block = first_block; block < fit->block_count; block++) {
        int low = fit->block_start[block], n = fit->block_start[block + 1] - low;
        const double *l = r->matrices + r->matrix_start[block];
        double *y = z + low;
        for (int i = 0; i < n; i++) {
            y[i] = right[low + i];
            for (int j = 0; j < i; j++)
                y[i] -= l[i * n + j] * y[j];
            y[i] *= l[i * n + i];
        }
        for (int i = n - 1; i >= 0; i--) {
            y[i] *= l[i * n + i];
            for (int j = 0; j < i; j++)
                y[j] -= l[i * n + j] * y[i];
        }
    }
}

// Adds t · change to the misfit, and finds the direction of steepest descent from there.
static void step_and_descend(const Relaxation *r, double t, const double *change, double *descent) {
    Fit *fit = r->fit;
    int n = fit->local_size, width = 3 * fit->modes;
    vector_zero(fit_dof_count(fit), descent);
    for (int first = 0; first < fit->cell_count; first += BATCH) {
        int count = min_int(BATCH, fit->cell_count - first);
        double *misfit = fit->misfit + (size_t)first * width;
        if (t != 0)
            vector_add(count * width, t, change + (size_t)first * width, misfit);
        for (int i = 0; i < count; i++)
            weigh(fit->modes, fit->metric[first + i], misfit + i * width, r->weighed + i * width);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, count, n, width, 1, r->weighed, width,
                    fit->reference, width, 0, r->local, n);
        for (int i = 0; i < count; i++)
            for (int at = fit->entry_start[first + i]; at < fit->entry_start[first + i + 1]; at++)
                descent[fit->entries[at].dof] -=
                    fit->entries[at].weight * r->local[i * n + fit->entries[at].local];
    }
}

// change = R E x. Returns its energy.
static double find_change(const Relaxation *r, const double *x, double *change) {
    const Fit *fit = r->fit;
    int n = fit->local_size, width = 3 * fit->modes;
    double energy = 0;
    for (int first = 0; first < fit->cell_count; first += BATCH, change += BATCH * width) {
        int count = min_int(BATCH, fit->cell_count - first);
        for (int i = 0; i < count; i++)
            fit_gather(fit, first + i, x, r->local + i * n);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, width, n, 1, r->local, n,
                    fit->reference, width, 0, change, width);
        for (int i = 0; i < count; i++)
            energy += inner_product(fit->modes, fit->metric[first + i], change + i * width,
                                    change + i * width);
    }
    return energy;
}

bool fit_relax(Fit *fit, double *x, Fault *fault) {
    SCOPED Pool scratch = {0};
    int n = fit_dof_count(fit), width = 3 * fit->modes;
    Relaxation r = {fit, NEW(&scratch, size_t, fit->block_count + 1), NULL,
                    NEW(&scratch, double, BATCH * fit->local_size),
                    NEW(&scratch, double, BATCH *width)};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int b = 0; b < fit->block_count; b++)
        r.matrix_start[b + 1] =
            r.matrix_start[b] + (size_t)square(fit->block_start[b + 1] - fit->block_start[b]);
    r.matrices = NEW(&scratch, double, r.matrix_start[fit->block_count]);
    double *descent = NEW(&scratch, double, n), *z = NEW(&scratch, double, n),
           *p = NEW(&scratch, double, n);
    double *change = NEW(&scratch, double, (size_t)(fit->cell_count + BATCH) * width);
    if (pool_exhausted(fit->pool, fault) || pool_exhausted(&scratch, fault) ||
        !assemble_blocks(&r, fault))
        return false;
    for (int b = 0; b < fit->block_count; b++)
        factor_block(fit->block_start[b + 1] - fit->block_start[b], r.matrices + r.matrix_start[b]);

    // Step 0 settles the cells' own functions, which do not meet each other.
    double energy = 0, previous = INFINITY;
    step_and_descend(&r, 0, change, descent);
    for (int step = fit->inner_size == 0; step <= MAX_STEPS; step++) {
        energy = step == 1 ? fit_energy(fit, fit->misfit) : energy;
        solve_blocks(&r, step == 0 ? fit->first_inner_block : 0, descent, z);
        double rz = vector_dot(n, descent, z);
        vector_scale(n, rz / previous, p);
        vector_add(n, 1, z, p);
        double curvature = find_change(&r, p, change), t = curvature > 0 ? rz / curvature : 0;
        step_and_descend(&r, t, change, descent);
        if (x)
            vector_add(n, t, p, x);
        energy -= t * rz;
        previous = step == 0 ? INFINITY : rz;
        if (step > 0 && !(t * rz > WORTHWHILE * energy && energy > 0))
            break;
    }
    return true;
}

CellMap equilateral_map(void) {
    double height = sqrt(3) / 2;
    return (CellMap){
        {0, 0}, {{1, 0}, {0.5, height}}, {{1, -0.5 / height}, {0, 1 / height}}, height / 2};
}
