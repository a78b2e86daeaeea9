// The rows of a spec's objects, and the keys that have shapes of their own. Such a key's reader and
// echo get the Problem itself, unless a comment names another field.
#pragma once

#include "server/spec/key.h"
#include "server/spec/spec.h"

enum { MAX_NAMES = 16 }; // in one table

typedef bool KeyReader(const Value *value, void *field);
typedef void KeyEcho(Writer *w, const char *name, const void *field);

// domain.c. It echoes as it reads.
bool read_domain(const Value *value, Problem *problem);
bool read_corners(const Value *rectangle, Box *box); // without an echo
bool names_a_box(const Value *domain);
bool take_gmsh_file(Reading *reading, Text file, const char *place, Domain *domain);

// plate.c. The equation alone comes first of all, since other keys depend on it.
bool choose_equation(const Value *value, Problem *problem);
KeyReader skip_key; // for one that is read apart from its row
KeyReader read_equation, read_f, read_exact;
KeyEcho echo_equation, echo_f, echo_exact;
KeyReader read_boundary, read_support, read_point_loads; // Rules, Support, Loading
KeyEcho echo_boundary, echo_support, echo_point_loads;

// structure.c
KeyReader read_plate, read_foundation, read_features,
    read_gravity; // PlateData, Foundation, Structure, Formula
KeyEcho echo_plate, echo_foundation, echo_features, echo_gravity;

// method.c
KeyReader read_method, read_degree, read_report;
KeyEcho echo_method, echo_degree, echo_report;
KeyReader read_adapt, read_solver; // Adaptation, SolverOptions
extern const Key MESH_KEYS[], ADAPT_KEYS[], SOLVER_KEYS[];

// sections.c. It echoes as it reads.
KeyReader read_sections;
