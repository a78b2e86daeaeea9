#include "core/problem/field.h"

#include "core/base/vector.h"
#include "core/mesh/locate.h"

static void add_share(Jet *total, double share, Jet jet) {
    total->u += share * jet.u;
    total->gradient = plus(total->gradient, times(share, jet.gradient));
    total->hessian.xx += share * jet.hessian.xx;
    total->hessian.xy += share * jet.hessian.xy;
    total->hessian.yy += share * jet.hessian.yy;
}

int field_cell_count(const Field *field) {
    return field->solid ? field->solid->mesh->cell_count : field->broken->mesh->cell_count;
}

int field_size(const Field *field) {
    return field->solid ? field_cell_count(field) * field->solid->basis.size
                        : field_components(field->kind) * broken_size(field->broken);
}

Field field_function(const Field *field, int index) {
    Field one = *field;
    one.nets += (size_t)index * field_size(field);
    one.function_count = 1;
    return one;
}

Maximum field_maximum(const Field *field) {
    if (field->solid)
        return solid_maximum(field->solid, field->nets);
    Maximum first = find_maximum(field->broken, field->nets), second = {0};
    if (field->kind == FIELD_DISPLACEMENT)
        second = find_maximum(field->broken, field->nets + broken_size(field->broken));
    second.component = 1;
    return fabs(second.u) > fabs(first.u) ? second : first;
}

bool locate_probes(Pool *pool, const Mesh *mesh, const Probe *probes, int count, Hits *hits,
                   Fault *fault) {
    Point *points = NEW(pool, Point, count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int i = 0; i < count; i++)
        points[i] = probes[i].at;
    return mesh_locate(pool, mesh, points, count, "/probes", "", hits, fault);
}

static bool probe_solid(const Field *field, Probe *probes, int count, Fault *fault) {
    for (Probe *p = probes; p < probes + count; p++) {
        double values[4];
        if (!solid_evaluate(field->solid, field->nets, (Vertex){{p->at.x, p->at.y, p->z}}, values))
            return FAIL(fault, FAULT_INVALID, place_of("/probes", (int)(p - probes)).text,
                        "The point (%g, %g, %g) is not in the box. Move it inside or onto a face.",
                        p->at.x, p->at.y, p->z);
        p->jet = (Jet){.u = values[0], .gradient = {values[1], values[2]}};
        p->uz = values[3];
    }
    return true;
}

bool field_probe(const Field *field, Probe *probes, int count, Warnings *warnings, Fault *fault) {
    if (field->solid)
        return probe_solid(field, probes, count, fault);
    SCOPED Pool scratch = {0};
    const BrokenSpace *broken = field->broken;
    Hits hits;
    if (!locate_probes(&scratch, broken->mesh, probes, count, &hits, fault))
        return false;
    for (int i = 0; i < count; i++)
        probes[i].jet = probes[i].second = (Jet){0};
    for (int i = 0; i < hits.count; i++) {
        Hit hit = hits.items[i];
        add_share(&probes[hit.point].jet, hit.share,
                  broken_jet(broken, field->nets, hit.cell, hit.reference));
        if (field_components(field->kind) == 2)
            add_share(
                &probes[hit.point].second, hit.share,
                broken_jet(broken, field->nets + broken_size(broken), hit.cell, hit.reference));
    }
    double size = hits.count > count ? vector_peak(broken_size(broken), field->nets) : INFINITY;
    for (int i = 0; i < hits.count; i++) {
        Hit hit = hits.items[i];
        double u = net_value(cell_basis(broken, hit.cell), field->nets + broken->start[hit.cell],
                             hit.reference);
        if (fabs(u - probes[hit.point].jet.u) > 1e-4 * size)
            warn(warnings, "probe_on_a_jump",
                 "The deflection differs between the cells that meet at probe %d, as on the banks "
                 "of a slit or with a nonconforming element. Their mean is given.",
                 hit.point);
    }
    return true;
}

Tensor bending_moments(Material material, Tensor hessian) {
    return tensor_minus((Tensor){0}, moment_of(material, hessian));
}

// `across` is the normal stress across the plane.
static Stress stress_of(Tensor s, double across) {
    double centre = (s.xx + s.yy) / 2, radius = hypot((s.xx - s.yy) / 2, s.xy); // Mohr's circle
    return (Stress){
        s, {centre + radius, centre - radius}, hypot(centre - across, sqrt(3) * radius)};
}

static Stress surface_stress(Material material, Tensor hessian) {
    Tensor m = bending_moments(material, hessian);
    double factor = 6 / square(material.thickness);
    return stress_of((Tensor){factor * m.xx, factor * m.xy, factor * m.yy}, 0);
}

static Stress elastic_stress(Lame lame, Point first, Point second) {
    double swelling = lame.lambda * (first.x + second.y);
    return stress_of((Tensor){2 * lame.mu * first.x + swelling, lame.mu * (first.y + second.x),
                              2 * lame.mu * second.y + swelling},
                     swelling);
}

Stress stress_at(const Field *field, Jet first, Jet second) {
    if (field->kind == FIELD_DISPLACEMENT)
        return elastic_stress(field->lame, first.gradient, second.gradient);
    return has_stress(field) ? surface_stress(field->material, first.hessian) : (Stress){0};
}
