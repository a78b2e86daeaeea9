#include "core/mesh/msh_cursor.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t bytes_left(const Cursor *c) {
    return (size_t)(c->file.bytes + c->file.size - c->at);
}

void cursor_refuse(Cursor *c, FaultKind kind, const char *format, ...) {
    if (c->failed)
        return;
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    long line = 1;
    for (const char *at = c->file.bytes; at < c->at; at++)
        line += *at == '\n';
    fault_set(c->fault, kind, c->file.place, "In the Gmsh file%s%s, at %s %ld: %s",
              *c->section ? ", section $" : "", c->section, c->binary_file ? "byte" : "line",
              c->binary_file ? (long)(c->at - c->file.bytes) : line, cause);
    c->failed = true;
}

static void refuse_end(Cursor *c) {
    cursor_refuse(c, FAULT_INVALID, "the file ends too early. It is truncated: save it again.");
}

static void skip_space(Cursor *c) {
    while (isspace((unsigned char)*c->at))
        c->at++;
}

void cursor_next_line(Cursor *c) {
    const char *end = memchr(c->at, '\n', bytes_left(c));
    c->at = end ? end + 1 : c->at + bytes_left(c);
}

bool cursor_next_section(Cursor *c) {
    for (skip_space(c); bytes_left(c) > 0 && *c->at != '$'; skip_space(c))
        cursor_next_line(c);
    if (c->failed || bytes_left(c) == 0)
        return false;
    snprintf(c->section, sizeof c->section, "%.*s", (int)strcspn(c->at + 1, " \t\r\n"), c->at + 1);
    cursor_next_line(c);
    c->binary = false;
    return true;
}

void cursor_end_section(Cursor *c, bool skipping) {
    char mark[sizeof c->section + 4];
    size_t length = (size_t)snprintf(mark, sizeof mark, "$End%s", c->section);
    skip_space(c);
    const char *found = memmem(c->at, bytes_left(c), mark, length);
    if (!found) {
        c->at += bytes_left(c);
        refuse_end(c);
    } else if (found != c->at && !skipping) {
        cursor_refuse(c, FAULT_INVALID, "there is more here than the section's counts announce.");
    } else {
        c->at = found + length;
    }
}

static void read_bytes(Cursor *c, void *value, size_t size) {
    if (bytes_left(c) < size)
        refuse_end(c);
    for (size_t i = 0; i < size; i++)
        ((char *)value)[c->swapped ? size - 1 - i : i] = (char)(c->failed ? 0 : *c->at++);
}

double cursor_double(Cursor *c) {
    double value = 0;
    if (c->binary) {
        read_bytes(c, &value, sizeof value);
    } else if (!c->failed) {
        skip_space(c);
        char *end;
        value = strtod(c->at, &end);
        if (bytes_left(c) == 0 || *end == '\0')
            refuse_end(c);
        else if (end == c->at || !isspace((unsigned char)*end))
            cursor_refuse(c, FAULT_INVALID, "a number is expected, not \"%.*s\".%s",
                          min_int(20, (int)strcspn(c->at, " \t\r\n")), c->at,
                          *end == '$'   ? " The section has less than its counts announce."
                          : *end == ',' ? " Decimals take a point."
                                        : "");
        c->at = end;
    }
    if (!isfinite(value))
        cursor_refuse(c, FAULT_INVALID, "a number is not finite.");
    return c->failed ? 0 : value;
}

static int64_t read_integer(Cursor *c, int bytes, double least, double greatest) {
    int32_t narrow = 0;
    int64_t wide = 0;
    if (c->binary)
        read_bytes(c, bytes == 4 ? (void *)&narrow : &wide, (size_t)bytes);
    double value = !c->binary ? cursor_double(c) : bytes == 4 ? narrow : (double)wide;
    if (value != floor(value) || value < least || value > greatest)
        cursor_refuse(c, FAULT_INVALID, "%g is no count or tag. The file is damaged.", value);
    return c->failed ? 0 : (int64_t)value;
}

int cursor_int(Cursor *c) {
    return (int)read_integer(c, 4, -INT_MAX, INT_MAX);
}

int64_t cursor_size(Cursor *c) {
    return read_integer(c, c->size_bytes, 0, 0x1p52);
}

int cursor_count(Cursor *c, int64_t count) {
    if (count < 0 || (size_t)count > bytes_left(c) / 2)
        cursor_refuse(c, FAULT_INVALID,
                      "%lld items are announced, more than the rest of the file holds. It is "
                      "truncated or damaged: save it again.",
                      (long long)count);
    return c->failed ? 0 : (int)count;
}
