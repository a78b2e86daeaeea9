// A part of a domain's rim by its name or number: the `on` of a rule.
#pragma once

#include "core/mesh/domain.h"

enum { ANY_INDEX = -1 };

typedef struct {
    enum { ON_ANY, ON_OUTLINE, ON_HOLES, ON_SLITS } kind;
    int hole, side; // counted from 0; or ANY_INDEX
} RimPart;

// Where each edge of the rim lies. The mesh of a polygon needs no cells. NULL on failure.
RimPart *find_rim_parts(Pool *pool, const Domain *domain, const Mesh *mesh, Fault *fault);

static inline bool part_includes(RimPart wanted, RimPart part) {
    return wanted.kind == ON_ANY ||
           (wanted.kind == part.kind && (wanted.hole == ANY_INDEX || wanted.hole == part.hole) &&
            (wanted.side == ANY_INDEX || wanted.side == part.side));
}
