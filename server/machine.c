#include "server/machine.h"

#include "core/base/cgroup.h"
#include "core/base/geometry.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

int machine_cores(void) {
    cpu_set_t cores;
    int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 2;
    return (int)lesser(count, ceil(cgroup_cores()));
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

double machine_megabytes(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return lesser(bytes, cgroup_bytes()) / (1 << 20);
}

double machine_tasks(void) {
    return lesser(cgroup_tasks(), own_limit(RLIMIT_NPROC));
}

double own_limit(int resource) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur;
}

double own_spare_bytes(void) {
    return lesser(own_limit(RLIMIT_AS) - own_memory("VmSize"),
                  own_limit(RLIMIT_DATA) - own_memory("VmData"));
}

double own_memory(const char *name) {
    char prefix[32];
    snprintf(prefix, sizeof prefix, "%s:", name);
    return 1024 * number_in("/proc/self/status", prefix);
}
