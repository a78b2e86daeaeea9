// The key "sections".
#include "server/spec/locus.h"

// A shape's outline returns to its start.
static bool read_section(const Value *section, int room, Path *path) {
    Reading *reading = section->reading;
    Value along = member(section, "along");
    Locus locus;
    if (!read_object(section, (const char *[]){"along", NULL}) ||
        !require(&along, "[[0, 0.5], [1, 0.5]]") || !read_locus(section, LINES, &locus))
        return false;
    int count = locus.path.count + locus.closed;
    if (count > room)
        return REFUSE_AS(FAULT_LIMIT, &along, "All sections together may have %d points.",
                         MAX_SECTION_POINTS);
    *path = (Path){NEW(reading->pool, Point, count), count};
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    for (int i = 0; i < count; i++)
        path->points[i] = locus.path.points[i % locus.path.count];
    open_object(&reading->echo, NULL);
    echo_locus(&reading->echo, &locus);
    close_object(&reading->echo);
    return box_diameter(box_around(path->points, count)) > 0 ||
           REFUSE(&along, "This path has no length. To read the forces at a point, use a probe.");
}

bool read_sections(const Value *value, void *field) {
    Reading *reading = value->reading;
    Problem *problem = field;
    if (!read_list(value, 0, MAX_SECTIONS, "a list such as [{\"along\": [[0, 0.5], [1, 0.5]]}]",
                   &problem->section_count))
        return false;
    if (problem->section_count == 0)
        return true;
    problem->sections = NEW(reading->pool, Path, problem->section_count);
    if (pool_exhausted(reading->pool, reading->fault))
        return false;
    int room = MAX_SECTION_POINTS;
    open_array(&reading->echo, value->key);
    for (Value item = first_item(value); item.json; item = next_item(item)) {
        if (!read_section(&item, room, &problem->sections[item.index]))
            return false;
        room -= problem->sections[item.index].count;
    }
    close_array(&reading->echo);
    return true;
}
