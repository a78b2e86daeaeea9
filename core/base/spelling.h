// Finds the known word that someone meant to type.
#pragma once

typedef struct {
    const char *typed;
    const char *nearest; // of the words offered so far
    int edits;
} Spelling;

void spelling_offer(Spelling *spelling, const char *word);

// The nearest word if it is near enough to be a slip of the hand, else NULL.
const char *spelling_suggestion(const Spelling *spelling);
