// Symmetric 3 × 3 matrices.
#pragma once

typedef struct {
    double of[3][3];
} Matrix3;

// matrix = Σ_i values[i] · vectors[i] vectors[i]ᵀ
typedef struct {
    double values[3]; // ascending
    double vectors[3][3];
} Eigenpairs;

Eigenpairs eigenpairs_of(Matrix3 matrix);

// The matrix with each eigenvalue raised to this power.
Matrix3 matrix_power(const Eigenpairs *pairs, double exponent);

// outer · inner · outer
Matrix3 sandwich(const Matrix3 *outer, const Matrix3 *inner);
