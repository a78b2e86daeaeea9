#include "core/formula/token.h"

#include "core/base/pool.h"

#include <ctype.h>
#include <fenv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const SPACES[] = {" ",      "\t",     "\r",     "\n",     "\u00A0",
                                     "\u2002", "\u2003", "\u2007", "\u2009", "\u200A",
                                     "\u200B", "\u202F", "\u3000", "\uFEFF"};

static const char *const SUPERSCRIPTS[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};

// Pasted from Python or JavaScript: np.sin(math.pi * x)
static const char *const MODULES[] = {"np.",    "numpy.", "math.", "Math.",         "ufl.",
                                      "sympy.", "sp.",    "sym.",  "scipy.special."};

// A longer spelling stands before those that it begins with.
static const struct {
    const char *spelling;
    TokenKind kind;
} SYMBOLS[] = {
    {".^", TOKEN_POWER},
    {".*", TOKEN_TIMES},
    {"./", TOKEN_DIVIDE},
    {"**", TOKEN_POWER},
    {"^", TOKEN_POWER},
    {"+", TOKEN_PLUS},
    {"-", TOKEN_MINUS},
    {"−", TOKEN_MINUS},
    {"–", TOKEN_MINUS},
    {"*", TOKEN_TIMES},
    {"·", TOKEN_TIMES},
    {"⋅", TOKEN_TIMES},
    {"×", TOKEN_TIMES},
    {"∗", TOKEN_TIMES},
    {"∙", TOKEN_TIMES},
    {"/", TOKEN_DIVIDE},
    {"÷", TOKEN_DIVIDE},
    {"√", TOKEN_ROOT},
    {",", TOKEN_COMMA},
    {"(", TOKEN_OPEN},
    {"[", TOKEN_OPEN},
    {")", TOKEN_CLOSE},
    {"]", TOKEN_CLOSE},
    {"<=", TOKEN_LESS_OR_EQUAL},
    {">=", TOKEN_GREATER_OR_EQUAL},
    {"≤", TOKEN_LESS_OR_EQUAL},
    {"≥", TOKEN_GREATER_OR_EQUAL},
    {"<", TOKEN_LESS},
    {">", TOKEN_GREATER},
    {"==", TOKEN_EQUAL},
    {"!=", TOKEN_UNEQUAL},
    {"≠", TOKEN_UNEQUAL},
    {"!", TOKEN_BANG},
    {"&&", TOKEN_AND},
    {"||", TOKEN_OR},
    {"&", TOKEN_AND},
    {"|", TOKEN_OR},
    {"~=", TOKEN_UNEQUAL},
    {"~", TOKEN_BANG},
};

// If the text begins with one of the options: steps over it and returns its index. Else −1.
static int skip_one_of(const char **text, const char *const *options, int count) {
    for (int i = 0; i < count; i++)
        if (strncmp(*text, options[i], strlen(options[i])) == 0) {
            *text += strlen(options[i]);
            return i;
        }
    return -1;
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

// The bytes of the Latin or Greek letter, or underscore, at the start; 0 if there is none.
static int letter_length(const char *text) {
    unsigned char first = (unsigned char)text[0];
    if (first == 0xCE || first == 0xCF)
        return text[1] ? 2 : 0;
    return first < 0x80 && (isalpha(first) || first == '_');
}

static Token read_name(const char *text) {
    int length = 0;
    while (letter_length(text + length) > 0 || is_digit(text[length]))
        length += is_digit(text[length]) ? 1 : letter_length(text + length);
    Token token = {TOKEN_NAME, text, length, 0};
    if (token_is(token, "and"))
        token.kind = TOKEN_AND;
    if (token_is(token, "or"))
        token.kind = TOKEN_OR;
    if (token_is(token, "not"))
        token.kind = TOKEN_NOT;
    return token;
}

static Token read_number(const char *text) {
    if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) // strtod would read hexadecimal
        return (Token){TOKEN_NUMBER, text, 1, 0};
    char *end;
    double number = strtod(text, &end);
    return (Token){TOKEN_NUMBER, text, (int)(end - text), number};
}

static Token read_superscript(const char *text) {
    const char *at = text, *const minus_sign = "⁻";
    double sign = skip_one_of(&at, &minus_sign, 1) == 0 ? -1 : 1, exponent = 0;
    Token token = {.kind = TOKEN_UNKNOWN, .start = text};
    for (int digit; (digit = skip_one_of(&at, SUPERSCRIPTS, COUNT_OF(SUPERSCRIPTS))) >= 0;) {
        exponent = 10 * exponent + digit;
        token = (Token){TOKEN_SUPERSCRIPT, text, (int)(at - text), sign * exponent};
    }
    return token;
}

Token token_read(const char *text) {
    while (skip_one_of(&text, SPACES, COUNT_OF(SPACES)) >= 0)
        ;
    if (*text == '\0')
        return (Token){TOKEN_END, text, 0, 0};
    if (is_digit(text[0]) || (text[0] == '.' && is_digit(text[1])))
        return read_number(text);
    const char *member = text;
    if (skip_one_of(&member, MODULES, COUNT_OF(MODULES)) >= 0 && letter_length(member) > 0)
        return read_name(member);
    if (letter_length(text) > 0)
        return read_name(text);
    for (int i = 0; i < COUNT_OF(SYMBOLS); i++) {
        size_t length = strlen(SYMBOLS[i].spelling);
        if (strncmp(text, SYMBOLS[i].spelling, length) == 0)
            return (Token){SYMBOLS[i].kind, text, (int)length, 0};
    }
    Token token = read_superscript(text);
    if (token.kind == TOKEN_UNKNOWN) // one character, with its continuation bytes
        for (token.length = 1; (text[token.length] & 0xC0) == 0x80;)
            token.length++;
    return token;
}

bool token_is(Token token, const char *word) {
    return (size_t)token.length == strlen(word) &&
           strncasecmp(token.start, word, strlen(word)) == 0;
}

// It is if reading it while rounding down, and while rounding up, gives the same.
bool token_is_exact(Token token) {
    int mode = fegetround();
    fesetround(FE_DOWNWARD);
    volatile double below = strtod(token.start, NULL);
    fesetround(FE_UPWARD);
    volatile double above = strtod(token.start, NULL);
    fesetround(mode);
    return below == above;
}

bool text_is_number(const char *text, double *number) {
    Token token = token_read(text);
    double sign = token.kind == TOKEN_MINUS ? -1 : 1;
    if (token.kind == TOKEN_MINUS || token.kind == TOKEN_PLUS)
        token = token_read(token.start + token.length);
    *number = sign * token.number;
    return token.kind == TOKEN_NUMBER && token_read(token.start + token.length).kind == TOKEN_END;
}
