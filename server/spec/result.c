#include "server/spec/result.h"

#include "core/base/vector.h"
#include "server/field/image.h"
#include "server/field/quantity.h"
#include "server/spec/spec.h"
#include "server/spec/supports.h"

static const char *const PHASE_NAMES[PHASE_COUNT] = {"mesh",  "assemble", "solve", "estimate",
                                                     "bound", "error",    "report"};

static void put_vector(Writer *w, const char *key, const Field *field, Point plane, double z) {
    put_numbers(w, key, (double[]){plane.x, plane.y, z}, field->solid ? 3 : 2);
}

// The i-th is for the bit 1 << i of Assumption.
static const char *const ASSUMPTIONS[] = {
    "The plate is the mesh's polygon, with the conditions that \"boundary\" lists for its edges. "
    "Edges that turn by round-off alone are straight.",
    "Round-off in the sums that evaluate the bound is within an allowance, which is included.",
    "The C library's elementary functions are right to 16 units of the last place.",
    "Morley's interpolation constant is at most 0.0736, as Liao, Shu and Liu prove.",
    "The compressed plate is stable with the margin that a Cholesky factorization on Morley's "
    "element shows, up to an allowance for its round-off. This uses Liu's constant 0.1893.",
};

static void put_assumptions(Writer *w, unsigned assumptions) {
    open_array(w, "assumptions");
    for (int i = 0; i < COUNT_OF(ASSUMPTIONS); i++)
        if (assumptions >> i & 1)
            put_string(w, NULL, ASSUMPTIONS[i]);
    close_array(w);
}

static void put_enclosure(Writer *w, Enclosure enclosure) {
    if (enclosure.given) {
        put_number(w, "lower", enclosure.lower);
        put_number(w, "upper", enclosure.upper);
        put_assumptions(w, enclosure.assumptions);
    }
}

static void put_displacement(Writer *w, const Probe *p) {
    put_numbers(w, "u", (double[]){p->jet.u, p->second.u}, 2);
    open_array(w, "gradient");
    put_point(w, NULL, p->jet.gradient);
    put_point(w, NULL, p->second.gradient);
    close_array(w);
}

static void put_scalar(Writer *w, const Field *field, const Probe *p) {
    put_number(w, "u", p->jet.u);
    put_enclosure(w, p->enclosure);
    put_vector(w, "gradient", field, p->jet.gradient, p->uz);
    if (!field->solid)
        put_tensor(w, "hessian", p->jet.hessian);
    if (shows_moments(field))
        put_tensor(w, "moments", p->forces.moments);
    if (shows_moments(field) && !isnan(p->forces.shear.x))
        put_point(w, "shear", p->forces.shear);
    if (field->kind == FIELD_WITH_STRESS_FUNCTION)
        put_number(w, "psi", p->second.u);
}

void put_probes(Writer *w, const char *key, const Field *field, const Probe *probes, int count) {
    open_array(w, key);
    for (const Probe *p = probes; p < probes + count; p++) {
        open_object(w, NULL);
        put_vector(w, "at", field, p->at, p->z);
        if (field->kind == FIELD_DISPLACEMENT)
            put_displacement(w, p);
        else
            put_scalar(w, field, p);
        if (!field->solid && !isnan(p->forces.stress.xx)) {
            Invariants stress = invariants_of(field, p->forces.stress);
            open_object(w, "stress");
            put_tensor(w, "tensor", p->forces.stress);
            put_numbers(w, "principal", stress.principal, 2);
            put_number(w, "von_mises", stress.von_mises);
            close_object(w);
        }
        close_object(w);
    }
    close_array(w);
}

void put_warning(Writer *w, const char *key, const char *code, const char *message) {
    open_object(w, key);
    put_string(w, "code", code);
    put_string(w, "message", message);
    close_object(w);
}

void put_warnings(Writer *w, const char *key, const Warnings *warnings) {
    open_array(w, key);
    for (int i = 0; i < warnings->count; i++)
        put_warning(w, NULL, warnings->items[i].code, warnings->items[i].message);
    close_array(w);
}

static void put_if_computed(Writer *w, const char *key, double figure) {
    if (!isnan(figure))
        put_number(w, key, figure);
}

static void put_errors(Writer *w, const Errors *errors) {
    if (isnan(errors->l2))
        return;
    open_object(w, "error");
    put_number(w, "l2", errors->l2);
    put_number(w, "h1", errors->h1);
    put_number(w, "energy", errors->energy);
    put_number(w, "mesh_norm", errors->mesh_norm);
    close_object(w);
}

static double to_microseconds(double seconds) {
    return round(1e6 * seconds) / 1e6;
}

// With the first `mode_count` eigenvalues.
static void put_level(Writer *w, const char *key, const LevelFigures *level, int mode_count) {
    open_object(w, key);
    put_integer(w, "dofs", level->dofs);
    put_integer(w, "cells", level->cells);
    put_if_computed(w, "eta", level->eta);
    put_if_computed(w, "bound", level->bound);
    put_errors(w, &level->error);
    if (level->eigenvalues)
        put_numbers(w, "eigenvalues", level->eigenvalues, mode_count);
    put_number(w, "seconds", to_microseconds(level->seconds));
    close_object(w);
}

void put_progress(Writer *w, const char *key, Phase phase, const Result *result) {
    open_object(w, key);
    put_string(w, "phase", PHASE_NAMES[phase]);
    put_integer(w, "level", result->level_count);
    if (result->level_count > 0)
        put_level(w, "latest", last_level(result), 1);
    if (result->frames.steps > 0) {
        put_integer(w, "step", result->step_count);
        put_integer(w, "steps", result->frames.steps);
    }
    if (result->epsilon > 0)
        put_number(w, "epsilon", result->epsilon);
    close_object(w);
}

void put_rim(Writer *w, const char *key, const Rim *rim, const Rules *rules) {
    open_array(w, key);
    for (int i = 0; i < rim->count; i++) {
        const Stroke *stroke = &rim->strokes[i];
        open_object(w, NULL);
        put_point(w, "from", stroke->from);
        put_point(w, "to", stroke->to);
        put_number(w, "rule", stroke->rule < rules->count ? (double)stroke->rule : NAN);
        put_string(w, "type", SUPPORT_NAMES[rule_support(rules, stroke->rule)]);
        close_object(w);
    }
    close_array(w);
}

static void put_bound(Writer *w, const Result *result) {
    const LevelFigures *level = reported_level(result);
    if (isnan(level->bound)) {
        put_json(w, "bound", NULL);
        return;
    }
    open_object(w, "bound");
    put_number(w, "energy", level->bound);
    put_number(w, "relative", level->relative_bound);
    put_string(w, "rigour", "guaranteed");
    put_assumptions(w, result->assumptions);
    close_object(w);
}

static void put_hermite(Writer *w, const HermiteBounds *h) {
    open_object(w, "hermite");
    put_number(w, "a_posteriori", h->bound.a_posteriori);
    put_number(w, "laplacian_misfit", h->bound.laplacian_misfit);
    put_number(w, "load_misfit", h->bound.load_misfit);
    put_string(w, "rigour", h->bound.verified ? "verified" : "guaranteed");
    put_assumptions(w, h->bound.verified ? 0 : ASSUMES_ROUND_OFF | ASSUMES_LIBRARY);
    if (h->has_constants) {
        put_number(w, "X", h->constants.x);
        put_number(w, "Y", h->constants.y);
        put_number(w, "K", NAKAO_K);
        put_number(w, "C0", h->constants.c0);
        put_bool(w, "constants_proved", h->constants.proved);
        put_if_computed(w, "a_priori", h->a_priori);
    }
    close_object(w);
}

static void put_quality(Writer *w, const Problem *problem, const Result *result) {
    const LevelFigures *level = reported_level(result);
    if (!isnan(level->eta)) {
        open_object(w, "estimate");
        put_number(w, "eta", level->eta);
        close_object(w);
    }
    if (problem->report & REPORT_BOUND)
        put_bound(w, result);
    if (result->hermite)
        put_hermite(w, result->hermite);
    put_errors(w, &level->error);
    if (result->greatest_sigma > 0) {
        open_object(w, "penalty");
        put_number(w, "min", result->least_sigma);
        put_number(w, "max", result->greatest_sigma);
        put_number(w, "kappa", result->kappa);
        close_object(w);
    }
    put_if_computed(w, "stability", result->stability);
    put_if_computed(w, "condition", result->condition);
}

static void put_eigenvalues(Writer *w, const Problem *problem, const Result *result) {
    open_array(w, "eigenvalues");
    for (int j = 0; j < problem->mode_count; j++) {
        double value = reported_level(result)->eigenvalues[j];
        open_object(w, NULL);
        put_number(w, "value", value);
        if (result->eigenvalue_enclosures)
            put_enclosure(w, result->eigenvalue_enclosures[j]);
        if (problem->in_hertz)
            put_number(w, "hz", sqrt(value) / (2 * PI));
        close_object(w);
    }
    close_array(w);
}

static void put_steps(Writer *w, const Result *result) {
    put_integer(w, "frame_stride", result->frames.stride);
    open_array(w, "steps");
    for (const StepFigures *step = result->steps; step < result->steps + result->step_count;
         step++) {
        open_object(w, NULL);
        put_number(w, "time", step->time);
        put_number(w, "mass", step->mass);
        put_number(w, "energy", step->energy);
        put_integer(w, "parts", step->parts);
        close_object(w);
    }
    close_array(w);
}

static void put_stages(Writer *w, const Result *result) {
    put_number(w, "epsilon", result->epsilon);
    put_bool(w, "convex", result->convexity.convex);
    put_number(w, "convex_share", result->convexity.share);
    open_array(w, "continuation");
    for (const Stage *stage = result->stages; stage < result->stages + result->stage_count;
         stage++) {
        open_object(w, NULL);
        put_number(w, "epsilon", stage->epsilon);
        put_errors(w, &stage->error);
        close_object(w);
    }
    close_array(w);
}

// If memory is short the key is null, and the field route still has the image.
static void put_image(Writer *w, const Image *image) {
    SCOPED Pool scratch = {0};
    Fault fault;
    Text png, base64 = {0};
    Printer *printer = printer_create(&scratch, &fault);
    if (printer && write_image(printer->stream, image, &fault) &&
        printer_text(printer, &png, &fault))
        base64 = text_to_base64(&scratch, png);
    (base64.bytes ? put_string : put_json)(w, "image_base64", base64.bytes);
}

static void put_system(Writer *w, const Result *result) {
    open_object(w, "newton");
    put_integer(w, "iterations", result->newton.iterations);
    put_integer(w, "factorizations", result->newton.factorizations);
    put_numbers(w, "residuals", result->newton.residuals, result->newton.count);
    close_object(w);
    if (result->step_count > 0)
        put_steps(w, result);
    if (result->stage_count > 0)
        put_stages(w, result);
    if (result->image.colour)
        put_image(w, &result->image);
}

static void put_degrees(Writer *w, const Field *field) {
    open_object(w, "degrees");
    put_integer(w, "min", field->solid ? field->solid->basis.degree : field->broken->min_degree);
    put_integer(w, "max", field->solid ? field->solid->basis.degree : field->broken->max_degree);
    close_object(w);
}

static void put_extreme(Writer *w, const char *key, Extreme extreme) {
    open_object(w, key);
    put_number(w, "value", extreme.value);
    put_point(w, "at", extreme.at);
    put_bool(w, "unbounded", extreme.unbounded);
    close_object(w);
}

static void put_extremes(Writer *w, const Result *result) {
    unsigned offered = field_quantities(&result->field);
    open_object(w, "extremes");
    for (int q = 0; q < QUANTITY_COUNT; q++)
        if (offered >> q & 1) {
            open_object(w, QUANTITY_NAMES[q]);
            put_extreme(w, "min", result->extremes->of[q][LEAST]);
            put_extreme(w, "max", result->extremes->of[q][GREATEST]);
            close_object(w);
        }
    close_object(w);
}

static void put_sections(Writer *w, const SectionFigures *sections, int count) {
    open_array(w, "sections");
    for (const SectionFigures *section = sections; section < sections + count; section++) {
        open_object(w, NULL);
        put_number(w, "length", section->length);
        put_number(w, "moment", section->moment);
        put_if_computed(w, "shear", section->shear);
        open_array(w, "diagram");
        for (const Station *s = section->diagram; s < section->diagram + STATIONS; s++) {
            open_object(w, NULL);
            put_number(w, "distance", s->distance);
            put_point(w, "at", s->at);
            put_number(w, "moment", s->moment);
            put_if_computed(w, "shear", s->shear);
            close_object(w);
        }
        close_array(w);
        close_object(w);
    }
    close_array(w);
}

static bool has_one_rigidity(const Problem *problem) {
    const Structure *s = &problem->structure;
    for (const Feature *f = s->features; f < s->features + s->loci.count; f++)
        for (PlateValue value = 0; value < PLATE_VALUES; value++)
            if (value != PLATE_DENSITY && f->plate.of[value].graph)
                return false;
    PlateData stiffness = problem->plate;
    stiffness.of[PLATE_DENSITY] = (Formula){0};
    return stiffness.place && !plate_varies(&stiffness) && plate_is_isotropic(&stiffness);
}

void put_result(Writer *w, const char *key, const Problem *problem, const Result *result) {
    open_object(w, key);
    put_integer(w, "dofs", reported_level(result)->dofs);
    put_integer(w, "cells", reported_level(result)->cells);
    put_degrees(w, &result->field);
    put_number(w, result->field.solid ? "volume" : "area", result->area);
    if (problem->mode_count > 0)
        put_eigenvalues(w, problem, result);
    open_object(w, "max");
    put_number(w, "u", result->maximum.u);
    put_vector(w, "at", &result->field, result->maximum.at, result->maximum.z);
    if (result->field.kind == FIELD_DISPLACEMENT)
        put_integer(w, "component", result->maximum.component);
    close_object(w);
    if (is_solved_by_newton(problem->equation))
        put_system(w, result);
    put_if_computed(w, "compliance", result->compliance);
    put_if_computed(w, "load", result->load);
    if (has_one_rigidity(problem))
        put_number(w, "rigidity", problem->material.rigidity);
    put_quality(w, problem, result);
    put_probes(w, "probes", &result->field, result->probes, problem->probe_count);
    if (result->extremes)
        put_extremes(w, result);
    if (problem->section_count > 0)
        put_sections(w, result->sections, problem->section_count);
    put_supports(w, problem, result);
    put_warnings(w, "warnings", &result->warnings);

    open_array(w, "history");
    for (int i = 0; i < result->level_count; i++)
        put_level(w, NULL, &result->history[i], problem->mode_count);
    close_array(w);
    open_object(w, "solver");
    put_string(w, "type", result->solver.type);
    put_integer(w, "iterations", result->solver.iterations);
    if (result->solver.has_contraction)
        put_number(w, "contraction", result->solver.contraction);
    close_object(w);
    open_object(w, "timing");
    for (Phase phase = 0; phase < PHASE_COUNT; phase++)
        put_number(w, PHASE_NAMES[phase], to_microseconds(result->seconds[phase]));
    put_number(w, "total", to_microseconds(vector_sum(PHASE_COUNT, result->seconds)));
    close_object(w);
    close_object(w);
}
