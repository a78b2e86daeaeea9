// The keys mesh and adapt.
#include "server/spec/keys.h"

static const char *const SHAPE_NAMES[] = {"triangle", "rectangle", NULL};

// A count that is merely too great is past a limit, not invalid.
static bool read_count(const Value *value, int least, int most, int *count) {
    double number = 0;
    if (!read_number(value, &number))
        return false;
    if (number > most)
        return REFUSE_AS(FAULT_LIMIT, value, "%.10g is too many: the limit is %d unknowns.", number,
                         most == MAX_SOLID_DOFS ? most : MAX_DOFS);
    return read_integer(value, least, most, count);
}

static bool read_cells(const Value *value, const Domain *domain, int cells[3]) {
    int axes = domain->kind == DOMAIN_BOX ? 3 : 2;
    if (value->json && axes == 2 && !domain_is_rectangle(domain))
        return REFUSE_AS(
            FAULT_UNSUPPORTED, value,
            "\"cells\" counts the cells along the sides of a rectangle or box. For this "
            "domain give \"size\", the edge length to aim at, or \"refine\".");
    const char *text = cJSON_GetStringValue(value->json);
    char counts[3][10] = {""}, rest;
    if (text && sscanf(text, "%9[0-9] %*1[xX] %9[0-9] %c %9[0-9]", counts[0], counts[1], &rest,
                       counts[2]) >= 2)
        return REFUSE(value, "Give the cells along each side as a list: [%s, %s%s%s].", counts[0],
                      counts[1], *counts[2] ? ", " : "", counts[2]);
    bool listed = cJSON_IsArray(value->json);
    bool ok = !listed || read_list(value, axes, axes,
                                   axes == 2 ? "n or [nx, ny]" : "n or [nx, ny, nz]", &axes);
    Value item = listed ? first_item(value) : *value;
    for (int axis = 0; ok && axis < axes; axis++, item = listed ? next_item(item) : item)
        ok = read_count(&item, 1, MAX_DOFS, &cells[axis]);
    return ok;
}

static bool sets_fineness(const Value *mesh) {
    return member(mesh, "cells").json || member(mesh, "size").json || member(mesh, "refine").json;
}

static double estimate_dofs(const Problem *problem) {
    return domain_cell_estimate(&problem->domain, &problem->mesh) * dofs_per_cell(problem);
}

static void echo_mesh(Writer *echo, const char *key, const MeshOptions *mesh) {
    open_object(echo, key);
    const int *n = mesh->cells;
    if (n[0] != n[1] || (n[2] > 0 && n[2] != n[0]))
        put_numbers(echo, "cells", (double[]){n[0], n[1], n[2]}, n[2] > 0 ? 3 : 2);
    else if (mesh->cells[0] > 0)
        put_integer(echo, "cells", mesh->cells[0]);
    if (mesh->size > 0)
        put_number(echo, "size", mesh->size);
    put_integer(echo, "refine", mesh->refine);
    put_string(echo, "shape", SHAPE_NAMES[mesh->shape == RECTANGLE]);
    close_object(echo);
}

// An image gets an unknown for each pixel, and any other uniform mesh about DEFAULT_DOFS.
static void choose_fineness(const Value *value, Problem *problem) {
    const Image *image = &problem->parameters.image;
    const cJSON *adapt = member(value->parent, "adapt").json;
    if (image->colour) {
        problem->mesh.cells[0] = (image->width + 1) / 2;
        problem->mesh.cells[1] = (image->height + 1) / 2;
    } else if ((adapt ? cJSON_IsFalse(adapt) : problem->equation->solve_system != NULL) &&
               !domain_is_meshed(&problem->domain)) {
        while ((problem->domain.kind == DOMAIN_BOX ? 8 : 4) * estimate_dofs(problem) <=
               DEFAULT_DOFS)
            problem->mesh.refine++;
    }
}

bool read_mesh(const Value *value, Problem *problem) {
    MeshOptions *mesh = &problem->mesh;
    Value cells = member(value, "cells"), size = member(value, "size");
    Value refine = member(value, "refine"), shape = member(value, "shape");
    int rectangles = !problem->element->on_triangles || problem->equation == &INPAINTING;
    if (!read_object(value, (const char *[]){"cells", "size", "refine", "shape", NULL}) ||
        !read_cells(&cells, &problem->domain, mesh->cells) || !read_positive(&size, &mesh->size) ||
        !read_count(&refine, 0, MAX_REFINEMENTS, &mesh->refine) ||
        !read_name(&shape, SHAPE_NAMES, &rectangles))
        return false;
    if (cells.json && size.json)
        return REFUSE(&size, "\"cells\" and \"size\" both say how fine the mesh is. Give one.");
    mesh->shape = rectangles ? RECTANGLE : TRIANGLE;
    const Element *element = problem->element;
    if (rectangles ? !element->on_rectangles : !element->on_triangles)
        return REFUSE_AS(
            FAULT_UNSUPPORTED, &shape,
            "The method %s needs %ss. Leave \"shape\" out, or use c0ip, which takes both.",
            element->name, SHAPE_NAMES[!rectangles]);
    Value method = member(value->parent, "method");
    if (rectangles && !domain_takes_rectangles(&problem->domain))
        return REFUSE_AS(
            FAULT_UNSUPPORTED, element->on_triangles ? &shape : &method,
            "Rectangular cells fit a rectangle, unit-square, l-shape, dumbbell-slit "
            "and four-slit. For this domain use triangles, with c0ip, argyris, hct or morley.");
    if (!sets_fineness(value))
        choose_fineness(value, problem);
    if (estimate_dofs(problem) > dof_limit(problem))
        return REFUSE_AS(FAULT_LIMIT,
                         cells.json  ? &cells
                         : size.json ? &size
                                     : value,
                         "This mesh would have about %.3g unknowns; the limit is %d. Take fewer "
                         "cells or a lower degree.",
                         estimate_dofs(problem), dof_limit(problem));
    echo_mesh(&value->reading->echo, value->key, mesh);
    return true;
}

// A polygon with many points or narrow parts has a large first mesh, and needs room beyond it.
static int default_max_dofs(const Problem *problem) {
    if (problem->domain.kind != DOMAIN_POLYGON)
        return DEFAULT_DOFS;
    double coarsest = problem->domain.polygon.rim_cells * dofs_per_cell(problem);
    return max_int(DEFAULT_DOFS, (int)lesser(DEFAULT_DOFS / 2.0 + 2 * coarsest, MAX_DOFS));
}

bool read_adapt(const Value *value, Problem *problem) {
    Adaptation *adapt = &problem->adapt;
    Value mesh = member(value->parent, "mesh");
    Value theta = member(value, "theta"), max_dofs = member(value, "max_dofs"),
          tolerance = member(value, "tolerance");
    bool rectangles = problem->mesh.shape == RECTANGLE, system = problem->equation->solve_system;
    *adapt = (Adaptation){value->json ? !cJSON_IsFalse(value->json)
                                      : !system && !sets_fineness(&mesh) &&
                                            !domain_is_meshed(&problem->domain),
                          rectangles || system ? 1 : 0.5,
                          tolerance.json ? dof_limit(problem) : default_max_dofs(problem), 0};
    if (!adapt->enabled)
        return true;
    if ((!cJSON_IsTrue(value->json) &&
         !read_object(value, (const char *[]){"theta", "max_dofs", "tolerance", NULL})) ||
        !read_positive(&tolerance, &adapt->tolerance) || !read_number(&theta, &adapt->theta) ||
        !read_count(&max_dofs, 1, dof_limit(problem), &adapt->max_dofs))
        return false;
    if (!(adapt->theta > 0 && adapt->theta <= 1))
        return refuse_type(&theta, "above 0 and at most 1");
    if (system && (tolerance.json || adapt->theta < 1))
        return REFUSE_AS(FAULT_UNSUPPORTED, tolerance.json ? &tolerance : &theta,
                         "The equation %s has no estimate or bound to adapt by. Give \"mesh\", or "
                         "\"theta\": 1 for a convergence study.",
                         problem->equation->name);
    if (tolerance.json && (problem->equation->has_modes || problem->domain.kind == DOMAIN_BOX))
        return REFUSE_AS(
            FAULT_UNSUPPORTED, &tolerance,
            "A tolerance is on the bound of a static plate in the plane. Give max_dofs instead.");
    if (rectangles && adapt->theta < 1)
        return REFUSE_AS(
            FAULT_UNSUPPORTED, &theta,
            "Rectangles cannot be refined locally. Use \"theta\": 1, or a method on triangles.");
    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    put_number(echo, theta.key, adapt->theta);
    put_integer(echo, max_dofs.key, adapt->max_dofs);
    if (tolerance.json)
        put_number(echo, tolerance.key, adapt->tolerance);
    close_object(echo);
    return true;
}
