// Let r and s be what is missed of the deflection and the slope on an edge of length L, with t
// along it and y into the cell. In the lens η = y/b < 1, where b = β t(L − t)/L and β ≤ 1, take
//
//     w = r(t) (1 − η)²(1 + 2η) − s(t) b η(1 − η)².
//
// As r, r′ and s vanish at the ends, |D²w| ≤ 39 max|r″|/β² + 15 L max|s″|/β. And w and ∇w vanish on
// the lens's far side, so |∇w| and |w| follow from that and the width.
#include "core/bound/remainder.h"

#include "core/form/springs.h"

static bool bound_second_derivative(const Smooth *function, EdgeFrame frame, int degree,
                                    const double *net, double *bound, Fault *fault) {
    *bound = 0;
    if (!function || function->order[0]->degree <= degree)
        return true;
    SCOPED Pool scratch = {0};
    const Interpolation *interpolation = interpolation_create(&scratch, NULL, degree, fault);
    Fitter *fitter =
        interpolation ? fitter_of_program(&scratch, &scratch, function->order[2], fault) : NULL;
    const Fitted *hessian =
        fitter ? fitter_fit(fitter, (Point[]){frame.start, frame.end}, 2, interpolation, fault)
               : NULL;
    if (!hessian)
        return false;

    double own[MAX_DEGREE + 1] = {0};
    for (int i = 0; i + 2 <= degree; i++)
        own[i] =
            degree * (degree - 1) * (net[i] - 2 * net[i + 1] + net[i + 2]) / square(frame.length);
    for (int lower = degree - 2; lower < degree; lower++)
        bernstein_line_elevate(lower, own);
    Point along = turned(frame.normal);
    for (int at = 0; at <= degree; at++) {
        Tensor m = {fitted_coefficient(hessian, 0, at), fitted_coefficient(hessian, 1, at),
                    fitted_coefficient(hessian, 2, at)};
        *bound = greater(*bound, fabs(tensor_along(m, along, along) - own[at]));
    }
    *bound += 2 * vector_peak(3, hessian->worst);
    return true;
}

bool find_shortfall(const Boundary *values, int e, int p, const double *trace, const double *slope,
                    Shortfall *shortfall, Fault *fault) {
    Prescribed held = held_to(edge_values(values), values->mesh, e);
    EdgeFrame frame = edge_frame(values->mesh, &values->mesh->edges[e]);
    return bound_second_derivative(held.deflection, frame, p, trace, &shortfall->deflection,
                                   fault) &&
           bound_second_derivative(held.slope, frame, p - 1, slope, &shortfall->slope, fault);
}

// Bounds on w in one lens.
typedef struct {
    double area, value, slope, hessian;
} Lifted;

// β is at most the tangent of either angle at the edge, so that the lens lies in the cell.
static Lifted lift_into(const Mesh *mesh, const Edge *edge, int i, Shortfall shortfall) {
    Point a = cell_corner(mesh, edge->cell[i], edge->side[i]),
          b = cell_corner(mesh, edge->cell[i], edge->side[i] + 1),
          c = cell_corner(mesh, edge->cell[i], edge->side[i] + 2);
    double twice_area = orientation(a, b, c), length = distance(a, b);
    double beta = twice_area / greater(twice_area, greater(dot(minus(b, a), minus(c, a)),
                                                           dot(minus(a, b), minus(c, b))));
    double hessian =
               39 * shortfall.deflection / square(beta) + 15 * length * shortfall.slope / beta,
           width = beta * length / 4;
    return (Lifted){beta * square(length) / 6, hessian * square(width) / 2, hessian * width,
                    hessian};
}

// At any point, at most a cell's three lenses overlap.
Remainder bound_remainder(const Form *form, const Pliancy *pliancy, const Shortfall *of_edge) {
    const Mesh *mesh = form->space->mesh;
    Remainder r = {0};
    double squares = 0;
    for (int e = 0; of_edge && e < mesh->edge_count; e++)
        for (int i = 0; i < edge_cell_count(&mesh->edges[e]) &&
                        (of_edge[e].deflection != 0 || of_edge[e].slope != 0);
             i++) {
            int cell = mesh->edges[e].cell[i];
            Lifted w = lift_into(mesh, &mesh->edges[e], i, of_edge[e]);
            double n = membrane_size(form, cell);
            squares += 3 * w.area *
                       (material_stiffness(cell_material(form, cell)).greatest * square(w.hessian) +
                        n * square(w.slope) + foundation_range(form, cell).high * square(w.value));
            r.peak = greater(r.peak, 3 * w.value);
            if (pliancy->is_compressed)
                r.pushed += n * w.slope * sqrt(w.area * cell_area(mesh, cell)) *
                            pliancy->flexibility.slope[cell] * pliancy->softness;
        }
    const FormTerm *springs = springs_of(form);
    for (int n = 0; of_edge && springs && n < springs->placed->line_count; n++) {
        const AttachedLine *line = &springs->placed->lines[n];
        const Edge *edge = &mesh->edges[line->edge];
        Lifted w = lift_into(mesh, edge, 0, of_edge[line->edge]);
        squares += edge_frame(mesh, edge).length *
                   (spring_range(line->fitted, ON_VALUE).high * square(w.value) +
                    spring_range(line->fitted, ON_SLOPE).high * square(w.slope));
    }
    r.norm = sqrt(squares);
    return r;
}
