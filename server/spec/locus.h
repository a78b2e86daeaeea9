// The keys that say where: a place on the plate, and the part of the rim that a rule is on.
#pragma once

#include "core/mesh/locus.h"
#include "server/spec/keys.h"

enum { MAX_LOCI = 5000, MAX_LOCUS_POINTS = 20000 };     // in a whole spec
enum { MAX_SECTIONS = 100, MAX_SECTION_POINTS = 1000 }; // the points of all together

// The rows of an object that has a place. They only admit the keys, which read_locus reads.
// clang-format off
#define LOCUS_KEYS                                                                                 \
    {{"at"}, .read = skip_key}, {{"along"}, .read = skip_key}, {{"in"}, .read = skip_key},         \
    {{"name"}, .read = skip_key}
// clang-format on

// The object's one place, of a dimension whose bit is set. Leaves `opens` false.
bool read_locus(const Value *object, unsigned dimensions, Locus *locus);

// As a member of the object that is open.
void echo_locus(Writer *w, const Locus *locus);

// Refuses, at `list`, more than the limits allow.
bool check_loci_count(const Value *list, Loci loci);

KeyReader read_on; // RimPart
KeyEcho echo_on;
