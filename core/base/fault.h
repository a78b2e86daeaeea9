// Why something could not be done, in words for the user; and what they should know if it could.
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// The core's own. A caller may add more, from FAULT_KINDS on.
typedef int FaultKind;

enum {
    FAULT_NONE,
    FAULT_INVALID,
    FAULT_NOT_FINITE,
    FAULT_ILL_POSED,
    FAULT_NOT_POSITIVE_DEFINITE,
    FAULT_NOT_CONVERGED,
    FAULT_SPURIOUS,
    FAULT_UNSUPPORTED,
    FAULT_LIMIT,
    FAULT_INTERNAL,
    FAULT_KINDS,
};

enum { PLACE_SIZE = 160, MESSAGE_SIZE = 600 };

typedef struct {
    FaultKind kind;
    char place[PLACE_SIZE];    // the input at fault, as a path such as "/probes/0"; or empty
    char detail[MESSAGE_SIZE]; // the cause and the mend
} Fault;

void fault_set(Fault *fault, FaultKind kind, const char *place, const char *format, ...)
    PRINTF_LIKE(4);

// Records a fault and is false, for `return FAIL(...)`.
#define FAIL(...) (fault_set(__VA_ARGS__), false)

// The path of a list's item: place_of("/probes", 0).text is "/probes/0".
typedef struct {
    char text[PLACE_SIZE];
} Place;

Place place_of(const char *list, int index);

// A code is given once, and there are no more codes than this: a test counts them. So none is lost.
enum { MAX_WARNINGS = 80 };

typedef struct {
    int count;
    struct {
        const char *code; // a string literal
        char message[MESSAGE_SIZE];
    } items[MAX_WARNINGS];
} Warnings;

// Adds a warning, unless there is one with this code.
void warn(Warnings *warnings, const char *code, const char *format, ...) PRINTF_LIKE(3);

bool has_warning(const Warnings *warnings, const char *code);
