#include "core/bound/energy.h"

#include "core/form/springs.h"

// A function on a third of one of the form's triangles, whose corners are the ends of a side and
// the centroid.
typedef struct {
    const Bernstein *basis; // NULL for zero
    CellMap from_third;     // to the reference cell of the function's own
    Derivatives derivatives;
} OnThird;

static CellMap third_of_reference(int side) {
    Point a = reference_corner(TRIANGLE, side), u = minus(reference_corner(TRIANGLE, side + 1), a),
          v = minus((Point){1.0 / 3, 1.0 / 3}, a);
    return (CellMap){a, {u, v}, {times(-3, turned(v)), times(3, turned(u))}};
}

static void enter_third(const Mesh *mesh, Piecewise f, int cell, int side, OnThird *on) {
    on->basis = NULL;
    if (!f.nets)
        return;
    bool is_split = f.broken->mesh->cell_count > mesh->cell_count,
         is_halved = f.broken->mesh->shape == RECTANGLE;
    int own = is_split ? 3 * cell + side : is_halved ? cell / 2 : cell;
    on->basis = cell_basis(f.broken, own);
    on->from_third = is_split ? (CellMap){.axis = {{1, 0}, {0, 1}}} : third_of_reference(side);
    broken_derivatives(f.broken, f.nets, own, &on->derivatives);
    if (!is_halved)
        return;
    CellMap triangle = cell_map(mesh, cell), rectangle = cell_map(f.broken->mesh, own);
    triangle.origin = minus(triangle.origin, rectangle.origin);
    on->from_third.origin =
        reference_direction(&rectangle, to_physical(&triangle, on->from_third.origin));
    triangle.origin = (Point){0, 0};
    for (int i = 0; i < 2; i++)
        on->from_third.axis[i] =
            reference_direction(&rectangle, to_physical(&triangle, on->from_third.axis[i]));
}

// jets = a − b, at points of the third's reference triangle.
static void sample_difference(const Mesh *mesh, const Piecewise functions[2], int cell, int side,
                              int count, const Point *points, Jet *jets) {
    enum { BATCH = 32 };
    memset(jets, 0, (size_t)count * sizeof *jets);
    for (int i = 0; i < 2; i++) {
        OnThird on;
        enter_third(mesh, functions[i], cell, side, &on);
        for (int first = 0; on.basis && first < count; first += BATCH) {
            int n = min_int(BATCH, count - first);
            Point own[BATCH];
            double rows[BATCH * MAX_NET];
            for (int q = 0; q < n; q++)
                own[q] = to_physical(&on.from_third, points[first + q]);
            bernstein_table(on.basis, n, own, rows);
            for (int q = 0; q < n; q++) {
                Jet jet = derivatives_at(on.basis, &on.derivatives, rows + q * on.basis->size),
                    *to = &jets[first + q];
                *to = i == 0 ? jet
                             : (Jet){to->u - jet.u, minus(to->gradient, jet.gradient),
                                     tensor_minus(to->hessian, jet.hessian)};
            }
        }
    }
}

static double end_of(Interval range, int sign) {
    return sign > 0 ? range.high : range.low;
}

static void add_cell(const Form *form, const Pliancy *pliancy, const Piecewise functions[2],
                     const CellRule *rule, int cell, int sign, Energies *e) {
    const Mesh *mesh = form->space->mesh;
    Material material = cell_material(form, cell);
    Tensor n = membrane_limit(form, cell, sign);
    double area = cell_area(mesh, cell), k = end_of(foundation_range(form, cell), sign), slopes = 0;
    for (int side = 0; side < 3; side++) {
        Jet jets[MAX_POINTS];
        sample_difference(mesh, functions, cell, side, rule->count, rule->point, jets);
        for (int q = 0; q < rule->count; q++) {
            double weight = area * rule->weight[q] / 3;
            e->bending += weight * (sign > 0 ? 1 + material.above : 1 - material.below) *
                          energy_density(material, jets[q].hessian);
            e->lower += weight * (k * square(jets[q].u) +
                                  (pliancy->is_compressed
                                       ? 0
                                       : tensor_along(n, jets[q].gradient, jets[q].gradient)));
            slopes += weight * dot(jets[q].gradient, jets[q].gradient);
        }
    }
    if (pliancy->is_compressed)
        e->pushed += membrane_size(form, cell) * sqrt(slopes * area) *
                     pliancy->flexibility.slope[cell] * pliancy->softness;
}

static void add_attachments(const FormTerm *springs, const Piecewise functions[2], int sign,
                            Energies *e) {
    const Placed *placed = springs->placed;
    const Mesh *mesh = placed->broken->mesh;
    LineRule rule;
    line_rule(2 * MAX_DEGREE, &rule);
    Point points[MAX_GAUSS_POINTS];
    Jet jets[MAX_GAUSS_POINTS];
    for (int q = 0; q < rule.count; q++)
        points[q] = (Point){rule.point[q], 0};
    for (const AttachedLine *line = placed->lines; line < placed->lines + placed->line_count;
         line++) {
        const Edge *edge = &mesh->edges[line->edge];
        EdgeFrame frame = edge_frame(mesh, edge);
        double k = end_of(spring_range(line->fitted, ON_VALUE), sign),
               rotational = end_of(spring_range(line->fitted, ON_SLOPE), sign);
        for (int i = 0; i < edge_cell_count(edge); i++) {
            sample_difference(mesh, functions, edge->cell[i], edge->side[i], rule.count, points,
                              jets);
            for (int q = 0; q < rule.count; q++)
                e->lower += frame.length * rule.weight[q] / edge_cell_count(edge) *
                            (k * square(jets[q].u) +
                             rotational * square(dot(jets[q].gradient, frame.normal)));
        }
    }
    for (const Hit *hit = placed->hits.items; hit < placed->hits.items + placed->hits.count;
         hit++) {
        int corner = hit->reference.x > 0.5   ? 1
                     : hit->reference.y > 0.5 ? 2
                                              : 0; // it stands on a vertex
        sample_difference(mesh, functions, hit->cell, corner, 1, &(Point){0, 0}, jets);
        e->lower += hit->share * springs->attachments->values[hit->point] * square(jets[0].u);
    }
}

static int total_degree(Piecewise f) {
    return f.nets ? (f.broken->mesh->shape == RECTANGLE ? 2 : 1) * f.broken->max_degree : 0;
}

Energies energies_between(const Form *form, const Pliancy *pliancy, Piecewise a, Piecewise b,
                          int sign) {
    const Piecewise functions[] = {a, b};
    Energies e = {0};
    CellRule rule;
    cell_rule(TRIANGLE,
              2 * (max_int(total_degree(a), total_degree(b)) - (springs_of(form)    ? 0
                                                                : membrane_of(form) ? 1
                                                                                    : 2)),
              &rule);
    for (int cell = 0; cell < form->space->mesh->cell_count; cell++)
        add_cell(form, pliancy, functions, &rule, cell, sign, &e);
    if (springs_of(form) && springs_of(form)->attachments)
        add_attachments(springs_of(form), functions, sign, &e);
    return e;
}
