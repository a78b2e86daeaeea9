#include "core/base/parallel.h"

#include "core/base/cgroup.h"
#include "core/base/geometry.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

typedef struct {
    void (*task)(const void *context, int part);
    const void *context;
    int parts;
    atomic_int next;
} Work;

static void *take_parts(void *shared) {
    Work *work = shared;
    for (int part = work->next++; part < work->parts; part = work->next++)
        work->task(work->context, part);
    return NULL;
}

// Beyond a container's quota the kernel stops all its threads, however many cores are idle. Read
// once, since that takes longer than starting a thread.
static int most_threads(void) {
    static atomic_int most;
    if (most == 0)
        most = (int)greater(1, lesser(cgroup_cores(), MAX_PARTS));
    return most;
}

// Besides the caller's own. The kernel tells how many threads want to run at this moment.
static int idle_cores(cpu_set_t *others) {
    if (sched_getaffinity(0, sizeof *others, others) != 0 || CPU_COUNT(others) == 1)
        return 0;
    int running = 1, own = sched_getcpu();
    FILE *load = fopen("/proc/loadavg", "re");
    if (load) {
        if (fscanf(load, "%*s %*s %*s %d", &running) != 1)
            running = 1;
        fclose(load);
    }
    if (own >= 0)
        CPU_CLR(own, others);
    return min_int(CPU_COUNT(others), (int)sysconf(_SC_NPROCESSORS_ONLN) - running);
}

// A new thread would start on its parent's core, and wait there for longer than the loop takes.
void run_parts(int parts, void (*task)(const void *context, int part), const void *context) {
    Work work = {task, context, parts, 0};
    cpu_set_t others;
    pthread_t helpers[MAX_PARTS];
    pthread_attr_t attributes;
    int threads = min_int(parts, most_threads());
    int wanted = threads > 1 ? min_int(threads - 1, idle_cores(&others)) : 0, started = 0;
    if (wanted > 0 && pthread_attr_init(&attributes) == 0) {
        pthread_attr_setstacksize(&attributes, 1 << 20);
        pthread_attr_setaffinity_np(&attributes, sizeof others, &others);
        while (started < wanted &&
               pthread_create(&helpers[started], &attributes, take_parts, &work) == 0)
            started++;
        pthread_attr_destroy(&attributes);
    }
    take_parts(&work);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}
