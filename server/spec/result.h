// Results as JSON.
#pragma once

#include "core/equation/problem.h"
#include "core/equation/result.h"
#include "core/form/rim.h"
#include "server/json/writer.h"

void put_result(Writer *w, const char *key, const Problem *problem, const Result *result);

// The phase that begins, and the figures of the last mesh that was finished.
void put_progress(Writer *w, const char *key, Phase phase, const Result *result);

void put_probes(Writer *w, const char *key, const Field *field, const Probe *probes, int count);

void put_warning(Writer *w, const char *key, const char *code, const char *message);
void put_warnings(Writer *w, const char *key, const Warnings *warnings);

void put_rim(Writer *w, const char *key, const Rim *rim, const Rules *rules);
