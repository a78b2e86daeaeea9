// Runs specs in a worker process, so that a crash or a runaway costs one job. The worker dies with
// the thread that started it.
#pragma once

#include "server/spec/cost.h"
#include "server/store/store.h"

#include <sys/types.h>

typedef struct {
    double seconds, megabytes; // for each job
} Limits;

// A Slurm cluster, whose nodes run the same program.
typedef struct {
    const char *program;           // its path on the nodes; NULL for the daemon's own
    const char *options;           // further words for srun, parted by spaces; or NULL
    double memory_limit;           // the administrator's for each job, in megabytes; or 0
    _Atomic double node_megabytes; // of the largest node; 0 until Slurm has told
} Cluster;

// Can this machine start jobs there? Also learns the nodes' memory, if Slurm is up.
bool cluster_check(Cluster *cluster, Fault *fault);

// A local worker serves many jobs. On a cluster executor_run starts one for the job, and sets
// its memory by the estimate. Its time counts from when it gets a node.
typedef struct {
    Limits limits;
    Cluster *cluster;           // or NULL
    double estimated_megabytes; // of the next job on the cluster
    pid_t pid;                  // of the worker or of srun; 0 while there is no process
    int channel;
    int complaints; // a file with srun's standard error
    bool greeted;
    bool node_lost; // is that why the process ended?
} Executor;

typedef struct {
    void (*progress)(void *context, const char *json);
    bool (*field_chunk)(void *context, Text bytes, Fault *fault);
    void *context;
    int interrupt;   // a descriptor that turns readable to stop the job; or −1
    Database *memos; // or NULL
    void (*preview)(void *context, Text field); // in the format bin; or NULL
    void (*start_again)(void *context); // the chunks so far are void; needed only on a cluster
} Listener;

typedef enum { SOLVED, FAILED, STOPPED } Ending;

// Starts the process unless it runs.
bool executor_start(Executor *executor, Fault *fault);
void executor_stop(Executor *executor);

// SOLVED leaves the result's JSON in the pool; FAILED leaves a fault.
Ending executor_run(Executor *executor, Text spec, const Listener *listener, Pool *pool,
                    Text *result, Fault *fault);

// Did the job fail at its memory limit?
bool ran_out_of_memory(const Fault *fault);
