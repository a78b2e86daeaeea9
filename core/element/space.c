#include "core/element/space.h"

#include "core/base/vector.h"

// The first numbering goes by vertices, edges and cells. Returns how many degrees of freedom the
// vertices and edges have.
static int count_dofs(Space *space) {
    const Mesh *mesh = space->whole;
    const Element *element = space->element;
    space->edge_start[0] = mesh->vertex_count * element->vertex_dofs;
    for (int e = 0; e < mesh->edge_count; e++)
        space->edge_start[e + 1] =
            space->edge_start[e] + element->edge_dofs(space->pieces == 1 ? edge_degree(space, e)
                                                                         : element->default_degree);
    space->dof_count = space->edge_start[mesh->edge_count];
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int count = element->inner_dofs(mesh->shape, space->broken->degree[cell]);
        space->dof_count += count;
        for (int side = 0; side < (int)mesh->shape; side++) {
            int e = cell_edge(mesh, cell, side);
            count += element->vertex_dofs + space->edge_start[e + 1] - space->edge_start[e];
        }
        space->cell_start[cell + 1] = space->cell_start[cell] + count;
    }
    return space->edge_start[mesh->edge_count];
}

static void list_cell_dofs(Space *space, int next_inner) {
    const Mesh *mesh = space->whole;
    int *dof = space->cell_dofs;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner < (int)mesh->shape; corner++)
            for (int i = 0; i < space->element->vertex_dofs; i++)
                *dof++ = vertex_dof(space, cell_vertex(mesh, cell, corner), i);
        for (int side = 0; side < (int)mesh->shape; side++) {
            int e = cell_edge(mesh, cell, side);
            int count = space->edge_start[e + 1] - space->edge_start[e];
            for (int i = 0; i < count; i++)
                *dof++ =
                    space->edge_start[e] + (mesh->edges[e].cell[0] == cell ? i : count - 1 - i);
        }
        while (dof < space->cell_dofs + space->cell_start[cell + 1])
            *dof++ = next_inner++;
    }
}

static void put_unknowns_first(Space *space, const bool *held) {
    for (int dof = 0; dof < space->dof_count; dof++) {
        space->free_count += !held[dof];
        space->number[dof] = -1;
    }
    int next[2] = {0, space->free_count};
    for (int at = 0; at < space->cell_start[space->whole->cell_count]; at++) {
        int dof = space->cell_dofs[at];
        if (space->number[dof] < 0)
            space->number[dof] = next[held[dof]]++;
        space->cell_dofs[at] = space->number[dof];
    }
}

Space *space_create(Pool *pool, const Element *element, const BrokenSpace *broken, Holds holds,
                    Fault *fault) {
    const Mesh *mesh = element->splits_cells ? broken->mesh->coarser : broken->mesh;
    Space space = {.element = element,
                   .mesh = broken->mesh,
                   .whole = mesh,
                   .pieces = element->splits_cells ? 3 : 1,
                   .broken = broken,
                   .support = holds.edges,
                   .holds = holds,
                   .cell_start = NEW(pool, int, mesh->cell_count + 1),
                   .edge_start = NEW(pool, int, mesh->edge_count + 1)};
    if (pool_exhausted(pool, fault))
        return NULL;
    int shared_count = count_dofs(&space);
    SCOPED Pool scratch = {0};
    bool *held = NEW(&scratch, bool, space.dof_count);
    space.number = NEW(pool, int, space.dof_count);
    space.cell_dofs = NEW(pool, int, space.cell_start[mesh->cell_count]);
    if (pool_exhausted(pool, fault) || pool_exhausted(&scratch, fault))
        return NULL;

    for (int dof = 0; dof < space.dof_count; dof++)
        space.number[dof] = dof;
    list_cell_dofs(&space, shared_count);
    held[0] = holds.pinned;
    for (int v = 0; holds.vertices && v < mesh->vertex_count; v++)
        held[vertex_dof(&space, v, 0)] |= holds.vertices[v];
    for (int cell = 0; holds.cells && cell < space.mesh->cell_count; cell++)
        for (int i = 0; holds.cells[cell] && i < cell_dof_count(&space, cell); i++)
            held[cell_dofs(&space, cell)[i]] = true;
    if (!element->hold(pool, &space, held, fault))
        return NULL;
    put_unknowns_first(&space, held);
    Space *kept = pool_copy(pool, &space, 1, sizeof space);
    return pool_exhausted(pool, fault) ? NULL : kept;
}

void cell_to_net(const Space *space, int cell, double *matrix) {
    int count = cell_dof_count(space, cell);
    vector_zero(cell_basis(space->broken, cell)->size * count, matrix);
    space->element->to_net(space, cell, count, matrix);
}

void space_impose_values(const Space *space, const double *of_vertex, const double *of_cell,
                         double *u) {
    const Element *element = space->element;
    for (int v = 0; of_vertex && v < space->whole->vertex_count; v++)
        if (holds_vertex(space->holds, v))
            u[vertex_dof(space, v, 0)] = of_vertex[v];
    for (int cell = 0; of_cell && cell < space->mesh->cell_count; cell++)
        for (int i = 0; holds_cell(space->holds, cell) && i < cell_dof_count(space, cell); i++) {
            bool is_value =
                i < (int)space->mesh->shape * element->vertex_dofs && i % element->vertex_dofs == 0;
            u[cell_dofs(space, cell)[i]] =
                is_value || element->dofs_are_coefficients ? of_cell[cell] : 0;
        }
}

void space_expand(const Space *space, const double *u, double *nets) {
    double matrix[MAX_NET * MAX_NET], local[MAX_NET];
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        double *net = nets + space->broken->start[cell];
        int count = cell_dof_count(space, cell);
        bool plain = cell_is_plain(space, cell);
        for (int i = 0; i < count; i++)
            (plain ? net : local)[i] = u[cell_dofs(space, cell)[i]];
        if (plain)
            continue;
        cell_to_net(space, cell, matrix);
        for (int row = 0; row < cell_basis(space->broken, cell)->size; row++)
            net[row] = vector_dot(count, matrix + row * count, local);
    }
}

void space_contract(const Space *space, const double *dual_nets, double *dual) {
    double matrix[MAX_NET * MAX_NET], local[MAX_NET];
    vector_zero(space->dof_count, dual);
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        const double *net = dual_nets + space->broken->start[cell];
        int count = cell_dof_count(space, cell);
        bool plain = cell_is_plain(space, cell);
        if (!plain) {
            cell_to_net(space, cell, matrix);
            vector_zero(count, local);
            for (int row = 0; row < cell_basis(space->broken, cell)->size; row++)
                vector_add(count, net[row], matrix + row * count, local);
        }
        for (int i = 0; i < count; i++)
            dual[cell_dofs(space, cell)[i]] += (plain ? net : local)[i];
    }
}
