#include "core/element/element.h"

const Element *const ELEMENTS[] = {
    &C0IP,   &BOGNER_FOX_SCHMIT,      &ARGYRIS,         &HSIEH_CLOUGH_TOCHER,
    &MORLEY, &INCOMPLETE_BIQUADRATIC, &CIARLET_RAVIART, NULL};
