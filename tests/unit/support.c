#include "tests/unit/support.h"

#include "server/spec/spec.h"

#include <stdlib.h>

static Pool test_pool;
static Fault test_fault;
static uint64_t random_state;

Pool *pool = &test_pool;
Fault *fault = &test_fault;

int reset(void **state) {
    pool_free(pool);
    *fault = (Fault){0};
    random_state = 20240229;
    return 0;
}

void check_near(double value, double wanted, double tolerance, const char *what, const char *file,
                int line) {
    if (fabs(value - wanted) <= tolerance)
        return;
    print_error("%s is %.17g, not %.17g within %g\n", what, value, wanted, tolerance);
    _fail(file, line);
}

void fail_with_fault(const char *file, int line) {
    print_error("fault at \"%s\": %s\n", fault->place, fault->detail);
    _fail(file, line);
    abort();
}

void assert_fault(FaultKind kind, const char *place, const char *words) {
    if (fault->kind != kind || strcmp(fault->place, place) != 0 || !strstr(fault->detail, words))
        fail_msg("wanted kind %d at \"%s\" with \"%s\"; got %d at \"%s\": %s", kind, place, words,
                 fault->kind, fault->place, fault->detail);
}

double random_between(double low, double high) {
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(random_state >> 11), -53);
}

int random_below(int count) {
    return (int)random_between(0, count);
}

Formula formula_of(const char *text) {
    Scope scope = {.graph = graph_create(pool)};
    Formula formula;
    scope.graph->reach = 1;
    assert_ok(formula_parse(&scope, text, "/f", &formula, fault));
    return formula;
}

double value_at(Formula formula, Point point) {
    Program *program = formula_compile(pool, formula, fault);
    double value;
    assert_ok(program);
    program_run(program, 1, &point, &value);
    return value;
}

Mesh *uneven_mesh(Shape shape, int n) {
    Mesh *mesh = lattice_mesh(pool, &NAMED_LATTICES[0], shape, n, n, fault);
    assert_ok(mesh);
    mesh->coarser = NULL;
    for (Point *p = mesh->vertices; shape == TRIANGLE && p < mesh->vertices + mesh->vertex_count;
         p++)
        if (p->x * (1 - p->x) * p->y * (1 - p->y) > 0)
            *p = plus(*p, times(0.2 / n, (Point){random_between(-1, 1), random_between(-1, 1)}));
    return mesh;
}

const Result *solve_spec(const char *format, ...) {
    char json[4000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(json, sizeof json, format, arguments);
    va_end(arguments);
    for (char *c = json; *c; c++)
        if (*c == '\'')
            *c = '"';
    const Spec *spec = spec_read(pool, (Text){json, strlen(json)}, (Text){0}, fault);
    return spec ? problem_solve(pool, &spec->problem, (Observer){0}, fault) : NULL;
}

const Space *space_on(const Mesh *mesh, const Element *element, int degree, Support rim) {
    uint8_t *degrees = NEW(pool, uint8_t, mesh->cell_count);
    uint8_t *support = NEW(pool, uint8_t, mesh->edge_count);
    memset(degrees, degree, (size_t)mesh->cell_count);
    for (int e = 0; e < mesh->edge_count; e++)
        support[e] = on_boundary(&mesh->edges[e]) ? rim : FREE;
    return space_create(pool, element, broken_create(pool, mesh, degrees, fault), (Holds){support},
                        fault);
}

TermList bending_terms(const Material *materials, int count) {
    Materials kept = {pool_copy(pool, materials, (size_t)count, sizeof *materials), count};
    return (TermList){.count = 1, .items = {bending_term(pool, kept)}, .materials = kept};
}

const Form *plate_form(const Space *space, Material material) {
    TermList terms = bending_terms(&material, 1);
    return form_create(pool, space, &terms, (Penalty){.a = 2}, fault);
}

double *random_vector(int size) {
    double *x = NEW(pool, double, size);
    for (int i = 0; i < size; i++)
        x[i] = random_between(-1, 1);
    return x;
}
