// The cubic Hermite functions on [0, 1], for the value and slope at 0 and at 1, in Legendre's
// basis.
#pragma once

// Exact when divided by HERMITE_DENOMINATOR. Row: the Legendre coefficient; column: the function.
enum { HERMITE_DENOMINATOR = 60 };

static const int HERMITE_VALUES[4][4] = {
    {30, 5, 30, -5}, {-36, -3, 36, -3}, {0, -5, 0, 5}, {6, 3, -6, 3}};
static const int HERMITE_CURVATURES[4][4] = {{0, -60, 0, 60}, {360, 180, -360, 180}, {0}, {0}};
