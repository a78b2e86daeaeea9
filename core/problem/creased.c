// Where a coefficient's formula jumps or kinks along a straight line, one side of that line becomes
// a region that changes nothing. The mesh then follows the line.
#include "core/formula/creases.h"
#include "core/problem/layout.h"

static bool find_all(const Problem *problem, Creases *creases, Fault *fault) {
    SCOPED Pool scratch = {0};
    TermList terms = plate_terms(&scratch, problem);
    if (problem->mode_count > 0)
        terms.items[terms.count++] = mode_term(&scratch, problem, 1);
    bool ok = !pool_exhausted(&scratch, fault);
    for (const FormTerm *term = terms.items; ok && term < terms.items + terms.count; term++) {
        const Coefficient *c = term->coefficient;
        const Attachments *a = term->attachments;
        ok = (!c || find_creases(c->formulas, c->region_count * c->width, creases, fault)) &&
             (!a || (find_creases(a->by_rule[0], LINE_PARTS * a->rule_count, creases, fault) &&
                     find_creases(a->by_tag[0], LINE_PARTS * a->tag_count, creases, fault)));
    }
    return ok;
}

static double height(Linear line, Point p) {
    return dot(line.gradient, p) + line.offset;
}

static bool crosses(Linear line, const Mesh *mesh) {
    double low = 0, high = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        low = lesser(low, height(line, mesh->vertices[v]));
        high = greater(high, height(line, mesh->vertices[v]));
    }
    return lesser(-low, high) > 1e-6 * box_diameter(mesh->box);
}

// A rectangle that has a side on the line, and holds all of the box that lies above that.
static void cover_one_side(Linear line, Box box, Point corners[4]) {
    Point centre = between(box.low, box.high, 0.5), up = line.gradient;
    Point foot = times(-line.offset, up), along = turned(up);
    double middle = dot(along, centre), reach = box_diameter(box);
    corners[0] = plus(foot, times(middle - reach, along));
    corners[1] = plus(foot, times(middle + reach, along));
    corners[2] = plus(corners[1], times(2 * reach, up));
    corners[3] = plus(corners[0], times(2 * reach, up));
}

bool structure_add_creases(Pool *pool, const Problem *problem, const Mesh *mesh, Structure *creased,
                           Fault *fault) {
    const Structure *own = &problem->structure;
    Creases creases = {0};
    *creased = *own;
    if (!find_all(problem, &creases, fault))
        return false;
    if (creases.count == 0)
        return true;
    creased->features = NEW(pool, Feature, own->loci.count + creases.count);
    creased->loci.items = NEW(pool, Locus, own->loci.count + creases.count);
    Point *corners = NEW(pool, Point, 4 * creases.count);
    if (pool_exhausted(pool, fault))
        return false;
    for (int i = 0; i < own->loci.count; i++) {
        creased->features[i] = own->features[i];
        creased->loci.items[i] = own->loci.items[i];
    }
    for (int i = 0; i < creases.count; i++, corners += 4) {
        if (!crosses(creases.items[i], mesh))
            continue;
        cover_one_side(creases.items[i], mesh->box, corners);
        creased->features[creased->loci.count].kind = REGION;
        creased->loci.items[creased->loci.count++] = (Locus){IN_POLYGON,
                                                             {corners, 4},
                                                             .closed = true,
                                                             .dimensions = AREAS,
                                                             .place = structure_key(problem)};
    }
    return true;
}
