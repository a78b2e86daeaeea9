// Usage: unit-tests [PATTERN]   runs the tests whose names match, such as '*mesh*'.
#include "tests/unit/support.h"

int formula_suite(void), mesh_suite(void), loci_suite(void), element_suite(void), form_suite(void),
    quadrature_suite(void), solver_suite(void), estimate_suite(void), eigenvalue_bounds_suite(void),
    terms_suite(void), pencil_suite(void), contracts_suite(void), json_suite(void),
    spec_suite(void), readings_suite(void);

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    int (*const suites[])(void) = {formula_suite, mesh_suite,     loci_suite,
                                   element_suite, form_suite,     quadrature_suite,
                                   solver_suite,  estimate_suite, eigenvalue_bounds_suite,
                                   terms_suite,   pencil_suite,   contracts_suite,
                                   json_suite,    spec_suite,     readings_suite};
    int failed = 0;
    for (int i = 0; i < COUNT_OF(suites); i++)
        failed += suites[i]();
    return failed > 0;
}
