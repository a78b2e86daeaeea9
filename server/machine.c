#include "server/machine.h"

#include "core/base/geometry.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int machine_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 2;
}

// The number after `prefix` on the first line that begins with it; 0 if there is none.
static double number_in(const char *path, const char *prefix) {
    char line[128];
    double number = 0;
    FILE *file = fopen(path, "re");
    while (file && number == 0 && fgets(line, sizeof line, file))
        if (strncmp(line, prefix, strlen(prefix)) == 0)
            number = strtod(line + strlen(prefix), NULL);
    if (file)
        fclose(file);
    return number;
}

// Each group above this one limits it too. In a container only the root may be there to see.
static double least_limit(const char *root, char *group, const char *name) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char path[1200];
        *end = '\0';
        snprintf(path, sizeof path, "%s%s/%s", root, group, name);
        double limit = number_in(path, "");
        least = limit > 0 ? lesser(least, limit) : least;
    }
    return least;
}

double machine_megabytes(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    char line[1024];
    FILE *groups = fopen("/proc/self/cgroup", "re");
    while (groups && fgets(line, sizeof line, groups)) {
        char *version_1 = strstr(line, ":memory:");
        if (version_1)
            bytes = lesser(bytes, least_limit("/sys/fs/cgroup/memory", version_1 + 8,
                                              "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            bytes = lesser(bytes, least_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    if (groups)
        fclose(groups);
    return bytes / (1 << 20);
}

double own_memory(const char *name) {
    char prefix[32];
    snprintf(prefix, sizeof prefix, "%s:", name);
    return 1024 * number_in("/proc/self/status", prefix);
}
