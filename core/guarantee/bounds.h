// Guaranteed bounds and enclosures for a level. Where there can be none, a warning says why.
#pragma once

#include "core/problem/progress.h"

// The assumption of the theorems that this problem fails; or NULL.
const char *why_no_bound(const Problem *problem, const Level *level);

// The reason for a bound that came out infinite.
extern const char NOT_ENCLOSED[], NOT_STABLE[];

unsigned static_assumptions(const Problem *problem, const Level *level);

// A level of c0ip on triangles that stands in for this one: the bounds are built on its moments.
// With data g, it is for u − g.
bool prepare_stand_in(const Problem *problem, const Level *level, const Mesh *mesh,
                      Problem *stand_in, Level *prepared, Fault *fault);

// θ of coercivity.h, for a compressed plate; 0 if none could be proved.
bool find_coercivity(Run *run, double *theta);

// Warns if there is none.
bool advise_on_stability(Run *run, const Level *level);

// Sets the figures' bound, or the run's reason for having none.
bool bound_level(Run *run, const Level *level, LevelFigures *figures);

bool enclose_probes(Run *run, const Level *level);
bool enclose_eigenvalues(Run *run, const Level *level);

// The bounds of Nakao, Hashimoto and Nagatou, if they apply.
bool bound_hermite(Run *run, const Level *level);

// A bound is an extra: if memory or round-off denies it, the result stands without.
static inline bool may_do_without(const Fault *fault) {
    return fault->kind == FAULT_LIMIT || fault->kind == FAULT_NOT_CONVERGED;
}
