// The words that people try for the spec's keys.
#pragma once

#include <stdbool.h>

typedef struct {
    const char *words;  // with spaces between
    const char *parent; // the key of the object or list that has it; "" at the top
    const char *key;
    const char *example; // at the top of a spec
    bool differs;        // renaming the key is not enough, so the example is always shown
} Synonym;

// For an unknown key inside `parent`; NULL if it is no usual word there.
const Synonym *find_synonym(const char *parent, const char *word);
