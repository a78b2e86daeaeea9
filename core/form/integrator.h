// The general way to integrate a term: point by point, on one cell or edge at a time.
//
// It works on nets, so it serves every element. A state is the nets of each component, one after
// the other, and so is a functional.
#pragma once

#include "core/form/form.h"

typedef struct Integrator Integrator;

// Its rules are exact up to these degrees.
Integrator *integrator_create(Pool *pool, const Form *form, int on_cell, int on_edge, Fault *fault);

// What is integrated, and where the integrals go.
typedef struct {
    Flux *flux;
    void *context;
    int order;                   // of the highest derivatives that it needs on a cell
    const double *nets, *before; // the states that the Integrand shows; either may be NULL
    double *dual_nets;           // gains the fluxes; or NULL
    // Gains the slopes; or NULL. It has a row for each trial function and a column for each test
    // function, both by component. On an edge they are the functions near it, cell by cell.
    double *local;
} Integration;

bool integrate_cell(Integrator *integrator, const Integration *job, int cell, Fault *fault);
bool integrate_edge(Integrator *integrator, const Integration *job, int edge, Fault *fault);

// A part of a cell, with its own points.
bool integrate_piece(Integrator *integrator, const Integration *job, const Values *piece,
                     Fault *fault);
