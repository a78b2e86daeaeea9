#include "core/estimate/marking.h"

#include "core/mesh/refine.h"

// At a distance r from a jump in the j-th derivatives, u ~ rʲ and a cell as large as r has
// η² ~ r^(2j − 2). These powers, for j = 0 and 1, make that fall. They are measured: lower ones
// starve the rest of the plate, and higher ones blur the jump.
static const double DISCOUNT_POWER[] = {3.5, 2.5};

void discount_jumps(const Mesh *mesh, Clashes clashes, double *indicators) {
    double size = box_diameter(mesh->box);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        Point centre = cell_centre(mesh, cell);
        double weight = 1;
        for (const Clash *c = clashes.items; c < clashes.items + clashes.count; c++)
            if (has_infinite_energy(c))
                weight =
                    lesser(weight, pow(distance(centre, c->at) / size, DISCOUNT_POWER[c->order]));
        indicators[cell] *= weight;
    }
}

bool favour_points(const Mesh *mesh, Hits hits, int degree, double *indicators, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool *near = NEW(&scratch, bool, mesh->vertex_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < hits.count; i++)
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            near[cell_vertex(mesh, hits.items[i].cell, corner)] = true;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        bool touches = false;
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            touches |= near[cell_vertex(mesh, cell, corner)];
        if (touches)
            indicators[cell] *= pow(4, degree); // η² ~ h^(2k)
    }
    return true;
}

// An upper bound on each cell's distance, along the plate, from an edge that holds the deflection.
static void find_overhang(const Boundary *boundary, int *queue, double *overhang) {
    const Mesh *mesh = boundary->mesh;
    int count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        bool held = false;
        for (int side = 0; side < (int)mesh->shape; side++)
            held |= boundary->support[cell_edge(mesh, cell, side)] & HOLDS_VALUE;
        overhang[cell] = held ? 0 : INFINITY;
        if (held)
            queue[count++] = cell;
    }
    for (int head = 0; head < count; head++)
        for (int side = 0; side < (int)mesh->shape; side++) {
            const Edge *edge = &mesh->edges[cell_edge(mesh, queue[head], side)];
            int other = edge->cell[edge->cell[0] == queue[head]];
            if (other != NO_CELL && overhang[other] == INFINITY) {
                overhang[other] = overhang[queue[head]] + edge_frame(mesh, edge).length / 2;
                queue[count++] = other;
            }
        }
}

// Two limits of double precision. Coordinates blur a cell below 1e-10 of their size. And rounding a
// cell's stiffness 1/h² ties it to the ground by a spring ε/h², which must stay far weaker than
// the plate between the cell and its support.
static bool can_cut(const Mesh *mesh, int cell, double overhang, double least_width) {
    double width = cell_area(mesh, cell) / cell_diameter(mesh, cell);
    return width > least_width && width > 1e-10 * box_reach(mesh->box) &&
           width > 3e-6 * lesser(overhang, box_diameter(mesh->box));
}

// By repeated medians, in linear time (Pfeiler and Praetorius).
int gather_bulk(Keyed *cells, int count, double theta) {
    double total = 0, wanted = theta;
    for (int i = 0; i < count; i++)
        total -= cells[i].key;
    if (total == 0)
        return 0;
    // Rounded, so that mirror images tie exactly and fall alike in any unit of length.
    for (int i = 0; i < count; i++)
        cells[i].key = (float)(cells[i].key / total);
    int low = 0, high = count; // the cells before `low` are too few, those before `high` enough
    while (high - low > 1) {
        int middle = (low + high) / 2;
        select_rank(cells + low, high - low, middle - low);
        double bulk = 0;
        for (int i = low; i < middle; i++)
            bulk -= cells[i].key;
        if (bulk >= wanted) {
            high = middle;
        } else {
            wanted -= bulk;
            low = middle;
        }
    }
    return high;
}

bool mark_cells(Pool *pool, const Boundary *boundary, const double *indicators, double theta,
                double least_width, Marking *marking, Fault *fault) {
    const Mesh *mesh = boundary->mesh;
    SCOPED Pool scratch = {0};
    int *queue = NEW(&scratch, int, mesh->cell_count), count = 0;
    double *overhang = NEW(&scratch, double, mesh->cell_count), open = 0, closed = 0;
    Keyed *cells = NEW(pool, Keyed, mesh->cell_count);
    if (pool_exhausted(&scratch, fault) || pool_exhausted(pool, fault))
        return false;
    find_overhang(boundary, queue, overhang);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (can_cut(mesh, cell, overhang[cell], least_width)) {
            cells[count++] = (Keyed){-indicators[cell], cell};
            open += indicators[cell];
        } else {
            closed += indicators[cell];
        }
    *marking = (Marking){cells, gather_bulk(cells, count, theta), closed > open / 4};
    return true;
}

void marking_shrink(Marking *marking, int count) {
    if (count < marking->count)
        select_rank(marking->cells, marking->count, count);
    marking->count = min_int(count, marking->count);
}

Mesh *refine_marked(Pool *pool, const Mesh *mesh, const Marking *marking, Fault *fault) {
    SCOPED Pool scratch = {0};
    bool *split = NEW(&scratch, bool, mesh->edge_count);
    if (pool_exhausted(&scratch, fault))
        return NULL;
    for (int i = 0; i < marking->count; i++)
        for (int side = 0; side < 3; side++)
            split[cell_edge(mesh, marking->cells[i].item, side)] = true;
    return mesh_bisect(pool, mesh, split, fault);
}
