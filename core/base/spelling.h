// Finds the known word that someone meant to type.
#pragma once

#include <stdbool.h>

typedef struct {
    const char *typed;
    const char *nearest; // of the words offered so far
    int edits;
} Spelling;

void spelling_offer(Spelling *spelling, const char *word);

// The nearest word if it is near enough to be a slip of the hand, else NULL.
const char *spelling_suggestion(const Spelling *spelling);

// Stricter, for mathematics, where cot is no slip for cos nor q2 for q1: another case, two letters
// swapped, one doubled, or one wrong inside a long word.
bool is_slip_for(const char *typed, const char *word);
