#include "core/base/cgroup.h"

#include "core/base/geometry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 1024, PATH_SIZE = 2 * LINE_SIZE };

// The first or second word of a group's file; 0 if it is missing or no number, such as "max".
static double number_in(const char *folder, const char *name, int word) {
    char path[PATH_SIZE], words[2][32] = {"", ""};
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    int count = fscanf(file, "%31s %31s", words[0], words[1]);
    fclose(file);
    return word < count ? strtod(words[word], NULL) : 0;
}

// One group's limit; not positive, or not a number, if it has none.
typedef double Limit(const char *folder, int version);

static double bytes_in(const char *folder, int version) {
    return number_in(folder, version == 1 ? "memory.limit_in_bytes" : "memory.max", 0);
}

static double cores_in(const char *folder, int version) {
    if (version == 1)
        return number_in(folder, "cpu.cfs_quota_us", 0) / number_in(folder, "cpu.cfs_period_us", 0);
    return number_in(folder, "cpu.max", 0) / number_in(folder, "cpu.max", 1);
}

static double tasks_in(const char *folder, int version) {
    return number_in(folder, "pids.max", 0);
}

// Each group above this one limits it too. In a container only the root may be there to see.
static double least_above(char *group, const char *hierarchy, Limit *limit_in) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char folder[PATH_SIZE];
        *end = '\0';
        snprintf(folder, sizeof folder, "/sys/fs/cgroup/%s%s", hierarchy, group);
        double limit = limit_in(folder, *hierarchy ? 1 : 2);
        if (limit > 0)
            least = lesser(least, limit);
    }
    return least;
}

static bool lists(char *controllers, const char *controller) {
    while (controllers)
        if (strcmp(strsep(&controllers, ","), controller) == 0)
            return true;
    return false;
}

// A line is "4:cpu,cpuacct:/group" in version 1, and "0::/group" in version 2.
static double least_limit(const char *controller, Limit *limit_in) {
    double least = INFINITY;
    char line[LINE_SIZE];
    FILE *groups = fopen("/proc/self/cgroup", "re");
    while (groups && fgets(line, sizeof line, groups)) {
        char *group = line;
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (group && !*controllers)
            least = lesser(least, least_above(group, "", limit_in));
        else if (group && lists(controllers, controller))
            least = lesser(least, least_above(group, controller, limit_in));
    }
    if (groups)
        fclose(groups);
    return least;
}

double cgroup_bytes(void) {
    return least_limit("memory", bytes_in);
}

double cgroup_cores(void) {
    return least_limit("cpu", cores_in);
}

double cgroup_tasks(void) {
    return least_limit("pids", tasks_in);
}
