// The stored form of a field. It holds nets, not degrees of freedom, so reading it needs no element
// and no numbering. docs/storage.md gives the layout.
#pragma once

#include "core/problem/field.h"

#include <stdio.h>

// Errors show on the stream.
typedef struct {
    int mode;
    int step; // −1 is the last
} Choice;

void field_write(FILE *stream, const Field *field);

// Keeps one of its functions.
bool field_read(Pool *pool, FILE *stream, Choice choice, Field *field, Fault *fault);
