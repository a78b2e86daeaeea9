#include "server/field/mask.h"

#include "core/base/geometry.h"

#include <stdlib.h>

static const double BLACK = 0.1, WHITE = 0.9;

static bool is_coloured(const Pixel p) {
    int most = max_int(p[RED], max_int(p[GREEN], p[BLUE]));
    return most - min_int(p[RED], min_int(p[GREEN], p[BLUE])) > FULL / 10;
}

// The counts and the brightnesses are of the opaque pixels.
typedef struct {
    int faintest; // the least alpha that is opaque: over half the greatest
    int opaque, coloured, black, white;
    double darkest, lightest, mean[3];
} Survey;

static Survey survey_of(const Raster *mask) {
    Survey s = {.darkest = 1};
    for (int p = 0; p < mask->count; p++)
        s.faintest = max_int(s.faintest, mask->pixels[p][ALPHA] / 2 + 1);
    for (Pixel *p = mask->pixels; p < mask->pixels + mask->count; p++) {
        if ((*p)[ALPHA] < s.faintest)
            continue;
        double tone = pixel_brightness(*p);
        s.opaque++;
        s.coloured += is_coloured(*p);
        s.black += !is_coloured(*p) && tone < BLACK;
        s.white += !is_coloured(*p) && tone > WHITE;
        s.darkest = lesser(s.darkest, tone);
        s.lightest = greater(s.lightest, tone);
        for (int c = RED; c <= BLUE; c++)
            s.mean[c] += ((*p)[c] - s.mean[c]) / s.opaque;
    }
    return s;
}

static double distance_from(const double colour[3], const Pixel p) {
    return greater(fabs(p[RED] - colour[RED]),
                   greater(fabs(p[GREEN] - colour[GREEN]), fabs(p[BLUE] - colour[BLUE])));
}

// The ground is the colour of most pixels, so it lies nearer to the mean than the strokes do.
static void mark_unlike_ground(const Raster *mask, const Survey *s, bool *damaged) {
    double nearest = FULL, farthest = 0;
    for (int p = 0; p < mask->count; p++) {
        nearest = lesser(nearest, distance_from(s->mean, mask->pixels[p]));
        farthest = greater(farthest, distance_from(s->mean, mask->pixels[p]));
    }
    for (int p = 0; p < mask->count; p++)
        damaged[p] = distance_from(s->mean, mask->pixels[p]) > (nearest + farthest) / 2;
}

// Small numbers are labels, of which all but the least mean damage.
static double grey_threshold(const Survey *s) {
    if (s->lightest == s->darkest || s->darkest > 0.5)
        return 0.5;
    return s->lightest < BLACK ? s->darkest : (s->darkest + s->lightest) / 2;
}

// Is most of the picture's border transparent?
static bool has_clear_margin(const Raster *mask, const Survey *s) {
    int balance = 0;
    for (int p = 0; p < mask->count; p++) {
        int x = p % mask->width, y = p / mask->width;
        if (x == 0 || y == 0 || x == mask->width - 1 || y == mask->height - 1)
            balance += mask->pixels[p][ALPHA] < s->faintest ? 1 : -1;
    }
    return balance > 0;
}

void mask_read(const Raster *mask, bool *damaged) {
    Survey s = survey_of(mask);
    bool white_on_black = s.white > 0 && s.black > 0 && s.white + s.black > 0.9 * s.opaque;
    bool all_white = s.white > 0.9 * s.opaque, has_margin = has_clear_margin(mask, &s);
    bool erased = 2 * s.opaque > mask->count && !all_white && !has_margin; // out of a full sheet
    bool by_alpha = s.opaque < mask->count && (erased || !white_on_black);
    bool by_colour =
        s.coloured > (white_on_black ? min_int(s.white, s.black) / 20 : 0); // or specks
    if (!by_alpha && 2 * s.coloured > s.opaque && s.black == 0) {
        mark_unlike_ground(mask, &s, damaged);
        return;
    }
    for (int p = 0; p < mask->count; p++) {
        const uint16_t *pixel = mask->pixels[p];
        bool opaque = pixel[ALPHA] >= s.faintest;
        damaged[p] = by_alpha    ? opaque != erased
                     : by_colour ? opaque && is_coloured(pixel)
                                 : opaque && pixel_brightness(pixel) > grey_threshold(&s);
    }
}
