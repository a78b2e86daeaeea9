// For each part of a plate, three conditions that stop its rigid motions, as far from parallel as
// they come. Where the supports have too few, pins make up the number.
#pragma once

#include "core/element/element.h"

// The value at a corner of a cell, or the outward slope on the side that begins there.
typedef struct {
    int cell, corner;
    bool is_slope;
} TripodLeg;

// An affine function is c · (1, (x − origin)/length), and a leg's value on it is c · its vector.
typedef struct {
    Box box; // of the part: its lowest corner is the origin, and its diameter the length
    TripodLeg legs[3];
    int held; // the other legs are pins. Their axes span the motions that are left
    double axis[3][3], triangle[3][3]; // leg i's vector is Σ_j triangle[i][j] · axis[j]
} Tripod;

typedef struct {
    Tripod *of_part;
    int *part; // of each cell
    int count;
} Tripods;

bool find_tripods(Pool *pool, const Mesh *mesh, Holds holds, Tripods *tripods, Fault *fault);

// That of force · p(at) + moment · ∇p. A slope's leg has the moment length · n.
static inline void tripod_vector(const Tripod *tripod, double force, Point at, Point moment,
                                 double vector[3]) {
    Point about_origin = times(1 / box_diameter(tripod->box),
                               plus(moment, times(force, minus(at, tripod->box.low))));
    vector[0] = force;
    vector[1] = about_origin.x;
    vector[2] = about_origin.y;
}

Point leg_moment(const Mesh *mesh, const Tripod *tripod, TripodLeg leg);

// vector = Σ shares[i] · leg i's vector
void tripod_shares(const Tripod *tripod, const double vector[3], double shares[3]);
