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
    bool near = spelling->edits < length && spelling->edits <= (length < 8 ? 1 : 2);
    return near ? spelling->nearest : NULL;
}

bool is_slip_for(const char *typed, const char *word) {
    enum { LONG_WORD = 6 };
    size_t same = 0, length = strlen(word);
    while (typed[same] && same_letter(typed[same], word[same]))
        same++;
    const char *rest = typed + same, *wanted = word + same;
    if (edit_distance(typed, word) != 1 || strlen(typed) > LONGEST_WORD)
        return !*rest && !*wanted;
    if (isdigit((unsigned char)*rest) || isdigit((unsigned char)*wanted))
        return false;
    bool doubled = same > 0 && strlen(typed) > length && same_letter(*rest, rest[-1]);
    bool swapped = length > 2 && strlen(typed) == length && same_letter(rest[0], wanted[1]) &&
                   same_letter(rest[1], wanted[0]);
    // At its ends a letter makes another function: arcsinh, asinh.
    return doubled || swapped || (length >= LONG_WORD && same > 0 && *rest && *wanted && wanted[1]);
}
