#include "core/base/spelling.h"

#include "core/base/geometry.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 40 };

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Damerau–Levenshtein distance, blind to case.
static int edit_distance(const char *a, const char *b) {
    int m = (int)strnlen(a, LONGEST_WORD), n = (int)strnlen(b, LONGEST_WORD);
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = min_int(min_int(d[i - 1][j], d[i][j - 1]) + 1,
                              d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                d[i][j] = min_int(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

void spelling_offer(Spelling *spelling, const char *word) {
    int edits = edit_distance(spelling->typed, word);
    if (!spelling->nearest || edits < spelling->edits) {
        spelling->nearest = word;
        spelling->edits = edits;
    }
}

const char *spelling_suggestion(const Spelling *spelling) {
    int length = (int)strnlen(spelling->typed, LONGEST_WORD);
    bool near = spelling->edits < length && spelling->edits <= (length + 2) / 3;
    return near ? spelling->nearest : NULL;
}
