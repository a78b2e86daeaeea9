#include "core/base/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fault_set(Fault *fault, FaultKind kind, const char *place, const char *format, ...) {
    Fault recorded = {.kind = kind}; // the arguments may point into the old fault
    snprintf(recorded.place, sizeof recorded.place, "%s", place);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(recorded.detail, sizeof recorded.detail, format, arguments);
    va_end(arguments);
    *fault = recorded;
}

Place place_of(const char *list, int index) {
    Place place;
    snprintf(place.text, sizeof place.text, "%.140s/%d", list, index);
    return place;
}

bool has_warning(const Warnings *warnings, const char *code) {
    for (int i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].code, code) == 0)
            return true;
    return false;
}

void warn(Warnings *warnings, const char *code, const char *format, ...) {
    if (has_warning(warnings, code) || warnings->count == MAX_WARNINGS)
        return;
    warnings->items[warnings->count].code = code;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warnings->items[warnings->count++].message, MESSAGE_SIZE, format, arguments);
    va_end(arguments);
}
