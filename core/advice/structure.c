// What of a structure does nothing, or is not followed by the mesh or the element.
#include "core/advice/advice.h"
#include "core/form/assemble.h"
#include "core/form/springs.h"
#include "core/problem/equation.h"
#include "core/reading/star.h"
#include <float.h>

static void advise_on_masses(const Problem *problem, Warnings *warnings) {
    const Structure *s = &problem->structure;
    const Equation *equation = problem->equation;
    if (equation->has_inertia || (!equation->has_modes && s->gravity.graph))
        return;
    for (int i = 0; i < s->loci.count; i++)
        if (s->features[i].kind == MASS)
            warn(warnings, "masses_ignored", "%s",
                 equation->has_modes
                     ? "Masses have no part in buckling, and were left out."
                     : "Without \"gravity\" the masses weigh nothing, and were left out. Give it, "
                       "or give forces under \"point_loads\".");
}

// Of the first that varies; or NULL.
static const char *varying_place(const Formula *formulas, int count) {
    for (int i = 0; i < count; i++)
        if (formula_varies(formulas[i]))
            return formulas[i].place;
    return NULL;
}

static const char *line_place(const Attachments *a, const Mesh *mesh, const Edge *edge) {
    int rule = on_rim(mesh, edge) ? mesh->segments[edge->segment].rule : a->rule_count;
    const char *place = rule < a->rule_count ? varying_place(a->by_rule[rule], LINE_PARTS) : NULL;
    Tag tag = edge_tag(mesh, edge);
    return place || tag >= a->tag_count ? place : varying_place(a->by_tag[tag], LINE_PARTS);
}

static void warn_of_formula(const char *place, Point near, const char *mend, Warnings *warnings) {
    if (place)
        warn(warnings, "coefficient_not_resolved",
             "The formula at %s jumps near (%g, %g), or varies too fast for the mesh, so the "
             "result converges slowly and is rough there. For a jump, %s; otherwise refine.",
             place, near.x, near.y, mend);
}

static void advise_on_fits(const FormTerm *term, Warnings *warnings) {
    const Placed *placed = term->placed;
    const Mesh *mesh = placed->broken->mesh;
    const Coefficient *c = term->coefficient;
    for (int cell = 0; term_varies(term) && cell < mesh->cell_count; cell++)
        if (placed->of_cell[cell]->is_rough) {
            int region = c->region_count > 1 ? cell_region(mesh, cell) : 0;
            warn_of_formula(varying_place(c->formulas + region * c->width, c->width),
                            cell_centre(mesh, cell),
                            "give that part a place of its own, under \"regions\", \"supports\" "
                            "or \"patch_loads\", which the mesh then follows",
                            warnings);
        }
    for (const AttachedLine *line = placed->lines; line < placed->lines + placed->line_count;
         line++)
        if (line->fitted->is_rough)
            warn_of_formula(line_place(term->attachments, mesh, &mesh->edges[line->edge]),
                            edge_point(mesh, &mesh->edges[line->edge], 0.5),
                            "give each part of the line a rule or a place of its own, which the "
                            "mesh then follows",
                            warnings);
}

static bool advise_on_mode_term(const Problem *problem, const Level *level, Warnings *warnings,
                                Fault *fault) {
    SCOPED Pool scratch = {0};
    FormTerm term = mode_term(&scratch, problem, 1);
    if (pool_exhausted(&scratch, fault))
        return false;
    if (!term_varies(&term))
        return true;
    if (!term_place(&scratch, &term, level->space->broken, fault))
        return false;
    advise_on_fits(&term, warnings);
    return true;
}

static void warn_of_smoothness(const Space *space, const Edge *edge, const char *cause,
                               Warnings *warnings) {
    Point at = edge_point(space->mesh, edge, 0.5);
    warn(warnings, "element_too_smooth",
         "The curvature jumps across %s, as at (%g, %g), but the method %s keeps it continuous at "
         "the vertices. So it converges slowly, and its moments are wrong along that line. Use "
         "\"method\": \"c0ip\".",
         cause, at.x, at.y, space->element->name);
}

// For an element with all second derivatives at the vertices.
static void advise_on_curvature(const Level *level, const Field *field, Warnings *warnings) {
    const Space *space = level->space;
    const Edge *edges = space->mesh->edges;
    for (const Edge *edge = edges; field->makeup && edge < edges + space->mesh->edge_count; edge++)
        if (!on_boundary(edge) && !holds_cell(space->holds, edge->cell[0]) &&
            is_interface(field, edge, 0))
            warn_of_smoothness(space, edge, "a step in stiffness", warnings);
    const FormTerm *springs = springs_of(level->form);
    for (int i = 0; springs && i < springs->placed->line_count; i++) {
        AttachedLine line = springs->placed->lines[i];
        if (!on_boundary(&edges[line.edge]) && line.fitted->range[ON_SLOPE].high > 0)
            warn_of_smoothness(space, &edges[line.edge], "a rotational spring", warnings);
    }
}

// A spring's force is k (d − u), in which round-off leaves ε k d.
static bool advise_on_settlements(const Level *level, Result *result, Fault *fault) {
    SCOPED Pool scratch = {0};
    const FormTerm *settlements = find_term(&level->form->terms, IMPOSED, 0);
    if (!settlements || !level->load)
        return true;
    int size = broken_size(level->space->broken);
    double *pulls = NEW(&scratch, double, size), pulled = 0;
    if (pool_exhausted(&scratch, fault) ||
        !form_apply(level->form, (State){.sources = IMPOSED}, pulls, fault))
        return false;
    double forces = cell_material(level->form, 0).rigidity * fabs(result->maximum.u) /
                    square(box_diameter(level->mesh->box));
    for (int at = 0; at < size; at++) {
        pulled += fabs(pulls[at]);
        forces += fabs(level->applied[at]);
    }
    if (DBL_EPSILON * pulled > 1e-5 * forces)
        warn(&result->warnings, "reactions_lost",
             "A spring with a settlement is so stiff that round-off leaves its reaction uncertain "
             "by about %.1g. Leave its stiffness out, to make it rigid.",
             DBL_EPSILON * pulled);
    return true;
}

bool advise_on_structure(const Problem *problem, const Level *level, Result *result, Fault *fault) {
    enum { UP_TO_SECOND_DERIVATIVES = 6 };
    Warnings *warnings = &result->warnings;
    const TermList *terms = &level->form->terms;
    if (!structure_key(problem))
        return true;
    advise_on_masses(problem, warnings);
    if (level->space->element->vertex_dofs == UP_TO_SECOND_DERIVATIVES)
        advise_on_curvature(level, &result->field, warnings);
    for (const FormTerm *term = terms->items; term < terms->items + terms->count; term++)
        if (term->placed)
            advise_on_fits(term, warnings);
    return problem->equation->has_modes ? advise_on_mode_term(problem, level, warnings, fault)
                                        : advise_on_settlements(level, result, fault);
}
