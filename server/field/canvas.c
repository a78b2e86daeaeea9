#include "server/field/canvas.h"

// Strokes on a grid, as digits x y x y …, with a space where the pen lifts. The baseline is y = 2,
// small letters reach 7 and digits 9.
static const char *const GLYPHS[128] = {
    ['0'] = "123243483919080312",
    ['1'] = "172922 1232",
    ['2'] = "081939484602 0242",
    ['3'] = "08193948473626 3645433212 1203",
    ['4'] = "32390444",
    ['5'] = "490906364543321203",
    ['6'] = "3929070312324345361605",
    ['7'] = "094912",
    ['8'] = "160708193948473616050312324345 4536",
    ['9'] = "122244483919080615 153546",
    ['-'] = "0545",
    ['+'] = "0545 2327",
    ['.'] = "2222",
    ['_'] = "0141",
    ['a'] = "17374642 451504031232 3243",
    ['c'] = "463717060312 123243",
    ['d'] = "4942 46371706031232 3243",
    ['e'] = "05454637170603 031242",
    ['g'] = "474130 3010 46371706041333 3344",
    ['i'] = "2722 2929",
    ['l'] = "192922",
    ['m'] = "0702 06172622 26374642",
    ['n'] = "0702 0617374642",
    ['o'] = "123243463717060312",
    ['r'] = "1712 152747",
    ['s'] = "4717061534433202",
    ['t'] = "19132232 0737",
    ['u'] = "0703123243 4742",
    ['v'] = "072247",
    ['x'] = "0742 4702",
    ['y'] = "0722 471000",
};

static uint8_t channel_mix(uint8_t a, uint8_t b, double t) {
    return (uint8_t)lround(a + t * (b - a));
}

Colour colour_mix(Colour a, Colour b, double t) {
    return (Colour){channel_mix(a.red, b.red, t), channel_mix(a.green, b.green, t),
                    channel_mix(a.blue, b.blue, t)};
}

void canvas_line(Canvas *canvas, Point a, Point b, double thickness, Colour colour,
                 double opacity) {
    double reach = thickness / 2 + 0.5;
    Box box = box_widened(box_around((Point[]){a, b}, 2), reach);
    bool dot_only = distance(a, b) == 0;
    for (int y = max_int(0, (int)box.low.y); y < min_int(canvas->height, (int)box.high.y + 1); y++)
        for (int x = max_int(0, (int)box.low.x); x < min_int(canvas->width, (int)box.high.x + 1);
             x++) {
            Point centre = {x + 0.5, y + 0.5};
            double cover = reach - (dot_only ? distance(centre, a) - thickness / 3
                                             : distance_to_segment(centre, a, b));
            Colour *pixel = &canvas->pixels[y * canvas->width + x];
            if (cover > 0)
                *pixel = colour_mix(*pixel, colour, opacity * lesser(1, cover));
        }
}

static Point grid_point(Point origin, double unit, const char *digits) {
    return plus(origin, times(unit, (Point){digits[0] - '0', '2' - digits[1]}));
}

void canvas_text(Canvas *canvas, Point start, double height, const char *text, Colour colour) {
    double unit = height / 7;
    for (; *text; text++, start.x += 0.75 * height)
        for (const char *at = GLYPHS[*text & 127]; at && at[2]; at += at[2] == ' ' ? 3 : 2)
            if (at[2] != ' ')
                canvas_line(canvas, grid_point(start, unit, at), grid_point(start, unit, at + 2),
                            0.7 * unit, colour, 1);
}
