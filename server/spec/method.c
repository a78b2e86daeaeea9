// The keys that say how to solve it: element, penalty, meshes, solver and reports.
#include "server/spec/keys.h"

enum { MAX_NAMES = 16 };

const char *const REPORT_NAMES[] = {"estimate", "bound", "stability", "condition", NULL};

static const char *const SHAPE_NAMES[] = {"triangle", "rectangle", NULL};

bool read_method(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    int index = 0;
    for (int i = 0; ELEMENTS[i]; i++)
        names[i] = ELEMENTS[i]->name;
    if (!read_name(value, names, &index))
        return false;
    problem->element = ELEMENTS[index];
    put_string(&value->reading->echo, value->key, names[index]);
    return true;
}

bool read_degree(const Value *value, Problem *problem) {
    Reading *reading = value->reading;
    const Element *element = problem->element;
    if (cJSON_IsString(value->json)) {
        Formula formula;
        if (!formula_parse(&reading->scope, value->json->valuestring, "/degree", &formula,
                           reading->fault))
            return false;
        problem->degree = element->min_degree;
        if (!is_constant(formula.graph, formula.term))
            return read_formula(value, &problem->degree_formula);
    }
    problem->degree = element->default_degree;
    if (!read_integer(value, element->min_degree, element->max_degree, &problem->degree))
        return false;
    put_integer(&reading->echo, value->key, problem->degree);
    return true;
}

bool read_sigma(const Value *value, Problem *problem) {
    if (!read_positive(value, &problem->penalty.sigma))
        return false;
    if (value->json)
        put_number(&value->reading->echo, value->key, problem->penalty.sigma);
    return true;
}

bool read_a(const Value *value, Problem *problem) {
    problem->penalty.a = 2;
    if (!read_positive(value, &problem->penalty.a))
        return false;
    if (problem->penalty.sigma == 0)
        put_number(&value->reading->echo, value->key, problem->penalty.a);
    return true;
}

// A count that is merely too great is past a limit, not invalid.
static bool read_count(const Value *value, int least, int most, int *count) {
    double number = 0;
    if (!read_number(value, &number))
        return false;
    if (number > most)
        return REFUSE_AS(FAULT_LIMIT, value, "%.10g is too many: the limit is %d unknowns.", number,
                         MAX_DOFS);
    return read_integer(value, least, most, count);
}

static bool read_cells(const Value *value, const Domain *domain, int cells[2]) {
    int count;
    if (value->json && !domain_is_rectangle(domain))
        return REFUSE_AS(FAULT_UNSUPPORTED, value,
                         "\"cells\" counts the cells along a rectangle's sides. For this domain "
                         "give \"size\", the edge length to aim at, or \"refine\".");
    if (!cJSON_IsArray(value->json))
        return read_count(value, 1, MAX_DOFS, &cells[0]) &&
               read_count(value, 1, MAX_DOFS, &cells[1]);
    bool ok = read_list(value, 2, 2, "n or [nx, ny]", &count);
    for (Value item = first_item(value); ok && item.json; item = next_item(item))
        ok = read_count(&item, 1, MAX_DOFS, &cells[item.index]);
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
    if (mesh->cells[0] != mesh->cells[1])
        put_numbers(echo, "cells", (double[]){mesh->cells[0], mesh->cells[1]}, 2);
    else if (mesh->cells[0] > 0)
        put_integer(echo, "cells", mesh->cells[0]);
    if (mesh->size > 0)
        put_number(echo, "size", mesh->size);
    put_integer(echo, "refine", mesh->refine);
    put_string(echo, "shape", SHAPE_NAMES[mesh->shape == RECTANGLE]);
    close_object(echo);
}

bool read_mesh(const Value *value, Problem *problem) {
    MeshOptions *mesh = &problem->mesh;
    Value cells = member(value, "cells"), size = member(value, "size");
    Value refine = member(value, "refine"), shape = member(value, "shape");
    int rectangles = !problem->element->on_triangles;
    if (!read_object(value, (const char *[]){"cells", "size", "refine", "shape", NULL}) ||
        !read_cells(&cells, &problem->domain, mesh->cells) || !read_positive(&size, &mesh->size) ||
        !read_count(&refine, 0, 15, &mesh->refine) || !read_name(&shape, SHAPE_NAMES, &rectangles))
        return false;
    if (cells.json && size.json)
        return REFUSE(&size, "\"cells\" and \"size\" both say how fine the mesh is. Give one.");
    mesh->shape = rectangles ? RECTANGLE : TRIANGLE;
    if (rectangles && !domain_takes_rectangles(&problem->domain))
        return REFUSE_AS(FAULT_UNSUPPORTED, &shape,
                         "Rectangular cells fit a rectangle, unit-square, l-shape, dumbbell-slit "
                         "and four-slit. Use triangles for this domain.");
    if (cJSON_IsFalse(member(value->parent, "adapt").json) && !sets_fineness(value) &&
        !domain_is_meshed(&problem->domain))
        while (4 * estimate_dofs(problem) <= DEFAULT_DOFS)
            mesh->refine++;
    if (estimate_dofs(problem) > MAX_DOFS)
        return REFUSE_AS(FAULT_LIMIT,
                         cells.json  ? &cells
                         : size.json ? &size
                                     : value,
                         "This mesh would have about %.3g unknowns; the limit is %d. Take fewer "
                         "cells or a lower degree.",
                         estimate_dofs(problem), MAX_DOFS);
    echo_mesh(&value->reading->echo, value->key, mesh);
    return true;
}

// A polygon of many points has a large first mesh, and needs room beyond it.
static int default_max_dofs(const Problem *problem) {
    int points = 0;
    if (problem->domain.kind == DOMAIN_POLYGON) {
        const Polygon *polygon = &problem->domain.polygon;
        points = polygon->outer.count + 2 * polygon->slit_count;
        for (int i = 0; i < polygon->hole_count; i++)
            points += polygon->holes[i].count;
    }
    return max_int(DEFAULT_DOFS,
                   (int)lesser(40 * points * dofs_per_cell(problem), MAX_DOFS / 10.0));
}

bool read_adapt(const Value *value, Problem *problem) {
    Adaptation *adapt = &problem->adapt;
    Value mesh = member(value->parent, "mesh");
    Value theta = member(value, "theta"), max_dofs = member(value, "max_dofs");
    bool rectangles = problem->mesh.shape == RECTANGLE;
    *adapt =
        (Adaptation){value->json ? !cJSON_IsFalse(value->json)
                                 : !sets_fineness(&mesh) && !domain_is_meshed(&problem->domain),
                     rectangles ? 1 : 0.5, default_max_dofs(problem)};
    if (!adapt->enabled)
        return true;
    if ((!cJSON_IsTrue(value->json) &&
         !read_object(value, (const char *[]){"theta", "max_dofs", NULL})) ||
        !read_number(&theta, &adapt->theta) ||
        !read_count(&max_dofs, 1, MAX_DOFS, &adapt->max_dofs))
        return false;
    if (!(adapt->theta > 0 && adapt->theta <= 1))
        return refuse_type(&theta, "above 0 and at most 1");
    if (rectangles && adapt->theta < 1)
        return REFUSE_AS(FAULT_UNSUPPORTED, &theta,
                         "Rectangles cannot be refined locally. Use \"theta\": 1, or triangles.");
    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    put_number(echo, theta.key, adapt->theta);
    put_integer(echo, max_dofs.key, adapt->max_dofs);
    close_object(echo);
    return true;
}

bool read_solver(const Value *value, Problem *problem) {
    const char *names[MAX_NAMES] = {0};
    int index = 0;
    for (int i = 0; SOLVERS[i]; i++)
        names[i] = SOLVERS[i]->name;
    bool detailed = cJSON_IsObject(value->json);
    Value type = detailed ? member(value, "type") : *value, tolerance = member(value, "tolerance");
    SolverOptions *options = &problem->solver;
    options->tolerance = DEFAULT_SOLVER_TOLERANCE;
    if (!read_name(&type, names, &index) ||
        (detailed && !read_object(value, (const char *[]){"type", "tolerance", NULL})) ||
        !read_number(&tolerance, &options->tolerance))
        return false;
    if (!(options->tolerance >= 1e-15 && options->tolerance <= 0.1))
        return refuse_type(&tolerance, "from 1e-15 to 0.1");
    options->solver = SOLVERS[index];
    Writer *echo = &value->reading->echo;
    open_object(echo, value->key);
    put_string(echo, "type", names[index]);
    put_number(echo, tolerance.key, options->tolerance);
    close_object(echo);
    return true;
}

// The i-th name is the bit 1 << i of Report.
bool read_report(const Value *value, Problem *problem) {
    int count, index = 0;
    if (!read_list(value, 0, 100, "a list such as [\"estimate\", \"stability\"]", &count))
        return false;
    problem->report = value->json ? 0 : REPORT_ESTIMATE | REPORT_BOUND;
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_name(&item, REPORT_NAMES, &index))
            return false;
        problem->report |= 1U << index;
    }
    Writer *echo = &value->reading->echo;
    open_array(echo, value->key);
    for (int i = 0; REPORT_NAMES[i]; i++)
        if (problem->report >> i & 1)
            put_string(echo, NULL, REPORT_NAMES[i]);
    close_array(echo);
    return true;
}
