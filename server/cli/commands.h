#pragma once

#include "server/cli/options.h"

// Both are false with a fault for the user.
bool serve_command(const Options *options, Fault *fault);
bool solve_command(const Options *options, Fault *fault);
