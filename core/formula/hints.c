#include "core/formula/hints.h"

#include "core/base/spelling.h"
#include "core/formula/builtin.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const UNITS[] = {"Pa", "kPa", "MPa", "GPa", "bar", "psi", "ksi", "psf", "N",
                                    "kN", "MN",  "lb",  "lbf", "kip", "kg",  "mm",  "cm",  "km",
                                    "µm", "μm",  "ft",  "in",  "deg", "rad", "Hz"};

static const char NO_UNITS[] =
    "Numbers take no unit. Choose one set of units, such as m, N and Pa, "
    "and give every number in those: 210 GPa is then 210e9.";

PRINTF_LIKE(1) static Hint hint(const char *format, ...) {
    Hint made;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text, sizeof made.text, format, arguments);
    va_end(arguments);
    return made;
}

static Hint text_of(Token token) {
    return hint("%.*s", token.length < MAX_NAME_LENGTH ? token.length : MAX_NAME_LENGTH,
                token.start);
}

static Token token_after(Token token) {
    return token_read(token.start + token.length);
}

static bool is_defined(const Scope *scope, const char *name) {
    for (int i = 0; i < scope->definition_count; i++)
        if (strcmp(scope->definitions[i].name, name) == 0)
            return true;
    for (int v = 0; scope->variable_names && v < VARIABLE_COUNT - VARIABLE_U; v++)
        if (scope->variable_names[v] && strcmp(scope->variable_names[v], name) == 0)
            return true;
    return builtin_find(name) || (scope->graph->in_space && strcmp(name, "z") == 0);
}

static bool is_unit(const char *name) {
    for (int i = 0; i < COUNT_OF(UNITS); i++)
        if (strcmp(UNITS[i], name) == 0)
            return true;
    return false;
}

static const char *name_meant(const Scope *scope, const char *name, bool called) {
    if (strcmp(name, "xy") == 0)
        return "x*y";
    if (strcmp(name, "sine") == 0 || strcmp(name, "cosine") == 0)
        return *name == 's' ? "sin" : "cos";
    for (int i = 0; !called && i < scope->definition_count; i++)
        if (is_slip_for(name, scope->definitions[i].name))
            return scope->definitions[i].name;
    for (const Builtin *builtin = BUILTINS; strlen(name) > 1 && builtin->name; builtin++)
        if (called == (builtin->arity != 0) && is_slip_for(name, builtin->name))
            return builtin->name;
    return NULL;
}

Hint hint_for_name(const Scope *scope, Token token) {
    Hint name = text_of(token);
    bool called = token_after(token).kind == TOKEN_OPEN;
    const char *meant = name_meant(scope, name.text, called);
    if (strcmp(name.text, "z") == 0)
        return hint("z is no coordinate of a plane domain. Use x and y.");
    if (meant)
        return hint("\"%s\" is not known. Did you mean %s?%s", name.text, meant,
                    called ? "" : " Else define it under \"let\".");
    if (called)
        return hint("there is no function \"%s\". Write it with those that the manual "
                    "lists. A name under \"let\" takes no arguments.",
                    name.text);
    if (strcmp(name.text, "E") == 0 && token_after(token).kind == TOKEN_POWER)
        return hint("\"E\" is not known. Euler's number is e; define a modulus under \"let\".");
    if (is_unit(name.text))
        return hint("\"%s\" is not defined under \"let\". %s", name.text, NO_UNITS);
    return hint("\"%s\" is not known. Define it under \"let\"; write products with *.", name.text);
}

static const char *mend_for_character(Token at) {
    switch (*at.start) {
    case '=': return "To compare, write ==; a formula has no left-hand side.";
    case '|': return "For an absolute value, write abs(x).";
    case '%': return "For a remainder write mod(a, b), and for a percentage a fraction.";
    case '?':
    case ':': return "For a choice, write if(condition, a, b).";
    case ';': return "A formula is one expression, and commas part a function's arguments.";
    case '{':
    case '}':
    case '\\': return "Write plain text, with round brackets: sin(pi*x)^(2/3).";
    default:
        return token_is(at, "°")
                   ? "Angles are in radians; sind, cosd and tand take degrees."
                   : "Use numbers, x, y, + - * / ^, comparisons and functions such as sin(x).";
    }
}

static Hint hint_for_character(Token at) {
    return hint("\"%s\" is not understood here. %s", text_of(at).text, mend_for_character(at));
}

bool is_decimal_comma(Token before, Token at) {
    return at.kind == TOKEN_COMMA && before.kind == TOKEN_NUMBER &&
           isdigit((unsigned char)at.start[-1]) && isdigit((unsigned char)at.start[1]);
}

static Hint hint_for_neighbours(const Scope *scope, Token before, Token at) {
    Hint first = text_of(before), second = text_of(at);
    if (before.kind == TOKEN_NUMBER && at.kind == TOKEN_NUMBER)
        return hint("two numbers in a row. Write thousands with no separator, or put an operator "
                    "between them.");
    if (at.kind == TOKEN_NAME && !is_defined(scope, second.text))
        return is_unit(second.text) || (before.kind == TOKEN_NUMBER && token_is(at, "m"))
                   ? hint("%s", NO_UNITS)
                   : hint("an operator is missing before \"%s\", and that name is not known. "
                          "Products take a *, names are defined under \"let\", and numbers take no "
                          "unit.",
                          second.text);
    if (before.kind == TOKEN_NUMBER && at.kind == TOKEN_NAME && !token_is(at, "e") &&
        token_after(at).kind != TOKEN_OPEN)
        return hint("an operator is missing. For a product, write %s*%s, in brackets if it is a "
                    "divisor or an exponent.",
                    first.text, second.text);
    return hint("an operator is missing between \"%s\" and \"%s\". A product takes a * there.",
                first.text, second.text);
}

Hint hint_for_leftover(const Scope *scope, Token before, Token at) {
    switch (at.kind) {
    case TOKEN_COMMA:
        return is_decimal_comma(before, at)
                   ? hint("a comma in a number. Write decimals with a point, as in 1.5, and "
                          "thousands with no separator.")
                   : hint("a comma stands only between a function's arguments.");
    case TOKEN_CLOSE: return hint("this bracket closes nothing. Remove it or open one.");
    case TOKEN_NUMBER:
    case TOKEN_NAME:
    case TOKEN_OPEN:
    case TOKEN_ROOT: return hint_for_neighbours(scope, before, at);
    default: return hint_for_character(at);
    }
}

Hint hint_for_missing_value(Token at) {
    if (at.kind == TOKEN_UNKNOWN || token_is(at, "|"))
        return hint_for_character(at);
    if (at.kind == TOKEN_END)
        return hint("the text ends where a number, a name or a bracket should follow.");
    if (at.kind == TOKEN_AND || at.kind == TOKEN_OR)
        return hint("\"%s\" stands between two conditions, as in x > 0 %s y > 0.", text_of(at).text,
                    text_of(at).text);
    return hint("a number, a name or a bracket is missing before \"%s\".", text_of(at).text);
}
