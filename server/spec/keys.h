// The readers of a spec's top-level keys. Each fills in its part of the problem and echoes it with
// its defaults; it may rely on those before it in the table of spec.c.
#pragma once

#include "server/spec/spec.h"
#include "server/spec/value.h"

enum { MAX_NAMES = 16 }; // in one table

typedef bool KeyReader(const Value *value, Problem *problem);

KeyReader read_domain; // domain.c
KeyReader read_equation, read_f, read_exact, read_boundary, read_plate,
    read_point_loads; // physics.c
KeyReader read_method, read_degree, read_a, read_sigma, read_force, read_solver,
    read_report;                 // method.c
KeyReader read_mesh, read_adapt; // mesh.c

// systems.c has their parts for the equations that are a System. The last is as check_combination.
KeyReader read_system, read_system_exact, read_system_load;
bool check_system(const Value *method, const Problem *problem);

// As Scope.variable_names.
const char *const *variable_names(const Equation *equation);

// The equation alone, which other keys depend on. It echoes nothing.
KeyReader choose_equation; // physics.c

// Refuses what the method cannot do, as soon as it is known. The value is the key "method".
KeyReader check_combination;

bool check_solver(const Value *solver, const Problem *problem);
bool check_report(const Value *item, const Problem *problem, Report report);

// Before the domain is read, formulas must know whether there is a z.
bool names_a_box(const Value *domain);

// For a Gmsh file that came beside the JSON.
bool take_gmsh_file(Reading *reading, Text file, const char *place, Domain *domain);
