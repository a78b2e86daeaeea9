// What every unit test uses. Each file ends with SUITE(name, tests…), and main.c lists the names.
#pragma once

#include "core/form/operators.h"
#include "core/formula/parse.h"
#include "core/run/loop.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

// Both are fresh for each test.
extern Pool *pool;
extern Fault *fault;

int reset(void **state);

#define TEST(name) static void name(void **state)
#define CASE(name) cmocka_unit_test_setup_teardown(name, reset, reset)
#define SUITE(name, ...)                                                                           \
    int name##_suite(void) {                                                                       \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests_name(#name, tests, NULL, NULL);                              \
    }

#define assert_near(value, wanted, tolerance)                                                      \
    check_near(value, wanted, tolerance, #value, __FILE__, __LINE__)
#define assert_ok(success) check_ok((success) != 0, __FILE__, __LINE__)

void check_near(double value, double wanted, double tolerance, const char *what, const char *file,
                int line);
_Noreturn void fail_with_fault(const char *file, int line);

static inline void check_ok(bool success, const char *file, int line) {
    if (!success)
        fail_with_fault(file, line);
}

void assert_fault(FaultKind kind, const char *place, const char *words);

// Seeded anew for each test.
double random_between(double low, double high);
int random_below(int count);

Formula formula_of(const char *text);
double value_at(Formula formula, Point point);

// The unit square in n × n cells, with the inner vertices of triangles moved at random.
Mesh *uneven_mesh(Shape shape, int n);

// With one degree on all cells, and one kind of edge all round.
const Space *space_on(const Mesh *mesh, const Element *element, int degree, Support rim);

// The bending of these materials, one for each region of the mesh.
TermList bending_terms(const Material *materials, int count);

// With the usual penalty.
const Form *plate_form(const Space *space, Material material);

double *random_vector(int size);

// Solves a spec in which ' stands for ". NULL on a fault.
const Result *solve_spec(const char *format, ...) PRINTF_LIKE(1);
