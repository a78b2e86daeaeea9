// What a bound is built on.
#pragma once

#include "core/boundary/boundary.h"
#include "core/form/form.h"
#include "core/form/load.h"

// Any function of a c0ip space with one degree, on triangles with straight edges and without the
// rules' data. The nearer it is to the discrete solution, the sharper the bounds.
typedef struct {
    const Form *form;
    const Load *load;
    const double *nets;
    unsigned sources;       // the roles of the form's sources that count
    const Boundary *values; // whose prescribed values count; or NULL. They are smooth, and agree
} Solved;

// Each is NULL if it has no part.
static inline const FormTerm *heat_of(const Solved *s) {
    return s->sources & IMPOSED ? find_term(&s->form->terms, IMPOSED, 2) : NULL;
}
static inline const Boundary *prescribed_values(const Solved *s) {
    return s->values && s->values->prescribed ? s->values : NULL;
}

// Is there nothing but constant bending, and the load?
static inline bool is_bending_alone(const Solved *s) {
    return s->form->terms.count == 1 && !term_varies(bending_of(s->form)) && !prescribed_values(s);
}
