#pragma once

#include "server/cli/files.h"
#include "server/cli/options.h"

bool serve_command(const Options *options, Fault *fault);
bool solve_command(const Options *options, Fault *fault);
bool token_command(const Options *options, Fault *fault);
bool backup_command(const Options *options, Fault *fault);
