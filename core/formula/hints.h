// What to tell someone whose formula cannot be read. A hint never changes the mathematics: where
// the meaning is in doubt, it says what is missing and proposes nothing.
#pragma once

#include "core/formula/scope.h"
#include "core/formula/token.h"

typedef struct {
    char text[MESSAGE_SIZE];
} Hint;

Hint hint_for_name(const Scope *scope, Token name);

// For a token that cannot follow the complete value that ends with `before`.
Hint hint_for_leftover(const Scope *scope, Token before, Token at);

// For a token that stands where a value should begin.
Hint hint_for_missing_value(Token at);

bool is_decimal_comma(Token before, Token at);
