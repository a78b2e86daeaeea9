// The bilaplacian of a formula, with the singular solutions at a corner treated in closed form.
//
// Such a solution, rᵖ g(θ), is biharmonic. Differentiated in x and y it gives huge terms that
// cancel, which round-off spoils and interval arithmetic cannot see. But in polar coordinates
//
//     Δ (rᵖ cos ωθ) = (p² − ω²) rᵖ⁻² cos ωθ,
//
// so the cancellation takes place in a constant.
#pragma once

#include "core/formula/graph.h"

Term bilaplacian(Graph *graph, Term term);
