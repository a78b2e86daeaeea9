#include "core/bound/tripod.h"

#include <float.h>

#include "core/base/vector.h"
#include "core/mesh/measure.h"
#include "core/mesh/topology.h"

Point leg_moment(const Mesh *mesh, const Tripod *tripod, TripodLeg leg) {
    if (!leg.is_slope)
        return (Point){0, 0};
    return times(box_diameter(tripod->box),
                 edge_frame(mesh, &mesh->edges[cell_edge(mesh, leg.cell, leg.corner)]).normal);
}

// A step of Gram–Schmidt with pivoting. What round-off alone leaves of a leg does not count.
static void offer_leg(const Mesh *mesh, Tripod *t, int round, TripodLeg leg) {
    double rest[3], shares[3] = {0};
    tripod_vector(t, !leg.is_slope, cell_corner(mesh, leg.cell, leg.corner),
                  leg_moment(mesh, t, leg), rest);
    for (int j = 0; j < round; j++) {
        shares[j] = vector_dot(3, rest, t->axis[j]);
        vector_add(3, -shares[j], t->axis[j], rest);
    }
    shares[round] = sqrt(vector_dot(3, rest, rest));
    double round_off = 64 * DBL_EPSILON * (1 + box_reach(t->box) / box_diameter(t->box));
    if (shares[round] <= greater(round_off, t->triangle[round][round]))
        return;
    t->legs[round] = leg;
    for (int i = 0; i < 3; i++) {
        t->axis[round][i] = rest[i] / shares[round];
        t->triangle[round][i] = shares[i];
    }
}

static void offer_supports(const Mesh *mesh, Holds holds, Tripods *tripods, int round) {
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        Tripod *t = &tripods->of_part[tripods->part[cell]];
        for (int corner = 0; corner < 3 && t->held == round; corner++) {
            Support support = holds.edges[cell_edge(mesh, cell, corner)];
            bool ends_a_support =
                holds.edges[cell_edge(mesh, cell, (corner + 2) % 3)] & HOLDS_VALUE;
            if (support & HOLDS_VALUE || ends_a_support ||
                holds_vertex(holds, cell_vertex(mesh, cell, corner)))
                offer_leg(mesh, t, round, (TripodLeg){cell, corner, false});
            if (support & HOLDS_SLOPE)
                offer_leg(mesh, t, round, (TripodLeg){cell, corner, true});
        }
    }
}

bool find_tripods(Pool *pool, const Mesh *mesh, Holds holds, Tripods *tripods, Fault *fault) {
    int *part = NEW(pool, int, mesh->cell_count), count = part ? mesh_label_parts(mesh, part) : 0;
    *tripods = (Tripods){NEW(pool, Tripod, count), part, count};
    if (pool_exhausted(pool, fault))
        return false;
    for (int p = 0; p < count; p++)
        tripods->of_part[p].box =
            count == 1 ? mesh->box : (Box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int cell = 0; cell < mesh->cell_count && count > 1; cell++)
        tripods->of_part[part[cell]].box =
            box_join(tripods->of_part[part[cell]].box, cell_box(mesh, cell));

    for (int round = 0; round < 3; round++) {
        offer_supports(mesh, holds, tripods, round);
        bool needs_pins = false;
        for (Tripod *t = tripods->of_part; t < tripods->of_part + count; t++) {
            t->held += t->triangle[round][round] > 0;
            needs_pins |= t->held <= round;
        }
        for (int cell = 0; cell < mesh->cell_count && needs_pins; cell++)
            for (int corner = 0; corner < 3 && tripods->of_part[part[cell]].held <= round; corner++)
                offer_leg(mesh, &tripods->of_part[part[cell]], round,
                          (TripodLeg){cell, corner, false});
    }
    return true;
}

void tripod_shares(const Tripod *t, const double vector[3], double shares[3]) {
    for (int j = 2; j >= 0; j--) {
        shares[j] = vector_dot(3, vector, t->axis[j]);
        for (int i = j + 1; i < 3; i++)
            shares[j] -= shares[i] * t->triangle[i][j];
        shares[j] /= t->triangle[j][j];
    }
}
