// What can go wrong outside the core. server/json/problem.c has the HTTP outcome of each kind.
#pragma once

#include "core/base/fault.h"

enum {
    FAULT_SYNTAX = FAULT_KINDS,
    FAULT_BAD_REQUEST,
    FAULT_NOT_FOUND,
    FAULT_WRONG_METHOD,
    FAULT_WRONG_ENCODING,
    FAULT_CONFLICT,
    FAULT_TOO_LARGE,
    FAULT_BUSY,
    FAULT_UNAVAILABLE,
    FAULT_UNAUTHORIZED,
    FAULT_FORBIDDEN,
    FAULT_LOCKED, // unavailable, until another program lets go
};
