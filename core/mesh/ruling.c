#include "core/mesh/ruling.h"

#include <stdlib.h>

// How much longer than the narrowest gap between lines a cell may be: by choice, and at most.
static const double GOOD_ASPECT = 2.5, WORST_ASPECT = 4;

// In diameters of the plate: no row of rectangles is thinner.
static const double THINNEST = 1e-4;

// A grid of so many rectangles costs nothing; and one of so many lines should have a coarser one.
enum { FEW_RECTANGLES = 150, MANY_LINES = 64 };

typedef struct {
    double at;
    const Figure *figure; // NULL for the lattice's own
} Mark;

// The lines that one axis must have, ascending.
typedef struct {
    Mark *marks;
    int count;
    double length, gap; // from the first to the last; and the least between two
    const Mark *narrowest;
} Axis;

static double coordinate(Point p, int axis) {
    return axis == 0 ? p.x : p.y;
}

static int by_position(const void *a, const void *b) {
    double first = ((const Mark *)a)->at, second = ((const Mark *)b)->at;
    return (first > second) - (first < second);
}

// Of marks that touch, the lattice's own stays.
static void merge_marks(Axis *axis, double touching) {
    Mark *marks = axis->marks;
    qsort(marks, (size_t)axis->count, sizeof *marks, by_position);
    int kept = 1;
    for (int i = 1; i < axis->count; i++)
        if (marks[i].at - marks[kept - 1].at > touching)
            marks[kept++] = marks[i];
        else if (!marks[i].figure)
            marks[kept - 1] = marks[i];
    axis->count = kept;
    axis->gap = INFINITY;
    for (int i = 1; i < kept; i++)
        if (marks[i].at - marks[i - 1].at < axis->gap) {
            axis->gap = marks[i].at - marks[i - 1].at;
            axis->narrowest = marks[i].figure ? &marks[i] : &marks[i - 1];
        }
}

static void mark_axis(const Lattice *lattice, Figures figures, int a, Axis *axis) {
    double low = coordinate(lattice->box.low, a), high = coordinate(lattice->box.high, a);
    axis->length = high - low;
    for (int i = 0; i <= lattice->cells[a]; i++)
        axis->marks[axis->count++] = (Mark){grid_line(low, high, i, lattice->cells[a]), NULL};
    for (const Figure *figure = figures.items; figure < figures.items + figures.count; figure++)
        for (int i = 0; i < 2 * figure->count; i++) {
            double at = coordinate(i % 2 ? figure->pieces[i / 2].b : figure->pieces[i / 2].a, a);
            if (at > low && at < high)
                axis->marks[axis->count++] = (Mark){at, figure};
        }
    merge_marks(axis, figures.touching);
}

static const Figure *find_slanted(Figures figures) {
    for (const Figure *figure = figures.items; figure < figures.items + figures.count; figure++)
        for (const Piece *p = figure->pieces; p < figure->pieces + figure->count; p++)
            if (lesser(fabs(p->a.x - p->b.x), fabs(p->a.y - p->b.y)) > figures.touching)
                return figure;
    return NULL;
}

static bool lies_on_grid(const Axis axes[2], const double cells[2], int halvings, double touching) {
    for (int a = 0; a < 2; a++) {
        double count = ldexp(cells[a], -halvings);
        if (count != floor(count))
            return false;
        for (const Mark *mark = axes[a].marks; mark < axes[a].marks + axes[a].count; mark++)
            if (fabs(remainder(mark->at - axes[a].marks->at, axes[a].length / count)) > touching)
                return false;
    }
    return true;
}

// Would a cut be one edge long, and so have to be halved?
static bool has_short_cut(Figures figures, const double step[2]) {
    for (const Figure *figure = figures.items; figure < figures.items + figures.count; figure++) {
        Box box = piece_box(figure->pieces[0], 0);
        for (int i = 1; i < figure->count; i++)
            box = box_join(box, piece_box(figure->pieces[i], 0));
        if (figure->locus->opens && figure->dimension == 1 &&
            (box.high.x - box.low.x) / step[0] + (box.high.y - box.low.y) / step[1] < 1.5)
            return true;
    }
    return false;
}

// Cuts each gap into equal parts of about `step`, and returns their number. `lines` may be NULL.
static double rule_axis(const Axis *axis, double step, double *lines) {
    double count = 0;
    for (const Mark *mark = axis->marks; mark + 1 < axis->marks + axis->count; mark++) {
        double parts = greater(1, ceil((mark[1].at - mark->at) / step - 0.25));
        for (int i = 0; lines && i <= (int)parts; i++)
            lines[(int)count + i] = grid_line(mark->at, mark[1].at, i, (int)parts);
        count += parts;
    }
    return count;
}

// For figures that are off the grid. Returns whether lines through them make a fair one.
static bool choose_steps(const Axis axes[2], bool fixed, int points, double step[2],
                         int *halvings) {
    double gap = lesser(axes[0].gap, axes[1].gap);
    double wanted = axes[0].length / step[0] * axes[1].length / step[1];
    while (2 * greater(step[0], step[1]) <= gap / 4 ||
           lesser(axes[0].length / step[0], axes[1].length / step[1]) > MANY_LINES) {
        step[0] *= 2;
        step[1] *= 2;
        ++*halvings;
    }
    double most = greater(greater(FEW_RECTANGLES, 4.0 * points), 2 * ldexp(wanted, -2 * *halvings));
    double fine[2] = {lesser(step[0], GOOD_ASPECT * gap), lesser(step[1], GOOD_ASPECT * gap)};
    if (!fixed && rule_axis(&axes[0], fine[0], NULL) * rule_axis(&axes[1], fine[1], NULL) <= most) {
        step[0] = fine[0];
        step[1] = fine[1];
    }
    return step[0] <= WORST_ASPECT * axes[0].gap && step[1] <= WORST_ASPECT * axes[1].gap &&
           rule_axis(&axes[0], step[0], NULL) * rule_axis(&axes[1], step[1], NULL) <= most;
}

static bool check_rectangles(const Figure *slanted, const Axis axes[2], Fault *fault) {
    if (slanted)
        return FAIL(fault, FAULT_UNSUPPORTED, slanted->locus->place,
                    "A mesh of rectangles follows only places whose sides are parallel to the "
                    "axes. For a slanted one, take a method on triangles, such as \"c0ip\".");
    for (const Axis *axis = axes; axis < axes + 2; axis++)
        if (axis->narrowest->figure && axis->gap < THINNEST * axis->length)
            return FAIL(fault, FAULT_UNSUPPORTED, axis->narrowest->figure->locus->place,
                        "This place needs a grid line at %c = %.10g, only %.2g from another, and "
                        "rectangles cannot be so thin. Put both on one line, or take a method on "
                        "triangles, such as \"c0ip\".",
                        "xy"[axis - axes], axis -> narrowest -> at, axis -> gap);
    return true;
}

bool ruling_create(Pool *pool, const Lattice *lattice, Shape shape, const double cells[2],
                   bool fixed, Figures figures, Ruling *ruling, Fault *fault) {
    *ruling = (Ruling){0};
    int points = 0;
    for (int i = 0; i < figures.count; i++)
        points += figures.items[i].count;
    Axis axes[2];
    double step[2];
    for (int a = 0; a < 2; a++) {
        axes[a] = (Axis){.marks = NEW(pool, Mark, 2 * points + lattice->cells[a] + 1)};
        if (pool_exhausted(pool, fault))
            return false;
        mark_axis(lattice, figures, a, &axes[a]);
        step[a] = axes[a].length / cells[a];
    }
    const Figure *slanted = find_slanted(figures);
    if (shape == RECTANGLE && !check_rectangles(slanted, axes, fault))
        return false;
    if (slanted)
        return true;
    int halvings = 0;
    if (lies_on_grid(axes, cells, 0, figures.touching)) {
        for (; lies_on_grid(axes, cells, halvings + 1, figures.touching) &&
               !has_short_cut(figures, (double[]){2 * step[0], 2 * step[1]});
             halvings++) {
            step[0] *= 2;
            step[1] *= 2;
        }
    } else if (!choose_steps(axes, fixed, points, step, &halvings)
                   ? shape == TRIANGLE
                   : lattice->needs_falling_diagonal) {
        return true;
    }
    ruling->halvings = halvings;
    for (int a = 0; a < 2; a++) {
        ruling->grid.cells[a] = (int)rule_axis(&axes[a], step[a], NULL);
        ruling->grid.lines[a] = NEW(pool, double, ruling->grid.cells[a] + 1);
        if (pool_exhausted(pool, fault))
            return false;
        rule_axis(&axes[a], step[a], ruling->grid.lines[a]);
    }
    return true;
}
