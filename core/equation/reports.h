// What is reported on the last mesh of a plane domain, beside the field. For Procedure.report.
#pragma once

#include "core/problem/equation.h"

// The area and the penalties, with advice on the method.
bool report_mesh(Run *run, const Level *level);

// Also advice on the plate and its supports; and under load, its extremes and sections.
bool report_plate(Run *run, const Level *level);

// Also reactions, and all that "report" may ask of the linear plate.
bool report_statics(Run *run, const Level *level);
bool report_modes(Run *run, const Level *level);

bool report_box(Run *run, const Level *level);
