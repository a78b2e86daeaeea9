// A polynomial load in Legendre's basis on the cells of a grid, in ball arithmetic.
#pragma once

#include "core/bound/ball.h"
#include "core/formula/program.h"

enum { MAX_POWER = 16, POWERS = MAX_POWER + 1 };

// The coefficient of xⁱyʲ, or of Pᵢ(x)Pⱼ(y), is c[i][j].
typedef struct {
    int degree[2];
    Ball c[POWERS][POWERS];
} Polynomial;

// `fits` is false if the program is no polynomial of degree at most MAX_POWER in each variable.
bool polynomial_expand(const Program *program, Polynomial *polynomial, bool *fits, Fault *fault);

// powers[n][i] is the i-th Legendre coefficient of xⁿ on [start, start + h], for n up to the
// degree.
void powers_in_legendre(Ball start, Ball h, int degree, Ball powers[POWERS][POWERS]);
