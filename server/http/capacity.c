#include "server/http/capacity.h"

#include "core/base/parallel.h"
#include "server/machine.h"

#include <sys/resource.h>

enum {
    FEWEST_SOCKETS = 6,
    OWN_FILES = 32,
    FILES_OF_A_WORKER = 4,
    OWN_TASKS = 16,                    // also for a health check, or a command in the container
    TASKS_OF_A_WORKER = 2 + MAX_PARTS, // its runner, its heartbeat and its threads
};

static double raise_file_limit(void) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    return own_limit(RLIMIT_NOFILE);
}

bool capacity_find(const SchedulerOptions *jobs, int wanted, Capacity *capacity, Fault *fault) {
    int workers = jobs->workers + jobs->express + jobs->cluster_jobs;
    const struct {
        const char *name;
        double sockets;
    } limits[] = {
        // A download takes a second file.
        {"open files (ulimit -n, LimitNOFILE)",
         (raise_file_limit() - OWN_FILES - FILES_OF_A_WORKER * workers) / 2},
        {"processes (ulimit -u, TasksMax, pids_limit)",
         machine_tasks() - OWN_TASKS - TASKS_OF_A_WORKER * workers},
        // Half of it is left for the requests.
        {"a process's memory (ulimit -v, ulimit -d)",
         own_spare_bytes() / 2 / CONNECTION_STACK_BYTES},
    };
    int least = 0;
    for (int i = 1; i < COUNT_OF(limits); i++)
        if (limits[i].sockets < limits[least].sockets)
            least = i;
    int sockets = (int)lesser(limits[least].sockets, 2 * wanted + 200);
    *capacity = (Capacity){min_int(wanted, sockets * 3 / 4), sockets, limits[least].name};
    return sockets >= FEWEST_SOCKETS ||
           FAIL(fault, FAULT_UNAVAILABLE, "",
                "The limit on %s leaves no room for connections. Raise it, or lower --workers.",
                capacity->scarcest);
}
