#include "core/element/element.h"

const Element *const ELEMENTS[] = {&C0IP, NULL};
