#include "core/equation/image.h"

#include <string.h>

// Ridler and Calvard: the threshold moves to midway between the two means. An image of one tone
// gets black or white for the other.
Tones image_tones(const Image *image) {
    int count = image->width * image->height;
    double least = 1, most = 0;
    for (int p = 0; p < count; p++)
        if (!image->damaged[p]) {
            least = lesser(least, brightness(image->colour[p]));
            most = greater(most, brightness(image->colour[p]));
        }
    Tones tones = {.light = {255, 255, 255}, .threshold = most > least ? (least + most) / 2 : 0.5};
    for (int round = 0; round < 8; round++) {
        double sums[2][4] = {0};
        for (int p = 0; p < count; p++)
            for (int c = 0; c < 4 && !image->damaged[p]; c++)
                sums[brightness(image->colour[p]) > tones.threshold][c] +=
                    c < 3 ? image->colour[p][c] : 1;
        for (int tone = 0; tone < 2; tone++)
            for (int c = 0; c < 3 && sums[tone][3] > 0; c++)
                (tone ? tones.light : tones.dark)[c] =
                    (uint8_t)lround(sums[tone][c] / sums[tone][3]);
        if (most > least)
            tones.threshold = (brightness(tones.dark) + brightness(tones.light)) / 2;
    }
    return tones;
}

bool is_of_one_tone(const Image *image) {
    const uint8_t *first = NULL;
    for (int p = 0; p < image->width * image->height; p++) {
        if (image->damaged[p])
            continue;
        if (first && memcmp(first, image->colour[p], 3) != 0)
            return false;
        first = image->colour[p];
    }
    return true;
}

// Distances along the axes and diagonals, by one pass down the image and one back up.
bool image_gap(const Image *image, double *gap, Fault *fault) {
    SCOPED Pool scratch = {0};
    int w = image->width, h = image->height;
    double *distances = NEW(&scratch, double, w *h);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int p = 0; p < w * h; p++)
        distances[p] = image->damaged[p] ? w + h : 0;
    *gap = 0;
    for (int visit = 0; visit < 2 * w * h; visit++) {
        int p = visit < w * h ? visit : 2 * w * h - 1 - visit;
        for (int y = max_int(0, p / w - 1); y <= min_int(h - 1, p / w + 1); y++)
            for (int x = max_int(0, p % w - 1); x <= min_int(w - 1, p % w + 1); x++)
                distances[p] = lesser(distances[p], distances[y * w + x] +
                                                        (x != p % w && y != p / w ? sqrt(2) : 1));
        *gap = visit < w * h ? 0 : greater(*gap, 2 * distances[p]);
    }
    return true;
}
