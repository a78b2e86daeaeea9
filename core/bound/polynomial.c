#include "core/bound/polynomial.h"

static bool multiply(const Polynomial *a, const Polynomial *b, Polynomial *product) {
    Polynomial result = {{a->degree[0] + b->degree[0], a->degree[1] + b->degree[1]}, {{{0, 0}}}};
    if (max_int(result.degree[0], result.degree[1]) > MAX_POWER)
        return false;
    for (int i = 0; i <= a->degree[0]; i++)
        for (int j = 0; j <= a->degree[1]; j++)
            for (int m = 0; m <= b->degree[0]; m++)
                for (int n = 0; n <= b->degree[1]; n++)
                    result.c[i + m][j + n] =
                        ball_add(result.c[i + m][j + n], ball_multiply(a->c[i][j], b->c[m][n]));
    *product = result;
    return true;
}

static bool evaluate(const Instruction *step, const Polynomial *a, const Polynomial *b,
                     Polynomial *result) {
    *result = (Polynomial){0};
    switch (step->op) {
    case OP_CONSTANT: result->c[0][0] = (Ball){step->value, step->radius}; return true;
    case OP_VARIABLE:
        result->degree[(int)step->value] = 1;
        result->c[step->value == VARIABLE_X][step->value == VARIABLE_Y] = ball_of(1);
        return true;
    case OP_MULTIPLY: return multiply(a, b, result);
    case OP_POWER:
        result->c[0][0] = ball_of(1);
        for (int n = 0; n < b->c[0][0].mid; n++)
            if (n > MAX_POWER || !multiply(result, a, result))
                return false;
        return true;
    case OP_DIVIDE:
        if (!(b->c[0][0].radius < fabsl(b->c[0][0].mid) / 2))
            return false;
        break;
    default: break;
    }
    for (int axis = 0; axis < 2; axis++)
        result->degree[axis] =
            max_int(a->degree[axis], op_arity(step->op) == 2 ? b->degree[axis] : 0);
    for (int i = 0; i <= result->degree[0]; i++)
        for (int j = 0; j <= result->degree[1]; j++)
            result->c[i][j] = step->op == OP_NEGATE   ? ball_subtract(ball_of(0), a->c[i][j])
                              : step->op == OP_DIVIDE ? ball_divide(a->c[i][j], b->c[0][0])
                              : step->op == OP_ADD    ? ball_add(a->c[i][j], b->c[i][j])
                                                      : ball_subtract(a->c[i][j], b->c[i][j]);
    return true;
}

bool polynomial_expand(const Program *program, Polynomial *polynomial, bool *fits, Fault *fault) {
    SCOPED Pool scratch = {0};
    int register_count = 0;
    for (int at = 0; at < program->length; at++)
        register_count = max_int(register_count, program->code[at].target + 1);
    *fits = program->degree < NOT_POLYNOMIAL;
    Polynomial *registers = NEW(&scratch, Polynomial, *fits ? register_count : 0);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (const Instruction *step = program->code; *fits && step < program->code + program->length;
         step++)
        *fits = evaluate(step, &registers[step->source[0]], &registers[step->source[1]],
                         &registers[step->target]);
    if (*fits)
        *polynomial = registers[program->code[program->outputs[0]].target];
    return true;
}

// x = middle + t·h/2 on the interval, and t Pᵢ = ((i + 1) Pᵢ₊₁ + i Pᵢ₋₁)/(2i + 1).
void powers_in_legendre(Ball start, Ball h, int degree, Ball powers[POWERS][POWERS]) {
    Ball half = ball_multiply(h, ball_of(0.5)), middle = ball_add(start, half);
    for (int n = 0; n <= degree; n++)
        for (int i = 0; i < POWERS; i++) {
            Ball *c = &powers[n][i];
            *c = ball_of(n == 0 && i == 0);
            if (n == 0 || i > n)
                continue;
            Ball below =
                i > 0 ? ball_multiply(powers[n - 1][i - 1], ball_ratio(i, 2 * i - 1)) : ball_of(0);
            Ball above = i < MAX_POWER
                             ? ball_multiply(powers[n - 1][i + 1], ball_ratio(i + 1, 2 * i + 3))
                             : ball_of(0);
            *c = ball_add(ball_multiply(middle, powers[n - 1][i]),
                          ball_multiply(half, ball_add(below, above)));
        }
}
