#include "core/form/load.h"

#include "core/base/vector.h"
#include "core/form/sampler.h"

static bool integrate_pressure(Load *load, const BrokenSpace *broken, Fault *fault) {
    SCOPED Pool scratch = {0};
    Sampler *sampler = sampler_create(&scratch, broken, load->f, FOR_MOMENTS, fault);
    if (!sampler)
        return false;
    double unbounded = 0, worst = 0;
    for (Samples s; sampler_next(sampler, &s);) {
        int n = cell_basis(broken, s.cell)->size;
        double absolute = 0;
        for (int q = 0; q < s.count; q++) {
            double force = s.weight[q] * s.value[0][q];
            vector_add(n, force, s.basis + q * n, load->dual_nets + broken->start[s.cell]);
            absolute += fabs(force);
        }
        load->absolute += absolute;
        if (s.resolution == RESOLVED)
            continue;
        load->unresolved += absolute;
        unbounded += s.resolution == UNBOUNDED ? absolute : 0;
        if (absolute > worst) {
            worst = absolute;
            load->worst_cell = s.cell;
        }
    }
    if (sampler_failed(sampler))
        return false;
    Point near = cell_centre(broken->mesh, load->worst_cell);
    return unbounded <= 0.1 * load->absolute ||
           FAIL(fault, FAULT_NOT_FINITE, load->f->place,
                "The load grows without bound near (%g, %g), too fast to be integrated. Remove the "
                "pole, or give a concentrated force under point_loads.",
                near.x, near.y);
}

void add_point_loads(const BrokenSpace *broken, const Load *load, double *dual_nets) {
    for (int i = 0; i < load->hits.count; i++) {
        Hit hit = load->hits.items[i];
        const Bernstein *basis = cell_basis(broken, hit.cell);
        double values[MAX_NET];
        bernstein_values(basis, hit.reference, values);
        vector_add(basis->size, hit.share * load->loading->forces[hit.point], values,
                   dual_nets + broken->start[hit.cell]);
    }
}

Load *load_create(Pool *pool, const BrokenSpace *broken, const Loading *loading, Fault *fault) {
    Load *load = NEW(pool, Load, 1);
    double *dual_nets = NEW(pool, double, broken_size(broken));
    if (pool_exhausted(pool, fault))
        return NULL;
    *load = (Load){loading, formula_compile(pool, loading->f, fault), .dual_nets = dual_nets};
    if (!load->f ||
        !mesh_locate(pool, broken->mesh, loading->points, loading->point_count, "/point_loads",
                     "/at", &load->hits, fault) ||
        !integrate_pressure(load, broken, fault))
        return NULL;
    add_point_loads(broken, load, dual_nets);
    for (int i = 0; i < loading->point_count; i++)
        load->absolute += fabs(loading->forces[i]);
    load->total = vector_dot_pairwise(broken_size(broken), dual_nets, NULL);
    return load;
}
