// A run from the first mesh to the result, as the equations see it: the problem, the result so far,
// and whoever watches.
#pragma once

#include "core/base/clock.h"
#include "core/problem/level.h"
#include "core/problem/result.h"

// `notify` is called as each phase begins, with the history so far, and `show` with each solution
// on the way. Either may be NULL.
typedef struct {
    void (*notify)(void *context, Phase phase, const Result *result);
    void (*show)(void *context, const Field *field);
    void *context;
    ConstantsCache constants;
} Observer;

typedef struct {
    Pool *pool;
    Problem problem;      // with f filled in
    const char *no_bound; // why the latest level has none
    Result *result;
    Observer observer;
    Phase phase;
    double phase_began, level_began;
    Fault *fault;
    const Mesh *first_mesh; // in the plane
    double coercivity; // of a compressed plate, once a proof was tried: θ, or −1 if it failed
} Run;

static inline void run_enter(Run *run, Phase phase) {
    double now = clock_seconds();
    run->result->seconds[run->phase] += now - run->phase_began;
    run->phase = phase;
    run->phase_began = now;
    if (run->observer.notify)
        run->observer.notify(run->observer.context, phase, run->result);
}

// Offers the observer a plane solution on the way to the result.
static inline void run_show(const Run *run, const Field *field) {
    if (run->observer.show)
        run->observer.show(run->observer.context, field);
}
