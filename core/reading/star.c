#include "core/reading/star.h"

#include <string.h>

bool properties_agree(const double *a, const double *b, Property first, Property last) {
    double size = 0, gap = 0;
    for (Property p = first; p <= last; p++) {
        size += fabs(a[p]);
        gap += fabs(a[p] - b[p]);
    }
    return gap <= 1e-4 * size;
}

static bool same_makeup(const double *a, const double *b) {
    return properties_agree(a, b, D11, D33) && properties_agree(a, b, THERMAL_XX, THERMAL_YY);
}

static double direction_of(Point a) {
    return atan2(a.y, a.x);
}

bool find_wedge(const Stars *stars, int vertex, Wedge *wedge) {
    const Mesh *mesh = stars->space->mesh;
    Nook first = stars->first[vertex];
    const uint8_t *support = stars->space->support;
    const Edge *leaving = &mesh->edges[cell_edge(mesh, first.cell, first.corner)];
    Point at = cell_corner(mesh, first.cell, first.corner);
    *wedge = (Wedge){.is_closed = !on_boundary(leaving)};
    double start = direction_of(minus(cell_corner(mesh, first.cell, first.corner + 1), at));
    double angle = start, properties[PROPERTIES];
    Nook nook = first, last = first;
    do {
        Support ray = support[cell_edge(mesh, nook.cell, nook.corner)];
        Point along = minus(cell_corner(mesh, nook.cell, nook.corner + 1), at);
        properties_at(stars->field, nook.cell, hit_of(mesh, nook).reference, properties);
        if (wedge->count == 0 || ray != FREE ||
            (cell_region(mesh, nook.cell) != cell_region(mesh, last.cell) &&
             !same_makeup(properties, wedge->properties[wedge->count - 1]))) {
            if (wedge->count == MAX_SECTORS)
                return false;
            angle +=
                wedge->count > 0 ? PI + remainder(direction_of(along) - angle - PI, 2 * PI) : 0;
            wedge->angle[wedge->count] = angle;
            wedge->support[wedge->count] = ray;
            memcpy(wedge->properties[wedge->count++], properties, sizeof properties);
        }
        last = nook;
        nook = next_nook(mesh, nook);
    } while (nook.cell != NO_CELL && nook.cell != first.cell);
    int arriving = arriving_edge(mesh, last);
    wedge->support[wedge->count] = support[arriving];
    wedge->angle[wedge->count] = start + 2 * PI;
    if (!wedge->is_closed) { // arcs count by their tangents
        wedge->angle[0] +=
            remainder(direction_of(turned(arc_normal(mesh, leaving, 0))) - start, 2 * PI);
        wedge->angle[wedge->count] =
            wedge->angle[0] + inner_angle(mesh, &mesh->edges[arriving], leaving) * PI / 180;
    }
    return true;
}

bool is_isotropic(const double *p) {
    const double isotropic[PROPERTIES] = {
        [D11] = p[D11], [D12] = p[D12], [D22] = p[D11], [D33] = (p[D11] - p[D12]) / 2};
    return properties_agree(p, isotropic, D11, D33);
}

static bool same_wedge(const Wedge *a, const Wedge *b) {
    bool same = a->count == b->count && a->is_closed == b->is_closed, isotropic = true;
    for (int s = 0; same && s < a->count; s++) {
        same = has_angle(a, s, sector_degrees(b, s)) && a->support[s] == b->support[s] &&
               a->support[s + 1] == b->support[s + 1] &&
               properties_agree(a->properties[s], b->properties[s], D11, D33);
        isotropic &= is_isotropic(a->properties[s]);
    }
    return same && (isotropic || fabs(remainder(a->angle[0] - b->angle[0], PI)) < 1e-9);
}

bool is_interface(const Field *field, const Edge *edge, int end) {
    const Mesh *mesh = field->broken->mesh;
    double properties[2][PROPERTIES];
    if (cell_region(mesh, edge->cell[0]) == cell_region(mesh, edge->cell[1]))
        return false;
    for (int i = 0; i < 2; i++)
        properties_at(field, edge->cell[i],
                      reference_corner(mesh->shape, edge->side[i] + (i != end)), properties[i]);
    return !same_makeup(properties[0], properties[1]);
}

Severity severity_of(Stars *stars, const Wedge *wedge) {
    if (is_plain(wedge) || (is_right_corner(wedge) && is_isotropic(wedge->properties[0]) &&
                            wedge->support[0] != FREE && wedge->support[1] != FREE))
        return SMOOTH;
    for (int i = 0; i < min_int(stars->known_count, REMEMBERED_WEDGES); i++)
        if (same_wedge(wedge, &stars->known[i]))
            return stars->severities[i];
    int slot = stars->known_count++ % REMEMBERED_WEDGES;
    stars->known[slot] = *wedge;
    return stars->severities[slot] = wedge_severity(wedge);
}

Stars *find_stars(Pool *pool, const Space *space, const Field *field, Fault *fault) {
    const Mesh *mesh = space->mesh;
    Stars *stars = NEW(pool, Stars, 1);
    Nook *first = NEW(pool, Nook, mesh->vertex_count);
    bool *has_rays = NEW(pool, bool, mesh->vertex_count);
    if (pool_exhausted(pool, fault))
        return NULL;
    for (int sides = 2; sides >= 1; sides--) // the boundary comes last, and so stays
        for (int e = 0; e < mesh->edge_count; e++) {
            const Edge *edge = &mesh->edges[e];
            for (int end = 0; end < sides && edge_cell_count(edge) == sides; end++) {
                int vertex = edge->vertex[end];
                bool is_ray = on_boundary(edge) || space->support[e] != FREE ||
                              (field->makeup && is_interface(field, edge, end));
                if (is_ray || !has_rays[vertex])
                    first[vertex] = (Nook){edge->cell[end], edge->side[end]};
                has_rays[vertex] |= is_ray && !holds_cell(space->holds, edge->cell[0]);
            }
        }
    *stars = (Stars){space, field, first, has_rays};
    return stars;
}
