// Recursive descent, from the loosest binding to the tightest:
//     if else   ||   &&   not   comparisons   + −   * /   prefixes   ^   superscripts
#include "core/formula/parse.h"

#include "core/formula/builtin.h"
#include "core/formula/derivative.h"
#include "core/formula/hints.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

// After the first fault every token reads as the end, so the descent unwinds by itself.
typedef struct {
    Scope *scope;
    Graph *graph;
    const char *text, *place;
    Token token, previous;
    int depth;
    bool failed;
    Fault *fault;
} Parser;

static Term parse_choice(Parser *p);
static Term nested(Parser *p, Term (*parse)(Parser *));
static Term parse_prefix(Parser *p);
static bool read_definition(Scope *scope, Definition *definition, int depth, Fault *fault);

static int count_characters(const char *from, const char *to) {
    int count = 0;
    for (; from < to; from++)
        count += (*from & 0xC0) != 0x80;
    return count;
}

static Term give_up(Parser *p) {
    p->failed = true;
    p->token.kind = TOKEN_END;
    return TERM_ZERO;
}

PRINTF_LIKE(3) static Term refuse(Parser *p, Token at, const char *format, ...) {
    if (p->failed)
        return TERM_ZERO;
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    fault_set(p->fault, FAULT_INVALID, p->place, "At column %d of the formula: %s",
              count_characters(p->text, at.start) + 1, cause);
    return give_up(p);
}

static void advance(Parser *p) {
    p->previous = p->token;
    if (!p->failed)
        p->token = token_read(p->token.start + p->token.length);
}

static bool accept(Parser *p, TokenKind kind) {
    if (p->token.kind != kind)
        return false;
    advance(p);
    return true;
}

static bool accept_word(Parser *p, const char *word) {
    return token_is(p->token, word) && accept(p, TOKEN_NAME);
}

static void refuse_leftover(Parser *p) {
    if (!p->failed)
        refuse(p, p->token, "%s", hint_for_leftover(p->scope, p->previous, p->token).text);
}

static void close_bracket(Parser *p, Token open) {
    char wanted = *open.start == '(' ? ')' : ']';
    if (p->token.kind == TOKEN_END)
        refuse(p, open, "this bracket is never closed. Add \"%c\".", wanted);
    else if (p->token.kind != TOKEN_CLOSE)
        refuse_leftover(p);
    else if (*p->token.start != wanted)
        refuse(p, p->token, "this bracket does not match the one it closes. Write \"%c\".", wanted);
    advance(p);
}

// SymPy's (value, condition), …: the first condition that holds decides, and the last is True.
static Term parse_pieces(Parser *p) {
    Token open = p->token;
    bool paired = accept(p, TOKEN_OPEN);
    Term value = paired ? parse_choice(p) : TERM_ZERO;
    if (!paired || !accept(p, TOKEN_COMMA))
        return refuse(p, open, "write Piecewise((a, x < 1), (b, True)), or if(x < 1, a, b).");
    Term condition = parse_choice(p);
    close_bracket(p, open);
    if (accept(p, TOKEN_COMMA))
        return choice(p->graph, condition, value, nested(p, parse_pieces));
    return condition == TERM_ONE
               ? value
               : refuse(p, open, "no piece says what holds elsewhere. End with (0, True), say.");
}

static Term parse_call(Parser *p, Token name, const Builtin *function) {
    static const char *const ARGUMENTS[] = {"none", "1 argument", "2 arguments", "3 arguments"};
    Token open = p->token;
    if (!accept(p, TOKEN_OPEN))
        return refuse(p, name, "%s needs its argument in brackets, as in %s(x) or %s(x)^2.",
                      function->name, function->name, function->name);
    if (function->arity == PIECES) {
        Term pieces = parse_pieces(p);
        close_bracket(p, open);
        return pieces;
    }
    Term arguments[3] = {0};
    int count = 0;
    bool folds = function->arity == ANY_ARITY, decimal_comma = false;
    do {
        Term argument = parse_choice(p);
        if (folds && count > 0)
            arguments[0] = builtin_apply(p->graph, function, (Term[]){arguments[0], argument});
        else if (count < COUNT_OF(arguments))
            arguments[count] = argument;
        count++;
        decimal_comma |= is_decimal_comma(p->previous, p->token);
    } while (accept(p, TOKEN_COMMA));
    close_bracket(p, open);
    if (decimal_comma && count > (folds ? 2 : function->arity))
        return refuse(p, name,
                      "%s takes %s, and has a comma between digits. If that is a decimal, write "
                      "it with a point, as in 1.5. Put a space after each comma between arguments.",
                      function->name, folds ? "a list" : ARGUMENTS[function->arity]);
    if (folds)
        return count > 1 ? arguments[0]
                         : refuse(p, name, "%s takes two or more arguments.", function->name);
    if (function->last_is_optional && count == function->arity - 1)
        arguments[count++] = NO_TERM;
    if (count != function->arity)
        return refuse(p, name, "%s takes %s, not %d.", function->name, ARGUMENTS[function->arity],
                      count);
    return builtin_apply(p->graph, function, arguments);
}

// A new built-in name must not take the place of a definition that was typed in another case.
static bool is_hidden(const Scope *scope, const Builtin *builtin) {
    for (int i = 0; i < scope->definition_count && !builtin_is_reserved(builtin); i++)
        if (builtin->arity == 0 && strcasecmp(scope->definitions[i].name, builtin->name) == 0)
            return true;
    return false;
}

static Term parse_name(Parser *p, Token at) {
    char name[MAX_NAME_LENGTH + 2];
    snprintf(name, sizeof name, "%.*s", at.length, at.start);
    for (int i = 0; i < p->scope->definition_count; i++) {
        Definition *definition = &p->scope->definitions[i];
        if (strcmp(definition->name, name) != 0)
            continue;
        if (definition->state == DEFINITION_READING)
            return refuse(p, at, "\"%s\" is defined through itself. Break the circle.", name);
        return read_definition(p->scope, definition, p->depth, p->fault) ? definition->term
                                                                         : give_up(p);
    }
    if (p->graph->in_space && (strcmp(name, "z") == 0 || strcmp(name, "Z") == 0))
        return variable(p->graph, VARIABLE_Z);
    for (Variable v = VARIABLE_U; p->scope->variable_names && v < VARIABLE_COUNT; v++) {
        const char *known = p->scope->variable_names[v - VARIABLE_U];
        if (!known || strcmp(known, name) != 0)
            continue;
        if (v == VARIABLE_NOISE && !(accept(p, TOKEN_OPEN) && accept(p, TOKEN_CLOSE)))
            return refuse(p, at, "write noise(), with nothing between the brackets.");
        return variable(p->graph, v);
    }
    const Builtin *builtin = builtin_find(name);
    if (!builtin || is_hidden(p->scope, builtin))
        return refuse(p, at, "%s", hint_for_name(p->scope, at).text);
    if (builtin->arity != 0)
        return parse_call(p, at, builtin);
    if (p->token.kind == TOKEN_OPEN && *p->token.start == '[')
        return refuse(p, at, "there are no indices. Write x for x[0] and y for x[1].");
    if (token_is(at, "pi") && p->token.kind == TOKEN_OPEN &&
        token_is(token_read(p->token.start + 1), ")")) { // a spreadsheet's PI()
        advance(p);
        advance(p);
    }
    return builtin_apply(p->graph, builtin, NULL);
}

static Term parse_value(Parser *p) {
    Token at = p->token;
    if (accept(p, TOKEN_NUMBER))
        return isfinite(at.number)
                   ? (token_is_exact(at) ? constant : rounded_constant)(p->graph, at.number)
                   : refuse(p, at, "this number is beyond 1.8e308. Rescale.");
    if (accept(p, TOKEN_NAME))
        return parse_name(p, at);
    if (accept(p, TOKEN_OPEN)) {
        Term inner = parse_choice(p);
        close_bracket(p, at);
        return inner;
    }
    return refuse(p, at, "%s", hint_for_missing_value(at).text);
}

static Term parse_power(Parser *p) {
    Token before = p->previous;
    Term base = parse_value(p);
    if (before.kind == TOKEN_POWER && p->token.kind == TOKEN_POWER &&
        (token_is(before, ".^") || token_is(p->token, ".^")))
        return refuse(p, p->token,
                      "MATLAB groups powers from the left, and others from the right. "
                      "Write (a.^b).^c or a.^(b.^c).");
    if (accept(p, TOKEN_SUPERSCRIPT))
        base = power(p->graph, base, p->previous.number);
    return accept(p, TOKEN_POWER) ? binary(p->graph, OP_POWER, base, parse_prefix(p)) : base;
}

static Term negation(Graph *graph, Term condition) {
    return choice(graph, condition, TERM_ZERO, TERM_ONE);
}

static Term truth(Graph *graph, Term condition) {
    return choice(graph, condition, TERM_ONE, TERM_ZERO);
}

// Every cycle of the grammar passes through here, so this is where nesting is counted.
static Term nested(Parser *p, Term (*parse)(Parser *)) {
    if (p->depth == MAX_FORMULA_NESTING && !p->failed) {
        refuse(p, p->token, "brackets and names nest more than %d deep. Flatten the formula.",
               MAX_FORMULA_NESTING);
        p->fault->kind = FAULT_LIMIT;
    }
    if (p->failed)
        return TERM_ZERO;
    p->depth++;
    Term term = parse(p);
    p->depth--;
    return term;
}

static Term parse_prefix(Parser *p) {
    if (accept(p, TOKEN_PLUS))
        return nested(p, parse_prefix);
    if (accept(p, TOKEN_MINUS))
        return unary(p->graph, OP_NEGATE, nested(p, parse_prefix));
    if (accept(p, TOKEN_ROOT))
        return unary(p->graph, OP_SQRT, nested(p, parse_prefix));
    if (accept(p, TOKEN_BANG))
        return negation(p->graph, nested(p, parse_prefix));
    return nested(p, parse_power);
}

static Term parse_product(Parser *p) {
    Term left = parse_prefix(p);
    while (accept(p, TOKEN_TIMES) || accept(p, TOKEN_DIVIDE)) {
        Op op = p->previous.kind == TOKEN_TIMES ? OP_MULTIPLY : OP_DIVIDE;
        left = binary(p->graph, op, left, parse_prefix(p));
    }
    return left;
}

static Term parse_sum(Parser *p) {
    Term left = parse_product(p);
    while (accept(p, TOKEN_PLUS) || accept(p, TOKEN_MINUS)) {
        Op op = p->previous.kind == TOKEN_PLUS ? OP_ADD : OP_SUBTRACT;
        left = binary(p->graph, op, left, parse_product(p));
    }
    return left;
}

static Term comparison(Graph *g, TokenKind kind, Term a, Term b) {
    switch (kind) {
    case TOKEN_LESS: return exceeds(g, b, a);
    case TOKEN_GREATER: return exceeds(g, a, b);
    case TOKEN_LESS_OR_EQUAL: return negation(g, exceeds(g, a, b));
    case TOKEN_GREATER_OR_EQUAL: return negation(g, exceeds(g, b, a));
    case TOKEN_UNEQUAL: return sum(g, exceeds(g, a, b), exceeds(g, b, a));
    default: return negation(g, comparison(g, TOKEN_UNEQUAL, a, b));
    }
}

// 0 < x < 1 means what it does in mathematics.
static Term parse_comparison(Parser *p) {
    Term left = parse_sum(p), all = NO_TERM;
    while (p->token.kind >= TOKEN_LESS && p->token.kind <= TOKEN_UNEQUAL) {
        TokenKind kind = p->token.kind;
        advance(p);
        Term right = parse_sum(p), holds = comparison(p->graph, kind, left, right);
        all = all == NO_TERM ? holds : choice(p->graph, all, holds, TERM_ZERO);
        left = right;
    }
    return all == NO_TERM ? left : all;
}

static Term parse_not(Parser *p) {
    return accept(p, TOKEN_NOT) ? negation(p->graph, nested(p, parse_not)) : parse_comparison(p);
}

static Term parse_and(Parser *p) {
    Term left = parse_not(p);
    while (accept(p, TOKEN_AND))
        left = choice(p->graph, left, truth(p->graph, parse_not(p)), TERM_ZERO);
    return left;
}

static Term parse_or(Parser *p) {
    Term left = parse_and(p);
    while (accept(p, TOKEN_OR))
        left = choice(p->graph, left, TERM_ONE, truth(p->graph, parse_and(p)));
    return left;
}

// Python's a if condition else b
static Term parse_choice(Parser *p) {
    Term value = parse_or(p);
    Token at = p->token;
    if (!accept_word(p, "if"))
        return value;
    Term condition = parse_or(p);
    if (!accept_word(p, "else"))
        return refuse(p, at, "this \"if\" has no \"else\". Write a if condition else b.");
    return choice(p->graph, condition, value, nested(p, parse_choice));
}

static bool parse_text(Scope *scope, const char *text, const char *place, int depth, Term *term,
                       Fault *fault) {
    int length = count_characters(text, text + strlen(text));
    if (length > MAX_FORMULA_LENGTH)
        return FAIL(fault, FAULT_LIMIT, place,
                    "The formula has %d characters; the limit is %d. Name its parts under \"let\".",
                    length, MAX_FORMULA_LENGTH);
    scope->length += length;
    if (scope->length > MAX_SCOPE_LENGTH)
        return FAIL(fault, FAULT_LIMIT, place,
                    "The formulas have over %d characters in all. Give numbers as numbers.",
                    MAX_SCOPE_LENGTH);
    Parser p = {.scope = scope,
                .graph = scope->graph,
                .text = text,
                .place = place,
                .token = token_read(text),
                .depth = depth,
                .fault = fault};
    *term = parse_choice(&p);
    if (p.token.kind != TOKEN_END)
        refuse_leftover(&p);
    return !p.failed && graph_check(scope->graph, place, fault);
}

static bool read_definition(Scope *scope, Definition *definition, int depth, Fault *fault) {
    if (definition->state == DEFINITION_READ)
        return true;
    definition->state = DEFINITION_READING;
    bool ok =
        parse_text(scope, definition->text, definition->place, depth, &definition->term, fault);
    definition->state = DEFINITION_READ;
    return ok;
}

bool scope_check(Scope *scope, Fault *fault) {
    for (int i = 0; i < scope->definition_count; i++) {
        const Definition *definition = &scope->definitions[i];
        Token name = token_read(definition->name);
        if (name.kind != TOKEN_NAME || (size_t)name.length != strlen(definition->name) ||
            name.length > MAX_NAME_LENGTH)
            return FAIL(fault, FAULT_INVALID, definition->place,
                        "A name starts with a letter and has up to %d letters, digits and "
                        "underscores; and, or and not are taken.",
                        MAX_NAME_LENGTH);
        const Builtin *builtin = builtin_find(definition->name);
        if ((builtin && builtin_is_reserved(builtin) &&
             strcmp(builtin->name, definition->name) == 0) ||
            strcmp(definition->name, "z") == 0)
            return FAIL(fault, FAULT_INVALID, definition->place,
                        "\"%s\" is built in and cannot be defined again. Choose another name.",
                        definition->name);
    }
    for (int i = 0; i < scope->definition_count; i++)
        if (!read_definition(scope, &scope->definitions[i], 0, fault))
            return false;
    return true;
}

bool formula_parse(Scope *scope, const char *text, const char *place, Formula *formula,
                   Fault *fault) {
    *formula = (Formula){.graph = scope->graph, .place = place};
    return parse_text(scope, text, place, 0, &formula->term, fault);
}
