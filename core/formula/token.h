// Splits a formula into tokens, in the spellings that people type or paste.
#pragma once

#include <stdbool.h>

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_SUPERSCRIPT, // x² or x⁻¹; `number` is the exponent
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER,
    TOKEN_ROOT,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COMMA,
    TOKEN_LESS,
    TOKEN_LESS_OR_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_OR_EQUAL,
    TOKEN_EQUAL,
    TOKEN_UNEQUAL,
    TOKEN_AND,
    TOKEN_OR,
    TOKEN_BANG,
    TOKEN_NOT,
    TOKEN_UNKNOWN,
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *start;
    int length; // in bytes
    double number;
} Token;

// The first token at or after `text`, which is UTF-8.
Token token_read(const char *text);

// Blind to case.
bool token_is(Token token, const char *word);

// Is a number's double just what its digits say, as for 0.25 but not for 0.1?
bool token_is_exact(Token token);

// Is the whole text one number, perhaps with a sign? It may overflow to infinity.
bool text_is_number(const char *text, double *number);
