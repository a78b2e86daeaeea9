// One quantity as a colour map with its bar. Each pixel is evaluated from the cell's polynomial.
#include "server/field/canvas.h"
#include "server/field/export.h"
#include "server/field/image.h"

enum { DEFAULT_WIDTH = 900, STOPS = 9 };

// Both suit colour-blind readers: viridis (van der Walt and Smith), and Brewer's red–blue.
static const Colour ONE_SIGN[STOPS] = {{68, 1, 84},    {71, 45, 123},  {59, 82, 139},
                                       {44, 114, 142}, {33, 145, 140}, {40, 174, 128},
                                       {94, 201, 98},  {173, 220, 48}, {253, 231, 37}};
static const Colour BOTH_SIGNS[STOPS] = {{33, 102, 172},  {67, 147, 195},  {146, 197, 222},
                                         {209, 229, 240}, {247, 247, 247}, {253, 219, 199},
                                         {244, 165, 130}, {214, 96, 77},   {178, 24, 43}};
static const Colour INK = {30, 30, 30};

typedef struct {
    Canvas canvas;
    double em;     // the height of the lettering
    Point origin;  // the pixel of the mesh's upper left corner
    double zoom;   // pixels for each unit of length
    Box box;       // of the mesh
    double *shown; // each pixel's value; NaN off the plate
    double low, high;
    const Colour *colours;
} Picture;

static Point to_pixel(const Picture *p, Point at) {
    return plus(p->origin, times(p->zoom, (Point){at.x - p->box.low.x, p->box.high.y - at.y}));
}

static Point from_pixel(const Picture *p, int x, int y) {
    Point offset = times(1 / p->zoom, minus((Point){x + 0.5, y + 0.5}, p->origin));
    return (Point){p->box.low.x + offset.x, p->box.high.y - offset.y};
}

// The plate on the left, a margin above for the name, the bar and its labels on the right.
static void lay_out(Picture *p, int width) {
    Point extent = minus(p->box.high, p->box.low);
    p->em = greater(7, width / 70.0);
    double room = width - 14 * p->em;
    p->zoom = room / greater(extent.x, extent.y);
    double tall = greater(p->zoom * extent.y, 14 * p->em);
    p->canvas = (Canvas){width, (int)(tall + 6 * p->em), NULL};
    p->origin = (Point){2 * p->em + (room - p->zoom * extent.x) / 2,
                        4 * p->em + (tall - p->zoom * extent.y) / 2};
}

static void evaluate_cell(Picture *p, const Field *field, int quantity, int cell) {
    const Mesh *mesh = field->broken->mesh;
    Box box = cell_box(mesh, cell);
    Point low = to_pixel(p, box.low), high = to_pixel(p, box.high);
    CellMap map = cell_map(mesh, cell);
    CellField on_cell;
    cell_field(field, cell, quantity == Q_QX || quantity == Q_QY, &on_cell);
    for (int y = (int)high.y; y <= (int)low.y; y++)
        for (int x = (int)low.x; x <= (int)high.x; x++) {
            Point at = to_reference(&map, from_pixel(p, x, y));
            double far = mesh->shape == TRIANGLE ? at.x + at.y : greater(at.x, at.y);
            if (lesser(lesser(at.x, at.y), 1 - far) < -1e-6)
                continue;
            double values[NAMED_QUANTITIES];
            quantities_at(&on_cell, at, values);
            if (quantity == INDICATOR) // it spans decades
                values[INDICATOR] = log10(greater(field->indicators[cell], 1e-300)) / 2;
            values[CELL_DEGREE] = on_cell.basis->degree;
            p->shown[y * p->canvas.width + x] = values[quantity];
        }
}

static void choose_scale(Picture *p, int quantity) {
    p->low = INFINITY;
    p->high = -INFINITY;
    for (int i = 0; i < p->canvas.width * p->canvas.height; i++) {
        p->low = fmin(p->low, p->shown[i]);
        p->high = fmax(p->high, p->shown[i]);
    }
    if (p->low > p->high) // thinner than a pixel
        p->low = p->high = 0;
    double size = greater(fabs(p->low), fabs(p->high));
    bool both = quantity != INDICATOR && lesser(-p->low, p->high) > 0.05 * size;
    p->colours = both ? BOTH_SIGNS : ONE_SIGN;
    if (both) {
        p->low = -size;
        p->high = size;
    } else if (p->high - p->low <= 1e-3 * size) { // the labels have three digits
        p->low -= size > 0 ? 0.05 * size : 1;
        p->high += size > 0 ? 0.05 * size : 1;
    }
}

static Colour colour_of(const Picture *p, double fraction) {
    double along = greater(0, lesser(1, fraction)) * (STOPS - 1);
    int stop = min_int((int)along, STOPS - 2);
    return colour_mix(p->colours[stop], p->colours[stop + 1], along - stop);
}

static void draw_bar(Picture *p) {
    double em = p->em, left = p->canvas.width - 10.5 * em, right = left + 1.5 * em;
    double top = 4 * em, bottom = p->canvas.height - 2 * em, span = p->high - p->low;
    for (int y = (int)top; y < (int)bottom; y++)
        for (int x = (int)left; x < (int)right; x++)
            p->canvas.pixels[y * p->canvas.width + x] = colour_of(p, (bottom - y) / (bottom - top));
    double decade = pow(10, floor(log10(span / 3))), ratio = span / 3 / decade;
    double step = decade * (ratio >= 5 ? 5 : ratio >= 2 ? 2 : 1);
    for (long tick = lround(ceil(p->low / step)); (double)tick * step <= p->high; tick++) {
        double value = (double)tick * step, y = bottom - (value - p->low) / span * (bottom - top);
        char label[32];
        snprintf(label, sizeof label, "%.5g", value);
        canvas_line(&p->canvas, (Point){right, y}, (Point){right + 0.4 * em, y}, em / 10, INK, 1);
        canvas_text(&p->canvas, (Point){right + 0.9 * em, y + em / 2}, em, label, INK);
    }
}

static void draw_edges(Picture *p, const Mesh *mesh, bool show_mesh) {
    for (const Edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        bool rim = on_boundary(edge);
        if (rim || show_mesh)
            canvas_line(&p->canvas, to_pixel(p, mesh->vertices[edge->vertex[0]]),
                        to_pixel(p, mesh->vertices[edge->vertex[1]]), p->em / (rim ? 9 : 20), INK,
                        rim ? 1 : 0.55);
    }
}

bool write_png(FILE *stream, const Field *field, int quantity, const ExportOptions *options,
               Fault *fault) {
    SCOPED Pool scratch = {0};
    const Mesh *mesh = field->broken->mesh;
    Picture p = {.box = mesh->box};
    lay_out(&p, options->width > 0 ? options->width : DEFAULT_WIDTH);
    int pixel_count = p.canvas.width * p.canvas.height;
    p.canvas.pixels = NEW(&scratch, Colour, pixel_count);
    p.shown = NEW(&scratch, double, pixel_count);
    if (pool_exhausted(&scratch, fault))
        return false;
    for (int i = 0; i < pixel_count; i++)
        p.shown[i] = NAN;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        evaluate_cell(&p, field, quantity, cell);
    choose_scale(&p, quantity);
    for (int i = 0; i < pixel_count; i++)
        p.canvas.pixels[i] = isnan(p.shown[i])
                                 ? (Colour){255, 255, 255}
                                 : colour_of(&p, (p.shown[i] - p.low) / (p.high - p.low));
    draw_edges(&p, mesh, options->show_mesh);
    draw_bar(&p);
    canvas_text(&p.canvas, (Point){2 * p.em, 2.6 * p.em}, 1.3 * p.em,
                quantity == INDICATOR ? "log10 indicator" : QUANTITY_NAMES[quantity], INK);

    _Static_assert(sizeof(Colour) == 3, "pixels are packed");
    return write_image(
        stream, &(Image){p.canvas.width, p.canvas.height, .colour = (uint8_t(*)[3])p.canvas.pixels},
        fault);
}
