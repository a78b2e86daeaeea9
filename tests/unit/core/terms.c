// Terms, and all that is derived from them.
#include "core/base/vector.h"
#include "core/estimate/residual.h"
#include "core/form/data.h"
#include "core/form/strong.h"
#include "core/mesh/coarsen.h"
#include "core/mesh/refine.h"
#include "tests/unit/support.h"

static const Penalty USUAL = {.a = 2};

static void assert_same(int n, const double *a, const double *b, double tolerance) {
    double *misfit = pool_copy(pool, a, (size_t)n, sizeof *a);
    vector_add(n, -1, b, misfit);
    assert_true(vector_peak(n, a) > 0);
    assert_near(vector_peak(n, misfit), 0, tolerance * vector_peak(n, a));
}

static void assert_kernels_agree(const Space *space, const TermList *terms) {
    const Form *fast = form_create(pool, space, terms, USUAL, fault);
    const Form *plain = form_create_plainly(pool, space, terms, USUAL, fault);
    assert_true(!fast->integrator && !plain->by_kernel[0]);
    const Sparse *a = form_matrix(pool, fast, fault), *b = form_matrix(pool, plain, fault);
    assert_same(a->start[a->size], a->value, b->value, 1e-12);
    int size = fast->terms.components * broken_size(space->broken);
    State state = {.nets = random_vector(size)};
    double *by_kernels = NEW(pool, double, size), *by_points = NEW(pool, double, size);
    assert_ok(form_apply(fast, state, by_kernels, fault));
    assert_ok(form_apply(plain, state, by_points, fault));
    assert_same(size, by_kernels, by_points, 1e-12);
}

static Mesh *with_random_regions(Mesh *mesh) {
    Tag *tags = NEW(pool, Tag, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        tags[cell] = (Tag)random_below(2);
    mesh->cell_tags = tags;
    return mesh;
}

TEST(the_kernels_give_what_the_integrator_does) {
    static const Couplings SKEW = {.of[DXX] = {[DXX] = 3, [DXY] = 1},
                                   .of[DXY] = {[DXX] = 1, [DXY] = 2, [DYY] = -0.5},
                                   .of[DYY] = {[DXY] = -0.5, [DYY] = 1}};
    const FormTerm singles[] = {
        bending_terms((Material[]){{3, 0.3, 0}, {0.2, -0.4, 0}}, 2).items[0],
        {&SKEW, .factor = 2, .order = 2},
        gradient_term(-3),
        mass_term(5, formula_of("2"))};
    for (int t = 0; t < COUNT_OF(singles); t++)
        for (Shape shape = TRIANGLE; shape <= RECTANGLE; shape++) {
            const Mesh *mesh = with_random_regions(uneven_mesh(shape, 2));
            TermList terms = single_term(singles[t]);
            for (int k = 2; k <= MAX_DEGREE; k += 3)
                assert_kernels_agree(space_on(mesh, &C0IP, k, CLAMPED), &terms);
            const Element *element = shape == TRIANGLE ? &ARGYRIS : &BOGNER_FOX_SCHMIT;
            assert_kernels_agree(space_on(mesh, element, element->default_degree, FREE), &terms);
        }
    TermList pair = {2, 3, .items = {singles[0], singles[1], singles[3]}};
    pair.items[1].component = SECOND;
    assert_kernels_agree(space_on(with_random_regions(uneven_mesh(TRIANGLE, 2)), &C0IP, 3, GUIDED),
                         &pair);
}

TEST(multigrid_takes_bending_and_other_linear_terms) {
    TermList terms = bending_terms((Material[]){{1, 0, 0}, {2, 0, 0}}, 2);
    terms.items[terms.count++] = mass_term(1, (Formula){0});
    assert_true(hierarchy_takes(&C0IP, true, &terms));
    terms.components = 2;
    assert_false(hierarchy_takes(&C0IP, true, &terms));
    terms = single_term(gradient_term(1));
    assert_false(hierarchy_takes(&C0IP, true, &terms));
}

// The nets of the solution under the load f, with the rules' data.
static const double *solve_form(const Form *form, const Boundary *boundary, Formula f) {
    const Space *space = form->space;
    int size = broken_size(space->broken);
    const Load *load = load_create(pool, space->broken, &(Loading){.f = f}, fault);
    double *u = NEW(pool, double, space->dof_count), *b = NEW(pool, double, space->dof_count);
    double *nets = NEW(pool, double, size), *image = NEW(pool, double, size);
    assert_ok(load &&
              boundary_apply_data(boundary, form, u, load->dual_nets, &(Warnings){0}, fault));
    space_expand(space, u, nets);
    assert_ok(form_apply(form, (State){.nets = nets}, image, fault));
    vector_add(size, -1, image, load->dual_nets);
    space_contract(space, load->dual_nets, b);
    assert_ok(operator_apply(form_inverse(pool, form, fault), b, u, fault));
    space_expand(space, u, nets);
    return nets;
}

static const Space *space_for(const Boundary *boundary, int degree) {
    const BrokenSpace *broken = space_on(boundary->mesh, &C0IP, degree, FREE)->broken;
    return space_create(pool, &C0IP, broken, (Holds){boundary->support}, fault);
}

// A polynomial of the space is found exactly, and leaves no residual, only if the matrix, the
// strong form and the natural conditions all belong to one weak form.
TEST(the_strong_form_follows_from_the_terms) {
    static const Couplings SKEW = {.of[DXX] = {[DXX] = 1, [DXY] = 0.5},
                                   .of[DXY] = {[DXX] = 0.5, [DXY] = 1}};
    Formula exact = formula_of("x^4 - 2*x*y^3 + x^2*y + y - 1"), k = exact;
    k.term = sum(k.graph, constant(k.graph, 20), variable(k.graph, VARIABLE_X));
    TermList terms = bending_terms(&(Material){2, 0.3, 0}, 1);
    terms.items[terms.count++] = (FormTerm){&SKEW, .factor = 1, .order = 2};
    terms.items[terms.count++] = gradient_term(7);
    terms.items[terms.count++] = mass_term(3, k);
    Formula f = {exact.graph, strong_formula(&terms, exact.graph, &exact.term, 0), "/f"};
    for (Support support = FREE; support <= CLAMPED; support++) {
        const Rules rules = {.items = {{support, .data = exact}}, .count = 1};
        const Boundary *boundary = boundary_create(pool, uneven_mesh(TRIANGLE, 3), &rules, fault);
        const Form *form = form_create(pool, space_for(boundary, 4), &terms, USUAL, fault);
        const double *nets = solve_form(form, boundary, f);
        Errors errors;
        double indicators[18] = {0};
        assert_ok(true_errors(form, nets, exact, false, &errors, fault));
        assert_ok(residual_indicators(form, &terms, boundary, f, nets, indicators, fault));
        assert_near(errors.energy, 0, 1e-8);
        assert_near(sqrt(vector_sum(18, indicators)), 0, 1e-6);
    }
}

// On a mesh of the unit square with a line of edges at x = 1/2: the cells beyond it are region 1.
// The edges on it have rule 1, those at x = 0 and 1 rule 2, and the others rule 0.
static Mesh *tagged_square(void) {
    Lattice square = {"square", {{0, 0}, {1, 1}}, {1, 1}};
    Mesh *mesh = domain_mesh(pool, &(Domain){DOMAIN_LATTICE, .lattice = square},
                             &(MeshOptions){.cells = {2, 2}, .shape = TRIANGLE}, 100, NULL, 0,
                             &(Warnings){0}, fault);
    Tag *of_cell = NEW(pool, Tag, mesh->cell_count),
        *of_vertex = NEW(pool, Tag, mesh->vertex_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        of_cell[cell] = cell_centre(mesh, cell).x > 0.5;
    for (int v = 0; v < mesh->vertex_count; v++)
        of_vertex[v] = distance(mesh->vertices[v], (Point){0.5, 0.5}) == 0 ? 7 : 0;
    mesh->segments =
        pool_copy(pool, (Segment[]){{.rule = 0}, {.rule = 1}, {.rule = 2}}, 3, sizeof(Segment));
    for (Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        EdgeFrame frame = edge_frame(mesh, edge);
        if (frame.start.x == frame.end.x)
            edge->segment = frame.start.x == 0.5 ? 1 : 2;
    }
    mesh->coarser = NULL;
    mesh->cell_tags = of_cell;
    mesh->vertex_tags = of_vertex;
    return mesh;
}

static void assert_tags(const Mesh *mesh) {
    for (int cell = 0; cell < mesh->cell_count; cell++)
        assert_int_equal(cell_region(mesh, cell), cell_centre(mesh, cell).x > 0.5);
    for (int v = 0; v < mesh->vertex_count; v++)
        assert_int_equal(mesh->vertex_tags[v],
                         distance(mesh->vertices[v], (Point){0.5, 0.5}) == 0 ? 7 : 0);
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        EdgeFrame frame = edge_frame(mesh, edge);
        int upright = on_boundary(edge) ? 2 : frame.start.x == 0.5 ? 1 : NO_SEGMENT;
        int other = on_boundary(edge) ? 0 : NO_SEGMENT;
        assert_int_equal(edge->segment, frame.start.x == frame.end.x ? upright : other);
    }
}

static const Mesh *bisect_at_random(const Mesh *mesh) {
    bool *split = NEW(pool, bool, mesh->edge_count);
    for (int e = 0; e < mesh->edge_count; e++)
        split[e] = random_below(4) == 0;
    return mesh_bisect(pool, mesh, split, fault);
}

TEST(tags_are_inherited_by_refining_and_coarsening) {
    const Mesh *mesh = mesh_refine(pool, tagged_square(), fault);
    assert_tags(mesh);
    assert_tags(mesh_split(pool, mesh, fault));
    for (int round = 0; round < 5; round++)
        assert_tags(mesh = bisect_at_random(mesh));
    while (mesh->coarser)
        assert_tags(mesh = mesh_coarsen(pool, mesh, NULL, 0, fault));
}

static double deflection_at(const Space *space, const double *nets, Point at) {
    Probe probe = {.at = at};
    Field field = {space->broken, .nets = (double *)nets};
    assert_ok(field_probe(&field, &probe, 1, &(Warnings){0}, fault));
    return probe.jet.u;
}

// At ν = 0 and with free sides the plate is a beam. Under f = 1 its moment is x(1 − x)/2 whatever
// its stiffness, so the middle sags by 5/768 (1/D₀ + 1/D₁). On a wall there, each span of length
// 1/2 is propped and clamped, and its own middle sags by 1/(192 · 16 D).
TEST(materials_and_supports_sit_on_tags) {
    TermList terms = bending_terms((Material[]){{1, 0, 0}, {4, 0, 0}}, 2);
    const Mesh *mesh = bisect_at_random(bisect_at_random(tagged_square()));
    for (int walled = 0; walled < 2; walled++) {
        const Rules rules = {
            .items = {{FREE}, {walled ? SIMPLY_SUPPORTED : FREE}, {SIMPLY_SUPPORTED}}, .count = 3};
        Boundary *boundary = boundary_create(pool, mesh, &rules, fault);
        for (int e = 0; e < mesh->edge_count; e++)
            boundary->support[e] |=
                walled && mesh->edges[e].segment != NO_SEGMENT && boundary->rule[e] == 1
                    ? HOLDS_VALUE
                    : FREE;
        const Form *form =
            form_create(pool, space_for(boundary, 4), &terms, (Penalty){.a = 8}, fault);
        const double *nets = solve_form(form, boundary, formula_of("1"));
        if (walled)
            assert_near(deflection_at(form->space, nets, (Point){0.75, 0.3}), 1.0 / (192 * 16 * 4),
                        1e-12);
        else
            assert_near(deflection_at(form->space, nets, (Point){0.5, 0.3}), 5.0 / 768 * 1.25,
                        1e-11);
    }
}

SUITE(terms, CASE(the_kernels_give_what_the_integrator_does),
      CASE(multigrid_takes_bending_and_other_linear_terms),
      CASE(the_strong_form_follows_from_the_terms),
      CASE(tags_are_inherited_by_refining_and_coarsening), CASE(materials_and_supports_sit_on_tags))
