// Exact derivatives of any order, as further terms of the same graph. Jumps count as flat.
#pragma once

#include "core/formula/graph.h"

Term derivative(Graph *graph, Term term, Variable by);

// ∂xⁱ ∂yʲ
Term partial(Graph *graph, Term term, int i, int j);

Term laplacian(Graph *graph, Term term);

// 1 where a exceeds b by more than round-off in them and in the coordinates explains, else 0.
Term exceeds(Graph *graph, Term a, Term b);
