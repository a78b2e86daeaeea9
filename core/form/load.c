#include "core/form/load.h"

#include "core/base/vector.h"

static bool check_poles(const Load *load, const Mesh *mesh, Fault *fault) {
    const Pressure *pressure = &load->pressure;
    Point near = cell_centre(mesh, pressure->worst_cell);
    return pressure->at_poles <= 0.1 * pressure->absolute ||
           FAIL(fault, FAULT_NOT_FINITE, load->f->place,
                "The load grows without bound near (%g, %g), too fast to be integrated. Remove the "
                "pole, or give a concentrated force under point_loads.",
                near.x, near.y);
}

bool load_is_in_doubt(const Load *load) {
    const Pressure *pressure = &load->pressure;
    double doubt = load->loading->derived ? pressure->unresolved : pressure->doubt;
    return doubt > 0.02 * load->absolute;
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
    if (pool_exhausted(pool, fault))
        return NULL;
    *load = (Load){loading, .f = formula_compile(pool, loading->f, fault)};
    if (!load->f ||
        !mesh_locate(pool, broken->mesh, loading->points, loading->point_count, "/point_loads",
                     "/at", &load->hits, fault) ||
        !integrate_pressure(pool, broken, load->f,
                            (Demand){.care = loading->derived ? HASTY : PLAIN}, &load->pressure,
                            fault) ||
        !check_poles(load, broken->mesh, fault))
        return NULL;
    load->dual_nets = load->pressure.dual_nets;
    if (loading->point_count > 0)
        load->dual_nets =
            pool_copy(pool, load->dual_nets, (size_t)broken_size(broken), sizeof(double));
    if (pool_exhausted(pool, fault))
        return NULL;
    add_point_loads(broken, load, load->dual_nets);
    load->absolute = load->pressure.absolute;
    for (int i = 0; i < loading->point_count; i++)
        load->absolute += fabs(loading->forces[i]);
    load->total = vector_dot_pairwise(broken_size(broken), load->dual_nets, NULL);
    return load;
}
