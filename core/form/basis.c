#include "core/form/basis.h"

#include "core/base/vector.h"

// Of the listed functions, or of all if `chosen` is NULL.
static double *tabulate(Pool *pool, const Bernstein *basis, const uint8_t *chosen, int count,
                        const Point *points, int point_count) {
    const CellMap identity = {.axis = {{1, 0}, {0, 1}}, .gradient = {{1, 0}, {0, 1}}};
    double *table = NEW(pool, double, JUMP *count *point_count);
    for (int i = 0; table && i < count; i++) {
        double unit[MAX_NET] = {0}, values[MAX_NET];
        Derivatives derivatives;
        unit[chosen ? chosen[i] : i] = 1;
        net_derivatives(basis, &identity, unit, &derivatives);
        for (int q = 0; q < point_count; q++) {
            bernstein_values(basis, points[q], values);
            Jet v = derivatives_at(basis, &derivatives, values);
            const double channels[JUMP] = {v.u,          v.gradient.x, v.gradient.y,
                                           v.hessian.xx, v.hessian.xy, v.hessian.yy};
            for (int channel = 0; channel < JUMP; channel++)
                table[(channel * count + i) * point_count + q] = channels[channel];
        }
    }
    return table;
}

// The rules are exact for the mass, and for det D²u · v.
bool patch_basis_create(Pool *pool, const PlateForm *form, PatchBasis *b, Fault *fault) {
    const Bernstein *basis = cell_basis(form->space->broken, 0);
    int k = basis->degree;
    *b =
        (PatchBasis){.form = form, .table = NEW(pool, double, CHANNELS *MAX_NET *MAX_PATCH_POINTS)};
    cell_rule(basis->shape, basis->shape == TRIANGLE ? max_int(2 * k + 1, 3 * k - 4) : 3 * k,
              &b->rule);
    line_rule(3 * k - 1, &b->line);
    b->on_cell = tabulate(pool, basis, NULL, basis->size, b->rule.point, b->rule.count);
    for (int side = 0; side < (int)basis->shape; side++) {
        Point points[MAX_GAUSS_POINTS];
        for (int q = 0; q < b->line.count; q++)
            points[q] = between(reference_corner(basis->shape, side),
                                reference_corner(basis->shape, side + 1), b->line.point[q]);
        b->on_side[side] =
            tabulate(pool, basis, basis->near[side], basis->near_count, points, b->line.count);
    }
    return !pool_exhausted(pool, fault);
}

// From derivatives on the reference cell to those in x and y, for n entries of each channel.
static void map_derivatives(const CellMap *map, int channels, int n, const double *restrict from,
                            double *restrict to) {
    Point a = map->gradient[0], b = map->gradient[1];
    Tensor unit[3];
    unit_hessians(map, unit);
    vector_copy(n, from, to);
    for (int i = 0; i < n; i++) {
        to[DX * n + i] = a.x * from[DX * n + i] + b.x * from[DY * n + i];
        to[DY * n + i] = a.y * from[DX * n + i] + b.y * from[DY * n + i];
    }
    for (int i = 0; channels > DXX && i < n; i++) {
        double ss = from[DXX * n + i], st = from[DXY * n + i], tt = from[DYY * n + i];
        to[DXX * n + i] = unit[0].xx * ss + unit[1].xx * st + unit[2].xx * tt;
        to[DXY * n + i] = unit[0].xy * ss + unit[1].xy * st + unit[2].xy * tt;
        to[DYY * n + i] = unit[0].yy * ss + unit[1].yy * st + unit[2].yy * tt;
    }
}

void patch_basis_on_cell(PatchBasis *b, int cell, int channels, Patch *patch) {
    const Space *space = b->form->space;
    CellMap map = cell_map(space->mesh, cell);
    b->count = cell_dof_count(space, cell);
    b->channels = channels;
    memcpy(b->dofs, cell_dofs(space, cell), (size_t)b->count * sizeof(int));
    patch->cell = cell;
    patch->count = b->rule.count;
    for (int q = 0; q < patch->count; q++) {
        patch->at[q] = to_physical(&map, b->rule.point[q]);
        patch->weight[q] = map.area * b->rule.weight[q];
    }
    map_derivatives(&map, channels, b->count * patch->count, b->on_cell, b->table);
}

void patch_basis_on_edge(PatchBasis *b, int e, Patch *patch) {
    const Space *space = b->form->space;
    const Edge *edge = &space->mesh->edges[e];
    const Bernstein *basis = cell_basis(space->broken, edge->cell[0]);
    EdgeFrame frame = edge_frame(space->mesh, edge);
    int near = basis->near_count, points = patch->count = b->line.count,
        cells = edge_cell_count(edge);
    b->count = cells * near;
    b->channels = CHANNELS;
    patch->cell = edge->cell[0];
    patch->normal = frame.normal;
    patch->penalty = b->form->sigma[e] / frame.length;
    patch->on_boundary = on_boundary(edge);
    for (int q = 0; q < points; q++) {
        patch->at[q] = between(frame.start, frame.end, b->line.point[q]);
        patch->weight[q] = frame.length * b->line.weight[q];
    }
    for (int i = 0; i < cells; i++) {
        double side[JUMP * MAX_NEAR * MAX_GAUSS_POINTS];
        CellMap map = cell_map(space->mesh, edge->cell[i]);
        Point outward = times(i == 0 ? 1 : -1, frame.normal);
        map_derivatives(&map, JUMP, near * points, b->on_side[edge->side[i]], side);
        for (int j = 0; j < near; j++) {
            b->dofs[i * near + j] = cell_dofs(space, edge->cell[i])[basis->near[edge->side[i]][j]];
            for (int q = 0; q < points; q++) { // the second cell runs along the edge backwards
                const double *v = side + j * points + (i == 0 ? q : points - 1 - q);
                for (int channel = 0; channel < JUMP; channel++)
                    basis_row(b, patch, channel, i * near + j)[q] =
                        v[channel * near * points] / cells;
                basis_row(b, patch, JUMP, i * near + j)[q] =
                    dot(outward, (Point){v[DX * near * points], v[DY * near * points]});
            }
        }
    }
}

// A constant is taken off first, so that it costs the derivatives no digits.
void patch_evaluate(const PatchBasis *b, const Patch *patch, const double *u,
                    double (*values)[MAX_PATCH_POINTS]) {
    double base = u[b->dofs[0]];
    for (int channel = 0; channel < b->channels; channel++) {
        for (int q = 0; q < patch->count; q++)
            values[channel][q] = channel == VALUE ? base : 0;
        for (int i = 1; i < b->count; i++)
            vector_add(patch->count, u[b->dofs[i]] - base, basis_row(b, patch, channel, i),
                       values[channel]);
    }
}
