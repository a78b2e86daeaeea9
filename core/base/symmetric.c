#include "core/base/symmetric.h"

#include <math.h>

static void rotate(double c, double s, double *first, double *second) {
    double old = *first;
    *first = c * old - s * *second;
    *second = s * old + c * *second;
}

// Jacobi's rotations, which keep small eigenvalues accurate. Six sweeps are more than enough.
Eigenpairs eigenpairs_of(Matrix3 matrix) {
    double(*a)[3] = matrix.of, v[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int step = 0; step < 3 * 6; step++) {
        int p = step % 3, q = (step + 1) % 3;
        if (!(fabs(a[p][q]) > 1e-18 * sqrt(fabs(a[p][p])) * sqrt(fabs(a[q][q]))))
            continue;
        double cotangent = (a[q][q] - a[p][p]) / (2 * a[p][q]); // of twice the angle
        double t = copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
        double c = 1 / sqrt(1 + t * t), s = t * c;
        for (int i = 0; i < 3; i++)
            rotate(c, s, &a[i][p], &a[i][q]);
        for (int i = 0; i < 3; i++) {
            rotate(c, s, &a[p][i], &a[q][i]);
            rotate(c, s, &v[p][i], &v[q][i]);
        }
        a[p][q] = a[q][p] = 0;
    }
    Eigenpairs pairs = {{NAN, NAN, NAN}};
    for (int i = 0; i < 3; i++) {
        int rank = 0;
        for (int j = 0; j < 3; j++)
            rank += a[j][j] < a[i][i] || (a[j][j] == a[i][i] && j < i);
        pairs.values[rank] = a[i][i];
        for (int j = 0; j < 3; j++)
            pairs.vectors[rank][j] = v[i][j];
    }
    return pairs;
}

Matrix3 matrix_power(const Eigenpairs *pairs, double exponent) {
    Matrix3 m = {0};
    for (int n = 0; n < 3; n++) {
        double value = pow(pairs->values[n], exponent);
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                m.of[i][j] += value * pairs->vectors[n][i] * pairs->vectors[n][j];
    }
    return m;
}

static Matrix3 multiply(const Matrix3 *a, const Matrix3 *b) {
    Matrix3 m = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int n = 0; n < 3; n++)
                m.of[i][j] += a->of[i][n] * b->of[n][j];
    return m;
}

Matrix3 sandwich(const Matrix3 *outer, const Matrix3 *inner) {
    Matrix3 half = multiply(inner, outer);
    return multiply(outer, &half);
}
