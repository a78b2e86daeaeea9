#include "core/problem/field.h"

#include "core/base/vector.h"
#include "core/mesh/locate.h"

static void add_tensor(Tensor *total, double share, Tensor t) {
    *total = (Tensor){total->xx + share * t.xx, total->xy + share * t.xy, total->yy + share * t.yy};
}

static void add_jet(Jet *total, double share, Jet jet) {
    total->u += share * jet.u;
    total->gradient = plus(total->gradient, times(share, jet.gradient));
    add_tensor(&total->hessian, share, jet.hessian);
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

// A varying makeup's nets, at a point where the basis has these values.
static void evaluate_properties(const Bernstein *basis, const double *nets, int stride,
                                const double *values, double *properties) {
    for (int p = 0; p < PROPERTIES; p++)
        properties[p] = vector_dot(basis->size, values, nets + p * stride);
}

static const double *cell_makeup(const Field *field, int cell) {
    return field->makeup->values + field->makeup->start[cell];
}

void properties_at(const Field *field, int cell, Point reference, double *properties) {
    const Bernstein *basis = cell_basis(field->broken, cell);
    if (!field->makeup) {
        vector_zero(PROPERTIES, properties);
        material_entries(field->material, properties);
        properties[THICKNESS] = field->material.thickness;
        return;
    }
    if (!makeup_varies(field, cell)) {
        vector_copy(PROPERTIES, cell_makeup(field, cell), properties);
        return;
    }
    double values[MAX_NET];
    bernstein_values(basis, reference, values);
    evaluate_properties(basis, cell_makeup(field, cell), basis->size, values, properties);
}

void cell_field(const Field *field, int cell, bool wants_shear, CellField *on_cell) {
    const Bernstein *basis = cell_basis(field->broken, cell);
    CellMap map = cell_map(field->broken->mesh, cell);
    on_cell->field = field;
    on_cell->cell = cell;
    on_cell->basis = basis;
    for (int c = 0; c < field_components(field->kind); c++)
        net_derivatives(basis, &map,
                        field->nets + c * broken_size(field->broken) + field->broken->start[cell],
                        &on_cell->derivatives[c]);
    on_cell->has_shear = wants_shear && is_bent(field) && basis->degree >= LEAST_SHEAR_DEGREE;
    for (int axis = 0; axis < 2 && on_cell->has_shear; axis++) {
        Point along = reference_direction(&map, (Point){!axis, axis});
        net_derivative(basis, on_cell->derivatives[0].xx, along, on_cell->third[axis]);
        net_derivative(basis, on_cell->derivatives[0].yy, along, on_cell->third[2 + axis]);
        for (int p = 0; p < PROPERTIES && makeup_varies(field, cell); p++)
            net_derivative(basis, cell_makeup(field, cell) + p * basis->size, along,
                           on_cell->property_slopes[axis][p]);
    }
}

// ∂M = −D ∂(D²u) − ∂D D²u − ∂(the thermal moments)
static Point shear_at(const CellField *on_cell, const double *values, const double *properties,
                      Tensor hessian) {
    double third[4], slopes[PROPERTIES];
    Tensor dm[2];
    for (int i = 0; i < 4; i++)
        third[i] = vector_dot(on_cell->basis->size, values, on_cell->third[i]);
    for (int axis = 0; axis < 2; axis++) {
        dm[axis] =
            elastic_moments(properties, (Tensor){third[axis], third[axis + 1], third[axis + 2]});
        if (makeup_varies(on_cell->field, on_cell->cell)) {
            evaluate_properties(on_cell->basis, (const double *)on_cell->property_slopes[axis],
                                MAX_NET, values, slopes);
            add_tensor(&dm[axis], 1, bending_moments(slopes, hessian));
        }
    }
    return (Point){dm[0].xx + dm[1].xy, dm[0].xy + dm[1].yy};
}

static Tensor elastic_stress(Lame lame, Point first, Point second) {
    double swelling = lame.lambda * (first.x + second.y);
    return (Tensor){2 * lame.mu * first.x + swelling, lame.mu * (first.y + second.x),
                    2 * lame.mu * second.y + swelling};
}

Resultants forces_at(const CellField *on_cell, Point reference, Jet jets[2]) {
    const Field *field = on_cell->field;
    Resultants forces = {{NAN, NAN, NAN}, {NAN, NAN}, {NAN, NAN, NAN}};
    double values[MAX_NET], properties[PROPERTIES];
    bernstein_values(on_cell->basis, reference, values);
    jets[0] = derivatives_at(on_cell->basis, &on_cell->derivatives[0], values);
    jets[1] = field_components(field->kind) == 2
                  ? derivatives_at(on_cell->basis, &on_cell->derivatives[1], values)
                  : (Jet){0};
    if (field->kind == FIELD_DISPLACEMENT)
        forces.stress = elastic_stress(field->lame, jets[0].gradient, jets[1].gradient);
    if (!is_bent(field))
        return forces;
    properties_at(field, on_cell->cell, reference, properties);
    Tensor m = forces.moments = bending_moments(properties, jets[0].hessian);
    if (on_cell->has_shear)
        forces.shear = shear_at(on_cell, values, properties, jets[0].hessian);
    double factor = properties[THICKNESS] > 0 ? 6 / square(properties[THICKNESS]) : NAN;
    forces.stress = (Tensor){factor * m.xx, factor * m.xy, factor * m.yy};
    return forces;
}

// By Mohr's circle. In plane strain there is also the stress λ tr ε across the plane.
Invariants invariants_of(const Field *field, Tensor t) {
    Lame lame = field->lame;
    double centre = (t.xx + t.yy) / 2, radius = hypot((t.xx - t.yy) / 2, t.xy);
    double across =
        field->kind == FIELD_DISPLACEMENT ? centre * lame.lambda / (lame.lambda + lame.mu) : 0;
    return (Invariants){{centre + radius, centre - radius},
                        hypot(centre - across, sqrt(3) * radius)};
}

static void add_hit(const Field *field, Hit hit, Probe *probe) {
    CellField on_cell;
    Jet jets[2];
    cell_field(field, hit.cell, true, &on_cell);
    Resultants forces = forces_at(&on_cell, hit.reference, jets);
    add_jet(&probe->jet, hit.share, jets[0]);
    add_jet(&probe->second, hit.share, jets[1]);
    add_tensor(&probe->forces.moments, hit.share, forces.moments);
    add_tensor(&probe->forces.stress, hit.share, forces.stress);
    probe->forces.shear = plus(probe->forces.shear, times(hit.share, forces.shear));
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
    for (int i = 0; i < count; i++) {
        probes[i].jet = probes[i].second = (Jet){0};
        probes[i].forces = (Resultants){0};
    }
    for (int i = 0; i < hits.count; i++)
        add_hit(field, hits.items[i], &probes[hits.items[i].point]);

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
