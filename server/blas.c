#include "server/blas.h"

#include "server/fault.h"
#include "server/machine.h"

#include <math.h>
#include <sched.h>

// The buffer takes 128 MB. The rest is for a worker's thread and the smallest of jobs.
enum { NEEDED_MEGABYTES = 128 + 32 };

static cpu_set_t all_cores;

// As it loads, OpenBLAS starts a thread with a buffer for each further core that it sees. Setting
// OPENBLAS_NUM_THREADS here would not help: the C library sets up its environment later.
void blas_before_loading(void) {
    int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof all_cores, &all_cores) != 0)
        return;
    cpu_set_t one_core;
    CPU_ZERO(&one_core);
    CPU_SET(own, &one_core);
    sched_setaffinity(0, sizeof one_core, &one_core);
}

void blas_after_loading(void) {
    if (CPU_COUNT(&all_cores) > 0)
        sched_setaffinity(0, sizeof all_cores, &all_cores);
}

bool blas_check_room(Fault *fault) {
    double missing = NEEDED_MEGABYTES - own_spare_bytes() / (1 << 20);
    return missing <= 0 ||
           FAIL(fault, FAULT_UNAVAILABLE, "",
                "The limit on a process's memory is too low to solve anything. Raise ulimit -v "
                "or -d (LimitAS or LimitDATA in systemd) by %.0f MB, and by what the jobs need.",
                ceil(missing));
}
