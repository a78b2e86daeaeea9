#include "core/equation/field.h"

#include "core/base/vector.h"
#include "core/mesh/locate.h"

static void add_share(Jet *total, double share, Jet jet) {
    total->u += share * jet.u;
    total->gradient = plus(total->gradient, times(share, jet.gradient));
    total->hessian.xx += share * jet.hessian.xx;
    total->hessian.xy += share * jet.hessian.xy;
    total->hessian.yy += share * jet.hessian.yy;
}

bool field_probe(const Field *field, const Point *points, int count, Jet *jets, Warnings *warnings,
                 Fault *fault) {
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = field->broken;
    Hits hits;
    if (!mesh_locate(&scratch, broken->mesh, points, count, "/probes", "", &hits, fault))
        return false;
    for (int i = 0; i < count; i++)
        jets[i] = (Jet){0};
    for (int i = 0; i < hits.count; i++) {
        Hit hit = hits.items[i];
        add_share(&jets[hit.point], hit.share,
                  broken_jet(broken, field->nets, hit.cell, hit.reference));
    }
    double size = hits.count > count ? vector_peak(broken_size(broken), field->nets) : INFINITY;
    for (int i = 0; warnings && i < hits.count; i++) {
        Hit hit = hits.items[i];
        double u = net_value(cell_basis(broken, hit.cell), field->nets + broken->start[hit.cell],
                             hit.reference);
        if (fabs(u - jets[hit.point].u) > 1e-4 * size)
            warn(warnings, "probe_on_a_jump",
                 "The deflection differs between the cells that meet at probe %d, as on the banks "
                 "of a slit. The mean is given: move the probe to one side.",
                 hit.point);
    }
    return true;
}

Tensor bending_moments(Material material, Tensor hessian) {
    return tensor_minus((Tensor){0}, moment_of(material, hessian));
}

Stress surface_stress(Material material, Tensor hessian) {
    Tensor m = bending_moments(material, hessian);
    double factor = 6 / square(material.thickness);
    Tensor s = {factor * m.xx, factor * m.xy, factor * m.yy};
    double centre = (s.xx + s.yy) / 2, radius = hypot((s.xx - s.yy) / 2, s.xy); // Mohr's circle
    return (Stress){s, {centre + radius, centre - radius}, hypot(centre, sqrt(3) * radius)};
}
