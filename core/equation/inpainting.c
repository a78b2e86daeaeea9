// Inpainting (Bertozzi, Esedoğlu and Gillette), with lengths in pixels:
//
//   u_t = Δ(W′(u)/ε − εΔu) + λ(image − u),   W = u²(1 − u)²,   λ = 0 where the image is damaged.
//
// A wide ε joins the shapes across the gap, and a narrow one sharpens them. As in their paper W is
// split: CΔu/ε is implicit and the rest explicit, so each scale has one definite matrix.
#include "core/base/vector.h"
#include "core/equation/equations.h"
#include "core/equation/reports.h"
#include "core/problem/nonlinear.h"

static const double STABILIZER = 1; // C: half of the greatest W″ on [0, 1]

static const double NEWTON_TOLERANCE = 1e-7;

typedef struct {
    Picture picture, mask;
    Epsilons epsilons;
    double fidelity, dt;
    double steps; // for each ε; its range depends on their number, so `settle` checks it
    Formula initial;
} Given;

static const char A_FILE[] = "the output of base64 -w0 image.png";

static const Parameter PARAMETERS[] = {
    {"image_base64", IS_IMAGE, GIVEN(picture), .example = A_FILE},
    {"mask_base64", IS_MASK, GIVEN(mask), .example = A_FILE},
    {"epsilons", IS_FALLING, .offset = GIVEN(epsilons)},
    {"fidelity", IS_POSITIVE, GIVEN(fidelity), .fallback = "1"},
    {"dt", IS_POSITIVE, .offset = GIVEN(dt)},
    {"steps", IS_NUMBER, GIVEN(steps), .fallback = "40"},
    {"initial", IS_FORMULA, GIVEN(initial), .variables = OF_PLACE},
    {0},
};

static bool apply_mask(Image *image, const Image *mask, Fault *fault) {
    if (mask->width != image->width || mask->height != image->height)
        return FAIL(
            fault, FAULT_INVALID, "/equation/mask_base64",
            "The mask has %d × %d pixels, but the image has %d × %d. Make them the same size.",
            mask->width, mask->height, image->width, image->height);
    image->damaged = mask->damaged;
    return memchr(mask->damaged, false, (size_t)mask->width * mask->height) ||
           FAIL(fault, FAULT_INVALID, "/equation/mask_base64",
                "The mask is white all over, so nothing is left to paint from. It should be white "
                "only where the image is damaged.");
}

// Squares of 2 × 2 pixels at degree 2 have an unknown for each pixel.
static void choose_mesh(const Image *image, Problem *problem) {
    MeshOptions *mesh = &problem->mesh;
    if (problem->asked_degree == UNSET)
        problem->asked_degree = 2;
    if ((int)mesh->shape == UNSET)
        mesh->shape = RECTANGLE;
    if (!sets_fineness(mesh)) {
        mesh->cells[0] = (image->width + 1) / 2;
        mesh->cells[1] = (image->height + 1) / 2;
    }
}

// The first ε spans the widest gap, and a gap of width g takes a time of about g³ to close.
static bool settle(Problem *problem, Fault *fault) {
    Given *given = problem->parameters;
    Image *image = &given->picture.image;
    double gap;
    if (!apply_mask(image, &given->mask.image, fault) || !image_gap(image, &gap, fault))
        return false;
    if (given->epsilons.count == 0)
        given->epsilons = (Epsilons){{greater(2, round(gap / 2)), 1}, 2};
    if (given->dt == 0)
        given->dt = greater(10, round(pow(gap, 3) / 10));
    int most = MAX_TIME_STEPS / given->epsilons.count;
    if (given->steps != floor(given->steps) || given->steps < 1 || given->steps > most)
        return FAIL(fault, FAULT_INVALID, "/equation/steps",
                    "\"steps\" should be a whole number from 1 to %d, not %.12g.", most,
                    given->steps);
    problem->time_steps = (int)given->steps;
    problem->domain = (Domain){
        DOMAIN_LATTICE, .lattice = {"rectangle", {{0, 0}, {image->width, image->height}}, {1, 1}}};
    choose_mesh(image, problem);
    return true;
}

typedef struct {
    const Image *image;
    Tones tones;
    double epsilon, fidelity, dt;
    StepFigures figures;
} Canvas;

static double tone_at(const Canvas *c, int pixel) {
    return brightness(c->image->colour[pixel]) > c->tones.threshold;
}

static bool start_terms(void *context, Integrand *p, Fault *fault) {
    const Canvas *c = context;
    for (int q = 0; q < p->count; q++) {
        int pixel = pixel_at(c->image, p->at[q]);
        add_flux(p, q, VALUE, c->image->damaged[pixel] ? 0.5 : tone_at(c, pixel));
    }
    return true;
}

// W is continued beyond [0, 1] as a parabola, so that the splitting is stable for any u.
static bool cell_terms(void *context, Integrand *p, Fault *fault) {
    const Canvas *c = context;
    for (int q = 0; q < p->count; q++) {
        int pixel = pixel_at(c->image, p->at[q]);
        double old = p->before[VALUE][q], fidelity = c->image->damaged[pixel] ? 0 : c->fidelity;
        double well = lesser(2, 2 - 12 * old * (1 - old)); // W″
        add_linear(p, q, VALUE, VALUE, 1 / c->dt + fidelity);
        add_flux(p, q, VALUE, -old / c->dt - fidelity * tone_at(c, pixel));
        for (Channel along = DX; along <= DY; along++) {
            add_linear(p, q, (int)along, (int)along, STABILIZER / c->epsilon);
            add_flux(p, q, (int)along, (well - STABILIZER) / c->epsilon * p->before[along][q]);
        }
    }
    return true;
}

// ∫u and ∫ W(u)/ε + ½ε|∇u|²
static bool add_integrals(void *context, Integrand *p, Fault *fault) {
    Canvas *c = context;
    for (int q = 0; q < p->count; q++) {
        double u = p->u[VALUE][q], well = u < 0 ? u : u > 1 ? u - 1 : u * (1 - u);
        Point gradient = gradient_at(p, FIRST, q);
        c->figures.mass += p->weight[q] * u;
        c->figures.energy +=
            p->weight[q] * (square(well) / c->epsilon + c->epsilon * dot(gradient, gradient) / 2);
    }
    return true;
}

// A damaged pixel gets the tone that u is nearer to at its centre. The others stay as they were.
static bool restore(Run *run, const Level *level, const Canvas *c, const double *state) {
    SCOPED Pool scratch = {0};
    Image *image = &run->result->image;
    int count = c->image->width * c->image->height, damaged = 0;
    *image = (Image){c->image->width, c->image->height,
                     .colour = pool_copy(run->pool, c->image->colour, (size_t)count, 3)};
    Probe *probes = NEW(&scratch, Probe, count);
    Field field = {level->space->broken,
                   .nets = NEW(&scratch, double, broken_size(level->space->broken))};
    if (pool_exhausted(run->pool, run->fault) || pool_exhausted(&scratch, run->fault))
        return false;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            if (c->image->damaged[pixel_at(image, (Point){x, y})])
                probes[damaged++].at = (Point){x + 0.5, y + 0.5};
    if (damaged == 0)
        warn(&run->result->warnings, "nothing_masked",
             "The mask is blank, so the image comes back as it was. Paint the mask white where "
             "the image is damaged.");
    if (2 * damaged > image->width * image->height)
        warn(&run->result->warnings, "mostly_masked",
             "The mask marks %.0f%% of the image as damaged. If the rest was meant, invert it: "
             "white is damaged, and black is whole.",
             100.0 * damaged / (image->width * image->height));
    if (damaged > 0 && is_of_one_tone(c->image))
        warn(&run->result->warnings, "one_tone_left",
             "What the mask leaves of the image has a single tone in 8 bits, and all the damage "
             "gets that. Check the mask, or raise the image's contrast.");
    space_expand(level->space, state, field.nets);
    if (!field_probe(&field, probes, damaged, &(Warnings){0}, run->fault))
        return false;
    for (const Probe *p = probes; p < probes + damaged; p++)
        memcpy(image->colour[pixel_at(image, p->at)],
               p->jet.u > 0.5 ? c->tones.light : c->tones.dark, 3);
    return true;
}

static bool solve(Run *run, Level *level) {
    SCOPED Pool scratch = {0};
    const Given *given = run->problem.parameters;
    int size = level->space->dof_count, steps = (int)given->steps;
    double *state = NEW(&scratch, double, size), *before = NEW(&scratch, double, size);
    const Image *image = &given->picture.image;
    Canvas c = {image, image_tones(image), .fidelity = given->fidelity, .dt = given->dt};
    const TermList terms = {.count = 2,
                            .items = {bending_times(level, 1, FIRST),
                                      {.on_cell = cell_terms, .context = &c, .order = 1}}};
    System *system = level_system(&scratch, run, level, &terms, true, NEWTON_TOLERANCE);
    if (!system ||
        !(given->initial.graph ? project(run, level, given->initial, 0, false, state)
                               : project_terms(level, start_terms, &c, true, state, run->fault)) ||
        !begin_steps(run, level, given->epsilons.count * steps, UNSET, state))
        return false;
    system->before = before;
    for (int step = 0; step < given->epsilons.count * steps; step++) {
        if (step % steps == 0)
            newton_forget(&system->newton);
        run->result->epsilon = c.epsilon = given->epsilons.of[step / steps];
        system->form->terms.items[0].factor = c.epsilon;
        c.figures = (StepFigures){(step + 1) * c.dt, .parts = 1};
        vector_copy(size, state, before);
        if (!newton_solve(&system->newton, state, run->fault))
            return advise(run->fault, "/equation",
                          "Leave epsilons, fidelity and dt to their defaults.");
        if (!system_visit(system, state, 1, add_integrals, &c, run->fault) ||
            !record_step(run, level, system, c.figures, state))
            return false;
    }
    return restore(run, level, &c, state);
}

const Equation INPAINTING = {
    .name = "inpainting",
    .parameters = PARAMETERS,
    .parameters_size = sizeof(Given),
    .takes = TAKES_EXACT,
    .support = GUIDED,
    .field = FIELD_SCALAR,
    .has_inertia = true,
    .brings_domain = true,
    .settle = settle,
    .primal = &(const Procedure){solve, .report = report_mesh},
};
