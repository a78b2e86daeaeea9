#include "core/bound/pliancy.h"

#include "core/form/springs.h"

// What a part's springs and tension make of a rigid motion at least, and of v₀ at most.
typedef struct {
    Matrix3 least; // in the tripod's terms
    double most;   // relative to ‖D²v₀‖²
} Resistance;

typedef struct {
    const Pliancy *pliancy;
    Resistance *of_part;
} Tally;

// Adds a stiffness against force · v(at) + moment · ∇v, of which `at` and `moment` are means.
static void resist(Tally tally, int cell, double least, double force, Point at, Point moment) {
    int part = tally.pliancy->tripods.part[cell];
    double vector[3];
    tripod_vector(&tally.pliancy->tripods.of_part[part], force, at, moment, vector);
    for (int i = 0; i < 3; i++)
        vector_add(3, least * vector[i], vector, tally.of_part[part].least.of[i]);
}

static void yield(Tally tally, int cell, double on_value, double on_slope) {
    Flexibility f = tally.pliancy->flexibility;
    tally.of_part[tally.pliancy->tripods.part[cell]].most +=
        on_value * square(f.value[cell]) + on_slope * square(f.slope[cell]);
}

// The sides' midpoints integrate a quadratic exactly.
static void tally_cell(Tally tally, const Form *form, int cell) {
    const Mesh *mesh = form->space->mesh;
    double area = cell_area(mesh, cell);
    Interval k = foundation_range(form, cell);
    for (int side = 0; side < 3 && k.low > 0; side++)
        resist(tally, cell, k.low * area / 3, 1,
               between(cell_corner(mesh, cell, side), cell_corner(mesh, cell, side + 1), 0.5),
               (Point){0, 0});
    yield(tally, cell, k.high * area, 0);
    if (tally.pliancy->is_compressed || !membrane_of(form))
        return;
    int part = tally.pliancy->tripods.part[cell];
    Tensor n = membrane_limit(form, cell, -1);
    double scale = area / square(box_diameter(tally.pliancy->tripods.of_part[part].box)),
           (*least)[3] = tally.of_part[part].least.of;
    least[1][1] += scale * n.xx;
    least[2][2] += scale * n.yy;
    least[1][2] = least[2][1] += scale * n.xy;
    yield(tally, cell, 0, area * tensor_eigenvalue(membrane_limit(form, cell, 1), 1));
}

static void tally_attachments(Tally tally, const FormTerm *springs) {
    const Placed *placed = springs->placed;
    const Mesh *mesh = placed->broken->mesh;
    for (const AttachedLine *line = placed->lines; line < placed->lines + placed->line_count;
         line++) {
        int cell = mesh->edges[line->edge].cell[0];
        EdgeFrame frame = edge_frame(mesh, &mesh->edges[line->edge]);
        Interval k = spring_range(line->fitted, ON_VALUE),
                 rotational = spring_range(line->fitted, ON_SLOPE);
        for (int sign = -1; sign <= 1; sign += 2) // Gauss's two points
            resist(tally, cell, k.low * frame.length / 2, 1,
                   between(frame.start, frame.end, 0.5 + sign / sqrt(12)), (Point){0, 0});
        resist(tally, cell, rotational.low * frame.length, 0, frame.start, frame.normal);
        yield(tally, cell, k.high * frame.length, rotational.high * frame.length);
    }
    for (const Hit *hit = placed->hits.items; hit < placed->hits.items + placed->hits.count;
         hit++) {
        double k = greater(0, hit->share * springs->attachments->values[hit->point]);
        resist(tally, hit->cell, k, 1, springs->attachments->points[hit->point], (Point){0, 0});
        yield(tally, hit->cell, k, 0);
    }
}

// The least eigenvalue on the span of the pins' axes, less its round-off.
static double least_resistance(const Tripod *tripod, const Matrix3 *resistance) {
    double trace = resistance->of[0][0] + resistance->of[1][1] + resistance->of[2][2];
    Matrix3 within = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int a = 0; a < 3; a++)
                within.of[i][j] +=
                    min_int(i, j) < tripod->held
                        ? (i == j) * trace
                        : tripod->axis[i][a] * vector_dot(3, resistance->of[a], tripod->axis[j]);
    return greater(0, eigenpairs_of(within).values[0] - 1e-13 * trace);
}

// In the springs' norm ‖r‖ ≤ ‖v‖ + ‖v₀‖.
static bool add_motions(const Form *form, Pliancy *p, Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = form->space->mesh;
    Tally tally = {p, NEW(&scratch, Resistance, p->tripods.count)};
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        tally_cell(tally, form, cell);
    if (springs_of(form) && springs_of(form)->attachments)
        tally_attachments(tally, springs_of(form));
    for (int part = 0; part < p->tripods.count; part++) {
        const Tripod *tripod = &p->tripods.of_part[part];
        if (tripod->held < 3)
            p->motion[part] = (1 + p->softness * sqrt(tally.of_part[part].most)) /
                              sqrt(least_resistance(tripod, &tally.of_part[part].least));
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) { // |(1, (x − origin)/length)| ≤ √2
        int part = p->tripods.part[cell];
        p->flexibility.value[cell] += M_SQRT2 * p->motion[part] / p->softness;
        p->flexibility.slope[cell] +=
            p->motion[part] / (p->softness * box_diameter(p->tripods.of_part[part].box));
    }
    return true;
}

static bool has_pins(const Tripods *tripods) {
    for (int part = 0; part < tripods->count; part++)
        if (tripods->of_part[part].held < 3)
            return true;
    return false;
}

bool pliancy_create(Pool *pool, const Form *form, Pliancy *p, Fault *fault) {
    const Mesh *mesh = form->space->mesh;
    Holds holds = form->space->holds;
    *p = (Pliancy){.softness = 1 / sqrt(stiffness_of(form->terms.materials).least),
                   .is_compressed = is_compressed(form)};
    if (!find_tripods(pool, mesh, holds, &p->tripods, fault) ||
        !find_flexibility(pool, mesh, holds, &p->tripods, &p->flexibility, fault))
        return false;
    bool *anchors = NEW(pool, bool, mesh->vertex_count);
    p->motion = NEW(pool, double, p->tripods.count);
    if (pool_exhausted(pool, fault) || (has_pins(&p->tripods) && !add_motions(form, p, fault)))
        return false;
    for (int v = 0; holds.vertices && v < mesh->vertex_count; v++)
        anchors[v] = holds.vertices[v];
    for (int e = 0; e < mesh->edge_count; e++)
        if (holds.edges[e] & HOLDS_VALUE)
            anchors[mesh->edges[e].vertex[0]] = anchors[mesh->edges[e].vertex[1]] = true;
    p->demand = (Demand){.weights = p->flexibility.value, anchors};
    return true;
}

double rigid_work(const Pliancy *p, const Mesh *mesh, const double *forces) {
    if (!has_pins(&p->tripods))
        return 0;
    SCOPED Pool scratch = {0};
    double(*totals)[3] = pool_alloc(&scratch, (size_t)p->tripods.count, sizeof *totals), work = 0;
    bool *counted = NEW(&scratch, bool, mesh->vertex_count);
    if (scratch.failed)
        return INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int corner = 0; corner < 3; corner++) {
            int v = cell_vertex(mesh, cell, corner), part = p->tripods.part[cell];
            double vector[3];
            tripod_vector(&p->tripods.of_part[part], forces[v], mesh->vertices[v], (Point){0, 0},
                          vector);
            vector_add(3, !counted[v], vector, totals[part]);
            counted[v] = true;
        }
    for (int part = 0; part < p->tripods.count; part++)
        for (int i = p->tripods.of_part[part].held; i < 3; i++)
            work += p->motion[part] *
                    fabs(vector_dot(3, totals[part], p->tripods.of_part[part].axis[i]));
    return work;
}
